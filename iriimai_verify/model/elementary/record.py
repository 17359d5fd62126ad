"""What must be said of a function of one argument for the whole package to use it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import Literal, NamedTuple

from ...errors import DomainError
from ..arithmetic import Arithmetic, Arrays, Real
from ..interval import NONNEGATIVE, POSITIVE, Interval

#: f(x), f'(x) and f''(x) in turn, so that a value can be had where the derivatives do not exist.
Derivatives = Iterator[Real]
#: From an interval to one that holds what all its points are mapped to.
Image = Callable[[Interval], Interval]


class Domain(Enum):
    """Where a function has a value. It must be analytic inside, and continuous up to a closed end."""

    REALS = "every u"
    POSITIVE = "u > 0"
    NONNEGATIVE = "u ≥ 0"
    BETWEEN_POLES = "cos(u) ≠ 0"

    @property
    def half_line(self) -> Interval | None:
        """The domain as an interval, if it is a half-line."""
        return POSITIVE if self is Domain.POSITIVE else NONNEGATIVE if self is Domain.NONNEGATIVE else None


class Asymptote(NamedTuple):
    """f(u) - slope·u tends to a constant, the offset. With the slope 0, that is the limit of f."""

    slope: int
    offset: Callable[[Arithmetic], Real]


class Growing(Enum):
    """How |f(u)| tends to ∞, where it has no asymptote."""

    SLOWLY = "more slowly than every multiple of |u|"
    FAST = "faster than every multiple of |u|, but not than every power"
    EXPONENTIALLY = "as exp|u|"


#: The asymptote of a function that tends to 0.
VANISHING = Asymptote(0, lambda a: a.number(Fraction(0)))


@dataclass(frozen=True, kw_only=True)
class Elementary:
    """The record of a function f. No field has a default: 0 or None, where allowed, claims nothing."""

    #: Its name in files and in printed text, and other names that are read as the same.
    name: str
    aliases: tuple[str, ...]
    domain: Domain
    #: Holds all its values.
    range: Interval
    #: 1 if f' > 0 throughout, and -1 if f' < 0.
    direction: Literal[-1, 0, 1]
    #: 1 if f'' > 0 throughout, and -1 if f'' < 0.
    curvature: Literal[-1, 0, 1]
    #: What becomes of f as u tends to -∞ (under the key -1) and to ∞ (under 1). None if it has no limit.
    tails: Mapping[int, Asymptote | Growing | None]
    #: Whole numbers at which f is a whole number.
    exact_values: Mapping[int, int]
    #: f, f' and f'' in floats, mpmath numbers or balls. Raises DomainError where one does not exist.
    derivatives: Callable[[Arithmetic, Real], Derivatives]
    #: The same on an array of floats. Without branches it can be the same rule.
    array_derivatives: Callable[[Arrays, Real], Iterable[Real]]
    #: f' as a formula in rational powers and functions that have records. It is differentiated in its turn.
    slope: Callable[[Arithmetic, Real], Real]
    #: The values of f, f' and f'' on the part of an interval that lies in the domain.
    images: tuple[Image, Image, Image]
    #: For an interval y, one that holds every u with f(u) in y.
    preimage: Image | None

    def on_array(self, u: Real) -> tuple[Real, ...]:
        """f, f' and f'' on a NumPy array of floats. An entry that does not exist is not finite."""
        arrays = Arrays()
        with arrays.numpy.errstate(all="ignore"):
            return tuple(self.array_derivatives(arrays, u))

    def asymptote(self, way: int) -> Asymptote | None:
        """The tail at way·∞, if it is an asymptote."""
        tail = self.tails[way]
        return tail if isinstance(tail, Asymptote) else None


def need_positive(x: Real, what: str) -> None:
    """Raise DomainError unless x is certainly positive."""
    if not x > 0:
        raise DomainError(f"{what} needs a positive argument")
