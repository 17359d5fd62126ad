"""What is read from an echelon form, against NumPy's pseudoinverse."""

from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from gmpy2 import next_prime

from iriimai_verify.algebra import rank
from iriimai_verify.algebra.echelon import independent, inverse_diagonal, solution


@pytest.mark.parametrize("seed", range(30))
def test_rank_solutions_and_inverse_of_a_symmetric_matrix(seed):
    random = np.random.default_rng(seed)
    root = random.integers(-1, 2, (1 + seed % 5, 4))
    a, names = root.T @ root, "abcd"
    matrix = {
        i: {j: Fraction(int(c)) for j, c in zip(names, row, strict=True) if c}
        for i, row in zip(names, a, strict=True)
    }
    chosen = [names.index(name) for name in independent(matrix)]
    assert len(chosen) == np.linalg.matrix_rank(a) == np.linalg.matrix_rank(a[:, chosen])
    inverse, diagonal = np.linalg.pinv(a), inverse_diagonal(matrix)
    for i, name in enumerate(names):
        x, unit = solution(matrix, {name: Fraction(1)}), np.eye(4)[i]
        assert (x is not None) == (name in diagonal) == np.allclose(a @ inverse[i], unit)
        if x is not None:
            assert (a @ np.array(list(x.values())) == unit).all()
            assert float(diagonal[name]) == pytest.approx(inverse[i, i])


@pytest.mark.parametrize("many", [1, 30], ids=["by primes", "by echelon form"])
def test_a_prime_that_hides_a_column_does_not_lower_the_rank(many, monkeypatch):
    monkeypatch.setattr(rank, "_MANY", many)
    prime = int(next_prime(2**rank._PRIME_BITS))
    for last, expected in ((prime, 2), (0, 1)):
        rows = [[1, 2, 3], [2, 4, 6], [1, 2, 3 + last]]
        assert len(rank.leading_columns([dict(enumerate(map(fmpq, row))) for row in rows])) == expected
