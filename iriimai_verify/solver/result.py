"""What a solve returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from ..model.arithmetic import Context, Real, context
from ..model.numbers import Rounding, decimal_text, ratio_text, shorten
from ..model.problem import Problem
from .dual_matrices import MatrixMultiplier, by_entry, by_rows, upper_entries
from .rounding import SPARE_DIGITS, digits_to_write, leading_place, optimum_text, written
from .values import NamedValues, read_only_array

if TYPE_CHECKING:
    from ..certificate import Certificate

Status = Literal["optimal", "infeasible", "unbounded", "unproved", "limit"]

_ROWS_SHOWN = 20
_SUMMARY = "status reason remark false_premises warnings objective lower upper exact attained x_error".split()  # noqa: SIM905


@dataclass(frozen=True)
class Progress:
    """One moment of a solve. `objective` and `bound` are floating-point estimates, and not certified.

    `bound` lies below the objective when minimising, and above it when maximising.
    """

    iteration: int
    pivots: int
    seconds: float
    stage: str
    objective: float | None = None
    bound: float | None = None


@dataclass(frozen=True)
class Finding:
    """What a solver found, as exact numbers in the user's names and signs, before it is checked.

    With a certificate, the other fields default to the certificate's. Without one, `reason` says why,
    and `lower` and `upper` are given only if they are rigorous.
    """

    certificate: Certificate | None = None
    reason: str | None = None
    objective: Fraction | None = None
    lower: Fraction | None = None
    upper: Fraction | None = None
    x: Mapping[str, Fraction] = field(default_factory=dict)
    multipliers: Mapping[str, Fraction] = field(default_factory=dict)
    #: A certified bound on how far any coordinate of x is from that of some optimal point.
    x_error: Fraction | None = None
    #: Whether some feasible point has the optimal value; None unless that is certified either way.
    attained: bool | None = None
    #: A certified bound on how far any multiplier is from that of some optimal set of multipliers.
    multiplier_error: Fraction | None = None
    #: The multipliers of the matrix inequalities, which `prices` takes from a certificate.
    matrices: Mapping[str, MatrixMultiplier] = field(default_factory=dict)


def _rounded(ctx: Context, value: Fraction, rounding: str) -> Real:
    from mpmath.libmp import from_rational

    return ctx.make_mpf(from_rational(value.numerator, value.denominator, ctx.prec, rounding))


@dataclass(frozen=True, repr=False)
class Result:
    """The answer to a problem.

    `status` is "optimal", "infeasible" or "unbounded" only if the checker has accepted `certificate`
    for it. Otherwise it is "unproved", or "limit" after a limit or Ctrl-C, and `reason` says
    why. Whatever the status, `lower` and `upper` are rigorous or None.

    Numbers are mpmath numbers in a context of their own; the `exact` attributes are Fractions. `x`,
    `exact_x` and `ray` take a name, a variable, or a `Vector` of variables, which gives a numpy array of
    the same shape.
    """

    status: Status
    #: The digits that were asked for: upper - lower ≤ 10^-digits · max(1, abs(objective)) when optimal.
    digits: int
    #: Newton iterations.
    iterations: int
    #: Changes of the active set that the exact finish of an LP or QP made.
    pivots: int
    seconds: float
    #: What was added to the problem on the way. No verdict depends on it.
    added: tuple[str, ...]
    #: Each stated start, optimum or harmonic constant that the solve contradicted, and did not rely on.
    false_premises: tuple[str, ...]
    #: The estimates at each iteration; a long run is thinned.
    history: tuple[Progress, ...]
    _outcome: Finding
    #: Each guess that the reader made about the problem's file.
    warnings: tuple[str, ...] = ()
    #: Advice on reading the verdict, such as that rounded data may be all that makes a problem infeasible.
    remark: str | None = None
    #: The problem that the verdict and the certificate are about, if `repair` changed it.
    repaired: Problem | None = None

    @cached_property
    def _context(self) -> Context:
        return context(self.digits + SPARE_DIGITS)

    def _number(self, value: Fraction | None, rounding: str = "n") -> Real | None:
        return None if value is None else _rounded(self._context, value, rounding)

    def _numbers(
        self, values: Mapping[Any, Fraction], error: Fraction | None, *, estimates: bool
    ) -> Mapping[Any, Real]:
        """The values with so many digits that rounding adds under 1% to `error`."""
        largest, digits = max(map(abs, values.values()), default=Fraction(0)), self._context.dps
        if largest and not estimates:
            digits = digits_to_write(largest, error, digits)
        if largest and error:
            digits = max(digits, leading_place(largest) - leading_place(error) + 3)
        ctx = self._context if digits == self._context.dps else context(digits)
        return NamedValues({name: _rounded(ctx, value, "n") for name, value in values.items()})

    def _error(self, error: Fraction | None) -> Real | None:
        return self._number(error and error * Fraction(101, 100), "c")

    @property
    def certificate(self) -> Certificate | None:
        """The evidence for the verdict."""
        return self._outcome.certificate

    @property
    def reason(self) -> str | None:
        """Why there is no verdict."""
        return self._outcome.reason

    @property
    def objective(self) -> Real | None:
        """The optimum, rounded to the digits that the bounds support; without a verdict, an estimate."""
        return self._number(self._outcome.objective)

    @property
    def lower(self) -> Real | None:
        """A rigorous lower bound on the optimum."""
        return self._number(self._outcome.lower, "f")

    @property
    def upper(self) -> Real | None:
        """A rigorous upper bound on the optimum."""
        return self._number(self._outcome.upper, "c")

    @cached_property
    def x(self) -> Mapping[str, Real]:
        """The point. With a verdict it is feasible until rounded, and otherwise it is the last estimate.

        If the status is "optimal", the objective there lies between `lower` and `upper`. That does not put it
        near an optimal point, of which there may be none: see `x_error` and `attained`.
        """
        return self._numbers(self._outcome.x, self._outcome.x_error, estimates=self.certificate is None)

    @property
    def x_error(self) -> Real | None:
        """A certified bound on how far each coordinate of `x` is from an optimal point, or None.

        It is 0 where `exact_x` is optimal; `x` is then that point, rounded. `digits` speaks of the
        objective alone, which can be right to twice as many digits as x.
        """
        return self._error(self._outcome.x_error)

    @property
    def attained(self) -> bool | None:
        """Whether some feasible point has the optimal value, or None if neither answer is certified."""
        return self._outcome.attained

    @cached_property
    def _multipliers(self) -> dict[Any, Fraction]:
        """Numbers by their names, and entries of matrices by their places."""
        numbers: dict[Any, Fraction] = dict(self._outcome.multipliers)
        return numbers | upper_entries(self._outcome.matrices)

    def _by_constraint(
        self, values: Mapping[Any, Any], zero: object, matrix: Callable[..., Any]
    ) -> dict[str, Any]:
        """`values` has the keys of `_multipliers`. `matrix` is given the rows of each matrix."""
        found, plain = self._outcome, dict(values.items())
        matrices = {name: matrix(by_rows(name, m.order, plain, zero)) for name, m in found.matrices.items()}
        return {name: plain[name] for name in found.multipliers} | matrices

    @cached_property
    def multipliers(self) -> Mapping[str, Any]:
        """By constraint name, the rate at which the optimum changes with the bound that is active.

        They are only estimates if `multipliers_estimated`. For an infeasible problem, they are the weights
        that combine the constraints into a contradiction.

        That of ``X >> B`` or ``X << B`` is a symmetric numpy array Y, and the rate along a change D of B is
        ``(Y * D).sum()``.
        """
        error = self._outcome.multiplier_error
        numbers = self._numbers(self._multipliers, error, estimates=self.multipliers_estimated)
        return NamedValues(self._by_constraint(numbers, self._context.zero, read_only_array))

    @property
    def multiplier_error(self) -> Real | None:
        """Like `x_error`, for the distance of `multipliers` from an optimal set of multipliers."""
        return self._error(self._outcome.multiplier_error)

    @property
    def multipliers_estimated(self) -> bool:
        """Whether nothing bounds the error of `multipliers`, which may then be far from the shadow prices."""
        found = self._outcome
        has_any = bool(found.multipliers or found.matrices)
        return has_any and found.multiplier_error is None and self.status != "infeasible"

    @property
    def exact(self) -> Fraction | None:
        """The optimum, where it is certified to be this rational: always for LP and QP."""
        return self.certificate.exact if self.certificate else None

    @property
    def _is_exact(self) -> bool:
        return self.exact is not None or self.status in ("infeasible", "unbounded")

    @property
    def exact_x(self) -> Mapping[str, Fraction] | None:
        """x as Fractions, where the optimum is exact or the problem unbounded."""
        return NamedValues(self._outcome.x) if self._is_exact and self._outcome.x else None

    @cached_property
    def exact_multipliers(self) -> Mapping[str, Any] | None:
        """The multipliers as Fractions, where they and the optimum are exact, or the problem infeasible."""
        known = self._is_exact and self.status != "unbounded" and not self.multipliers_estimated
        return (
            NamedValues(self._by_constraint(self._multipliers, Fraction(0), read_only_array))
            if known
            else None
        )

    @property
    def ray(self) -> Mapping[str, Fraction] | None:
        """For an unbounded problem, a direction from x that stays feasible and improves without end."""
        if self.certificate is None or self.certificate.ray is None:
            return None
        return NamedValues({name: self.certificate.ray.get(name, Fraction(0)) for name in self.x})

    def _text(self, value: Fraction | None, rounding: Rounding) -> str | None:
        return None if value is None else decimal_text(value, self.digits + SPARE_DIGITS, rounding)

    def _objective_text(self, digits: int) -> str | None:
        found = self._outcome
        return (
            None
            if found.objective is None
            else optimum_text(found.objective, found.lower, found.upper, digits)
        )

    def _one_bound_text(self) -> str:
        lower, upper, digits = self._outcome.lower, self._outcome.upper, min(self.digits, 20)
        if lower is not None:
            return f"optimum at least {decimal_text(lower, digits, 'down')}"
        assert upper is not None
        return f"optimum at most {decimal_text(upper, digits, 'up')}"

    def to_dict(self) -> dict[str, Any]:
        """The result as ``iriimai solve --json`` prints it: every number but a count is text.

        Here `x_error` and `multiplier_error` include the rounding of the decimals that are given.
        """
        found, ray, digits = self._outcome, self.ray, self.digits + SPARE_DIGITS
        x, x_error = written(found.x, found.x_error, digits, estimates=self.certificate is None)
        y, y_error = written(
            self._multipliers, found.multiplier_error, digits, estimates=self.multipliers_estimated
        )
        return {
            "status": self.status,
            "reason": self.reason,
            "remark": self.remark,
            "objective": self._objective_text(digits),
            "lower": self._text(found.lower, "down"),
            "upper": self._text(found.upper, "up"),
            "exact": None if self.exact is None else ratio_text(self.exact),
            "attained": self.attained,
            "x": x,
            "x_error": x_error,
            "multipliers": self._by_constraint(y, "0", list),
            "multiplier_error": y_error,
            "multipliers_estimated": self.multipliers_estimated,
            "ray": None if ray is None else {name: ratio_text(value) for name, value in ray.items()},
            "added": list(self.added),
            "false_premises": list(self.false_premises),
            "warnings": list(self.warnings),
            "iterations": self.iterations,
            "pivots": self.pivots,
            "seconds": f"{self.seconds:.3f}",
        }

    def __repr__(self) -> str:
        parts: list[str] = [self.status]
        if self.exact is not None and len(text := ratio_text(self.exact)) <= 24:
            parts.append(f"objective {text}")
        elif self._outcome.objective is not None:
            label = "objective" if self.certificate else "estimate"
            parts.append(f"{label} {self._objective_text(min(self.digits, 20))}")
        if (self.lower is None) != (self.upper is None):
            parts.append(self._one_bound_text())
        if self.attained is False:
            parts.append("not attained")
        parts += [shorten(text, 120) for text in (self.reason, self.remark) if text]
        parts += [f"false premise: {text}" for text in self.false_premises]
        parts += [f"warning: {shorten(text, 120)}" for text in self.warnings]
        return f"<Result: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        from html import escape

        def table(caption: str, entries: Mapping[str, object]) -> str:
            given = [(name, str(value)) for name, value in entries.items() if value is not None]
            if len(given) > _ROWS_SHOWN:
                given[_ROWS_SHOWN:] = [("...", f"and {len(given) - _ROWS_SHOWN:,} more")]
            rows = "".join(
                f"<tr><th>{escape(name)}</th><td>{escape(shorten(text, 300))}</td></tr>"
                for name, text in given
            )
            return f"<table><caption>{caption}</caption>{rows}</table>" if rows else ""

        shown = self.to_dict()
        shown |= {key: "; ".join(shown[key]) or None for key in ("false_premises", "warnings")}
        if self.status == "optimal":
            shown["attained"] = {True: "yes", False: "no", None: "not known"}[self.attained]
        summary = {key: shown[key] for key in _SUMMARY}
        captions = {"multipliers": "multipliers (estimates)"} if self.multipliers_estimated else {}
        shown["multipliers"] = by_entry(shown["multipliers"])
        tables = [table(captions.get(key, key), shown[key] or {}) for key in ("x", "multipliers", "ray")]
        return f"<div>{table('Result', summary)}{''.join(tables)}</div>"

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}
