"""The paper's five main results with matrix inequalities, which it does not consider.

Each has the predicate of the result that it extends. A matrix of order k is k of the g_i, its pivots.
"""

from dataclasses import replace

from ..claim import Claim, Premise, Status
from . import convergence, decrement, descent, feasibility

_ORIGINALS: dict[str, Claim] = {
    c.id: c for part in (decrement, feasibility, descent, convergence) for c in part.CLAIMS
}


def _with_matrices(id: str) -> Claim:
    original = _ORIGINALS[id]
    return replace(
        original,
        id=f"matrix-{id}",
        title=f"{original.title} with matrices",
        hypotheses=(Premise.MATRIX, *original.hypotheses),
        depends_on=(id,),
        status=Status.HOLDS,
        note="Not in the paper. A matrix of order k counts k towards m, and its determinant divides G.",
        coq=("matrix_" + id.replace("-", "_").replace(".", "_"), "two_by_two_splits", "blocks_split"),
        coq_gap="Coq assumes that the determinant is a product of linear factors along every line. It proves "
        "that for the order 2, and the book has a written proof for any order.",
        written_proof=True,
    )


CLAIMS = list(map(_with_matrices, ("theorem-3.1", "lemma-3.2", "theorem-3.2", "lemma-3.5", "theorem-3.3")))
