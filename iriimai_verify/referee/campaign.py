"""A seeded search for a counterexample, in batches that any Executor can run."""

from __future__ import annotations

import os
import pickle
import shlex
import tempfile
import threading
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from hashlib import blake2b
from multiprocessing import parent_process
from multiprocessing.context import SpawnContext, SpawnProcess
from signal import SIG_IGN, SIGINT, signal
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
from ..sampling import strategies
from .subjects import chosen, refute_stated_constant

#: Cases in a batch. Each batch has its own seed, so the result does not depend on who runs which.
BATCH = 250
#: Batches handed to an executor ahead of the one whose result is awaited.
_AHEAD = 256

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
    with _private_storage():
        hypothesis.seed(seed)(settings(hypothesis.given(drawn)(test)))()


def _fingerprint(case: Case) -> bytes:
    return blake2b(repr(case).encode(), digest_size=8).digest()


@dataclass(frozen=True)
class _Batch:
    """A share of a campaign. It names registered claims by id, so that it can travel between processes."""

    claims: tuple[str | Claim, ...]
    size: int
    seed: str
    cases: SearchStrategy[Case] | Callable[[], SearchStrategy[Case]] | None
    without: tuple[Premise, ...]
    shrink: bool

    def _strategy(self, claims: Sequence[Claim]) -> SearchStrategy[Case]:
        if self.cases is not None:
            return self.cases if isinstance(self.cases, SearchStrategy) else self.cases()
        if len(claims) == 1 and claims[0].id in _WHERE_THEY_APPLY:
            return strategies.cases(**_WHERE_THEY_APPLY[claims[0].id])
        shared = set.intersection(*(set(claim.hypotheses) for claim in claims)) - set(self.without)
        return strategies.cases(
            kinds=("LP", "QP", "QCQP") if Premise.QUADRATIC in shared else strategies.KINDS,
            l="m+1" if Premise.L_IS_M_PLUS_ONE in shared else None,
        )

    def __call__(self) -> Campaign:
        claims = [find_claim(claim) if isinstance(claim, str) else claim for claim in self.claims]
        report = Campaign(verdicts={claim.id: Counter() for claim in claims})

        def test(case: Case) -> None:
            found = report.counterexample
            if found is None:
                report.examples += 1
                report.fingerprints.add(_fingerprint(case))
            for claim in claims:
                if found is None or found.claim == claim.id:
                    outcome = claim.check(case, without=self.without)
                    if found is None:
                        report.verdicts[claim.id][outcome.verdict] += 1
                    if outcome.verdict is Verdict.VIOLATED:
                        # Hypothesis ends by replaying its smallest example, so that one is kept.
                        report.counterexample = Counterexample(claim.id, case, outcome)
                        raise _Found

        phases = [Phase.shrink] if self.shrink else []
        with suppress(_Found):
            search(test, self._strategy(claims), self.size, self.seed, *phases)
        return report


def _portable(claim: Claim) -> str | Claim:
    """A registered claim by its id, since another process must use its own copy."""
    return claim.id if claim is REGISTRY.get(claim.id) or claim is VARIANTS.get(claim.id) else claim


def _results(batches: Iterable[_Batch], executor: Executor | None) -> Generator[Campaign, None, None]:
    """The batches' results in order. Closing this withdraws the batches that have not started."""
    pending: deque[Future[Campaign]] = deque()
    try:
        for batch in batches:
            if executor is None:
                yield batch()
                continue
            if isinstance(executor, ProcessPoolExecutor) and not pending:
                _require_picklable(batch)
            pending.append(executor.submit(batch))
            if len(pending) > _AHEAD:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _require_picklable(batch: _Batch) -> None:
    try:
        pickle.dumps(batch)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            "another process cannot receive a lambda, a nested function or a strategy: define the predicate, "
            "and a function that returns the strategy, at the top level of a module"
        ) from error


def _defer_to_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it even if that is killed."""

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal(SIGINT, SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


class _Spawner(SpawnContext):
    """Keeps the processes that it makes, since an executor has no public way to stop its own."""

    def __init__(self) -> None:
        self.made: list[SpawnProcess] = []

    def Process(self, *arguments: Any, **options: Any) -> SpawnProcess:  # type: ignore[override]
        self.made.append(SpawnProcess(*arguments, **options))
        return self.made[-1]


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    spawner = _Spawner()
    pool = ProcessPoolExecutor(jobs, spawner, _defer_to_parent)
    try:
        yield pool
    finally:
        # A batch still running is of no more use, and waiting for it would delay Ctrl-C.
        workers = [worker for worker in spawner.made if worker.pid is not None]
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.terminate()
        for worker in workers:
            worker.join()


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

    The cases are points of random problems, or with `problem` of that one, where l = m + 1. `cases`
    replaces either strategy, and hypotheses in `without` are not asked for.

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
    subjects, dropped = tuple(map(_portable, chosen(claims))), tuple(without)
    if not subjects:
        raise InputError("there is no claim to check")
    starts, stated = range(0, examples, BATCH), None
    if problem is not None:
        if cases is not None or not isinstance(problem, Problem):
            raise InputError("problem must be a Problem, and cannot be given together with cases")
        instance = strategies.instance_of(problem)
        cases = partial(strategies.cases, instance)
        stated = instance.lam if instance.lam_is_trusted else None
    batches = (
        _Batch(subjects, min(BATCH, examples - start), f"{seed}/{start}", cases, dropped, shrink)
        for start in starts
    )
    total = Campaign()
    with ExitStack() as stack:
        if jobs > 1 and len(starts) > 1:
            executor = stack.enter_context(_processes(min(jobs, len(starts))))
        for result in stack.enter_context(closing(_results(batches, executor))):
            total.absorb(result)
            if progress:
                progress(total)
            if total.counterexample:
                break
    if stated and total.counterexample:
        refute_stated_constant(total.counterexample.claim, stated)
    return total
