"""Real problems, with certified answers.

`driver` keeps to the limits. `settling` hands the problem to `linear` (LP and QP) or `curved`, and lets no
verdict out until `certificate.check` accepts it. Both run the iterations of `engine` under a `monitor`.
"""

from .driver import solve
from .result import Result

__all__ = ["Result", "solve"]
