"""The solver, as the package hands it down to a folder that the solver itself builds on."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

#: `solver.settling.propose`. Nothing may be concluded from the point without a check.
propose: Callable[[Any, int], Mapping[str, Fraction]]
