"""`prove`: from a problem to a theorem that Coq has checked."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any, Literal

from ..certificate import Certificate, check
from ..errors import InputError
from ..formats.atomic import write_atomically
from ..model.limits import checked_digits
from ..model.numbers import decimal_text, ratio_text, to_digits
from ..model.problem import Problem
from ..solver.driver import solve
from ..solver.rounding import SPARE_DIGITS
from . import runner
from .citation import citation, problem_file
from .development import CITATION, Development, earlier_theorem, require_usable
from .exact import script
from .exact.matrices import require_small
from .statement import Statement, statement_of
from .terms import Unsupported


@dataclass(frozen=True)
class Proof:
    """What `prove` found. It is true only if Coq accepted the theorem.

    `status` is as in `Result`. `lower` and `upper` are the bounds that Problem.v states. `assumptions`
    lists the axioms and primitives that the proof rests on. `steps` is (a, b), where Coq proves that
    a·p + b steps of the paper's algorithm, with exact line search, bring the objective within 2^-p of the
    optimum.
    """

    status: str
    coq: Literal["accepted", "rejected", "unsupported", "not run"]
    reason: str | None = None
    lower: Fraction | None = None
    upper: Fraction | None = None
    #: The folder, if anything was written.
    output: Path | None = None
    assumptions: tuple[str, ...] = ()
    steps: tuple[int, int] | None = None
    warnings: tuple[str, ...] = ()
    digits: int = 50
    seconds: float = 0

    def __bool__(self) -> bool:
        return self.coq == "accepted"

    def to_dict(self) -> dict[str, Any]:
        """The result as ``iriimai prove --json`` prints it."""
        shown = self.digits + SPARE_DIGITS
        return {
            "status": self.status,
            "coq": self.coq,
            "reason": self.reason,
            "lower": None if self.lower is None else decimal_text(self.lower, shown, "down"),
            "upper": None if self.upper is None else decimal_text(self.upper, shown, "up"),
            "exact": ratio_text(self.lower) if self.lower is not None and self.lower == self.upper else None,
            "output": None if self.output is None else str(self.output),
            "assumptions": list(self.assumptions),
            "steps": self.steps and dict(zip(("per_bit", "fixed"), self.steps, strict=True)),
            "warnings": list(self.warnings),
            "seconds": f"{self.seconds:.3f}",
        }

    def __repr__(self) -> str:
        return f"<Proof: {self.status}, Coq: {self.coq}{f', {self.reason}' if self.reason else ''}>"


def stated(problem: Problem, certificate: Certificate, digits: int) -> Statement:
    """The certificate's verdict, with its bounds rounded outwards unless they are one short fraction."""
    lower, upper, shown = certificate.lower, certificate.upper, digits + SPARE_DIGITS
    if lower is not None and upper is not None and (lower < upper or len(ratio_text(lower)) > 2 * shown):
        lower, upper = to_digits(lower, shown, "down"), to_digits(upper, shown, "up")
    return statement_of(problem, certificate.status, lower, upper)


def developed(statement: Statement, certificate: Certificate) -> Development:
    """The statement with its proof: by the exact checker if it applies, and otherwise by tangents."""
    try:
        return Development(statement.text(), {"Proof": script.proof(statement, certificate)})
    except Unsupported as error:
        if certificate.substituted or certificate.cones:
            raise Unsupported(f"the problem is not convex as written, and {error}") from None
        if statement.problem.matrix_inequalities:
            raise Unsupported(f"only the exact checker takes matrix inequalities, and {error}") from None
        from . import smooth

        named = replace(statement, sparse=False)
        return Development(named.text(), {"Proof": smooth.proof(named, certificate)})


def _outcome(run: runner.CoqRun) -> str:
    """The line of Theorem.txt that says whether its sentence is a theorem."""
    if run.coq == "accepted":
        return f"proved: Coq {run.version} accepted the proof"
    if run.coq == "rejected":
        return f"NOT PROVED: Coq {run.version} rejected the proof"
    return f"NOT PROVED here: {run.message.splitlines()[0]}"


