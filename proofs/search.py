"""Search for the stored cases afresh, and write iriimai_verify/referee/witnesses.json.

Run ``python -m proofs.search [worst] [counterexample] [dropped]``; kinds that are not named are kept.
The search for worst cases also starts from the stored ones, so each run builds on the last.
"""

import json
import sys
from dataclasses import asdict
from importlib.resources import files

from iriimai_verify.claims import MAIN_RESULTS, REGISTRY, VARIANTS, Case, Verdict
from iriimai_verify.formats import dumps, loads
from iriimai_verify.formats.atomic import write_atomically
from iriimai_verify.model.numbers import exact_text
from iriimai_verify.referee.campaign import falsify
from iriimai_verify.referee.necessity import UNCHECKED, WEAKENINGS
from iriimai_verify.referee.tightness import BOUNDS, worst_case
from iriimai_verify.referee.witnesses import Witness, witnesses

# The curvature of the second constraint in x is 0.08 at the start, and 1000 times that a little way off.
# ξ runs along x, and the optimum lies along y, where that curvature cannot reach it.
NARROW_DIP = """
variables = ["x", "y"]
minimize = "1 + x - y"
subject_to = ["y - x <= 1", "40*x^2 - 0.00007992*logcosh(1000*x) + y^2 <= 1 + x"]
start = { x = "0", y = "0" }
optimum = "0"
harmonic_constant = "1000"
"""
DISC = """
variables = ["x", "y"]
minimize = "1 + x"
subject_to = ["x^2 + y^2 <= 1"]
start = { x = "0", y = "0.999999999999" }
optimum = "0"
harmonic_constant = "1"
"""
INTERVAL = """
variables = ["x"]
minimize = "x"
subject_to = ["x^2 <= x"]
start = { x = "0.0001" }
optimum = "0"
harmonic_constant = "1"
"""

#: Counterexamples that were derived, because the random search meets them too seldom.
DERIVED = {
    "equation-35-as-printed": (DISC, 10**8, (-1, 0)),
    "equation-36-every-mu": (NARROW_DIP, 50, (0, 1)),
    "equation-40-every-mu": (NARROW_DIP, 50, (0, 1)),
    "lemma-3.2-any-l": (INTERVAL, 1, (0,)),
}


def stored(kind, claim, case, key="", closeness=None):
    x_star = None if case.x_star is None else tuple(map(exact_text, case.x_star))
    return Witness(kind, claim, dumps(case.problem()), exact_text(case.l), x_star, key, closeness)


def derived(id):
    text, l, x_star = DERIVED[id]
    return Case.from_problem(loads(text), l=l, x_star=x_star)


def worst():
    for bound in BOUNDS.values():
        closeness, case = worst_case(bound, known=[witness.case for witness in witnesses("worst")])
        yield stored("worst", bound.claim, case, bound.id, closeness)


def counterexample():
    for claim in (*REGISTRY.values(), *VARIANTS.values()):
        if claim.id in DERIVED:
            yield stored("counterexample", claim.id, derived(claim.id))
        elif claim.is_false:
            yield stored("counterexample", claim.id, falsify(claim, examples=5000).counterexample.case)


def dropped():
    def has_real_roots(case):
        # Past the bound of Lemma 3.2, u and v are not defined, so such a case would show nothing of the rest.
        return REGISTRY["lemma-3.2"].check(case).verdict is Verdict.HOLDS

    for weakening in WEAKENINGS.values():
        for id in (id for id in MAIN_RESULTS[:5] if id not in weakening.not_needed):
            if (weakening.id, id) == ("l", "lemma-3.2"):
                yield stored("dropped", "lemma-3.2-any-l", derived("lemma-3.2-any-l"), "l")
                continue
            cases = weakening.cases()
            if weakening.id == "concavity" and id in ("theorem-3.2", "lemma-3.5"):
                cases = cases.filter(has_real_roots)
            found = falsify(id, examples=10000, cases=cases, without=UNCHECKED).counterexample
            if found is None:
                print("no failure of", id, "when", weakening.description)
            else:
                yield stored("dropped", id, found.case, weakening.id)


def main(kinds):
    path = files("iriimai_verify.referee") / "witnesses.json"
    found = []
    for search in (worst, counterexample, dropped):
        if search.__name__ not in kinds:
            found += witnesses(search.__name__)
            continue
        for witness in search():
            print(witness.key, witness.claim, witness.closeness, witness.outcome(), flush=True)
            found.append(witness)
    write_atomically(str(path), json.dumps([asdict(witness) for witness in found], indent=1) + "\n")


if __name__ == "__main__":
    main(sys.argv[1:] or ("worst", "counterexample", "dropped"))
