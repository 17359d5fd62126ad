"""LP and convex QP, solved exactly.

`program` and `scaling` give the working form. `interior` runs the Iri-Imai iterations in floats, and
`crossover` reads an active set off their last point. `verdict` proves or mends that guess with `pivoting`,
on a `tableau` in floats or in the rationals of `elimination`.
"""

from .stages import finish, solve

__all__ = ["finish", "solve"]
