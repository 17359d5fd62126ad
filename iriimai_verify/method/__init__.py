"""The algorithm of the paper, in mpmath.

In the order of the paper: `barrier` (2) to (4), `newton` (5) and (6), `ray` and `step_rules` (Step 1),
`loop` (the iteration), `formulas` (Section 3), and for Section 4 `lower_bound`, `preparation` and `path`.
`run` puts them together. `second_ray` is an addition to Step 1.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .run import Estimate, estimate, iterate

__all__ = ["Estimate", "estimate", "iterate"]


def __getattr__(name: str) -> Any:
    # The fast solver needs only `barrier`, and should not wait for the rest to be imported.
    if name in __all__:
        return getattr(import_module(".run", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
