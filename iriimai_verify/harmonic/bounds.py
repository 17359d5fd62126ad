"""Constant matrices with L ≤ ∇²f ≤ U on a region, where L is to be definite and not only semidefinite.

Convexity is content with L = 0 for a convex term. These rules keep its curvature, in any dimension.
"""

from collections.abc import Sequence
from fractions import Fraction

from ..algebra.semidefinite import Matrix, combination, gram, negative_direction
from ..convexity.algebra.log_sum_exp import as_log_sum_exp
from ..convexity.bounds.images import image
from ..convexity.hessians import lower_hessian
from ..convexity.rules import Analysis
from ..model.atoms import Atom, Call, Power
from ..model.elementary.enclosures import exp, power
from ..model.expression import ONE, Expr, total
from ..model.interval import Interval, add_all, multiply_all
from ..model.numbers import to_digits
from .monomials import size_as_monomial

#: A lower and an upper bound; None where there is none.
Bounds = tuple[Matrix | None, Matrix | None]

#: With up to this many exponentials, the range of each difference of two exponents is looked for.
_PAIRWISE = 8


def plain_bounds(analysis: Analysis, f: Expr) -> Bounds:
    """What the rules of convexity give."""
    negated = lower_hessian(analysis, -f)
    return lower_hessian(analysis, f), None if negated is None else combination([(-1, negated)])


def hessian_bounds(analysis: Analysis, f: Expr) -> Bounds:
    """`plain_bounds`, but with a rule of this module for each term that has one."""
    parts, rest = [], {}
    for atom, c in f.terms.items():
        rules = (rule(analysis, atom, c) for rule in (_log_sum_exp, _monomial, _composition))
        if found := next(filter(None, rules), None):
            parts.append(found)
        else:
            rest[atom] = c
    parts.append(plain_bounds(analysis, Expr(quadratic=f.quadratic, terms=rest)))
    lower, upper = (
        None if None in side else combination((1, matrix) for matrix in side)
        for side in zip(*parts, strict=True)
    )
    return lower, upper


def _ends(intervals: Sequence[Interval]) -> tuple[list[Fraction], list[Fraction]] | None:
    """The lower and the upper ends, rounded outwards to be short; None unless all are finite."""
    if not all(x.is_bounded for x in intervals):
        return None
    return [to_digits(x.lo, 9, "down") for x in intervals], [to_digits(x.hi, 9, "up") for x in intervals]


def _scatter(weights: Sequence[Fraction], forms: Sequence[Expr]) -> Matrix:
    """The least Σ w_i·(a_i - ā)(a_i - ā)ᵀ over all ā, which therefore rises with each weight."""
    pairs, mass = list(zip(weights, forms, strict=True)), sum(weights)
    mean = total(a.scaled(w) for w, a in pairs).linear
    return gram([*((w, a.linear) for w, a in pairs), (-1 / Fraction(mass), mean)]) if mass else {}


def _log_sum_exp(analysis: Analysis, atom: Atom, c: Fraction) -> Bounds | None:
    """The Hessian of log Σ w_i·exp(u_i) is the scatter of the ∇u_i, weighted by the terms' shares."""
    found = as_log_sum_exp(atom)
    if c < 0 or not (found and found.is_convex):
        return None
    summands = list(zip(found.weights, found.exponents, strict=True))
    sizes = [exp(analysis.range(a)) * w for w, a in summands]

    def others_over(i: int) -> Interval:
        w, a = summands[i]
        if len(summands) <= _PAIRWISE:
            return add_all(
                exp(analysis.range(b - a)) * (v / w) for j, (v, b) in enumerate(summands) if j != i
            )
        return add_all(size for j, size in enumerate(sizes) if j != i) * power(sizes[i], -1)

    shares = _ends([power(others_over(i) + 1, -1) * c for i in range(len(summands))])
    forms = found.exponents
    return None if shares is None else (_scatter(shares[0], forms), _scatter(shares[1], forms))


def _monomial(analysis: Analysis, atom: Atom, c: Fraction) -> Bounds | None:
    """For f = ±Π u_i^α_i and y_i = ∇u_iᵀd/u_i, dᵀ∇²f·d = f·((Σ α_i·y_i)² - Σ α_i·y_i²).

    That is held between two multiples of |f|·Σ |α_i|·y_i².
    """

    def sign_of(u: Expr) -> int:
        return analysis.range(u).sign if analysis.range(u).is_nonzero else 0

    term = Expr(terms={atom: c})
    found, sign = size_as_monomial(term, sign_of), analysis.range(term).sign
    if found is None or len(found.factors) < 2 or not sign:
        return None
    least, most = _multiples([p for _, p in found.factors], sign)
    if least < 0:
        return None
    constant = multiply_all(power(analysis.range(u), p) for u, p in found.constants)

    def size_over_square(u: Expr) -> Interval:
        powers = (power(analysis.range(v), q - 2 if v is u else q) for v, q in found.factors)
        return multiply_all(powers) * constant

    weights = _ends([size_over_square(u) * abs(p) for u, p in found.factors])
    if weights is None:
        return None
    lower, upper = (
        gram((multiple * w, u.linear) for w, (u, _) in zip(side, found.factors, strict=True))
        for multiple, side in zip((least, most), weights, strict=True)
    )
    return lower, upper


def _multiples(exponents: Sequence[Fraction], sign: int) -> tuple[Fraction, Fraction]:
    """Bounds on sign·((Σ α_i·y_i)² - Σ α_i·y_i²) over Σ |α_i|·y_i². A negative one is no bound."""
    degree, size = sum(exponents, Fraction(0)), sum(map(abs, exponents), Fraction(0))
    if sign < 0:
        return (1 - degree if degree == size else Fraction(-1)), Fraction(1)
    if degree == -size:
        return Fraction(1), 1 + size
    alpha = {str(i): p for i, p in enumerate(exponents)}
    form = gram([(1, alpha), *((-p, {i: ONE}) for i, p in alpha.items())])
    diagonal = {i: {i: abs(p)} for i, p in alpha.items()}
    trials = (*(Fraction(3, 4) ** k for k in range(60)), Fraction(0))
    fitting = (t for t in trials if negative_direction(combination([(1, form), (-t, diagonal)])) is None)
    return next(fitting, Fraction(-1)), 1 + size


def _composition(analysis: Analysis, atom: Atom, c: Fraction) -> Bounds | None:
    """The Hessian of φ(u) is φ''·∇u·∇uᵀ + φ'·∇²u, and for a convex φ the first part may be dropped from L."""
    u = atom.arguments[0]
    if not isinstance(atom, Call | Power) or u.is_affine:
        return None
    slope, curvature = (image(atom, analysis.range(u), order) * c for order in (1, 2))
    ends = _ends([abs(slope)])
    if not (ends and slope.is_nonzero and curvature.has_sign(1)):
        return None
    inner, _ = hessian_bounds(analysis, u.scaled(Fraction(slope.sign)))
    if not inner or negative_direction(inner):
        return None
    return combination([(ends[0][0], inner)]), plain_bounds(analysis, Expr(terms={atom: c}))[1]
