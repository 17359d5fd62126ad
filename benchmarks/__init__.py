"""Speed and memory against other solvers. Run ``python -m benchmarks --help``."""
