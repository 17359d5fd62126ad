"""From a CVXPY model to a `Problem`."""
