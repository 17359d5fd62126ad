"""A seeded search for a counterexample, in batches that any Executor can run."""

from __future__ import annotations

import shlex
import tempfile
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from hashlib import blake2b
from math import inf
from random import Random
from typing import Any

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity, configuration
from hypothesis.strategies import SearchStrategy

from ..claims.case import Case
from ..claims.claim import Claim, Premise
from ..claims.comparison import Outcome, Verdict
from ..claims.conjecture import Subject, is_nameable
from ..claims.registry import REGISTRY, VARIANTS, find_claim
from ..errors import InputError
from ..model.numbers import exact_text
from ..model.problem import Problem
from ..sampling import mutations, strategies
from ..sampling.instances import Instance
from .steering import relative_margin, shrink, steer
from .subjects import chosen, refute_stated_constant
from .workers import processes, results

#: Cases in a batch. Each batch has its own seed, so the result does not depend on who runs which.
BATCH = 250
#: So many cases of a batch are drawn at random. The rest are steered by the margin, from the best of those.
_DRAWN = 60

#: The problems to draw for a claim that speaks of one kind of optimum, when it is the only claim.
_WHERE_THEY_APPLY: Mapping[str, dict[str, Any]] = {
    "local-rate-curved": {"optima": ["face"], "kinds": ["QCQP", "smooth"]},
    "local-rate-two-rays": {"optima": ["face"], "kinds": ["QCQP", "smooth"]},
    "local-rate-vertex": {"optima": ["vertex"]},
    "local-rate-interior": {"optima": ["inside"]},
}

_HYPOTHESIS_LOCK = threading.Lock()


@dataclass(frozen=True)
class Counterexample:
    """A shrunk case at which a claim is violated."""

    claim: str
    case: Case
    outcome: Outcome

    def text(self, file: str = "FILE") -> str:
        """A problem file that starts at the point, headed by the command that checks it again."""
        from ..formats import dumps

        l = exact_text(self.case.l)
        head = [f"A counterexample to {self.claim}, with l = {l}.", str(self.outcome)]
        if is_nameable(self.claim) and self.case.l > 1:
            head.append(f"iriimai audit {file} --claim {shlex.quote(self.claim)} --l {l} --max-iterates 1")
        comments = "".join(f"# {line}\n" for entry in head for line in entry.splitlines())
        return comments + dumps(self.case.problem())


@dataclass
class Campaign:
    """What a search did. Up to the first violation, every case is counted once for each claim.

    `examples` were generated, `distinct` of them different. `verdicts` counts the verdicts of each claim.
    Finding no counterexample is evidence, and no proof.
    """

    examples: int = 0
    verdicts: dict[str, Counter[Verdict]] = field(default_factory=dict)
    counterexample: Counterexample | None = None
    fingerprints: set[bytes] = field(default_factory=set, repr=False)

    @property
    def distinct(self) -> int:
        """How many different cases there were."""
        return len(self.fingerprints)

    def count(self, verdict: Verdict) -> int:
        """How many checks had this verdict, over all the claims."""
        return sum(counts[verdict] for counts in self.verdicts.values())

    @property
    def checked(self) -> int:
        """How many checks met the hypotheses, the undecided ones among them."""
        return sum(self.count(verdict) for verdict in Verdict if verdict is not Verdict.NOT_APPLICABLE)

    @property
    def undecided(self) -> int:
        """How many checks no precision settled."""
        return self.count(Verdict.UNDECIDED)

    def absorb(self, other: Campaign) -> None:
        """Add a later batch."""
        self.examples += other.examples
        self.fingerprints |= other.fingerprints
        self.counterexample = other.counterexample
        for id, counts in other.verdicts.items():
            self.verdicts.setdefault(id, Counter()).update(counts)


class _Found(Exception):
    """Tells Hypothesis that the case is one to shrink."""


@contextmanager
def _private_storage() -> Iterator[None]:
    """Keep Hypothesis from leaving a .hypothesis folder where the user stands."""
    with _HYPOTHESIS_LOCK, tempfile.TemporaryDirectory(prefix="iriimai-") as folder:
        # Older versions of Hypothesis give the path itself.
        home: Any = configuration.storage_directory(intent_to_write=False)
        before = getattr(home, "path", home)
        configuration.set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(before)


