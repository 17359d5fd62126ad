"""The barrier and the algorithm: (2) to (7), Lemmas 2.3 and 2.4, Step 1 and Remark 2.2."""

from collections.abc import Iterator, Sequence
from math import prod

from flint import arb, fmpq, fmpq_mat

from ...algebra.rank import reduced
from ...method.linear_algebra import dot
from ...method.newton import along
from ...model.arithmetic import Real
from ..claim import BASIC, Premise, Status, chapter
from ..comparison import Comparison, at_most, below, equal
from ..enclosures import largest, log, rounded, smallest, square
from ..next_iterates import distance_to_boundary, has_arrived, moved
from ..quantities import Local, quadratic_form
from .convexity import decompositions, definite

CLAIMS, claim = chapter()

_BOUNDED = (*BASIC, Premise.BOUNDED)
_SOLVABLE = (*_BOUNDED, Premise.OPTIMUM)


def multiplicative(at: Local, values: Sequence[Real]) -> Real:
    """(1): G, computed apart from the algorithm's code."""
    return fmpq(0) if values[0] == 0 else arb(values[0]) ** at.power / prod(values[1:])


def _derivatives_of_G(at: Local, d: Sequence[Real]) -> tuple[Real, Real]:
    """G'/G and G''/G along d, by the product and quotient rules alone."""
    (a, b), *slacks = ([z / jet.value for z in along(jet, d)] for jet in at.working_jets)
    first, second = at.power * a, at.power * (b + (at.power - 1) * square(a))
    for a, b in slacks:
        first, second = first - a, second - 2 * (first - a) * a - b
    return first, second


def _probes(at: Local) -> Iterator[tuple[list[Real], str]]:
    yield [fmpq(j + 1) for j in range(at.n)], "along (1, 2, ...)"
    yield [fmpq((-2) ** (j % 5), j + 1) for j in range(at.n)], "along (1, -1, 4/3, ...)"


def _midpoint(at: Local, centre: Sequence[Real], d: Sequence[Real], label: str) -> Iterator[Comparison]:
    """G at the centre is below the mean of G at centre ± d, once d is short enough to stay inside."""
    for halvings in range(0, 200, 4):
        ends = [at.values_at(moved(centre, fmpq(sign, 2**halvings), d)) for sign in (1, -1)]
        if all(value > 0 for values in ends for value in values[1:]):
            mean = sum(multiplicative(at, values) for values in ends) / 2
            yield below(multiplicative(at, at.values_at(centre)), mean, label)
            return


def _nearest_minimiser(at: Local) -> list[Real]:
    """The point nearest to x at which a quadratic objective is least in the directions in which it curves."""
    jet = at.jets[0]
    hessian = fmpq_mat(
        [[jet.hessian.get((min(j, k), max(j, k)), 0) for k in range(at.n)] for j in range(at.n)]
    )
    rows, pivots = reduced(hessian)
    basis = fmpq_mat(rows.tolist()[: len(pivots)])
    gradient = fmpq_mat([[jet.gradient.get(j, 0)] for j in range(at.n)])
    move = basis.transpose() * (basis * hessian * basis.transpose()).solve(basis * gradient)
    return moved(at.x, -1, move.entries())


@claim(
    "equation-2",
    latex=r"g=\log G=(m+l)\log g_0-\sum_{i=1}^m\log g_i,\qquad G=\frac{g_0^{m+l}}{\prod_{i=1}^mg_i}",
    hypotheses=(Premise.INTERIOR,),
)
def _equation_2(at: Local) -> Comparison:
    """g = (m + l)·log g_0 - Σ log g_i is the logarithm of G = g_0^(m+l) / (g_1···g_m)."""
    return equal(at.g, log(multiplicative(at, at.values)))


@claim(
    "lemma-2.3",
    latex=r"g_0(x)>0\ \Longrightarrow\ \nabla^2G(x)\succ0",
    hypotheses=(Premise.INTERIOR, Premise.CONVEX, Premise.L_ABOVE_ONE, Premise.HARMONIC, Premise.BOUNDED),
    status=Status.REPAIRED,
    note="This replaces strict convexity, and is all that the algorithm needs. Either of Assumptions 2.4 "
    "and 2.5 is enough for it, although 2.5 does not follow from the other assumptions.",
    depends_on=("equation-4", "definition-2.1"),
)
def _lemma_2_3(at: Local) -> Iterator[Comparison]:
    """The Hessian of G is positive definite at every interior point that is not optimal."""
    return definite(at.matrix, "∇²G/G")


