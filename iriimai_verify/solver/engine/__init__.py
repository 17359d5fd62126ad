"""The Iri-Imai iteration on arrays, for every kind of problem and block of constraints.

The arrays hold float64, or Arb numbers that serve as long floats. Nothing here is rigorous: the iterates
only tell the finish where to look.
"""
