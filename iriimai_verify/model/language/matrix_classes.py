"""``numpy.matrix`` and SciPy's sparse matrices, to which ``*``, ``**`` and an index mean something else.

What NumPy computes from one is of such a class again. A vector remembers that in its `matrix_class`, has the
shape that NumPy would give, and refuses each operation that could then be read in two ways.
"""

import sys
from collections.abc import Sequence
from typing import Any, Literal

from ...errors import InputError

MatrixClass = Literal["dense", "sparse"] | None


def matrix_class(value: object) -> MatrixClass:
    """Which of the two classes a value has or stands for. Sparse arrays, such as csr_array, have neither."""
    numpy, sparse = sys.modules.get("numpy"), sys.modules.get("scipy.sparse")
    if numpy and isinstance(value, numpy.matrix):
        return "dense"
    if sparse and isinstance(value, sparse.spmatrix):
        return "sparse"
    found: MatrixClass = getattr(value, "matrix_class", None)
    return found


def of_entrywise(operands: Sequence[Any]) -> MatrixClass:
    """The class of a result that is computed entry by entry: a sparse matrix plus an array is dense."""
    arrays = [operand for operand in operands if getattr(operand, "ndim", isinstance(operand, list | tuple))]
    classes = set(map(matrix_class, arrays))
    if not any(classes):
        return None
    return "sparse" if classes == {"sparse"} else "dense"


def of_product(left: object, right: object) -> MatrixClass:
    """The class of ``left @ right``: a sparse matrix times an array is an array."""
    classes = {matrix_class(left), matrix_class(right)}
    if "dense" in classes:
        return "dense"
    return "sparse" if classes == {"sparse"} else None


def require_arrays(operation: str, *operands: object) -> None:
    """Refuse an operation if an operand is of either class."""
    if any(map(matrix_class, operands)):
        raise InputError(
            f"{operation} means something else for a numpy.matrix, a SciPy sparse matrix, and what is made "
            "from them: write numpy.asarray(M) or scipy.sparse.csr_array(M) for the data, and @ for a product"
        )
