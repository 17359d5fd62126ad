"""The kind of an optimum, and the local rate that the theorems predict there for exact line search.

The kind is read off one approximate optimum, with a tolerance. It is not certified.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from ..errors import DomainError
from ..method import step_rules
from ..method.form import StandardForm
from ..method.linear_algebra import Factorisation, SingularError, dot
from ..method.loop import shared_context
from ..model.arithmetic import Context, Multiprecision, Real
from ..model.conversions import to_mpf
from ..model.evaluation import Jet
from .degree import degree

Kind = Literal["vertex", "interior", "curved", "other"]


def curved_rate(ctx: Context, power: Real) -> Real:
    """κ(P) = exp(-2·asinh(1/P)) for P = m + l: the root in (0, 1) of P²(1 - κ)² = 4κ."""
    power = ctx.mpf(power)
    return (power / (ctx.sqrt(power * power + 1) + 1)) ** 2


@dataclass(frozen=True)
class Prediction:
    """An optimum's `kind`, the same in words (`description`), and in words what to `expect` of a run.

    `order` is 2, 1, or None where no theorem applies; `expect` then names the nearest known case. With order
    1, `rate` is the limit of the ratio of successive errors. If `conditional`, the order holds only for runs
    that keep clear of the curved constraints. `active` indexes the form's slacks, and `multipliers` are
    theirs, if they are unique.
    """

    kind: Kind
    description: str
    expect: str
    order: int | None = None
    rate: Real | None = None
    conditional: bool = False
    active: tuple[int, ...] = ()
    multipliers: tuple[Real, ...] = ()


def _gradient(jet: Jet, n: int) -> list[Real]:
    return [jet.gradient.get(j, 0) for j in range(n)]


def _hessian(jet: Jet, n: int) -> list[list[Real]]:
    return [[jet.hessian.get((min(j, k), max(j, k)), 0) for k in range(n)] for j in range(n)]


def _is_definite(matrix: list[list[Real]], tiny: Real) -> bool:
    try:
        return all(pivot > tiny for pivot in Factorisation(matrix, tiny).pivots)
    except SingularError:
        return False


def _curves_all_round(jet: Jet, n: int, tiny: Real) -> bool:
    """Whether a constraint's Hessian is negative definite on its tangent plane."""
    normal = _gradient(jet, n)
    rows = zip(_hessian(jet, n), normal, strict=True)
    return _is_definite(
        [[a * b - entry for entry, b in zip(row, normal, strict=True)] for row, a in rows], tiny
    )


def _multipliers(ctx: Context, objective: Jet, active: Sequence[Jet], n: int, tiny: Real) -> list[Real] | str:
    """The positive μ with ∇g_0 = Σ μ_i·∇g_i, or the reason why there is none."""
    slope, normals = _gradient(objective, n), [_gradient(jet, n) for jet in active]
    try:
        gram = Factorisation([[ctx.fdot(a, b) for b in normals] for a in normals], tiny * tiny)
    except SingularError:
        return "the gradients of the active constraints are linearly dependent"
    found = gram.solve([dot(normal, slope) for normal in normals])
    if not all(mu * ctx.norm(normal) > tiny for mu, normal in zip(found, normals, strict=True)):
        return "an active constraint has the multiplier 0"
    return found


def _vertex(form: StandardForm, active: tuple[int, ...], multipliers: tuple[Real, ...]) -> Prediction:
    curved = sum(degree(form.slacks[i]) > 1 for i in active) if form.n > 1 else 0
    description, expect = "a nondegenerate vertex", "quadratic convergence"
    if curved:
        description += f", with {curved} of its {form.n} constraints curved"
        expect += " if the run keeps clear of the curved constraints; it can be linear along one of them"
    return Prediction("vertex", description, expect, 2, None, bool(curved), active, multipliers)


