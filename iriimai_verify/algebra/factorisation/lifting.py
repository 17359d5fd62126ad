"""Exact solution of a large sparse system by iterative refinement, after Z. Wan (2006).

It is long division in base 2^w: an LU factorisation in floats guesses the next digit of every unknown,
and the remainder is kept exactly. With enough digits, a continued fraction reveals the denominator.
The work follows the size of the answer, and no fraction is formed on the way.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from math import log2

import numpy as np
from gmpy2 import lcm, mpq, mpz, pack

from ...errors import Stalled
from ..arrays import Array
from ..rationals import Exact, SparseRow, rounded_matrix, to_floats
from ..sparse import Sparse
from .budget import SolveBudget
from .inverse import inverse

_LEAST_WIDTH = 5
#: A matrix whose rows need longer integers than this is left to elimination.
_MOST_BITS = 1000
#: No digit exceeds the base by this many bits while the guesses are good, nor does the error a last digit.
_SPARE = 3
#: A fraction is believed if it agrees with this many more bits than chance would.
_EVIDENCE = 40


def _digits(numbers: Sequence[Exact], width: int, count: int) -> Array:
    """Row k has the k-th of `count` digits of each integer, from the left, with the integer's sign."""
    # A digit is cut from the eight bytes that begin where it does.
    length, starts = width * count // 8 + 8, np.arange(count) * width
    text = b"".join([abs(int(number)).to_bytes(length, "little") for number in numbers])
    words = np.ndarray((len(numbers), length - 7), "<i8", text, strides=(length, 1))
    table = (words[:, starts // 8] >> starts % 8) & (2**width - 1)
    return table.T[::-1] * np.array([-1 if number < 0 else 1 for number in numbers])


def _numbers(digits: Array, width: int) -> Iterator[Exact]:
    """The integer in each column of a table of signed digits, which may exceed the base."""
    offset = 1 << (width + _SPARE)

    def joined(column: list[int]) -> Exact:
        return pack(column[::2], 2 * width) + (pack(column[1::2], 2 * width) << width)

    excess = joined([offset] * len(digits))
    return (joined((column[::-1].astype(np.int64) + offset).tolist()) - excess for column in digits.T)


def _denominator(number: Exact, bits: int, error: Exact) -> Exact | None:
    """The denominator of a fraction within error/2^bits of number/2^bits, if one is strikingly short."""
    most = mpz(1) << max(0, (bits - error.bit_length() - _EVIDENCE) // 2)
    before, rest, earlier, denominator = mpz(1) << bits, number % (mpz(1) << bits), mpz(0), mpz(1)
    slack = error.bit_length()
    while denominator < most:
        if rest.bit_length() <= denominator.bit_length() + slack:
            return denominator
        (quotient, rest), before = divmod(before, rest), rest
        earlier, denominator = denominator, earlier + quotient * denominator
    return None


class _Division:
    """Long division by one matrix, whose rows are scaled to integers of the same length."""

    def __init__(self, rows: Sequence[SparseRow], width: int) -> None:
        self.width, size = width, len(rows)
        scales = [lcm(1, *{a.denominator for a in row.values()}) for row in rows]
        lengths = [
            mpz(max(map(abs, row.values())) * scale).bit_length()
            for row, scale in zip(rows, scales, strict=True)
        ]
        if max(lengths) > _MOST_BITS:
            raise Stalled
        self._limbs = limbs = -(-max(*lengths, 80) // width)
        self.scales = [scale << (limbs * width - bits) for scale, bits in zip(scales, lengths, strict=True)]
        self.rows = [
            {j: scale // a.denominator * a.numerator for j, a in row.items()}
            for row, scale in zip(rows, self.scales, strict=True)
        ]
        whole = Sparse.from_rows(self.rows, size)
        table = _digits(whole.values, width, limbs)
        limb, k = table.nonzero()
        self._stack = Sparse(
            limb * size + whole.rows[k], whole.columns[k], table[limb, k], (limbs * size, size)
        )
        self._units = to_floats(mpq(mpz(1) << limbs * width, scale) for scale in self.scales)

    def quotients(self, right: Array, guess: Callable[[Array], Array]) -> Iterator[Array]:
        """The digits of the solution without end, for a right side given by its digits. Raises Stalled."""
        width, limbs, stack = self.width, self._limbs, self._stack.to_scipy().tocsr()
        rest, weights = np.zeros((limbs, right.shape[1]), np.int64), 2.0 ** (-width * np.arange(limbs))
        fed = iter(right)
        while True:
            digit = np.rint(guess(weights @ rest * self._units))
            if not abs(digit).max() < 2.0 ** (width + _SPARE - 1):
                raise Stalled
            digit = digit.astype(np.int64)
            new = -(stack @ digit).reshape(rest.shape)
            new[:-1] += rest[1:]
            new[-1] += next(fed, 0)
            # This may overflow, and is right all the same: the true sum is small.
            new[0] += rest[0] << width
            for k in range(limbs - 1, 0, -1):
                carry = (new[k] + (1 << width - 1)) >> width
                new[k - 1] += carry
                new[k] -= carry << width
            rest = new
            yield digit.astype(np.int32)


class LiftedCore:
    """A square system, with rows and columns named by integers. Raises Stalled where floats are too short."""

    def __init__(self, rows: Mapping[int, SparseRow], columns: list[int], budget: SolveBudget) -> None:
        self._names, self._budget = (list(rows), columns), budget
        place = {j: k for k, j in enumerate(columns)}
        self._rows = [{place[j]: a for j, a in row.items()} for row in rows.values()]
        matrix = rounded_matrix(self._rows, len(columns))
        self._guess, self._random = inverse(matrix), np.random.default_rng(0)
        x = self._random.uniform(-1, 1, len(columns))
        error = max(abs(self._guess(m @ x, t) - x).max() for m, t in ((matrix, False), (matrix.T, True)))
        if not error < 2.0 ** -(_LEAST_WIDTH + 3):
            raise Stalled
        longest = max(np.bincount(matrix.rows).max(), np.bincount(matrix.columns).max())
        # A row's products of digits must add up to less than 2^63.
        self._width = int(min(28, (60 - log2(longest)) / 2, -log2(error + 1e-30) - 3))
        #: The last denominator found, which is mostly that of the next solution too.
        self._known = mpz(1)

    @cached_property
    def _columns(self) -> list[SparseRow]:
        columns: list[SparseRow] = [{} for _ in self._rows]
        for i, row in enumerate(self._rows):
            for j, a in row.items():
                columns[j][i] = a
        return columns

    def solve(self, right: SparseRow, transposed: bool) -> tuple[SparseRow, Exact]:
        """The solution times a common denominator, with zeros left out, and that denominator."""
        given, sought = reversed(self._names) if transposed else self._names
        if not any(right.get(i) for i in given):
            return {}, 1
        while self._width >= _LEAST_WIDTH:
            division = _Division(self._columns if transposed else self._rows, self._width)
            scaled = [mpq(right.get(i, 0)) * scale for i, scale in zip(given, division.scales, strict=True)]
            common = lcm(*{value.denominator for value in scaled})
            try:
                tops, bottom = self._lift(division, [mpz(value * common) for value in scaled], transposed)
            except Stalled:
                self._width = self._width * 2 // 3
                continue
            self._known = bottom
            return {j: mpq(top) for j, top in zip(sought, tops, strict=True) if top}, mpq(bottom * common)
        raise Stalled

    def _lift(self, division: _Division, right: list[Exact], transposed: bool) -> tuple[list[Exact], Exact]:
        """The numerators and the denominator of the solution in integers."""
        width, size = division.width, len(right)
        whole = max(value.bit_length() for value in right) // width + 1
        # A random combination of the unknowns has their common denominator, but for a small factor.
        weights, combined = self._random.integers(1, 256, size), mpz(0)
        error, digits, next_trial = mpz(256 * size) << _SPARE, [], 8
        for digit in division.quotients(_digits(right, width, whole), lambda r: self._guess(r, transposed)):
            self._budget.poll()
            digits.append(digit)
            combined = (combined << width) + int(weights @ digit)
            if len(digits) - whole < next_trial:
                continue
            bits, next_trial = width * next_trial, next_trial * 5 // 4
            self._budget.reserve(8 * size * len(digits), "writing down its exact solution")
            for known in dict.fromkeys([mpz(1), self._known]):
                if (factor := _denominator(combined * known, bits, error * known)) is None:
                    continue
                kept = min(bits // width, ((known * factor).bit_length() + 256) // width)
                found = self._fractions(np.array(digits[: whole + kept]), width, width * kept, known * factor)
                if found and self._solves(division.rows, *found, right):
                    return found
        raise AssertionError

    def _fractions(
        self, digits: Array, width: int, bits: int, bottom: Exact
    ) -> tuple[list[Exact], Exact] | None:
        """Fractions near the numbers with these digits, `bits` after the point, over a multiple of bottom."""
        tops: list[Exact] = []
        half = mpz(1) << bits - 1
        for number in _numbers(digits, width):
            self._budget.poll()
            top = (number * bottom + half) >> bits
            if abs(number * bottom - (top << bits)) > bottom << _SPARE:
                if (factor := _denominator(number * bottom, bits, bottom << _SPARE)) is None:
                    return None
                tops, bottom = [earlier * factor for earlier in tops], bottom * factor
                top = (number * bottom + half) >> bits
            tops.append(top)
        return tops, bottom

    def _solves(self, rows: list[SparseRow], tops: list[Exact], bottom: Exact, right: list[Exact]) -> bool:
        for row, value in zip(rows, right, strict=True):
            self._budget.poll()
            if sum(a * tops[j] for j, a in row.items()) != value * bottom:
                return False
        return True
