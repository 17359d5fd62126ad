"""Check that the compiled proofs rest on nothing but the standard library's real numbers and logic.

Runs ``Print Assumptions`` on each end result, and on all theorems and lemmas together, and checks that
each ``NAME_statement`` is what ``NAME`` proves. Usage: ``python assumptions.py COQC SOURCE...``.
"""

import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent

ALLOWED = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "Classical_Prop.classic",
    "FunctionalExtensionality.functional_extensionality_dep",
}

#: Coq's two headings. Any other line in the first column reports something that it took on trust.
_HEADINGS = ("Axioms:", "Closed under the global context")
_NAME = r"[^\W\d][\w']*"


def declared(sources: list[Path], pattern: str) -> list[str]:
    """The names that follow `pattern` in the sources, each with its module."""
    return [
        f"{source.stem}.{name}"
        for source in sources
        for name in re.findall(rf"^\s*{pattern}", source.read_text(encoding="utf-8"), re.MULTILINE)
    ]


def script(sources: list[Path], results: list[str], statements: list[str]) -> tuple[str, list[str]]:
    """Coq commands that print assumptions, and what each of their reports is about."""
    modules = " ".join(source.stem for source in sources)
    by_name = {result.partition(".")[2]: result for result in results}
    lines, subjects = [f"From IriImai Require {modules}."], []
    for statement in statements:
        name = statement.partition(".")[2].removesuffix("_statement")
        if name not in by_name:
            sys.exit(f"{statement} is stated, but no theorem {name} proves it")
        lines.append(f"Definition proves_{name} : {statement} := {by_name[name]}.")
        lines.append(f"Print Assumptions {by_name[name]}.")
        subjects.append(name)
    # A report takes a second, so the remaining results share one.
    lines += ["Definition everything :=", *(f"  let _ := @{name} in" for name in results), "  I."]
    lines.append("Print Assumptions everything.")
    return "\n".join(lines) + "\n", [*subjects, "some theorem or lemma"]


def reports(output: str) -> list[set[str]]:
    """What each ``Print Assumptions`` in Coq's output names."""
    found: list[set[str]] = []
    for line in output.splitlines():
        if line in _HEADINGS:
            found.append(set())
        elif line[:1].strip():
            if not found:
                sys.exit(f"unexpected output from Coq: {line}")
            found[-1].add(line.split(" :")[0])
    return found


def main(coqc: str, *files: str) -> None:
    sources = sorted(map(Path, files))
    theorems = declared(sources, rf"Theorem\s+({_NAME})")
    lemmas = declared(sources, rf"Lemma\s+({_NAME})")
    path = HERE / "generated" / "Assumptions.v"
    path.parent.mkdir(exist_ok=True)
    commands, names = script(sources, theorems + lemmas, declared(sources, r"Definition\s+(\w+_statement)\b"))
    path.write_text(commands, encoding="utf-8")
    run = subprocess.run([coqc, "-q", "-Q", str(HERE), "IriImai", str(path)], capture_output=True, text=True)
    if run.returncode:
        sys.exit(run.stderr)
    found = reports(run.stdout)
    if len(found) != len(names):
        sys.exit(f"Coq gave {len(found)} reports of assumptions where {len(names)} were asked for")
    faults = [
        f"{name} rests on {axiom}"
        for name, axioms in zip(names, found, strict=True)
        for axiom in sorted(axioms - ALLOWED)
    ]
    if faults:
        sys.exit("\n".join(faults))
    print(f"{len(theorems)} theorems and {len(lemmas)} lemmas rest only on:")
    for axiom in sorted(set().union(*found)):
        print(f"  {axiom}")


if __name__ == "__main__":
    main(*sys.argv[1:])
