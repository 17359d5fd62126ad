"""Convexity and harmonic constants, proved in exact rationals and Arb balls.

| Question | Modules |
| --- | --- |
| Is a matrix semidefinite? | `semidefinite`, `dense` |
| What values can an expression take? | `interval`, `enclosures`, `ranges` |
| What holds at every feasible point? | `facts`, `propagation`, `polyhedron`, `feasible` |
| Is a function convex? | `rules`, `perspective`, `hessians`, `univariate`, `algebra`, `structure` |
| Is a problem convex, where, and if not why? | `convexity`, `region`, `refusal` |
| What is its harmonic constant? | `harmonic` |
"""

from .convexity import is_semidefinite, is_strictly_convex, require_convex
from .feasible import bounding_box
from .harmonic import Harmonic, harmonic_constant, harmonic_constant_of
from .interval import Interval
from .region import Condition, Region

__all__ = [
    "Condition",
    "Harmonic",
    "Interval",
    "Region",
    "bounding_box",
    "harmonic_constant",
    "harmonic_constant_of",
    "is_semidefinite",
    "is_strictly_convex",
    "require_convex",
]
