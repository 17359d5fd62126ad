"""Bounds on logarithms, log-sum-exp, and entropies."""

from ..derivation import Fact
from ..polynomials import ONE, Polynomial, product
from . import squares
from .powers import as_power
from .relaxation import Relaxation
from .tangents import entropy


def is_log_convex(relaxation: Relaxation, u: Polynomial) -> bool:
    """Whether u is a sum of positive terms whose logarithms may be convex, such as exponentials."""
    atoms = relaxation.atoms

    def fits(k: int) -> bool:
        function, base, exponent, _ = atoms[k]
        if atoms.is_constant(product(k)) or function in ("Exp", "Inv"):
            return True
        if function == "Power" and atoms.near(exponent) < 0:
            return True
        return function in ("Pow", "Power", "Sqrt") and is_log_convex(relaxation, base)

    return len(u) > 1 and all(c > 0 for _, c in u) and all(map(fits, u.unknowns))


def _expansion(relaxation: Relaxation, u: Polynomial) -> Fact | None:
    """An equation that writes log(u) with the logarithms of simpler things."""
    prover, atoms = relaxation.prover, relaxation.atoms
    if not (positive := prover.prove("Positive", u)):
        return None
    for k in u.unknowns:
        y = atoms[k].u
        if atoms[k].function == "Inv" and not atoms.is_constant(y) and prover.prove("Positive", y):
            cleared = prover.remember(relaxation.cleared(positive, k))
            equation = prover.times(prover.by("inv_cancel", y), u.cofactor(k))
            return prover.by(
                "ln_product", u, y, cleared.p, given=[positive, prover.require("Positive", y), equation]
            )
    if len(u) > 1 or (u.degree == 1 and atoms[u.unknowns[0]].function == "Input"):
        return None
    k = u.unknowns[0]
    if not (atom := prover.lone(u)):
        factor = prover.signed(product(k))
        if not factor or factor.sign != "Positive" or factor.p == u:
            return None
        rest = u.cofactor(k) * factor.p.leading
        return prover.by("ln_product", factor.p, rest, u) if prover.prove("Positive", rest) else None
    equal = prover.sum([]) if atom.function == "Power" else as_power(prover, k)
    power = prover.lone(u - equal.p) if equal else None
    if not equal or not power or power.function != "Power" or not prover.prove("Positive", power.u):
        return None
    return prover.by("ln_power", power.u, power.v, u, given=[prover.require("Positive", power.u), equal])


def logarithm(relaxation: Relaxation, k: int) -> bool:
    """Bounds log(u): from above as a concave function, and from below if it is a log-sum-exp."""
    prover, u = relaxation.prover, relaxation.atoms[k].u
    prover.require("Positive", u)
    if equation := _expansion(relaxation, u):
        relaxation.lift(relaxation.rewrite(product(k), (k,), equation, ONE))
    if is_log_convex(relaxation, u):
        relaxation.state("inv_cancel", u)
        for monomial, c in u:
            term = product(*monomial)
            if relaxation.atoms.near(term) < 0:
                term = -term
            relaxation.state("exp_share", term, u)
            relaxation.lift(prover.call("Exp", prover.call("Ln", term) - product(k)) * c)
    elif squares.cone(relaxation, u):
        root = prover.call("Sqrt", u)
        given = [prover.require("Positive", u), prover.by("sqrt_as_power", u)]
        relaxation.facts.append(prover.by("ln_power", u, ONE / 2, root, given=given))
        relaxation.bound(entropy, ONE, root)
    else:
        relaxation.bound(entropy, ONE, u)
        relaxation.lift(u)
    return True


def entropies(relaxation: Relaxation, p: Polynomial) -> Polynomial:
    """Bounds the terms y·log(y) and y·log(y) - y·log(u) of p, and gives what is left to bound."""
    prover, atoms = relaxation.prover, relaxation.atoms
    logarithms = [k for k in p.part(lambda m: len(m) > 1).unknowns if atoms[k].function == "Ln"]
    cofactors = {k: p.cofactor(k) for k in logarithms}

    def is_weight(k: int, y: Polynomial) -> bool:
        """Whether y ≥ 0, and the terms of y are among those that multiply the logarithm k."""
        is_within = y.without_constant.terms.keys() <= cofactors[k].terms.keys()
        return is_within and bool(prover.prove("Nonnegative", y))

    for k in logarithms:
        if not is_weight(k, atoms[k].u) and (equation := _expansion(relaxation, atoms[k].u)):
            relaxation.lift(relaxation.rewrite(p, (k,), equation, cofactors[k]))
            return ONE
    own = [atoms[k].u for k in logarithms if is_weight(k, atoms[k].u)]
    for k in logarithms:
        u, weights = atoms[k].u, [y for y in own if is_weight(k, y)]
        positive = prover.prove("Positive", u)
        for y in weights:
            if y == u or positive:
                relaxation.bound(entropy, y, ONE if y == u else u)
                relaxation.lift(y, u)
        if weights:
            p -= cofactors[k] * product(k)
            if positive and any(y.coefficient() for y in (cofactors[k], *weights)):
                relaxation.lift(product(k))
    return p
