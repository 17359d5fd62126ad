"""Figures of runs of the algorithm."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure
from mpmath import fp

from iriimai_verify import audit, barrier_path, example, iterate, plots
from iriimai_verify.claims import Case
from iriimai_verify.claims.quantities import views
from iriimai_verify.local_rate.bumps import slow_run
from iriimai_verify.method import formulas
from iriimai_verify.plots.canvas import BLUE, GREEN, GREY, ORANGE, PURPLE, figure_of, legend

from .common import DISC, POLYGON, axes, first, mark, ratios


def disc_region() -> Figure:
    """The unit disc, with iterates that zigzag towards its leftmost point."""
    return plots.region(first(12, DISC))


def section_of_hs43() -> Figure:
    """A rounded region, with iterates that run to a corner."""
    return plots.region(iterate(example("hs43").replace(optimum=-44), digits=4))


def decrement_on_softplus() -> Figure:
    """h stays between its bounds."""
    problem = example("softplus").replace(start=["2.6", "0.79"])
    return plots.decrement(audit(problem, digits=6, claims="theorem-3.1").iterates)


def decrement_on_polygon() -> Figure:
    """h rises to just under its upper bound."""
    return plots.decrement(iterate(POLYGON, digits=100))


def parabolas_near() -> Figure:
    """g under two parabolas."""
    return plots.ray(next(iterate(DISC)), zoom=True)


def parabolas_far() -> Figure:
    """g falls far beyond the parabolas, and then rises at the boundary."""
    return plots.ray(next(iterate(DISC)))


def path_on_polygon() -> Figure:
    """A curve from the centre of a pentagon to a vertex."""
    return plots.path(barrier_path(POLYGON, -np.geomspace(1000, 0.02, 22), digits=6))


def linear_and_quadratic() -> Figure:
    """Digits double at each step on the polygon, and grow by a constant on the disc."""
    return plots.digits({"linear program": first(6, POLYGON, digits=30), "disc": first(31, DISC)})


def error_below_barrier() -> Figure:
    """The error stays under the cube root of G."""
    steps = first(16, DISC)
    ax = axes("iteration $k$", "")
    ax.semilogy([float(step.g0) for step in steps], "o-", color=BLUE, ms=4, label="$g_0$")
    ax.semilogy([np.exp(float(step.g) / 3) for step in steps], color=ORANGE, label="$G^{1/3}$")
    legend(ax)
    return figure_of(ax)


def feasible_steps() -> Figure:
    """Five straight lines above a parabola."""
    step = next(iterate(POLYGON.replace(start=[2, 1])))
    ts = np.linspace(0, 3 * float(step.v or 0), 60)
    q = float(formulas.q(fp, step.l, step.h))
    ax = axes("$t$", r"$g_i(x+t\xi)\,/\,g_i(x)$")
    lines = ax.plot(ts, ratios(step, ts)[1:].T, color=BLUE)
    lines[0].set_label("constraints")
    ax.plot(ts, 1 - float(step.u) * ts - q * ts**2 / 2, color=ORANGE, label="$p(t)$")
    ax.axhline(0, color=GREY, lw=0.6)
    ax.set_ylim(bottom=-0.25)
    mark(ax, {"$v$": step.v})
    legend(ax)
    return figure_of(ax)


def half_steps() -> Figure:
    """Two curves above a parabola, which passes one half at v-bar."""
    step = next(iterate(DISC))
    ts = np.linspace(0, 1.2 * float(step.v or 0), 60)
    q = float(formulas.q(fp, step.l, step.h))
    ax = axes("$t$", r"$g_i(x+t\xi)\,/\,g_i(x)$")
    objective, constraint = ratios(step, ts)
    ax.plot(ts, constraint, color=BLUE, label="constraint")
    ax.plot(ts, objective, color=GREEN, ls="--", label="objective")
    ax.plot(ts, 1 - float(step.u) * ts - q * ts**2 / 2, color=ORANGE, label="$p(t)$")
    ax.hlines([0, 0.5], 0, ts[-1], color=GREY, lw=0.6)
    mark(ax, {r"$\bar v$": step.v_bar, "$v$": step.v})
    legend(ax)
    return figure_of(ax)


def budget() -> Figure:
    """Dots under an arch."""
    starts = [(x / 8, y / 8) for x in range(-7, 8) for y in range(8) if x * x + y * y < 64]
    steps = [first(1, DISC.replace(start=start), digits=5, step="fixed")[0] for start in starts]
    hs = np.linspace(0, 2, 100)
    ax = axes("$h$", "")
    ax.plot(hs, [formulas.q(fp, 2, h) for h in hs], color=ORANGE, label="$q$")
    # With one constraint the variance is 0.
    dots = np.array([(step.h, step.c) for step in steps], dtype=float)
    ax.plot(*dots.T, "o", color=BLUE, ms=3, label=r"$m\sigma_1^2+c$")
    legend(ax)
    return figure_of(ax)


def gains() -> Figure:
    """Each step rule gains more than is guaranteed."""
    ax = axes("iteration $k$", "$g(x^k)-g(x^{k+1})$")
    for rule, label, colour in (
        ("exact", "exact", BLUE),
        ("sharp", "$t^*$", GREEN),
        ("fixed", r"$\bar t$", PURPLE),
    ):
        steps = first(16, DISC, step=rule)
        ax.semilogy([float(a.g - b.g) for a, b in pairwise(steps)], "o-", color=colour, ms=4, label=label)
    ax.axhline(formulas.delta(fp, 1), color=ORANGE, label=r"$\delta$")
    legend(ax, 4)
    return figure_of(ax)


def ratios_on_disc() -> Figure:
    """The ratio of successive errors settles at about 0.52."""
    errors = [step.g0 for step in first(21, DISC)]
    ax = axes("iteration $k$", "$g_0(x^{k+1})\\,/\\,g_0(x^k)$")
    ax.plot([float(b / a) for a, b in pairwise(errors)], "o-", color=BLUE, ms=4)
    ax.locator_params(axis="x", integer=True)
    return figure_of(ax)


def two_rays_on_disc() -> Figure:
    """One run creeps along the rim of the disc, and the other cuts across to the optimum."""
    start = DISC.replace(start=["-0.3", "0.8"])
    ax = axes("$x$", "$y$")
    angles = np.linspace(0, 2 * np.pi, 300)
    ax.fill(np.cos(angles), np.sin(angles), facecolor=(BLUE, 0.1), edgecolor=BLUE, lw=1.6)
    for rule, count, colour, label in (
        ("exact", 12, ORANGE, r"along $\xi$"),
        ("two-rays", 4, GREEN, r"along $\zeta$"),
    ):
        path = np.array([list(step.x.values()) for step in first(count, start, step=rule)], dtype=float)
        ax.plot(*path.T, "o-", color=colour, ms=4, lw=1.3, label=label)
    ax.annotate("$x^0$", (-0.3, 0.8), (6, -10), textcoords="offset points")
    ax.annotate("$x^*$", (-1, 0), (-20, -4), textcoords="offset points")
    ax.set(xlim=(-1.2, 0.3), ylim=(-0.3, 1.05), aspect="equal")
    legend(ax)
    return figure_of(ax)


def zigzag() -> Figure:
    """A path that zigzags across ellipses, and then jumps to their centre."""
    slow = slow_run(4, steps=8)
    path = np.array(
        [list(step.x.values()) for step in first(10, slow.problem, digits=slow.digits)], dtype=float
    )
    x, y = np.meshgrid(np.linspace(-0.15, 1.1, 80), np.linspace(-1.15, 1.15, 80))
    ax = axes("$x$", "$y$")
    # The bumps are too narrow to show in the values.
    ax.contour(x, y, np.hypot(x, y / 3.96), np.linspace(0.1, 1.1, 11), colors=GREY, linewidths=0.6)
    ax.plot(*path.T, "o-", color=ORANGE, ms=4)
    return figure_of(ax)


def steepest_direction() -> Figure:
    """A wave whose peak is at the Newton direction."""
    at = next(views(Case.from_problem(DISC)))
    gradient, matrix = np.array(at.gradient, dtype=float), np.array(at.matrix, dtype=float)

    def quotient(angle: float) -> float:
        eta = np.array([np.cos(angle), np.sin(angle)])
        return float(-gradient @ eta / np.sqrt(eta @ matrix @ eta))

    angles = np.linspace(np.pi / 2, 2 * np.pi, 200)
    ax = axes(r"angle of $\eta$, in degrees", r"$-\nabla g^T\eta\ /\ \sqrt{\eta^TH\eta}$")
    ax.plot(np.degrees(angles), [quotient(angle) for angle in angles], color=BLUE)
    ax.axhline(float(at.h) ** 0.5, color=GREY, ls="--", label=r"$\sqrt{h}$")
    for (x, y), label, style in (
        (at.xi, r"$\xi$", ("o", ORANGE)),
        ((-1, Fraction(-1, 2)), "$x^*-x$", ("s", GREEN)),
    ):
        angle = np.arctan2(float(y), float(x)) % (2 * np.pi)
        ax.plot(np.degrees(angle), quotient(angle), style[0], color=style[1], label=label)
    legend(ax)
    return figure_of(ax)


def decrement_against_bound() -> Figure:
    """h falls below one half as the bound b moves away from the optimum."""
    case = Case.from_problem(DISC.replace(start=(Fraction(-9, 10), Fraction(1, 10))))
    at, bs = next(views(case)), np.linspace(-1.2, 0.05, 120)
    ax = axes("$b$", "$h_b$")
    ax.plot(bs, [float(at.with_gap(at.values[0] - at.number(b)).h) for b in bs], color=BLUE, label="$h_b$")
    ax.axhline(formulas.h_star(fp, 2, 1), color=GREEN, ls="--", label="$h^*$")
    mark(ax, {"$g_0^*$": 0})
    legend(ax)
    return figure_of(ax)