def _nearest_case(ctx: Context, form: StandardForm, active: Sequence[int], power: Fraction) -> str:
    """The known case that is most like an optimum with these active constraints, and its rate."""
    if not active:
        return "an interior optimum with a positive definite Hessian, where convergence is quadratic"
    is_flat = all(degree(form.slacks[i]) <= 1 for i in active)
    if len(active) >= form.n or (is_flat and degree(form.objective) <= 1):
        return "a nondegenerate vertex of linear constraints, where convergence is quadratic"
    if is_flat:
        rate = ctx.nstr(curved_rate(ctx, to_mpf(ctx, 1 / power)), 4)
        return f"a curved objective on one linear constraint, where the rate {rate} is observed at this m + l"
    rate = ctx.nstr(curved_rate(ctx, to_mpf(ctx, power)), 4)
    return f"a linear objective on one strictly curved constraint, where the rate is {rate} at this m + l"


def predict(form: StandardForm, x_star: Sequence[Fraction], l: Fraction | int, digits: int) -> Prediction:
    """Classify the optimum x*, a feasible point whose objective is optimal to about `digits` digits.

    A distance, a multiplier or a curvature below 10^(-digits/6) counts as 0.
    """
    if form.matrices:
        expect = (
            "no theorem covers this; the nearest known cases are a vertex, where convergence is quadratic, "
            "and one strictly curved constraint, where it is linear"
        )
        return Prediction("other", "of no classified kind, as there is a matrix inequality", expect)
    ctx, n = shared_context(digits + 20), form.n
    tiny, point = ctx.mpf(10) ** -(digits // 6), [to_mpf(ctx, entry) for entry in x_star]
    power = form.m + Fraction(l)

    def other(
        description: str, active: tuple[int, ...] = (), multipliers: tuple[Real, ...] = ()
    ) -> Prediction:
        expect = (
            f"no theorem covers this; the nearest known case is {_nearest_case(ctx, form, active, power)}"
        )
        return Prediction("other", description, expect, active=active, multipliers=multipliers)

    try:
        objective, *slacks = (function.jet(point) for function in form.evaluators(Multiprecision(ctx)))
    except (DomainError, ZeroDivisionError):
        description = "a point where a function has no second derivative"
        return Prediction("other", description, "nothing, as every known case needs second derivatives")
    active = tuple(i for i, jet in enumerate(slacks) if jet.value <= tiny * ctx.norm(_gradient(jet, n)))
    if not active:
        if not n or not _is_definite(_hessian(objective, n), tiny):
            return other("an interior point where the objective's Hessian is singular")
        description = "an interior point where the objective's Hessian is positive definite"
        return Prediction("interior", description, "quadratic convergence", 2)
    found = _multipliers(ctx, objective, [slacks[i] for i in active], n, tiny)
    if isinstance(found, str):
        return other(f"a degenerate point: {found}", active)
    multipliers = tuple(found)
    if len(active) == n:
        return _vertex(form, active, multipliers)
    if len(active) > 1:
        description = f"a point where {len(active)} constraints are active, in {n} variables"
    elif degree(form.objective) > 1:
        description = "a point on one constraint, with an objective that is not linear"
    elif not _curves_all_round(slacks[active[0]], n, tiny):
        description = "a point on one constraint that is flat in some direction"
    else:
        rate = curved_rate(ctx, to_mpf(ctx, power))
        description = "a point on one strictly curved constraint, with a linear objective"
        expect = f"linear convergence at the rate κ({power}) = {ctx.nstr(rate, 10)}"
        return Prediction("curved", description, expect, 1, rate, False, active, multipliers)
    return other(description, active, multipliers)


def for_rule(found: Prediction, rule: step_rules.StepRule) -> Prediction:
    """What a prediction for exact line search becomes under any step rule."""
    if rule is step_rules.exact or (rule is step_rules.two_rays and found.kind == "interior"):
        return found
    if rule is step_rules.two_rays and found.kind == "curved":
        return replace(found, expect="quadratic convergence, or faster", order=2, rate=None)
    expect = f"no theorem covers this step rule here. For exact line search: {found.expect}"
    return replace(found, expect=expect, order=None, rate=None, conditional=False)
