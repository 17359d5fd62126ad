"""The figures draw what they say, which is read back from matplotlib's own objects."""

import io
import math
import subprocess
import sys
from fractions import Fraction
from itertools import islice

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from iriimai_verify import InputError, Problem, barrier_path, example, iterate, log, plots, solve, variables
from iriimai_verify.plots.canvas import COLOURS
from iriimai_verify.plots.plane import Plane


def run(problem, count=6, **options):
    return list(islice(iterate(problem, digits=8, **options), count))


def line(figure, label):
    (found,) = [item for item in figure.axes[0].lines if item.get_label() == label]
    return np.array(found.get_xdata(), dtype=float), np.array(found.get_ydata(), dtype=float)


@pytest.fixture(scope="module")
def disc():
    return run(example("disc"))


def test_the_region_of_the_disc_is_the_unit_circle_with_the_iterates(disc):
    figure = plots.region(disc)
    outline = figure.axes[0].patches[0].get_xy()
    assert np.allclose(np.hypot(*outline.T), 1, atol=1e-3)
    assert np.allclose(line(figure, "iterates"), [[float(s.x[name]) for s in disc] for name in "xy"])
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == ("x", "y")


@pytest.mark.parametrize("name", ["disc", "softplus", "diet", "hs43", "flat_utility"])
def test_the_plane_has_the_g_of_the_last_step(name):
    steps = run(example(name), 4)
    plane = Plane.through(steps)
    assert plane.g(plane.points[:, -1:])[0] == pytest.approx(float(steps[-1].g), abs=1e-6)


def test_the_outline_of_a_thin_slanted_set_reaches_its_ends():
    x, y = variables("x y")
    strip = [x - y <= Fraction(1, 1000), x - y >= 0, x >= 0, x <= 100]
    outline = Plane.through(run(Problem(minimize=x, subject_to=strip), 1)).outline()
    assert outline[0].min() == pytest.approx(0, abs=0.5)
    assert outline[0].max() == pytest.approx(100, abs=0.5)


@pytest.mark.parametrize("offset", [10**20, 10**400], ids=["1e20", "1e400"])
def test_a_set_that_floats_cannot_resolve_is_not_drawn(offset):
    x, y = variables("x y")
    sides = [x >= offset, y >= 0, x + y <= offset + 1]
    problem = Problem(minimize=y, subject_to=sides, start=[offset + Fraction(1, 3), "0.3"], optimum=0)
    (text,) = plots.region(run(problem, 1)).axes[0].texts
    assert "cannot be drawn" in text.get_text()


def test_one_free_variable_gives_the_graph_of_g():
    steps = run(example("weak_multiplier"), 2)
    assert plots.region(steps).axes[0].get_ylabel() == "$g$"


@pytest.mark.parametrize("count", [1, 2, 5])
def test_many_variables_give_a_section_that_says_so(count):
    figure = plots.region(run(example("hs43"), count))
    assert "4 variables" in figure.axes[0].get_xlabel()
    assert len(line(figure, "projections")[0]) == count


def test_the_ray_lies_under_both_parabolas_which_end_at_v_bar(disc):
    figure = plots.ray(disc[0])
    ts, paper = line(figure, "Lemma 3.5")
    sharp = line(figure, "sharp form")[1]
    changes = np.array([float(disc[0].ray.change(t)) for t in ts.tolist()])
    assert ts[-1] == float(disc[0].v_bar)
    assert paper[-1] == pytest.approx(float(disc[0].v_bar * (disc[0].v_bar * disc[0].r / 2 - disc[0].h)))
    assert (changes[1:] < sharp[1:]).all() and (sharp[1:] < paper[1:]).all()
    assert [text.get_text() for text in figure.axes[0].texts] == [r"$\bar t$", r"$\bar v$", "$v$"]
    assert plots.ray(disc[0], zoom=True).axes[0].get_xlim()[1] < float(disc[0].t)


def test_the_exact_step_is_marked_whatever_the_rule(disc):
    (t,), (change,) = line(plots.ray(run(example("disc"), 1, step="fixed")[0]), "exact step")
    assert (t, change) == pytest.approx((float(disc[0].t), float(disc[1].g - disc[0].g)))


def test_without_a_harmonic_constant_no_bound_that_needs_one_is_drawn():
    x, y = variables("x y")
    steps = run(Problem(minimize=x**4 + y**4 - log(x), subject_to=[x**2 + y**2 <= 4, x >= 0]), 3)
    assert steps[0].v is None
    assert plots.ray(steps[0]).axes[0].get_legend_handles_labels()[1] == ["$g$", "exact step"]
    assert plots.decrement(steps).axes[0].get_legend_handles_labels()[1] == ["$h$", "Lemma 3.2"]


def test_h_is_drawn_between_its_bounds(disc):
    figure = plots.decrement(disc)
    assert line(figure, "$h$")[1][0] == 1.0390625
    assert [line(figure, label)[1][0] for label in ("Theorem 3.1", "$h^*$", "Lemma 3.2")] == [0.25, 0.5, 2]


def test_digits_go_beyond_the_range_of_floats():
    x, y = variables("x y")
    problem = Problem(minimize=x + 2 * y, subject_to=[x >= 0, y >= 0, x + y <= 1], optimum=0)
    assert plots.digits(iterate(problem, digits=400)).axes[0].lines[0].get_ydata()[-1] >= 400


def test_digits_of_several_runs_keep_their_labels_as_text(disc):
    labels = [r"$\nosuch{$", "_hidden"]
    figure = plots.digits(dict(zip(labels, [disc, solve(example("diet"))], strict=True)))
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert [text.get_text() for text in figure.axes[0].get_legend().get_texts()] == labels
    assert figure.axes[0].lines[0].get_ydata()[1] == pytest.approx(-math.log10(disc[1].g0))


def test_the_path_of_the_disc_runs_along_the_axis():
    xs, ys = line(plots.path(barrier_path(example("disc"), [-100, -1, "-0.01"], digits=6)), "minimisers")
    assert xs[0] > xs[1] > xs[2] > -1
    assert np.allclose(ys, 0, atol=1e-5)


def test_a_figure_goes_on_the_callers_axes_and_changes_no_global_state(disc):
    before, figure = dict(matplotlib.rcParams), Figure()
    assert plots.decrement(disc, ax=figure.subfigures(1, 2)[0].add_subplot()) is figure
    figure.savefig(io.BytesIO(), format="svg")
    assert dict(matplotlib.rcParams) == before


@pytest.mark.parametrize("draw", [plots.region, plots.ray, plots.decrement, plots.digits, plots.path])
@pytest.mark.parametrize("given", [[], None, example("disc"), "disc"])
def test_what_is_not_a_run_is_refused(draw, given):
    with pytest.raises(InputError, match="step"):
        draw(given)


@pytest.mark.parametrize("colour", COLOURS)
def test_each_colour_stands_out_on_white_and_on_black(colour):
    linear = [((part + 0.055) / 1.055) ** 2.4 for part in to_rgb(colour)]
    luminance = np.dot(linear, [0.2126, 0.7152, 0.0722])
    assert min(1.05 / (luminance + 0.05), (luminance + 0.05) / 0.05) >= 3


def test_matplotlib_is_needed_only_to_draw():
    script = (
        "import sys; sys.modules['matplotlib'] = None\n"
        "from iriimai_verify.plots.files import check_plot_file\n"
        "check_plot_file('a.png')"
    )
    stderr = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "InputError: figures need matplotlib" in stderr.splitlines()[-1]
