"""QCQP and smooth convex problems, solved to any number of digits.

| Step | Modules |
| --- | --- |
| The working form, in floats or in Arb numbers | `form`, `functions`, `arrays` |
| A strictly feasible point, or why there is none | `interior`, `hidden`, `thin` |
| The Iri-Imai iterations | `descent`, `search` |
| Newton's method on the active set | `newton`, `warm`, `solution` |
| The proof | `primal`, `dual`, `bounds`, `rays`, `radius` |
| All of these in order | `stages` |
"""

from .stages import finish, solve

__all__ = ["finish", "solve"]
