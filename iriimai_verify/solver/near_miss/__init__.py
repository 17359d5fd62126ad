"""Problems that are infeasible, or not convex, by no more than rounding: remarks on them, and repairs."""