def _proved(
    statement: Statement,
    certificate: Certificate,
    folder: Path,
    convergence: bool,
    time_limit: float,
    report: Callable[[str], None],
) -> Proof:
    statement = replace(statement, sparse=False) if convergence else statement
    found = Proof(statement.status, "unsupported", lower=statement.lower, upper=statement.upper)
    try:
        development = Development(statement.text(), {})
    except Unsupported as error:
        return replace(found, reason=str(error))
    found, steps = replace(found, output=folder), None
    try:
        report("finding the witnesses")
        development = developed(statement, certificate)
        if convergence:
            from .exact.convergence import with_convergence

            development, steps = with_convergence(development, statement, certificate)
    except Unsupported as error:
        found = replace(found, reason=str(error))
    source = problem_file(statement)
    cited = partial(citation, statement, source, development.problem, steps)
    unchecked = cited(_outcome(runner.CoqRun("not run", found.reason or "Coq has not finished")))
    development.write(folder, {CITATION: unchecked, source.path: source.content})
    if found.reason:
        return found
    run = runner.run(development, report, time_limit)
    write_atomically(folder / CITATION, cited(_outcome(run)))
    if run.coq == "accepted":
        return replace(found, coq=run.coq, assumptions=run.assumptions, steps=steps)
    reason = run.message
    if run.coq == "rejected":
        reason = (
            "COQ REJECTS AN ANSWER THAT IRIIMAI'S OWN CHECKER ACCEPTED. This is a fault in iriimai: do not "
            f"rely on the answer, and please report it with the problem file. Coq said:\n{reason}"
        )
    return replace(found, coq=run.coq, reason=reason)


def _certified(
    problem: Problem, certificate: Certificate | None, digits: int, report: Callable[[str], None]
) -> Certificate | Proof:
    """A certificate that the checker accepts, or the result that says why there is none."""
    try:
        require_small(problem)
    except Unsupported as error:
        return Proof("unproved", "unsupported", str(error))
    if certificate is None:
        report("solving")
        result = solve(problem, digits=digits)
        if result.certificate is None:
            return Proof(result.status, "not run", f"there is no verdict to prove: {result.reason}")
        return result.certificate
    if verdict := check(problem, certificate):
        return certificate
    return Proof("unproved", "not run", f"the certificate is not valid: {verdict.reason}")


def prove(
    problem: Problem,
    output: str | os.PathLike[str],
    *,
    certificate: Certificate | None = None,
    digits: int = 50,
    convergence: bool = False,
    time_limit: float = runner.TIME_LIMIT,
    on_progress: Callable[[str], None] | None = None,
) -> Proof:
    """Write the answer to a problem as a Coq theorem in the folder `output`, and have Coq check it.

    The problem is solved to `digits`, unless a `certificate` is given. With `convergence`, the theorem also
    says that the paper's Theorem 3.3 applies to this problem. Coq is stopped after `time_limit` seconds.
    `on_progress` is told what is being done.

    Raises InputError for a bad argument or folder, and NotConvexError as `solve` does.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"prove takes a Problem, not {type(problem).__name__}: read a file with load")
    if not isinstance(certificate, Certificate | None):
        raise InputError(
            "certificate must be a Certificate: read a file with iriimai_verify.certificate.load"
        )
    if not isinstance(output, str | os.PathLike) or not os.fspath(output):
        raise InputError("output must be the name of a folder")
    if not (isinstance(time_limit, Real) and float(time_limit) > 0):
        raise InputError("the time limit must be a positive number of seconds")
    checked_digits(digits)
    folder, began, report = Path(output), time.perf_counter(), on_progress or (lambda text: None)
    require_usable(folder)
    try:
        found = _certified(problem, certificate, digits, report)
    except Exception as error:
        for warning in earlier_theorem(folder):
            error.add_note(warning)
        raise
    if isinstance(found, Certificate):
        statement = stated(problem, found, digits)
        found = _proved(statement, found, folder, convergence, float(time_limit), report)
    warnings = problem.warnings
    if problem.logarithmic:
        warnings += ("the objective, and so each bound, is the natural logarithm of the model's objective",)
    if found.output is None:
        warnings += earlier_theorem(folder)
    return replace(found, warnings=warnings, digits=digits, seconds=time.perf_counter() - began)