@claim(
    "lemma-2.3-as-printed",
    latex=r"G\Big(\frac{y+z}2\Big)<\frac{G(y)+G(z)}2\quad\text{for all interior }y\ne z",
    hypotheses=(*_SOLVABLE, Premise.HARMONIC, Premise.ASSUMPTION_2_5),
    status=Status.FALSE_AS_PRINTED,
    note="G is 0 at every optimal point, so it is not strictly convex once two of them are interior, as when "
    "x² is minimised on the unit disc.",
    coq=("lemma_2_3_as_printed_false",),
)
def _lemma_2_3_as_printed(at: Local) -> Iterator[Comparison]:
    """G is strictly convex on the whole interior of the feasible set."""
    yield from _midpoint(at, at.x, [rounded(entry.mid()) for entry in map(arb, at.xi)], "G about x, along ξ")
    objective, parts = at.expressions[0], decompositions(at.case.form)[0]
    if objective.is_quadratic and parts.curved:
        centre = _nearest_minimiser(at)
        if all(value > 0 for value in at.values_at(centre)[1:]):
            for j, name in enumerate(parts.variables):
                d = [at.number(row[j]) for row in parts.A]
                label = f"G about ({', '.join(map(str, centre))}), along ({', '.join(map(str, d))})"
                yield from _midpoint(at, centre, d, label) if name in parts.flat else ()


@claim(
    "quasi-convexity",
    title="Quasi-convexity of g",
    latex=r"G\Big(\frac{y+z}2\Big)\le\frac{G(y)+G(z)}2,\qquad g\Big(\frac{y+z}2\Big)\le\max\{g(y),g(z)\}",
    depends_on=("lemma-2.3",),
    hypotheses=_SOLVABLE,
)
def _quasi_convexity(at: Local) -> Iterator[Comparison]:
    """G is convex on the interior, and so g is quasi-convex."""
    end = at.line_search
    middle = at.step(end.t / 2)
    yield at_most(multiplicative(at, middle.ratios), (1 + multiplicative(at, end.ratios)) / 2, "G")
    yield at_most(middle.change, largest([fmpq(0), end.change]), "g")


@claim(
    "lemma-2.4",
    latex=r"(m+l)\log g_0(x)-m\log N\le g(x),\qquad\text{so }G(x^k)\to0\ \Longrightarrow\ g_0(x^k)\to0",
    hypotheses=_SOLVABLE,
    depends_on=("equation-2",),
    note="N depends on how the constraints are scaled, and so does the meaning of the stopping test G < ε in "
    "Step 2. The iterates do not.",
    coq=("lemma_2_4", "lemma_2_4_objective"),
)
def _lemma_2_4(at: Local) -> Comparison:
    """If N bounds every g_i, then g_0^(m+l) ≤ N^m·G. So where G tends to 0, every cluster point is
    optimal."""
    slacks = at.values[1:]
    alike = all(f.key == at.expressions[1].key for f in at.expressions[1:])
    tie = alike or all(value == slacks[0] for value in slacks)
    return at_most(at.power * log(at.values[0]) - at.m * log(largest(slacks)), at.g, tie=tie)


@claim(
    "step-1",
    latex=r"G(x+t_k\xi)\le G(x+t\xi)\quad\text{whenever }x+t\xi\text{ is interior or optimal},\ t\ge0",
    hypotheses=_SOLVABLE,
    depends_on=("lemma-2.3", "remark-2.2"),
    status=Status.REPAIRED,
    note="The search must range over the optimal points of the boundary too, with G = 0 there.",
    coq=("run_exists",),
)
def _step_1(at: Local) -> Iterator[Comparison]:
    """G has a least value on the Newton ray, at an interior or an optimal point, and the line search
    finds it."""
    best = at.line_search
    yield below(best.change, 0, "against t = 0")
    longer = [] if has_arrived(best) else [fmpq(1001, 1000)]
    for factor in (fmpq(1, 2), fmpq(999, 1000), *longer):
        other = at.step(factor * best.t)
        if not other.values[0] <= 0:
            yield at_most(best.change, other.change, f"against {float(arb(factor))} times the step")


@claim(
    "step-1-as-printed",
    latex=r"\min_{t\ge0}G(x+t\xi)\ \text{is attained in }\mathring F",
    hypotheses=_SOLVABLE,
    status=Status.FALSE_AS_PRINTED,
    note="The ray can run into an optimum on the boundary, where (1) does not define G. Then G falls all the "
    "way and has no minimum. Remark 2.2 allows for such a last step.",
    coq=("step_1_as_printed_false",),
)
def _step_1_as_printed(at: Local) -> Iterator[Comparison]:
    """G, which is defined on the interior, attains a minimum on the Newton ray."""
    if at.expressions[0].is_affine and at.a1[0] < 0:
        least = smallest(at.step(-1 / at.a1[0]).ratios[1:])
        yield below(0, abs(least), "how far from the boundary the ray reaches g_0 = 0")


