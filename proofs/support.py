"""What the properties share. Each one runs the registry's own predicate on generated cases."""

from importlib import import_module
from pathlib import Path

from hypothesis import assume, settings

from iriimai_verify.claims import REGISTRY, Verdict
from iriimai_verify.claims.witnesses import witnesses

#: For the many small steps of the proofs. test_registry.py also runs them together, on shared cases.
briefly = settings(max_examples=max(12, settings().max_examples // 5))
#: For properties that run the whole algorithm.
rarely = settings(max_examples=max(5, settings().max_examples // 20))


def holds(id, case):
    """The case meets the claim's hypotheses, and the claim is shown to hold there."""
    outcome = REGISTRY[id].check(case)
    assert outcome.verdict is Verdict.HOLDS, outcome


def holds_unless_tied(id, case):
    """The same for a claim whose sides can be equal and irrational, which no precision settles."""
    outcome = REGISTRY[id].check(case)
    assume(outcome.verdict is not Verdict.UNDECIDED or outcome.margin is None)
    assert outcome.verdict is Verdict.HOLDS, outcome


def is_refuted(id):
    """The stored counterexample meets the claim's hypotheses and violates it, rigorously."""
    (witness,) = witnesses("counterexample", id)
    outcome = witness.outcome()
    assert outcome.verdict is Verdict.VIOLATED, outcome
    assert outcome.rigorous


def property_of(id):
    """The property in this folder for a claim, or None."""
    name = "test_" + id.replace("-", "_").replace(".", "_")
    modules = (
        import_module(f"proofs.{path.stem}") for path in sorted(Path(__file__).parent.glob("test_*.py"))
    )
    return next((getattr(module, name) for module in modules if hasattr(module, name)), None)
