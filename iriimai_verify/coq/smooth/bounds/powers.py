"""Bounds on powers, products of powers and p-norms, all through the geometric mean of two things."""

from itertools import combinations

from gmpy2 import mpq

from ..derivation import Fact
from ..polynomials import ONE, ZERO, Monomial, Number, Polynomial, product, without
from ..signs import Prover
from . import squares, tangents
from .relaxation import Relaxation


def as_power(prover: Prover, k: int) -> Fact | None:
    """An equation atom - p = 0 that takes a root, reciprocal or whole power a step towards a real power."""
    function, u, _, n = prover.atoms[k]
    if function == "Sqrt":
        return prover.by("sqrt_as_power", u)
    if function not in ("Inv", "Pow"):
        return None
    sign = prover.signed(u)
    if sign is None:
        return prover.by("pow_even", u, n=n) if function == "Pow" and n % 2 == 0 else None
    if function == "Inv":
        return prover.by("inv_as_power" if sign.p == u else "inv_of_opposite", u)
    return prover.by("pow_as_power" if sign.p == u else "pow_of_opposite", u, n=n)


def _simpler_power(prover: Prover, u: Polynomial, a: Polynomial) -> Fact | None:
    """An equation that distributes the power u^a over the factors of u, or joins it to an inner one."""
    if not a:
        return prover.by("power_zero", u)
    if len(u) > 1 or u.is_number:
        return None
    k = u.unknowns[0]
    function, base, exponent, _ = prover.atoms[k]
    if prover.lone(u):
        if function == "Exp":
            return prover.by("power_of_exp", base, a)
        if function == "Power":
            return prover.by("power_power", base, exponent, a)
        inner = as_power(prover, k)
        return inner and prover.by("power_of_equals", u, u - inner.p, a, given=[inner])
    sign = prover.signed(product(k))
    if not sign or sign.p == u or (u.degree == 1 and function in ("Input", "Max", "Ln")):
        return None
    rest = u.cofactor(k) * sign.p.leading
    return prover.by("power_product", sign.p, rest, a) if prover.prove("Nonnegative", rest) else None


def power_step(prover: Prover, monomial: Monomial) -> tuple[Monomial, Fact] | None:
    """A part of a monomial, and an equation that takes it towards exp(u)·Π base^a with distinct bases."""
    for k in monomial:
        function, u, a, _ = prover.atoms[k]
        if function == "Power":
            equation = _simpler_power(prover, u, a)
        elif function in ("Sqrt", "Inv", "Pow", "Exp"):
            equation = as_power(prover, k)
        elif sign := prover.signed(product(k)):
            equation = prover.by("power_one", sign.p)
        elif monomial.count(k) > 1:
            return (k, k), prover.by("pow_two", product(k))
        else:
            equation = None
        if equation:
            return (k,), equation
    for pair in combinations(monomial, 2):
        first, second = (prover.atoms[k] for k in pair)
        if first.function == second.function == "Exp":
            return pair, prover.by("exp_add", first.u, second.u)
        if first.function == second.function == "Power" and first.u == second.u:
            return pair, prover.by("power_add", first.u, first.v, second.v)
    return None


def product_of_powers(relaxation: Relaxation, monomial: Monomial) -> bool:
    """Bounds a monomial in powers and exponentials, if Hölder's inequality makes it convex or concave."""
    prover, atoms, p = relaxation.prover, relaxation.atoms, product(*monomial)
    while len(p) == 1 and not any(atoms.by_constants(p)) and (step := power_step(prover, max(p.terms))):
        part, equation = step
        p = relaxation.rewrite(p, part, equation, product(*without(max(p.terms), part)) * p.leading)
    if len(p) != 1 or any(atoms.by_constants(p)) or all(atoms[k].function == "Exp" for k in p.unknowns):
        relaxation.lift(p)
        return True
    factors = [atoms[k] for k in p.unknowns]
    if any(atom.function not in ("Power", "Exp") for atom in factors):
        return False
    powers = [(atom.u, atom.v) for atom in factors if atom.function == "Power"]
    rising = [(u, a) for u, a in powers if atoms.near(a) > 0]
    if len(factors) == 1:
        _concave_mean(relaxation, *powers[0])
    if not rising:
        for k in p.unknowns:
            if atoms[k].function == "Power":
                p = relaxation.rewrite(
                    p, (k,), prover.by("power_as_exp", atoms[k].u, atoms[k].v), p.cofactor(k)
                )
        relaxation.lift(p)
        return True
    if len(powers) < len(factors):
        return False
    if len(powers) == 1 and _p_norm(relaxation, *powers[0]):
        return True
    relaxation.lift(*(u for u, _ in powers))
    return _holder(relaxation, rising, [power for power in powers if power not in rising])


def _concave(relaxation: Relaxation, u: Polynomial, a: Polynomial) -> None:
    """Bounds u^a from above, for 0 < a ≤ 1."""
    if a == ONE:
        relaxation.state("power_one", u)
    else:
        relaxation.bound(tangents.mean, u, ONE, a)


