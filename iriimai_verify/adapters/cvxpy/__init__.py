"""CVXPY models, solved with a certificate. Importing this registers ``problem.solve(method="iriimai")``."""

import re

try:
    import cvxpy as cp
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "this needs CVXPY: pip install 'iriimai-verify[cvxpy]'", name="cvxpy"
    ) from error

#: The translation reads CVXPY's own classes, which earlier versions name and shape differently.
_OLDEST = (1, 9)
if tuple(map(int, re.findall(r"[0-9]+", cp.__version__)[:2])) < _OLDEST:
    raise ImportError(
        f"this needs CVXPY {_OLDEST[0]}.{_OLDEST[1]} or later, not {cp.__version__}: "
        "pip install --upgrade cvxpy",
        name="cvxpy",
    )

from .answers import NAME, Answer, answer  # noqa: E402
from .solving import solve, to_problem  # noqa: E402

__all__ = ["Answer", "answer", "solve", "to_problem"]

cp.Problem.register_solve(NAME, solve)
