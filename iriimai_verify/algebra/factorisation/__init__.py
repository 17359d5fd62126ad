"""Large square systems, for the solvers. The checker uses none of this.

In floats, `symmetric` solves Newton systems, `inverse` any square one, and `selection` chooses a basis. In
rationals, `lu` eliminates while that is cheap, and leaves the rest to `dense_core` or to `lifting`.
"""