def _joined(
    relaxation: Relaxation, powers: list[tuple[Polynomial, Polynomial]], others: Polynomial
) -> tuple[Polynomial, Polynomial]:
    """Powers whose exponents have one sign as one power of a concave mean, in a product with `others`."""
    prover, (u, a) = relaxation.prover, powers[0]
    for count, (v, b) in enumerate(powers[1:], 2):
        factor = others
        for base, exponent in powers[count:]:
            factor *= prover.call("Power", base, exponent)
        relaxation.facts.append(prover.times(prover.by("mean_of_product", u, v, a, b), factor))
        share = a * prover.call("Inv", a + b)
        relaxation.bound(tangents.mean, u, v, share)
        u, a = prover.call("Power", u, share) * prover.call("Power", v, 1 - share), a + b
    return u, a


def _holder(
    relaxation: Relaxation,
    rising: list[tuple[Polynomial, Polynomial]],
    falling: list[tuple[Polynomial, Polynomial]],
) -> bool:
    """Concave if the exponents are positive with sum at most 1; convex if one is, with sum at least 1."""
    prover, (u, a) = relaxation.prover, rising[0]
    degree = relaxation.atoms.near(sum((exponent for _, exponent in rising + falling), ZERO))
    if not falling and degree <= 1:
        _concave(relaxation, *_joined(relaxation, rising, ONE))
        return True
    if len(rising) > 1 or degree < 1:
        return False
    top, v = prover.call("Power", u, a), ONE
    if falling:
        mean, b = _joined(relaxation, falling, top)
        exponent = b * prover.call("Inv", 1 - a)
        relaxation.facts.append(prover.times(prover.by("power_power", mean, exponent, 1 - a), top))
        _concave(relaxation, mean, exponent)
        v = prover.call("Power", mean, exponent)
    relaxation.state("mean_of_power", u, v, a)
    relaxation.bound(tangents.mean, top * prover.call("Power", v, 1 - a), v, prover.call("Inv", a))
    return True


def _degrees(relaxation: Relaxation, monomial: Monomial) -> list[Number]:
    """The exponents of its factors that are not constant. An exponential counts as 0."""
    atoms = relaxation.atoms
    factors = [atoms[k] for k in monomial if not atoms.is_constant(product(k))]
    fixed = {"Exp": 0, "Inv": -1, "Sqrt": mpq(1, 2)}
    return [n if f == "Pow" else atoms.near(v) if f == "Power" else fixed.get(f, 1) for f, _, v, n in factors]


def _concave_mean(relaxation: Relaxation, total: Polynomial, a: Polynomial) -> None:
    """Bounds total^a from above, for a > 1 or a < 0, if each term of the sum has a concave a-th power."""
    prover = relaxation.prover
    if not a.is_number or 0 < a.leading <= 1 or len(total) < 2:
        return
    for monomial, c in total:
        degree = sum(_degrees(relaxation, monomial)) * a.leading
        if c < 0 or (monomial and not 0 < degree <= 1) or not prover.prove("Nonnegative", product(*monomial)):
            return
    mean, b = prover.call("Power", total, a), prover.call("Inv", a)
    relaxation.state("mean_of_sum", total, a)
    for monomial in total.terms:
        term = prover.call("Power", product(*monomial), a)
        root = prover.by("power_and_root", product(*monomial), a)
        relaxation.facts.append(prover.times(root, prover.call("Power", mean, 1 - b)))
        relaxation.lift(term)
        if a.leading > 0:
            relaxation.bound(tangents.mean, term, mean, b)
        else:
            _holder(relaxation, [(mean, 1 - b)], [(term, b)])


def _p_norm(relaxation: Relaxation, total: Polynomial, a: Polynomial) -> bool:
    """Bounds total^a from below, for a < 1, if each term of the sum has a convex a-th power."""
    prover = relaxation.prover
    if not a.is_number or a.leading >= 1 or len(total) < 2:
        return False

    def fits(monomial: Monomial) -> bool:
        degrees = _degrees(relaxation, monomial)
        return max(degrees, default=0) <= 0 or sum(degrees) * a.leading >= 1

    found = squares.sum_of_squares(relaxation, total) if a.leading * 2 >= 1 else None
    terms = total - found.equation.p if found else total
    if not all(fits(m) and prover.prove("Nonnegative", product(*m) * c) for m, c in terms):
        return False
    norm = prover.call("Power", total, a)
    share = prover.call("Inv", total) * norm
    relaxation.state("power_shares", total, a)
    if found:
        relaxation.facts.append(prover.times(found.equation, share))
    for monomial, c in terms:
        term = product(*monomial) * c
        relaxation.state("mean_of_share", term, total, a)
        relaxation.bound(tangents.mean, term * share, norm, a)
        relaxation.lift(prover.call("Power", term, a))
    return True
