"""An LP written anew in the nonbasic quantities of one vertex.

Much ill-conditioning belongs to the variables and not to the problem: a polynomial is a poor function of
its coefficients, and a good one of its values at a few points. The change of variables is made in long
arithmetic and only its result is rounded, so floats see what cancellation had hidden from them.
"""

import numpy as np

from ...algebra.arrays import Array
from ...algebra.rationals import to_floats
from ...algebra.sparse import Sparse
from ...errors import Stalled
from ...model.conversions import to_fmpq
from ...turns import precision
from .pivoting import Vertex
from .program import BoundsAndCosts, Rounded, ScaledProgram
from .scaling import scale_exponents

_BITS = 512
#: An entry this far below the largest of its row is taken for a rounding error.
_NOISE = 2.0**-300
#: The most multiplications in long arithmetic, which take about two seconds.
_MOST_WORK = 5e7


def can_rebase(program: ScaledProgram) -> bool:
    """Whether this is an LP small enough for its dense tableau."""
    m, n = program.m, program.n
    return not program.curved and 0 < m * n * max(min(m, n), 100) <= _MOST_WORK


def _tableau(program: ScaledProgram, nonbasic: Array) -> Array:
    """The rates of the basic z_j in the nonbasic ones. Raises Stalled."""
    from flint import arb_mat

    n = program.n
    basic, fixed = np.flatnonzero(~nonbasic[:n]).tolist(), np.flatnonzero(nonbasic[:n]).tolist()

    def parts(rows: Array) -> tuple[Array, Array]:
        """These rows of A: the columns of the basic variables, and of the nonbasic followed by zeros."""
        blocks = arb_mat(len(rows), len(basic)), arb_mat(len(rows), n)
        places = {
            j: (block, k) for block, js in zip(blocks, (basic, fixed), strict=True) for k, j in enumerate(js)
        }
        for i, row in enumerate(rows.tolist()):
            for j, a in program.rows[row].items():
                block, k = places[j]
                block[i, k] = to_fmpq(a)
        return blocks[0].mid(), blocks[1].mid()

    with precision(_BITS):
        basis, right = parts(np.flatnonzero(nonbasic[n:]))
        for k in range(len(basic)):
            right[k, len(fixed) + k] = -1
        try:
            top = basis.solve(-right, algorithm="approx").mid()
        except (ZeroDivisionError, ValueError):
            raise Stalled from None
        left, direct = parts(np.flatnonzero(~nonbasic[n:]))
        rates = top.entries() + (left * top + direct).entries()
        return np.array(list(map(float, rates))).reshape(program.m, n).clip(-1e100, 1e100)


def rebased(program: ScaledProgram, vertex: Vertex) -> tuple[Rounded, Array]:
    """The LP with the vertex as its origin, scaled afresh, and the z_j that each of its quantities is."""
    n, m, box, nonbasic = program.n, program.m, vertex.box, vertex.tableau.nonbasic
    order = np.argsort(~nonbasic, kind="stable")
    table = _tableau(program, nonbasic)
    i, j = (abs(table) > _NOISE * abs(table).max(1, keepdims=True)).nonzero()
    has_lower, has_upper, z = box.has_lower[order], box.has_upper[order], vertex.values
    lower, upper = (
        to_floats((box.lower - z)[order]) * has_lower,
        to_floats((box.upper - z)[order]) * has_upper,
    )
    cost, bounds = to_floats(vertex.multipliers[order]), np.append(lower, upper)
    (bounded,), (priced,) = bounds.nonzero(), cost.nonzero()
    exponents, objective = scale_exponents(
        n,
        m,
        (i, j, np.log2(abs(table[i, j]))),
        (i[:0], j[:0], np.zeros(0)),
        (bounded % (n + m), np.log2(abs(bounds[bounded]))),
        (priced, np.log2(abs(cost[priced]))),
    )
    e = np.array(exponents)
    a = Sparse(i, j, np.ldexp(table[i, j], e[j] - e[n + i]), (m, n))
    lower, upper, cost = np.ldexp([lower, upper, cost], [-e, -e, e - objective]).clip(-1e100, 1e100)
    return Rounded(a, None, BoundsAndCosts(lower, upper, has_lower, has_upper, box.fixed[order], cost)), order
