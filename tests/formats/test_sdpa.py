"""SDPA's sparse files, against a writer that shares no code with the reader."""

import random
from fractions import Fraction

import pytest

from iriimai_verify import loads
from iriimai_verify.errors import InputError
from tests.formats.samples import SDPA, content

NUMBERS = {"1": 1, "-2.": -2, "+.1": "1/10", "-0.0": 0, "2.5e-01": "1/4", "1.0D+2": 100, "1e30": 10**30}
NUMBERS["3.190383014044817500e-01"] = Fraction(31903830140448175, 10**17)


def written(rng):
    """A file in a random style, its costs, a point, and its blocks at that point as whole matrices."""
    n, orders = rng.randint(1, 4), rng.choices([1, 2, 3, 4, -1, -3], k=rng.randint(1, 4))
    x = [-1, *(Fraction(rng.randint(1, 10**9), 10**6 + 3) for _ in range(n))]
    costs = rng.choices(list(NUMBERS), k=n)
    blocks, entries = [], []
    for b, order in enumerate(orders, 1):
        blocks.append(matrix := [[0] * abs(order) for _ in range(abs(order))])
        for k in range(n + 1):
            for i in range(abs(order)):
                for j in range(i, max(order, i + 1)):
                    if rng.random() < 0.4 or not entries:
                        text = rng.choice(list(NUMBERS))
                        matrix[j][i] = matrix[i][j] = matrix[i][j] + Fraction(NUMBERS[text]) * x[k]
                        entries.append([k, b, *rng.sample([i + 1, j + 1], 2), text])
    rng.shuffle(entries)

    def listed(items):
        brackets = rng.choice(["{}", "{{{}}}", " ({})"])
        return brackets.format(rng.choice([" ", ",", ", ", "\t", "\n"]).join(map(str, items)))

    lines = rng.sample(['"A title, 3 4', "* 5", ""], rng.randint(0, 3))
    lines += [listed(part) + rng.choice(["", " = mDIM", "=2", " blocks, 7"]) for part in ([n], [len(orders)])]
    lines += [listed(orders) + rng.choice(["", " = bLOCKsTRUCT"]), listed(costs)]
    lines += [rng.choice(" \t,").join(map(str, e)) + rng.choice(["", " ", "\n", " * 1"]) for e in entries]
    return "\n".join(lines), [Fraction(NUMBERS[c]) for c in costs], x[1:], orders, blocks


def test_random_files_mean_what_their_writer_meant():
    for seed in range(200):
        text, costs, x, orders, blocks = written(random.Random(seed))
        problem = loads(text, "sdpa")

        def value(f, x=x, problem=problem):
            return f.constant + sum(c * x[problem.index[name]] for name, c in f.linear.items())

        assert problem.variables == tuple(f"x{k + 1}" for k in range(len(x)))
        assert problem.sense == "minimize"
        assert value(problem.objective) == sum(c * v for c, v in zip(costs, x, strict=True))
        expected = {}
        for b, (order, matrix) in enumerate(zip(orders, blocks, strict=True), 1):
            if order > 1:
                upper = {(i, j): v for i, row in enumerate(matrix) for j, v in enumerate(row) if v and i <= j}
                expected[f"block{b}"] = upper and (order, upper)
            for i in range(abs(order)) if order <= 1 else ():
                expected[f"block{b}" + f".{i + 1}" * (order < -1)] = matrix[i][i]
        found = {
            c.name: (c.order, {at: value(u) for at, u in c.entries.items()})
            if c in problem.matrix_inequalities
            else value(c.body) - c.lower
            for c in problem.constraints
        }
        assert list(found.items()) == [item for item in expected.items() if item[1]], text
        assert all(c.upper is None for c in problem.constraints)


def test_the_sample():
    problem = loads(SDPA, "sdpa")
    matrix, row = problem.constraints
    assert (problem.kind, repr(problem.objective), problem.warnings) == ("SDP", "x1 + 2.5*x2", ())
    assert {at: repr(u) for at, u in matrix.entries.items()} == {(0, 0): "x1", (0, 1): "1", (1, 1): "0.1*x2"}
    assert (matrix.name, matrix.line, row.name, row.line) == ("block1", 7, "block2.3", 10)
    assert repr(row) == "-x1 >= -4"


def test_typography_is_mended():
    pasted = SDPA.replace("-", "\u2212").replace(" ", "\u00a0").replace('"', "“")
    assert content(loads(pasted, "sdpa")) == content(loads(SDPA, "sdpa"))


def test_a_long_diagonal_block_costs_only_its_entries():
    assert loads("1\n1\n-1000000000000\n1\n1 1 7 7 1", "sdpa").kind == "LP"


def test_a_matrix_without_entries_is_pointed_out():
    (warning,) = loads(SDPA.replace("2 1 2 2 0.1\n", ""), "sdpa").warnings
    assert warning == "line 10: matrix 2 has no entries, so nothing constrains x2: the file may be cut off"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 = mDIM", "two", "line 3: 'two' is not a number, as is needed for the number of variables"),
        ("2 = mDIM", "2.5", "line 3: '2.5' is not a whole number"),
        ("2 = mDIM", "3", "line 7: there are too many numbers for the costs: 3 expected"),
        ("2 = nBLOCK", "0", "line 4: the number of blocks must be from 1"),
        ("(2, -3)", "(2, 0)", "line 5: block 2 has the order 0"),
        ("(2, -3)", "(2, -3, 1)", "line 5: there are too many numbers for the orders"),
        ("2.5}", "2,5}", "line 6: .* decimals take a point"),
        ("0.1", "0,1", "line 9: an entry has five numbers .* decimals take a point"),
        ("0.1", "nan", "line 9: 'nan' is not a number"),
        ("2 1 2 2 0.1", "{ {1, 0}, {0, 1} }", "line 9: .* dense format is not read"),
        ("2 1 2 2", "3 1 2 2", "line 9: there is no matrix 3"),
        ("2 1 2 2", "-1 1 2 2", "line 9: there is no matrix -1"),
        ("2 1 2 2", "2 0 2 2", "line 9: there is no block 0"),
        ("2 1 2 2", "2 3 2 2", "line 9: there is no block 3"),
        ("2 1 2 2", "2 1 2 3", r"line 9: \(2, 3\) is outside block 1"),
        ("2 1 2 2", "2 1 0 1", r"line 9: \(0, 1\) is outside block 1"),
        ("2 1 2 2", "2 2 1 2", "line 9: .* block 2 is diagonal"),
        ("2 1 2 2", "1 1 1 1", r"line 9: matrix 1 has a second entry at \(1, 1\)"),
        ("2 1 2 2", "0 1 2 1", "line 9: .* give one triangle only"),
        ("1 2 3 3 -1\n", "*INTEGER\n*1\n", "line 11: .* only continuous variables"),
        ("1 2 3 3 -1\n", "*RANK1\n*1\n", "line 11: .* rank is not convex"),
        (SDPA[SDPA.index("{") :], "", "line 5: .* may be cut off: it lacks the costs"),
        (SDPA[SDPA.index("0 1 1 2") :], "", "line 6: .* may be cut off: it has no entries"),
    ],
)
def test_faults_are_placed(old, new, message):
    with pytest.raises(InputError, match=message):
        loads(SDPA.replace(old, new), "sdpa")
