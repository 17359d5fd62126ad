"""A strictly feasible point, or the reason that there is none."""
