"""The long campaign, in seeded pieces: ``python -m proofs.campaign FOLDER --minutes 20``.

Each finished piece is a file in the folder, so a later call goes on where this one stopped. At the end the
totals of all the pieces are printed as the table of docs/reference/campaigns.md.
"""

import argparse
import json
import time
from collections import Counter
from itertools import count
from pathlib import Path

import hypothesis

from iriimai_verify.claims import Verdict
from iriimai_verify.claims.registry import MATRIX_RESULTS
from iriimai_verify.formats.atomic import write_atomically
from iriimai_verify.referee.campaign import falsify

#: A piece is ``falsify(CLAIMS, examples=SIZE, seed=S)``. Each group has its claims, size and first S.
GROUPS = {
    "main": ("main", 3000, 1),
    "all": ("all", 250, 1_000_001),
    "matrices": (MATRIX_RESULTS, 500, 2_000_001),
}


def run(folder, minutes):
    """Add pieces of each group in turn until the time is up. A counterexample ends the campaign."""
    until = time.monotonic() + 60 * minutes
    for k in count():
        for group, (claims, size, first) in GROUPS.items():
            path = folder / f"{group}-{first + k}.json"
            if time.monotonic() >= until:
                return
            if not path.exists():
                started, found = time.process_time(), falsify(claims, examples=size, seed=first + k)
                if found.counterexample:
                    raise SystemExit(f"Seed {first + k} of {group}:\n{found.counterexample.text()}")
                piece = {
                    "examples": found.examples,
                    "seconds": time.process_time() - started,
                    "verdicts": found.verdicts,
                    "fingerprints": [key.hex() for key in found.fingerprints],
                }
                write_atomically(str(path), json.dumps(piece))


def report(folder):
    """The totals, with one row for the claims that have the same counts."""
    verdicts, cases, seconds = {}, set(), 0
    for group, (_, size, first) in GROUPS.items():
        pieces = [json.loads(path.read_text()) for path in sorted(folder.glob(f"{group}-*.json"))]
        examples = sum(piece["examples"] for piece in pieces)
        yield f"{group}: {examples:,} cases, {size} for each seed from {first} to {first + len(pieces) - 1}"
        for piece in pieces:
            seconds += piece["seconds"]
            cases.update(piece["fingerprints"])
            for id, counts in piece["verdicts"].items():
                verdicts.setdefault(id, Counter()).update(counts)
    yield f"{len(cases):,} distinct, {seconds / 60:.1f} CPU minutes, Hypothesis {hypothesis.__version__}\n"
    rows = {}
    for id, counts in verdicts.items():
        rows.setdefault(tuple(counts[verdict] for verdict in Verdict), []).append(f"`{id}`")
    yield f"| each of | {' | '.join(Verdict)} |\n{'| --- ' * (1 + len(Verdict))}|"
    commonest = max(rows, key=lambda counts: len(rows[counts]), default=None)
    for counts in sorted(rows, key=lambda counts: (counts != commonest, counts), reverse=True):
        names = f"the other {len(rows[counts])} claims" if counts == commonest else ", ".join(rows[counts])
        yield f"| {names} | {' | '.join(f'{n:,}' for n in counts)} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--minutes", type=float, default=0, help="start no piece after this long")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    run(arguments.folder, arguments.minutes)
    print("\n".join(report(arguments.folder)))
