"""Random NumPy programs, as text that can be run on numbers and on expressions alike.

Each line may use the inputs, the data, and the results r0, r1, ... of earlier lines.
"""

import numpy as np
from scipy import sparse, special

#: The shapes of the inputs, which are variables in one run and numbers in the other.
INPUTS = {
    "t": (),
    "u": (1,),
    "x": (2,),
    "y": (2,),
    "v": (3,),
    "C": (2, 1),
    "R": (1, 3),
    "X": (2, 2),
    "Y": (2, 3),
    "P": (2, 2),
}
INPUTS["T"] = (2, 2, 3)

SQUARE = [[1.5, -2.0], [0.0, 3.0]]
WIDE = [[0.5, 0.0, 2.0], [1.0, -1.0, 0.25]]
DATA = {
    "two": 2,
    "half": np.float64(0.5),
    "boxed": np.array(1.5),
    "one": np.array([3.0]),
    "a": np.array([2.0, -0.5]),
    "b": np.array([1, 0, 4]),
    "listed": [0.25, 2],
    "mask": np.array([True, False]),
    "column": np.array([[1.0], [2.5]]),
    "row": np.array([[1.0, -2.0, 0.5]]),
    "corner": np.array([[2.0]]),
    "A": np.array(SQUARE),
    "A32": np.array(SQUARE, np.float32),
    "nested": SQUARE,
    "B": np.array(WIDE),
    "BT": np.array(WIDE).T,
    "M": np.array(SQUARE).view(np.matrix),
    "N": np.array(WIDE).view(np.matrix),
    "S": sparse.csr_matrix(SQUARE),
    "W": sparse.coo_matrix(WIDE),
    "Z": sparse.csr_array(SQUARE),
    "K": sparse.csc_array(WIDE),
}
MODULES = {"np": np, "special": special}

