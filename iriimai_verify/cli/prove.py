"""``iriimai prove``: the answer to a problem as a Coq theorem."""

from pathlib import Path

import click

from ..errors import InputError
from .common import (
    NOT_PROVED,
    PROVED,
    digits_option,
    json_option,
    print_json,
    progress_line,
    read_problem,
    say,
    warn,
)


@click.command("prove")
@click.argument("file")
@click.option("--output", required=True, metavar="DIR", help="The folder for the Coq development.")
@click.option("--certificate", metavar="C", help="Prove this stored answer instead of solving.")
@digits_option
@click.option("--convergence", is_flag=True, help="Also prove that the paper's Theorem 3.3 applies.")
@click.option(
    "--time-limit", type=float, default=1800, show_default=True, metavar="SECONDS", help="Stop Coq then."
)
@json_option
@click.pass_context
def command(
    ctx: click.Context,
    file: str,
    output: str,
    certificate: str | None,
    digits: int,
    convergence: bool,
    time_limit: float,
    as_json: bool,
) -> None:
    """Write the answer as a Coq theorem, and have Coq check it.

    DIR/Problem.v states the problem and its verdict, and `make -C DIR` checks the proof without Python.
    The exit status is 0 only if Coq accepts it.
    """
    from ..certificate import load
    from ..coq import prove
    from ..coq.development import earlier_theorem

    try:
        problem = read_problem(file)
        stored = None if certificate is None else load(certificate)
        with progress_line() as show:
            proof = prove(
                problem,
                output,
                certificate=stored,
                digits=digits,
                convergence=convergence,
                time_limit=time_limit,
                on_progress=show,
            )
    except InputError:
        for text in earlier_theorem(Path(output)):
            warn(text)
        raise
    for text in proof.warnings[len(problem.warnings) :]:
        warn(text)
    shown = proof.to_dict()
    if proof.coq == "rejected":
        say(f"error: {proof.reason}", err=True)
    if as_json:
        print_json(shown)
    else:
        lines = {
            key: shown[key] for key in ("status", *(["exact"] if shown["exact"] else ["lower", "upper"]))
        }
        lines["coq"] = (
            f"{proof.coq}: {proof.reason}" if proof.reason and proof.coq != "rejected" else proof.coq
        )
        if proof.steps:
            per_bit, fixed = proof.steps
            lines["steps"] = f"{per_bit} p + {fixed} exact line searches come within 2^-p of the optimum"
        if proof.output:
            lines["theorem"] = proof.output / "Problem.v"
        for key, value in lines.items():
            if value is not None:
                say(f"{key:8} {value}")
    ctx.exit(PROVED if proof else NOT_PROVED)