def search(
    test: Callable[..., None], drawn: SearchStrategy[object], size: int, seed: str, *phases: Phase
) -> None:
    """Run a test on `size` examples, the same ones for the same seed, whatever profile is loaded."""
    settings = hypothesis.settings(
        max_examples=size,
        database=None,
        deadline=None,
        derandomize=False,
        phases=(Phase.generate, *phases),
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    with _private_storage(), warnings.catch_warnings():
        # Hypothesis describes a failing case for a report that is never shown.
        warnings.filterwarnings("ignore", "Generating overly large repr")
        hypothesis.seed(seed)(settings(hypothesis.given(drawn)(test)))()


def _fingerprint(case: Case) -> bytes:
    return blake2b(repr(case).encode(), digest_size=8).digest()


class _Checks:
    """Checks claims at one case after another, and counts. After a violation it checks only that claim."""

    def __init__(self, claims: Sequence[Claim], without: tuple[Premise, ...]) -> None:
        self._claims, self._without = claims, without
        self.report = Campaign(verdicts={claim.id: Counter() for claim in claims})
        #: For each claim, every case with its `relative_margin`.
        self.margins: dict[str, list[tuple[float, Case]]] = {claim.id: [] for claim in claims}

    def fails(self, case: Case) -> bool:
        """Whether a claim is violated. The last case at which one was is the report's counterexample."""
        report, found = self.report, self.report.counterexample
        if found is None:
            report.examples += 1
            report.fingerprints.add(_fingerprint(case))
        for claim in self._claims:
            if found is None or found.claim == claim.id:
                outcome = claim.check(case, without=self._without)
                if found is None:
                    report.verdicts[claim.id][outcome.verdict] += 1
                    self.margins[claim.id].append((relative_margin(outcome), case))
                if outcome.verdict is Verdict.VIOLATED:
                    report.counterexample = Counterexample(claim.id, case, outcome)
                    return True
        return False


@dataclass(frozen=True)
class _Batch:
    """A share of a campaign. It names registered claims by id, so that it can travel between processes.

    Its cases are the user's own `cases`, or points of the user's `instance`, or else random problems.
    """

    claims: tuple[str | Claim, ...]
    size: int
    seed: str
    cases: SearchStrategy[Case] | Callable[[], SearchStrategy[Case]] | None
    instance: Instance | None
    without: tuple[Premise, ...]
    shrink: bool

    def _space(self, claims: Sequence[Claim]) -> tuple[SearchStrategy[Case], Sequence[mutations.Mutation]]:
        """How cases are drawn, and the changes that lead to others of the same family."""
        if self.cases is not None:
            return self.cases if isinstance(self.cases, SearchStrategy) else self.cases(), ()
        if self.instance is not None:
            return strategies.cases(self.instance), mutations.OF_THE_POINT
        if len(claims) == 1 and claims[0].id in _WHERE_THEY_APPLY:
            return strategies.cases(**_WHERE_THEY_APPLY[claims[0].id]), ()
        shared = set.intersection(*(set(claim.hypotheses) for claim in claims)) - set(self.without)
        kinds: tuple[str, ...] = ("LP", "QP", "QCQP") if Premise.QUADRATIC in shared else strategies.KINDS
        if any(Premise.MATRIX in claim.hypotheses for claim in claims):
            kinds = (strategies.MATRIX,) if Premise.MATRIX in shared else (*kinds, strategies.MATRIX)
        if Premise.L_IS_M_PLUS_ONE in shared:
            return strategies.cases(kinds=kinds, l="m+1"), mutations.OF_THE_PROBLEM
        return strategies.cases(kinds=kinds), mutations.OF_EVERYTHING

    def _draw(self, checks: _Checks, strategy: SearchStrategy[Case], size: int, seed: str) -> None:
        def test(case: Case) -> None:
            # Hypothesis ends by replaying its smallest example, so that one is kept.
            if checks.fails(case):
                raise _Found

        phases = [Phase.shrink] if self.shrink else []
        with suppress(_Found):
            search(test, strategy, size, seed, *phases)

    def _steer(self, checks: _Checks, changes: Sequence[mutations.Mutation], steps: int) -> None:
        """Spend up to that many cases on lowering the margin of one claim, and check all at each."""
        measured = [seen for seen in checks.margins.values() if any(value < inf for value, _ in seen)]
        if not measured:
            return
        margins = Random(self.seed).choice(measured)
        least_gap = self.instance.least_gap if self.instance else Fraction(0)

        def score(mutant: mutations.Mutant) -> float:
            if not checks.fails(mutant.case):
                return margins[-1][0]
            if self.shrink:
                shrink(mutant, checks.fails, least_gap)
            raise _Found

        with suppress(_Found):
            steer(margins, score, changes, steps, self.seed, least_gap)

    def __call__(self) -> Campaign:
        claims = [find_claim(claim) if isinstance(claim, str) else claim for claim in self.claims]
        strategy, changes = self._space(claims)
        checks = _Checks(claims, self.without)
        report = checks.report
        self._draw(checks, strategy, min(self.size, _DRAWN) if changes else self.size, self.seed)
        if changes and self.size > _DRAWN and not report.counterexample:
            self._steer(checks, changes, self.size - report.examples)
            # An identity has no margin to steer by.
            if report.examples < self.size and not report.counterexample:
                self._draw(checks, strategy, self.size - report.examples, f"{self.seed}/rest")
        return report


def _portable(claim: Claim) -> str | Claim:
    """A registered claim by its id, since another process must use its own copy."""
    return claim.id if claim is REGISTRY.get(claim.id) or claim is VARIANTS.get(claim.id) else claim


def falsify(
    claims: Subject | Iterable[Subject],
    *,
    problem: Problem | None = None,
    examples: int = 1000,
    seed: int = 0,
    jobs: int = 1,
    executor: Executor | None = None,
    cases: SearchStrategy[Case] | Callable[[], SearchStrategy[Case]] | None = None,
    without: Iterable[Premise] = (),
    shrink: bool = True,
    progress: Callable[[Campaign], None] | None = None,
) -> Campaign:
    """Check claims on random cases until one is violated or `examples` have been tried.

    A claim is an id, "main" for the main results, "all" for all that are not known to be false, a `Claim`,
    or your own conjecture: text such as ``"h <= 1"``, or a function from a `Local` to comparisons, such as
    ``lambda p: at_most(p.h, 1)``.

    The cases are points of random problems, or with `problem` of that one, where l = m + 1. Some
    are drawn, and the rest are steered from those towards a smaller margin. `cases` replaces both by a
    strategy of your own, and hypotheses in `without` are not asked for.

    The work is spread over `jobs` processes, or over any `executor`, and for one seed the result is the
    same either way. `progress` sees the totals after each batch.
    """
    for name, value, most in (("examples", examples, 10**9), ("jobs", jobs, 1024)):
        if not isinstance(value, int) or isinstance(value, bool) or not 1 <= value <= most:
            raise InputError(f"{name} must be a whole number from 1 to {most:,}")
    if not isinstance(seed, int):
        raise InputError("seed must be a whole number")
    if executor is not None and jobs > 1:
        raise InputError("give jobs or an executor, not both")
    subjects, dropped = tuple(map(_portable, chosen(claims, problem))), tuple(without)
    if not subjects:
        raise InputError("there is no claim to check")
    starts, instance = range(0, examples, BATCH), None
    if problem is not None:
        if cases is not None or not isinstance(problem, Problem):
            raise InputError("problem must be a Problem, and cannot be given together with cases")
        instance = strategies.instance_of(problem)
    batches = (
        _Batch(subjects, min(BATCH, examples - start), f"{seed}/{start}", cases, instance, dropped, shrink)
        for start in starts
    )
    total = Campaign()
    with ExitStack() as stack:
        if jobs > 1 and len(starts) > 1:
            executor = stack.enter_context(processes(min(jobs, len(starts))))
        for result in stack.enter_context(closing(results(batches, executor))):
            total.absorb(result)
            if progress:
                progress(total)
            if total.counterexample:
                break
    if total.counterexample and instance and instance.lam and instance.lam_is_trusted:
        refute_stated_constant(total.counterexample.claim, instance.lam)
    return total
