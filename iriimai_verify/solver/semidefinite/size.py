"""A quick refusal of matrix inequalities that would not fit in memory."""

from ...model.problem import Problem
from ..monitor import Monitor

#: How many dense matrices of its order are alive at once for an inequality, and how many Newton matrices.
_COPIES, _NEWTON_COPIES = 12, 4


def require_room(problem: Problem, target: int, monitor: Monitor) -> None:
    """Raise LimitReached unless the last steps towards `target` bits have room. Their matrices are dense."""
    matrices, each = problem.matrix_inequalities, 100 + 3 * target // 8
    widest = max((len(c.variables) for c in matrices), default=0)
    entries = _COPIES * sum(c.order**2 for c in matrices) + _NEWTON_COPIES * widest**2
    largest = max((c.order for c in matrices), default=0)
    monitor.reserve(each * entries, f"a matrix inequality of order {largest:,} in {widest:,} variables")
