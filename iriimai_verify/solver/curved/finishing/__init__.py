"""From a point on the path to a solution with all its digits."""