@claim(
    "remark-2.2",
    latex=r"g_i(z)=0<g_0(z)\ \Longrightarrow\ \lim_{y\to z}G(y)=+\infty",
    hypotheses=_SOLVABLE,
    depends_on=("equation-2",),
    coq=("remark_2_2", "run_exists"),
)
def _remark_2_2(at: Local) -> Iterator[Comparison]:
    """G grows without bound towards a boundary point that is not optimal, so the next iterate is interior or
    optimal."""
    yield below(0, smallest(at.line_search.ratios[1:]), "the next iterate is feasible")
    # Uphill for g_0 lies a boundary point that is not optimal. Tangents there bound the g_i from above,
    # which gives a floor for g that grows like -log(distance).
    uphill = [rounded(arb(at.jets[0].gradient.get(j, 0)).mid()) for j in range(at.n)]
    length = distance_to_boundary(at.functions[1:], at.x, uphill, 128)
    tangents = at.jets_at(moved(at.x, length * (1 - fmpq(1, 10**30)), uphill))[1:]
    for digits in (5, 10, 20):
        back = length * (fmpq(1, 10**digits) - fmpq(1, 10**30))
        ceilings = [jet.value - back * along(jet, uphill)[0] for jet in tangents]
        values = at.values_at(moved(at.x, length * (1 - fmpq(1, 10**digits)), uphill))
        floor = at.power * log(at.values[0]) - sum(map(log, ceilings))
        yield at_most(floor, at.g_of(values), f"g at 1e-{digits} from the boundary")


@claim(
    "equation-3",
    latex=r"\nabla g=\frac{\nabla G}G=(m+l)\frac{\nabla g_0}{g_0}-\sum_{i=1}^m\frac{\nabla g_i}{g_i}",
    hypotheses=(Premise.INTERIOR,),
    depends_on=("equation-2",),
)
def _equation_3(at: Local) -> Iterator[Comparison]:
    """∇g = ∇G/G = (m + l)∇g_0/g_0 - Σ ∇g_i/g_i."""
    for d, label in _probes(at):
        yield equal(at.slope(d), _derivatives_of_G(at, d)[0], label)


@claim(
    "equation-4",
    latex=r"\nabla^2g=\frac{\nabla^2G}G-\nabla g\nabla g^T=(m+l)B_0-\sum_{i=1}^mB_i,\qquad "
    r"B_i=\frac{\nabla^2g_i}{g_i}-\frac{\nabla g_i\nabla g_i^T}{g_i^2}",
    hypotheses=(Premise.INTERIOR,),
    depends_on=("equation-3",),
)
def _equation_4(at: Local) -> Iterator[Comparison]:
    """∇²g = ∇²G/G - ∇g∇gᵀ = (m + l)B_0 - Σ B_i, where B_i = ∇²g_i/g_i - ∇g_i∇g_iᵀ/g_i²."""
    for d, label in _probes(at):
        first, second = _derivatives_of_G(at, d)
        yield equal(quadratic_form(at.hessian, d), second - square(first), f"∇²g {label}")
        yield equal(quadratic_form(at.matrix, d), second, f"∇²G/G {label}")


@claim(
    "equation-5",
    latex=r"\xi=-(\tilde\nabla^2G)^{-1}\tilde\nabla G",
    hypotheses=BASIC,
    depends_on=("lemma-2.3",),
    coq=("newton_direction_exists",),
)
def _equation_5(at: Local) -> Iterator[Comparison]:
    """ξ is the solution of the Newton equation ∇²G·ξ = -∇G."""
    slope = at.slope(at.xi)
    for j, (row, entry) in enumerate(zip(at.hessian, at.gradient, strict=True)):
        yield equal(dot(row, at.xi) + entry * slope, -entry, f"row {j + 1}")


@claim(
    "equation-6",
    latex=r"h=-\nabla g^T\xi\ge0",
    hypotheses=BASIC,
    depends_on=("equation-5",),
)
def _equation_6(at: Local) -> Iterator[Comparison]:
    """h = -∇gᵀξ is the rate at which g falls along ξ, and is not negative."""
    yield equal(at.h, -_derivatives_of_G(at, at.xi)[0], "definition")
    yield at_most(0, at.h, "sign")


@claim(
    "equation-7",
    latex=r"h=\xi^T\nabla^2g\,\xi+h^2",
    hypotheses=BASIC,
    depends_on=("equation-4", "equation-5", "equation-6"),
)
def _equation_7(at: Local) -> Comparison:
    """h = ξᵀ∇²gξ + h²."""
    return equal(at.h, quadratic_form(at.hessian, at.xi) + square(at.h))
