"""The domain of an atom's outer function, and the values that it and its derivatives take on an interval."""

from functools import lru_cache

from ...model.atoms import Atom, Call, Maximum, Power, RealPower
from ...model.elementary import FUNCTIONS
from ...model.elementary.enclosures import cos, exp, log, power
from ...model.elementary.record import Domain
from ...model.interval import NONNEGATIVE, POSITIVE, REALS, Interval


@lru_cache(maxsize=256)
def _elementary(name: str, x: Interval, order: int) -> Interval:
    return FUNCTIONS[name].images[order](x)


def image(atom: Call | Power, x: Interval, order: int = 0) -> Interval:
    """The values of the atom's outer function, or of its first or second derivative, on x."""
    if isinstance(atom, RealPower):
        c = Interval(atom.least, atom.most)
        # For each x > 0, x^p is monotone in p.
        low, high = (exp(log(x) * (p - order)) for p in (atom.least, atom.most))
        values = Interval(min(low.lo, high.lo), max(low.hi, high.hi))
        values = (POSITIVE if x.is_positive else NONNEGATIVE).narrowed(values if x.hi > 0 else REALS)
        return values * (Interval.point(1), c, c * (c - 1))[order]
    if isinstance(atom, Call):
        return _elementary(atom.name, x, order)
    p = atom.exponent
    return power(x, p - order) * (1, p, p * (p - 1))[order]


def is_defined(atom: Call | Power, x: Interval) -> bool:
    """Whether the atom's outer function has a value at every point of x."""
    if has_poles(atom):
        return cos(x).is_nonzero
    if isinstance(atom, Power) and atom.exponent.denominator == 1:
        return atom.exponent > 0 or x.is_nonzero
    if isinstance(atom, RealPower):
        return x.lo >= 0 if atom.is_rising else x.is_positive
    needed = half_line(atom)
    return needed is None or (x.is_positive if needed.lo_open else x.lo >= 0)


def half_line(atom: Atom) -> Interval | None:
    """The domain of the atom's outer function, if that is a half-line."""
    if isinstance(atom, RealPower):
        return None if atom.may_be_whole else NONNEGATIVE if atom.is_rising else POSITIVE
    if isinstance(atom, Power) and atom.exponent.denominator > 1:
        return NONNEGATIVE if atom.exponent > 0 else POSITIVE
    return atom.function.domain.half_line if atom.function else None


def has_poles(atom: Atom) -> bool:
    """Whether the atom's outer function has no value where the cosine of its argument is 0."""
    return atom.function is not None and atom.function.domain is Domain.BETWEEN_POLES


def is_total(atom: Atom) -> bool:
    """Whether the atom's outer function is defined and smooth everywhere."""
    if isinstance(atom, Power):
        return atom.exponent.denominator == 1 and atom.exponent > 0
    if atom.function:
        return atom.function.domain is Domain.REALS
    return not isinstance(atom, RealPower | Maximum)
