"""The statements of the paper, in its order. Each predicate's docstring is its statement in our words."""
