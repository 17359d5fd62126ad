"""Problems on which exact line search is slow, as in Zigzag.v and SlowEllipse.v.

Each is quadratic but for narrow bumps. A bump changes a second derivative at one iterate, by a factor of
about L = 0.99λ, and leaves the value and the gradient there as they were. So it turns the Newton direction,
and does not move the point at which the line search stops.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..errors import InputError
from ..model.arithmetic import Context, Real
from ..model.conversions import to_mpf
from ..model.expression import Expr
from ..model.functions import smooth_function, variables
from ..model.numbers import exact
from ..model.problem import Problem

#: L/λ. The rest of λ pays for the troughs beside the bumps.
_SHARE = Fraction(99, 100)


@dataclass(frozen=True)
class SlowRun:
    """A `problem` on which each of the first steps multiplies the error by about `rate`.

    The bumps are so narrow that the run hits them only if it is asked for `digits` digits.
    """

    problem: Problem
    rate: Fraction
    digits: int


@dataclass(frozen=True)
class Ellipse:
    """A run on the set x ≥ b(εx² + y²) with the objective x, for `power` = m + l, in any arithmetic.

    Each step multiplies x/y by μ, and leaves the slack at the same share of x.
    """

    power: Real
    mu: Real
    epsilon: Real

    @property
    def b(self) -> Real:
        """The coefficient in the constraint."""
        power, mu = self.power, self.mu
        return (power - 1) * (1 + mu) / (power * (1 + mu) - 2 * mu) / (1 + self.epsilon)

    def point(self, k: int) -> tuple[Real, Real]:
        """The iterate after k steps from (1, 1)."""
        z = self.mu**k
        y = (1 + self.epsilon) * z / (1 + self.epsilon * z * z)
        return z * y, y

    def dip(self, k: int) -> Real:
        """The factor on the curvature of y² that turns the Newton direction there to the next iterate."""
        mu, t = self.mu, self.epsilon * self.mu ** (2 * k)
        return (self.power * (1 - mu) * (1 + t) - 2 * (1 + mu) * t) * (1 + mu) / (2 * (mu - t) * (1 - t * mu))


def _unit_bump(ctx: Context, v: Real, e: Real) -> tuple[Real, Real, Real]:
    """ψ = e(√(e² + v²) - e)(1 - v²)₊³ and its derivatives. At 0 they are 0, 0 and 1; -18e ≤ ψ'' ≤ 1 + 36e."""
    root, room = ctx.sqrt(e * e + v * v), max(0, 1 - v * v)
    spike = e * (root - e), e * v / root, (e / root) ** 3
    cutoff = room**3, -6 * v * room**2, 24 * v * v * room - 6 * room**2
    return (
        spike[0] * cutoff[0],
        spike[1] * cutoff[0] + spike[0] * cutoff[1],
        spike[2] * cutoff[0] + 2 * spike[1] * cutoff[1] + spike[0] * cutoff[2],
    )


@dataclass(frozen=True)
class _Bumps:
    """Bumps of one `width` that do not overlap, for the harmonic constant `lam`."""

    lam: Fraction
    width: Fraction

    @property
    def spike(self) -> Fraction:
        """The e of ψ."""
        return 1 / (10**4 * self.lam)

    def digits(self, steps: int) -> int:
        """Enough for a run to hit every spike, though a miss grows from step to step."""
        return 20 + math.ceil(steps * math.log10(self.lam**2 / self.width))

    def half_square(self, u: Expr, curvatures: Mapping[Fraction, Fraction], name: str) -> Expr:
        """u²/2, with the given second derivative at each centre."""

        def derivatives(ctx: Context, at: Real) -> tuple[Real, Real, Real]:
            centre = min(curvatures, key=lambda centre: abs(at - to_mpf(ctx, centre)))
            width, height = to_mpf(ctx, self.width), to_mpf(ctx, curvatures[centre] - 1)
            bump = _unit_bump(ctx, (at - to_mpf(ctx, centre)) / width, to_mpf(ctx, self.spike))
            return (
                at * at / 2 + height * width**2 * bump[0],
                at + height * width * bump[1],
                1 + height * bump[2],
            )

        return smooth_function(
            lambda ctx, at: derivatives(ctx, at[0])[0],
            lambda ctx, at: [derivatives(ctx, at[0])[1]],
            lambda ctx, at: [[derivatives(ctx, at[0])[2]]],
            harmonic_constant=self.lam,
            name=name,
        )(u)


def _checked(lam: object, steps: int) -> Fraction:
    constant = exact(lam)
    if not 2 <= constant <= 10**4 or not isinstance(steps, int) or not 1 <= steps <= 100:
        raise InputError("lam must be from 2 to 10,000, and steps a whole number from 1 to 100")
    return constant


def slow_run(lam: object, steps: int) -> SlowRun:
    """A bounded problem with the harmonic constant `lam`, which is slow for that many steps, whatever l is.

    The iterates are (r^k, (-r)^k) with r = (L² - 1)/(L² + 1), so a bit takes about L²·ln 2/4 steps.
    """
    lam = _checked(lam, steps)
    ratio = _SHARE * lam
    r = (ratio**2 - 1) / (ratio**2 + 1)
    bumps = _Bumps(lam, width=r**steps * (1 - r) / 4)
    x, y = variables("x y")
    peaks = bumps.half_square(x, {r**k: ratio for k in range(steps)}, "peaks")
    dips = bumps.half_square(y, {(-r) ** k: 1 / ratio for k in range(steps)}, "dips")
    error = peaks + dips / ratio**2
    problem = Problem(minimize=error, subject_to=[error <= 2], start=[1, 1], optimum=0)
    return SlowRun(problem, r * r, bumps.digits(steps))


def slow_ellipse(lam: object, steps: int, *, l: object = 2) -> SlowRun:
    """A bounded problem with the harmonic constant `lam`, which is slow for that many steps with that l.

    It has one constraint, and a bit takes about (1 + l)L·ln 2/2 steps. Only m + l matters to the run, so
    l = 2m stands for m - 1 further constraints 1 ≥ 0 with l = m + 1.
    """
    lam, power = _checked(lam, steps), 1 + exact(l)
    if not 3 <= power <= 10**6 + 1:
        raise InputError("l must be from 2 to 1,000,000")
    # A fraction just below exp(-asinh(1/(L·power))).
    mu = 1 - 2 / (2 * _SHARE * lam * power + 1)
    ellipse = Ellipse(power, mu, epsilon=1 / (10**4 * lam))
    bumps = _Bumps(lam, width=mu**steps * (1 - mu) / 4)
    x, y = variables("x y")
    dips = bumps.half_square(y, {ellipse.point(k)[1]: ellipse.dip(k) for k in range(steps)}, "dips")
    inside = ellipse.b * (ellipse.epsilon * x**2 + 2 * dips) <= x
    problem = Problem(minimize=x, subject_to=[inside], start=[1, 1], optimum=0)
    return SlowRun(problem, mu * mu, bumps.digits(steps))
