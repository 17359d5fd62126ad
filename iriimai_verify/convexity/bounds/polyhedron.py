"""Bounds on a linear form that follow from several linear inequalities together.

A bound is a nonnegative combination of the inequalities. An exact simplex method finds the
weights, and they are checked afterwards, so the method itself need not be trusted. The checker may load this
file, so it does not use the far larger simplex method of the Coq export, which only finds contradictions.
"""

from collections.abc import Hashable
from fractions import Fraction
from math import inf
from typing import Any

from gmpy2 import mpq

from ...model.conversions import to_fraction
from ...model.expression import Expr, total
from ...model.interval import End, Interval
from .facts import Facts

#: Entries of the tableau touched in all searches. Counting them keeps verdicts the same on any machine.
_WORK = 5_000_000


class CombinedFacts(Facts):
    """Facts that also combine their linear inequalities, when asked about an affine form."""

    def __init__(self, earlier: Facts) -> None:
        super().__init__(earlier)
        self._rows = list(earlier.inequalities())
        self._asked: set[Hashable] = set()
        self._work = 0

    def range(self, u: Expr) -> Interval:
        if u.is_affine and u.linear and u.key not in self._asked:
            self._asked.add(u.key)
            self.learn(u, Interval(-self.greatest(-u), self.greatest(u)))
        return super().range(u)

    def greatest(self, u: Expr) -> End:
        """An upper bound on an affine form."""
        weights = self._weights(u) if self._work < _WORK else {}
        used = [(self._rows[k], y) for k, y in weights.items() if y > 0]
        if total(a.scaled(y) for (a, _), y in used).linear != u.linear:
            return inf
        return u.constant + sum(b * y for (_, b), y in used)

    def _weights(self, u: Expr) -> dict[int, Fraction]:
        """y ≥ 0 with Σ yₖ·aₖ = u and Σ yₖ·bₖ least, by Bland's rule. Column -1 is the right side."""
        equations: dict[str, dict[int, Any]] = {name: {-1: mpq(c)} for name, c in u.linear.items()}
        for k, (a, _) in enumerate(self._rows):
            self._work += 4 * len(a.linear)
            for name, c in a.linear.items():
                equations.setdefault(name, {})[k] = mpq(c)
        table = [{k: -c for k, c in e.items()} if e.get(-1, 0) < 0 else e for e in equations.values()]
        basis: list[int] = [-2 - i for i in range(len(table))]  # artificial columns are not stored
        shortfall: dict[int, Any] = {}
        for row in table:
            self._subtract(shortfall, row, 1)
        cost = {k: mpq(b) for k, (_, b) in enumerate(self._rows) if b}

        def pivot(i: int, k: int) -> None:
            entry = table[i][k]
            table[i], basis[i] = {j: c / entry for j, c in table[i].items()}, k
            for row in (*table, shortfall, cost):
                if row is not table[i] and k in row:
                    self._subtract(row, table[i], row[k])
            self._work += len(table)

        def descend(goal: dict[int, Any]) -> None:
            while self._work < _WORK and (goal is cost or -1 in goal):
                k = min((k for k, c in goal.items() if k >= 0 and c < 0), default=-1)
                ratios = [(r.get(-1, 0) / r[k], basis[i], i) for i, r in enumerate(table) if r.get(k, 0) > 0]
                if k < 0 or not ratios:
                    return
                pivot(min(ratios)[2], k)

        descend(shortfall)
        if -1 in shortfall:
            return {}
        for i in range(len(table)):
            if basis[i] < 0 and table[i] and self._work < _WORK:
                pivot(i, min(table[i]))
        descend(cost)
        values = ((k, row[-1]) for k, row in zip(basis, table, strict=True) if k >= 0 and -1 in row)
        return {k: to_fraction(y) for k, y in values}

    def _subtract(self, row: dict[int, Any], other: dict[int, Any], factor: Any) -> None:
        self._work += len(other) * (1 + factor.denominator.bit_length() // 128)
        for k, c in other.items():
            if entry := row.get(k, 0) - factor * c:
                row[k] = entry
            else:
                del row[k]
