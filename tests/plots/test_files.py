"""The files that --plot writes."""

from fractions import Fraction
from xml.etree import ElementTree

import pytest

from iriimai_verify import InputError, Problem, Vector, audit, example, exp, log, solve, variables
from iriimai_verify.model.expression import variable
from iriimai_verify.plots import answer, files
from iriimai_verify.plots.canvas import new_panels


def drawn(problem, **options):
    (ax,) = new_panels()
    answer.draw_answer(ax, problem, solve(problem, **options))
    return ax


@pytest.mark.parametrize("name", ["a.jpg", "a", "png", "a.png.txt"])
def test_an_unknown_suffix_is_refused(name):
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        files.check_plot_file(name)


@pytest.mark.parametrize(
    ("name", "file", "start"),
    [
        ("diet", "a.PNG", b"\x89PNG"),
        ("unbounded", "a.pdf", b"%PDF"),
        ("narrowly_infeasible", "a.svg", b"<?xml"),
    ],
)
def test_each_verdict_is_written_in_the_format_of_its_suffix(tmp_path, name, file, start):
    files.write_solve_plot(example(name), solve(example(name)), str(tmp_path / file))
    assert (tmp_path / file).read_bytes().startswith(start)
    assert [path.name for path in tmp_path.iterdir()] == [file]


def test_the_optimum_is_marked_where_it_is():
    (point,) = [line for line in drawn(example("diet")).lines if line.get_label() == "optimum"]
    assert point.get_xydata().tolist() == [[62.5, pytest.approx(800 / 3)]]


def test_an_unbounded_problem_shows_its_ray():
    x, y = variables("x y")
    (arrow,) = drawn(Problem(maximize=x, subject_to=[y >= 0, y <= 1, x >= y])).texts
    assert arrow.xy[0] > arrow.xyann[0]
    assert arrow.xy[1] == arrow.xyann[1]


def test_only_the_largest_of_many_values_are_shown():
    x = variables("x", 30)
    ax = drawn(Problem(minimize=sum(x), subject_to=[x[k] >= k for k in range(30)]))
    assert [bar.get_width() for bar in ax.patches] == list(range(18, 30))
    assert "12 of 30" in ax.get_xlabel()


def test_numbers_beyond_floats_are_scaled():
    x, y = variables("x y")
    ax = drawn(Problem(minimize=x + y, subject_to=[x >= Fraction(10) ** 400, y >= 0]))
    assert [bar.get_width() for bar in ax.patches] == [1, 0]


def test_without_an_optimum_no_digits_are_claimed():
    (ax,) = new_panels()
    answer.draw_progress(ax, solve(example("disc"), method="paper", max_iterations=3))
    assert ax.get_ylabel() == "estimate of the objective"
    assert len(ax.lines[0].get_xdata()) == 3


def test_names_stay_text(tmp_path):
    x, y = variable(r"$\nosuch{$"), variable("--><b>\x00価格")
    problem = Problem(minimize=x + y, subject_to=[x >= 0, y >= 0, x + y <= 1], name=r"$^$")
    files.write_solve_plot(problem, solve(problem), str(tmp_path / "a.svg"))
    assert not list(ElementTree.parse(tmp_path / "a.svg").iter("{http://www.w3.org/2000/svg}b"))


def test_a_figure_that_fails_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(self, *_, **__):
        raise MemoryError

    (tmp_path / "a.png").write_text("old")
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", fail)
    with pytest.raises(MemoryError):
        files.write_solve_plot(example("diet"), solve(example("diet")), str(tmp_path / "a.png"))
    assert (tmp_path / "a.png").read_text() == "old"


@pytest.mark.parametrize(("name", "words"), [("disc", "no claim is violated"), ("unbounded", "no iterates")])
def test_an_audit_is_drawn_with_or_without_a_run(tmp_path, name, words):
    report = audit(example(name), digits=3, claims="theorem-3.1")
    files.write_audit_plot(example(name), report, str(tmp_path / "a.svg"))
    assert words in (tmp_path / "a.svg").read_text()


def test_a_point_is_no_optimum_where_there_is_none_and_the_shade_keeps_to_the_domain():
    x, y = variables("x y")
    ax = drawn(
        Problem(minimize=exp(-x) + (y - 1) ** 2 + 0 * log(y), subject_to=[x >= 0, y >= -1, y <= 2]), digits=5
    )
    assert [line.get_label() for line in ax.lines][-1] == "point found"
    (shade,) = (item for item in ax.collections if item.filled)
    assert ax.get_ylim()[0] < -0.1
    assert shade.get_paths()[0].vertices[:, 1].min() > -0.02


def test_a_matrix_inequality_is_drawn_by_its_boundary():
    x, y = variables("x y")
    disc = Vector([[1 + x, y, 0], [y, 1 - x, 0], [0, 0, 0]]) >> 0
    _, boundary, _ = drawn(Problem(minimize=x + y, subject_to=disc), digits=5).collections
    (path,) = boundary.get_paths()
    assert (path.vertices**2).sum(axis=1) == pytest.approx(1, abs=1e-3)
    ax = drawn(Problem(minimize=x, subject_to=[disc, x >= 2]), digits=5)
    assert ax.get_xlabel().endswith("matrices by trace")
    assert [bar.get_width() > 0 for bar in ax.patches] == [True, True]