#: $0, $1 and $2 are operands, and AXIS is an axis or None.
OPERATORS = "$0 + $1; $0 - $1; $0 * $1; $0 / $1; $0 @ $1; $0 ** 2; $0 ** $1; -$0; abs($0); $0.dot($1)"
INDEXING = """
    $0[0]; $0[-1]; $0[::-1]; $0[1:]; $0[2:]; $0[:, 0]; $0[0, 1]; $0[:, None]; $0[None]; $0[..., :1];
    $0[[1, 0, 1]]; $0[mask]; $0[True]; $0[np.int64(1)]; $0.T; sum($0); [entry for entry in $0]
"""
METHODS = """
    $0.sum(); $0.sum(AXIS); $0.sum(axis=AXIS, keepdims=True); $0.sum(AXIS, float); $0.mean(AXIS);
    $0.max(AXIS); $0.min(); $0.var(); $0.std(AXIS); $0.prod(); $0.cumsum(AXIS); $0.clip($1, $2);
    $0.clip(min=1); $0.trace(); $0.diagonal(); $0.ravel(); $0.ravel('F'); $0.flatten(); $0.reshape(-1, 1);
    $0.reshape((2, -1), order='F'); $0.transpose(); $0.transpose(1, 0); $0.squeeze(); $0.copy();
    $0.repeat(2, AXIS); $0.take([0, 0], AXIS); $0.swapaxes(0, 1); $0.multiply($1); $0.cumprod(); $0.round()
"""
LISTS = """
    np.sum([$0, $1]); np.sum([$0, $1], axis=AXIS); np.mean([$0, $1], AXIS); np.array([$0, $1]);
    np.asarray($0); np.array([$0]); np.max([$0, $1]); np.prod([$0, $1]); np.var([$0, $1]);
    np.linalg.norm([$0, $1]); np.linalg.norm([$0, $1], 1); np.abs([$0, $1]); np.exp([$0, $1]);
    np.dot([$0, $1], $2); $2 @ [$0, $1]; $2 + [$0, $1]; np.add([$0, $1], $2); np.cumsum([$0, $1]);
    np.transpose([$0, $1]); np.diff([$0, $1], axis=0); np.average([$0, $1], 0, a); np.stack([$0, $1]);
    np.concatenate([$0, $1], AXIS); np.hstack([$0, $1]); np.vstack([$0, $1]); np.column_stack([$0, $1]);
    np.block([$0, $1]); np.block([[$0, $1], [$1, $2]]);
    sum([$0, $1]); np.add.reduce([$0, $1])
"""
OPTIONS = """
    np.diff($0, prepend=$1); np.diff($0, append=$1); np.append($0, values=$1);
    np.append(arr=$0, values=$1, axis=0); np.sum($0, initial=$1); np.prod($0, initial=$1);
    np.max($0, initial=$1); np.average($0, weights=$1); np.clip($0, a_min=$1, a_max=$2);
    np.outer(a=$0, b=$1); np.full(2, $0); np.sum($0, where=mask); np.add($0, $1, where=True);
    np.cumsum($0, dtype=float); np.var($0, ddof=1); np.ravel($0, 'K'); np.pad($0, 1, constant_values=$1);
    (lambda out: (np.add(out, $0, out=out), out)[1])(np.ones(2))
"""
FUNCTIONS = """
    np.exp($0); np.log1p(np.square($0)); np.sqrt(abs($0) + 1); np.arctan($0); np.fabs($0);
    np.maximum($0, $1); np.minimum($0, $1); np.hypot($0, $1); np.logaddexp($0, $1); np.multiply($0, $1);
    np.subtract($0, $1); np.power($0, 3); np.matmul($0, $1); np.dot($0, $1); np.inner($0, $1);
    np.outer($0, $1); np.kron($0, $1); np.tensordot($0, $1, 1); np.einsum('i...,i...', $0, $1);
    np.vdot($0, $1); special.expit($0); special.xlogy($0, np.exp($1)); np.sum($0, AXIS); np.sum($0, (0, 1));
    np.mean($0, AXIS, keepdims=True); np.min($0, AXIS); np.var($0, AXIS); np.linalg.norm($0);
    np.linalg.norm($0, 1); np.linalg.norm($0, np.inf); np.linalg.norm($0, 3, AXIS);
    np.linalg.norm($0, 1, keepdims=True); np.trace($0); np.linalg.trace($0); np.diag($0); np.tril($0);
    np.flip($0, AXIS); np.roll($0, 1, AXIS); np.tile($0, 2); np.delete($0, 0, AXIS); np.ravel($0);
    np.atleast_2d($0); np.atleast_1d($0, $1)[1]; np.expand_dims($0, 0); np.broadcast_to($0, (2, 2));
    np.diff($0); np.where(mask, $0, $1); np.sign($0)
"""
FAMILIES = [
    [form.strip() for form in family.split(";")]
    for family in (OPERATORS, OPERATORS, INDEXING, METHODS, LISTS, OPTIONS, FUNCTIONS)
]


#: Affine matrices of order 2, from the matrices $0 and $1 and the data $D. The input P is symmetric.
MATRICES = """
    $0 + $1; $0 - 2 * $1; $0 + $0.T; -$0.T; $D.T @ $0 @ $D; $D.T @ $0 + $0.T @ $D; $0 + t * np.eye(2);
    $0 + $D; np.kron($0, np.eye(1)); np.vdot(A, P) * np.eye(2) - $0;
    $0 + np.diag(x); $0 + np.block([[t, 1], [1, y[0]]]); np.trace(P) * np.eye(2) + $0; np.outer(a, a) / 4 - $0
"""


def random_matrix(random, depth):
    """The text of a matrix that may or may not be symmetric."""
    if not depth:
        return random.choice(["P", "P", "P", "X", "(X + X.T)"])
    text = (
        random.choice(MATRICES.split(";")).strip().replace("$D", random.choice(["A", "A32", "M", "S", "Z"]))
    )
    for k in range(2):
        text = text.replace(f"${k}", random_matrix(random, random.randrange(depth)))
    return f"({text})"


def random_line(random, results):
    """One line and its operands, of which at least one depends on the inputs."""
    line = random.choice(random.choice(FAMILIES)).replace("AXIS", random.choice(["None", "0", "1", "-1"]))
    count = sum(f"${k}" in line for k in range(3))
    operands = [
        random.choice(random.choice([list(INPUTS), list(DATA), results or list(DATA)])) for _ in range(count)
    ]
    operands[random.randrange(count)] = results[-1] if results else random.choice(list(INPUTS))
    for k, operand in enumerate(operands):
        line = line.replace(f"${k}", operand)
    return line, operands
