"""The formats that solvers exchange: SDPA, and MPS, QPS and CPLEX LP, which fill in a `draft.Draft`."""
