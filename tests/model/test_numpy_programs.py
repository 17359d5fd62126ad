"""A NumPy program has the same shapes and values on expressions as on numbers, or says what to write."""

import random
import re
import warnings

import numpy as np
import pytest
from scipy import sparse

from iriimai_verify import InputError, Vector, variables
from iriimai_verify.errors import DomainError
from iriimai_verify.model.arithmetic import Floats
from iriimai_verify.model.evaluation import Evaluator
from iriimai_verify.model.expression import Expr
from tests.model.numpy_programs import DATA, INPUTS, MODULES, random_line, random_matrix

SYMBOLS = {name: variables(name, shape) if shape else variables(name)[0] for name, shape in INPUTS.items()}
SYMBOLS["P"] = variables("P", INPUTS["P"], symmetric=True)
NAMES = [*dict.fromkeys(repr(u) for symbol in SYMBOLS.values() for u in getattr(symbol, "flat", [symbol]))]
INDEX = {name: k for k, name in enumerate(NAMES)}
ADVICE = re.compile("write|take its|use the package|join vectors")
#: Errors about values, such as 0**x, which are not NumPy's business.
OF_DOMAINS = re.compile("positive base|division by zero|no fractional power|at least one argument")


def holds_objects(value):
    return getattr(value, "dtype", None) == np.dtype(object)


def at(point, value):
    """The numbers in a result, taken out entry by entry, so that nothing under test converts it."""
    if isinstance(value, Expr):
        return np.float64(Evaluator(value, INDEX, Floats()).value(point))
    if isinstance(value, list):
        return np.array([at(point, entry) for entry in value])
    if isinstance(value, Vector) or holds_objects(value):
        return np.array([at(point, entry) for entry in value.flat]).reshape(value.shape)
    return value.toarray() if sparse.issparse(value) else np.asarray(value)


def is_numbers(value):
    """NumPy takes a sparse matrix for one opaque object, and what it then returns means nothing."""
    if isinstance(value, list):
        return all(map(is_numbers, value)) and len(set(map(np.shape, value))) == 1
    array = value.toarray() if sparse.issparse(value) else np.asarray(value)
    return array.dtype.kind in "if" and bool(np.all(abs(array) < 1e4))


def has_line_beside_vector(operands):
    """Whether the one documented difference may apply: a row or column of numbers beside a vector."""
    vectors = [v for v in operands if isinstance(v, Vector | list) or holds_objects(v)]
    lengths = {len(v) for v in vectors if getattr(v, "ndim", 1) == 1}
    lengths |= {v.size for v in vectors if getattr(v, "matrix_class", None) and v.shape[0] == 1}
    lines = [m for m in operands if isinstance(m, np.ndarray) and m.ndim == 2 and 1 in m.shape]
    return any(m.size in lengths for m in lines if m.dtype != object)


def grown(generator, numbers, results):
    """A line that NumPy can run on the numbers."""
    for _ in range(100):
        line, operands = random_line(generator, results)
        if line.startswith(("np.", "special.", "(")) and any(
            sparse.issparse(numbers[name]) for name in operands
        ):
            continue
        try:
            if is_numbers(value := eval(line, dict(numbers))):
                return line, operands, value
        except Exception:
            continue
    return None


def lines_that_agree(seed):
    """Run one program both ways. It ends early at a refusal."""
    generator = random.Random(seed)
    point = [generator.choice([-1, 1, 1]) * generator.uniform(0.3, 1.5) for _ in NAMES]
    numbers = MODULES | DATA | {name: at(point, symbol) for name, symbol in SYMBOLS.items()}
    numbers["t"] = float(numbers["t"])
    symbols, results, program = MODULES | DATA | SYMBOLS, [], [f"seed {seed}"]
    while len(results) < 4 and (step := grown(generator, numbers, results)):
        line, operands, expected = step
        name, given = f"r{len(results)}", [symbols[operand] for operand in operands]
        program.append(f"{name} = {line}")
        try:
            found = eval(line, dict(symbols))
        except Exception as error:
            # On lists and arrays of objects NumPy computes alone, and refuses in its own words.
            unseen = not isinstance(error, InputError) and (
                not any(isinstance(operand, Vector) for operand in given)
                or re.search(r"[( ]\[|np.pad|np.full", line)
            )
            assert unseen or ADVICE.search(str(error)) or OF_DOMAINS.search(str(error)), (program, error)
            break
        if found is NotImplemented or (any(map(sparse.issparse, given)) and holds_objects(found)):
            break  # SciPy never asked an expression or a vector, as in A.multiply(t) or A * np.array([t]).
        if getattr(found, "shape", None) == ():
            found = found[()]
        try:
            values, wanted = at(point, found), at(point, expected)
        except DomainError:
            assert re.search(r"\*\* [a-zA-Z]", line), program  # A variable exponent needs a positive base.
            break
        if values.shape != wanted.shape and has_line_beside_vector(given):
            break
        assert values.shape == wanted.shape, program
        assert np.allclose(values, wanted, rtol=1e-6, atol=1e-6), program
        is_scalar = isinstance(found, Expr)
        symbols[name], numbers[name] = found, float(expected) if is_scalar else expected
        results.append(name)
    return len(results)


@pytest.mark.parametrize("count", [400, pytest.param(5000, marks=pytest.mark.slow)])
def test_random_programs_mean_what_they_mean_on_numbers(count):
    with warnings.catch_warnings(action="ignore"):
        # NumPy has since made this an error.
        warnings.filterwarnings("error", "Conversion of an array with ndim > 0 to a scalar")
        agreed = sum(map(lines_that_agree, range(count)))
    assert agreed > 2 * count, "refusing is allowed, but most lines must run"


def test_random_matrix_inequalities_hold_the_difference_of_their_sides():
    accepted = 0
    constants = ["0", "0.0", "A", "(A + A.T)", "(M + M.T)", "(S + S.T)", "(Z @ Z.T)", "[[1, 0.5], [0.5, 2]]"]
    for seed in range(200):
        generator = random.Random(seed)
        point = [generator.uniform(-2, 2) for _ in NAMES]
        numbers = MODULES | DATA | {name: at(point, symbol) for name, symbol in SYMBOLS.items()}
        sides = [random_matrix(generator, 2), generator.choice([*constants, random_matrix(generator, 1)])]
        left, right = generator.sample(sides, 2)
        relation = generator.choice([">>", "<<"])
        line = f"{left} {relation} {right}"
        wanted = at(point, eval(left, numbers)) - at(point, eval(right, numbers))
        if not np.allclose(wanted, wanted.T):
            with pytest.raises(InputError, match="not symmetric"):
                eval(line, MODULES | DATA | SYMBOLS)
            continue
        found = np.zeros((2, 2))
        for (i, j), entry in eval(line, MODULES | DATA | SYMBOLS).entries.items():
            found[i, j] = found[j, i] = at(point, entry)
        assert np.allclose(found, wanted if relation == ">>" else -wanted), line
        accepted += 1
    assert 80 < accepted < 180
