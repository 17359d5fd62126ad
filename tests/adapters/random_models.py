"""Random CVXPY models, rich in indexing, zeros and infinite limits, and a judge that shares nothing with us.

``python -m tests.adapters.random_models FIRST LAST`` tries those seeds, and counts how they end.
"""

import random
import sys
import warnings
from collections import Counter

import cvxpy as cp
import numpy as np
from scipy import sparse

from iriimai_verify import InputError
from iriimai_verify.adapters.cvxpy import answer

AFFINE, CONVEX, CONCAVE = 0, 1, -1


class Trees:
    """Vector expressions of a given curvature. All have a value at the variables' planted values."""

    gp = False
    cone_chance = 0.1

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick, self.chance = self.random.choice, lambda p: self.random.random() < p
        self.variables = [self.variable() for _ in range(self.pick([1, 1, 2]))]

    def numbers(self, choices, *shape):
        return np.reshape([float(self.pick(choices)) for _ in range(int(np.prod(shape)))], shape)

    def variable(self):
        if self.chance(0.1):
            return cp.Variable((2, 2), symmetric=True, value=np.array([[1.0, 0.5], [0.5, -1]]))
        n = self.pick([1, 2, 2, 3])
        bounds = [self.numbers([-np.inf, -3, 0], n), self.numbers([np.inf, 3], n)]
        attributes = self.pick([{}, {}, {}, {"nonneg": True}, {"bounds": bounds}])
        return cp.Variable(n, value=self.numbers([0.5, 1, 2] + [-1] * (not attributes), n), **attributes)

    def leaf(self):
        x = cp.vec(self.pick(self.variables), "F")
        if self.chance(0.6):
            return x
        n = self.pick([1, 2, 3])
        return self.numbers([0, 0, 1, -1, 2], n, x.size) @ x + self.numbers([0, 0, 1, -0.5], n)

    def has(self, e, curvature):
        return {AFFINE: e.is_affine, CONVEX: e.is_convex, CONCAVE: e.is_concave}[curvature]()

    def tree(self, curvature, depth):
        while depth:
            if self.chance(0.45):
                e = self.pick(self.rearrangements(curvature, depth - 1))()
            else:
                e = self.pick(self.atoms(curvature, depth - 1))()
            e = e if e.ndim == 1 else cp.vec(e, "F")
            if self.has(e, curvature) and e.size <= 12 and (abs(e.value) < 100).all():
                return e
        return self.leaf()

    def some(self, e):
        """Some entries, with the others indexed away."""
        places = [self.random.randrange(e.size) for _ in range(self.pick([1, 2]))]
        return self.pick([e[places], e[places[0]], e[places[0] :], e[::-2]])

    def fitted(self, e, n):
        return e[[self.random.randrange(e.size) for _ in range(n)]]

    def positive(self, e):
        return e if (e.value > 0).all() else e + np.ceil(np.maximum(0.5 - e.value, 0))

    def rearrangements(self, curvature, depth):
        def u():
            return self.tree(curvature, depth)

        def weighted(product, *shape):
            e = u()
            return product(self.numbers([0, 0, 1, 2], *shape, e.size), e)

        return [
            lambda: self.some(u()),
            lambda: self.some(u()),
            lambda: weighted(cp.multiply),
            lambda: weighted(lambda w, e: w @ e),
            lambda: weighted(lambda W, e: W @ e, 2),
            lambda: weighted(lambda W, e: sparse.csr_array(W) @ e, 2),
            lambda: weighted(
                lambda W, e: e @ (cp.Parameter(nonneg=True, value=2) * cp.Constant(sparse.coo_array(W)).T), 2
            ),
            lambda: weighted(lambda w, e: cp.convolve(w[:2], e)),
            lambda: weighted(lambda w, e: cp.diag(cp.outer(w, e))),
            lambda: cp.trace(cp.outer(np.eye(2)[0], self.fitted(u(), 2))),
            lambda: cp.upper_tri(cp.reshape(self.fitted(u(), 4), (2, 2), "C")),
            lambda: self.some(cp.cumsum(self.fitted(u(), self.pick([2, 11])))),
            lambda: cp.hstack([u(), self.pick([u, u, lambda: np.zeros(1)])()]),
            lambda: self.fitted(u(), 2) + self.fitted(u(), 2),
            lambda: -self.tree(-curvature, depth) / 2,
            lambda: cp.sum(u()),
        ]

    def atoms(self, curvature, depth):
        def u(kind=None):
            return self.tree(self.pick([AFFINE, CONVEX, CONCAVE]) if kind is None else kind, depth)

        def up(n=None):
            """An argument for an atom that rises, and `down` one for an atom that falls."""
            return self.positive(self.fitted(u(curvature), n) if n else u(curvature))

        def down(n=None):
            return self.positive(self.fitted(u(-curvature), n) if n else u(-curvature))

        def numerator(n):
            return cp.multiply(self.numbers([0, 1, 1], n), self.positive(self.fitted(u(AFFINE), n)))

        def summed(atom, e, k):
            """CVXPY's solvers take a sum of more entries than there are to be infinite."""
            return atom(e, min(k, e.size))

        convex = [
            lambda: self.pick([cp.abs, cp.square, cp.sum_squares, cp.norm1, cp.norm_inf, cp.norm])(u()),
            lambda: cp.pnorm(u(), self.pick([2, 3, 1.5])),
            lambda: cp.norm(cp.reshape(self.fitted(u(), 4), (2, 2), "F"), axis=self.pick([0, 1])),
            lambda: self.pick([cp.exp, cp.logistic, cp.log_sum_exp, cp.max, cp.pos, cp.cummax])(u(CONVEX)),
            lambda: self.some(cp.cummax(self.fitted(u(CONVEX), 10))),
            lambda: cp.maximum(self.fitted(u(CONVEX), 2), self.fitted(u(CONVEX), 2)),
            lambda: cp.power(up(), self.pick([0, 1, 1.5, 3, 4])),
            lambda: cp.power(down(), self.pick([-1, -1, -0.5, -2])),
            lambda: cp.xexp(cp.abs(u(AFFINE))),
            lambda: cp.huber(u(), self.pick([0.5, 2])),
            lambda: summed(cp.sum_largest, u(CONVEX), self.pick([1, 1.5, 2])),
            lambda: cp.quad_form(self.fitted(u(AFFINE), 2), self.pick([np.diag([1, 0]), np.ones((2, 2))])),
            lambda: cp.quad_over_lin(numerator(2), down(1)),
            lambda: cp.rel_entr(numerator(2), down(2)),
            lambda: cp.kl_div(numerator(2), self.positive(self.fitted(u(AFFINE), 2))),
        ]
        concave = [
            lambda: self.pick([cp.log, cp.log, cp.sqrt, cp.sqrt, cp.log1p, cp.geo_mean])(up()),
            lambda: self.pick([cp.log, cp.sqrt])(up()),
            lambda: cp.power(up(), self.pick([1 / 3, 0.75])),
            lambda: cp.entr(self.positive(u(AFFINE))),
            lambda: cp.geo_mean(cp.hstack([up(1), self.fitted(u(CONCAVE), 1)]), [1, 0]),
            lambda: cp.geo_mean(up(3), self.pick([[1, 0, 2], [0, 1, 0]])),
            lambda: cp.pnorm(up(), self.pick([0.5, -1])),
            lambda: cp.min(u(CONCAVE)),
            lambda: summed(cp.sum_smallest, u(CONCAVE), 1.5),
        ]
        affine = [self.leaf] * 6 + [lambda: 0 * self.tree(self.pick([CONVEX, CONCAVE]), depth)]
        return {AFFINE: affine, CONVEX: convex, CONCAVE: concave}[curvature]

    def limits(self, e, curvature, planted):
        room = self.numbers([0.5, 1, 4] if planted else [-1.37, -0.37, 1], e.size)
        room[self.numbers([0, 0, 1], e.size) > 0] = np.inf
        return np.round(e.value * 8) / 8 + curvature * room

    def equality(self):
        e = self.some(self.leaf())
        return e == e.value

    def cone(self):
        x, y, z = (self.positive(self.fitted(self.leaf(), 1)) for _ in range(3))
        return self.pick(
            [
                cp.SOC(cp.sum(z) + np.ceil(x.value + y.value).item(), cp.hstack([x, y])),
                cp.ExpCone(x - np.ceil(x.value + y.value**2 / z.value), y, z),
                cp.PowCone3D(x + np.ceil(z.value), y + np.ceil(z.value), z, 0.25),
            ]
        )

    def box(self, x):
        return [x >= -4, x <= 4]


class GeometricTrees(Trees):
    """The same by the rules for geometric programs."""

    gp = True

    def variable(self):
        n = self.pick([1, 2, 2, 3])
        bounds = [self.numbers([0, 0.25], n), self.numbers([np.inf, 3], n)]
        attributes = self.pick([{}, {}, {"bounds": bounds}])
        return cp.Variable(n, pos=True, value=self.numbers([0.5, 1, 2], n), **attributes)

    def leaf(self):
        x = self.pick(self.variables)
        return (
            x if self.chance(0.6) else cp.multiply(self.numbers([0.5, 1, 2], x.size), x ** self.pick([-1, 2]))
        )

    def has(self, e, curvature):
        rule = {AFFINE: e.is_log_log_affine, CONVEX: e.is_log_log_convex, CONCAVE: e.is_log_log_concave}
        return rule[curvature]() and (e.value > 0.01).all()

    def rearrangements(self, curvature, depth):
        def u():
            return self.tree(curvature, depth)

        return [
            lambda: self.some(u()),
            lambda: self.some(u()),
            lambda: cp.hstack([u(), u()]),
            lambda: cp.gmatmul(self.numbers([0, 0, 1, -0.5], 2, self.variables[0].size), self.variables[0]),
            lambda: u() ** self.pick([0, 0.5, 2]),
            lambda: self.fitted(u(), 2) / self.fitted(self.tree(-curvature, depth), 2),
            lambda: cp.prod(u()),
            lambda: self.some(cp.cumprod(self.fitted(u(), self.pick([2, 10])))),
            lambda: cp.geo_mean(self.fitted(u(), 2)),
        ]

    def atoms(self, curvature, depth):
        def u(kind=curvature):
            return self.tree(kind, depth)

        def below_one(e):
            return e / np.ceil(2 * e.value)

        convex = [
            lambda: self.pick([cp.sum, cp.max, cp.norm1, cp.norm, cp.sum_squares, cp.exp])(u()),
            lambda: self.some(cp.cumsum(self.fitted(u(), self.pick([2, 10])))),
            lambda: self.numbers([1, 2], 2, 2) @ self.fitted(u(), 2),
            lambda: self.fitted(u(), 2) + self.fitted(u(), 2),
            lambda: cp.maximum(u(), 1),
        ]
        concave = [
            lambda: cp.log(below_one(u(CONVEX)) ** -1),
            lambda: cp.one_minus_pos(below_one(u(CONVEX))),
            lambda: cp.entr(below_one(u(AFFINE))),
            lambda: cp.min(u()),
        ]
        affine = [self.leaf] * 3 + [lambda: self.tree(self.pick([CONVEX, CONCAVE]), depth) ** 0]
        return {AFFINE: affine, CONVEX: convex, CONCAVE: concave}[curvature]

    def limits(self, e, curvature, planted):
        room = self.numbers([1.5, 4] if planted else [0.37, 0.73, 2], e.size)
        if curvature == CONVEX:  # A geometric program has no limit 0.
            room[self.numbers([0, 0, 1], e.size) > 0] = np.inf
        return np.round(e.value * room**curvature, 4)

    def cone(self):
        return self.equality()

    def box(self, x):
        return [x >= 0.125, x <= 8]


def has_a_huge_entry(e):
    return bool(e.args) and (np.max(abs(e.value)) > 1e4 or any(map(has_a_huge_entry, e.args)))


class Case:
    """A model, and a `twin` for Clarabel that has the same meaning but no infinite limits."""

    def __init__(self, seed, family=None):
        trees = (family or (GeometricTrees if seed % 4 == 3 else Trees))(seed)
        self.gp, self.planted = trees.gp, trees.chance(0.85)
        self.sense = trees.pick([CONVEX, CONCAVE])
        e = trees.tree(self.sense, trees.pick([1, 2, 2, 3]))
        e = e[trees.random.randrange(e.size)] if trees.gp or trees.chance(0.5) else cp.sum(e)
        pull = trees.fitted(trees.leaf(), 1)[0]
        if trees.chance(0.6):
            e = e * pull if trees.gp else e + trees.pick([1, -1, 0.25]) * pull
        objective = cp.Minimize(e) if self.sense == CONVEX else cp.Maximize(e)
        shared = [rule for x in trees.variables if trees.chance(0.85) for rule in trees.box(x)]
        extras = (trees.equality, 0.25), (trees.cone, trees.cone_chance)
        shared += [make() for make, p in extras if trees.chance(p)]
        rules, twin_rules = [], []
        for _ in range(trees.pick([0, 1, 1, 2])):
            curvature = trees.pick([CONVEX, CONCAVE])
            side = trees.tree(curvature, trees.pick([1, 1, 2]))
            limits, t = trees.limits(side, curvature, self.planted), cp.Variable(side.size, pos=trees.gp)
            rules.append(side <= limits if curvature == CONVEX else side >= limits)
            twin_rules.append(side <= t if curvature == CONVEX else side >= t)
            twin_rules += [t[k] == limits[k] for k in np.flatnonzero(np.isfinite(limits))]
        self.model = cp.Problem(objective, rules + shared)
        self.domain = [c for side in (e, *(u for rule in rules for u in rule.args)) for c in side.domain]
        # CVXPY's solvers leave out the domain of a geometric mean of one entry.
        twin_rules += [] if self.gp else [c for c in self.domain if c.is_dcp()]
        self.twin = cp.Problem(objective, twin_rules + shared)
        self.planted_value = e.value

    def clarabel(self):
        """Its optimum, if it is sure of one at a point of moderate size."""
        try:
            self.twin.solve(solver="CLARABEL", gp=self.gp)
        except Exception:  # It fails in many ways on odd models, and is then no witness.
            return None
        if self.twin.status != "optimal":
            return None
        point = np.concatenate([x.value.ravel() for x in self.model.variables()])
        moderate = abs(np.log(point)).max() < 5 if self.gp else abs(point).max() < 100
        # It stops short where an exponential is huge, even one that is indexed away.
        sides = [self.twin.objective.expr, *(side for rule in self.twin.constraints for side in rule.args)]
        moderate = moderate and not any(map(has_a_huge_entry, sides))
        # CVXPY's conic form is now and then not the model, as for a sum of powers 0.
        optimum = self.twin.solution.opt_val
        is_contradicted = abs(optimum - self.twin.objective.value) > 0.1 * (1 + abs(optimum))
        return optimum if moderate and not is_contradicted else None

    def violation(self):
        """The worst at the variables' values, by CVXPY's own evaluation. An edge may give NaN or ∞."""
        kinds = cp.constraints.Inequality, cp.constraints.Equality, cp.PSD
        rules = [c for c in self.domain + self.model.constraints if isinstance(c, kinds)]
        amounts = [np.max(c.violation()) if isinstance(c, cp.PSD) else c.violation() for c in rules]
        sizes = [amount / (1 + abs(c.args[0].value)) for amount, c in zip(amounts, rules, strict=True)]
        return max((np.nan_to_num(size, posinf=0).max() for size in sizes), default=0)

    def attains(self, optimum):
        """Whether the variables' values, rounded to a point of moderate size, are feasible and optimal."""
        for x in self.model.variables():
            x.save_value(np.round(x.value, 2))
        moderate = all(abs(x.value).max() <= 4 for x in self.model.variables())
        if self.gp and not all(x.value.all() for x in self.model.variables()):
            return False
        return moderate and self.violation() <= 0 and abs(self.model.objective.value - optimum) < 1e-7


def judged(seed, family=None):
    """How that seed's solve ends. An AssertionError means that the adapter got it wrong."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        case = Case(seed, family)
        try:
            case.model.solve(method="iriimai", gp=case.gp, digits=8, max_iterations=200)
        except InputError:
            return "refused"
        except cp.SolverError as error:
            assert "disagrees" not in str(error) or "write pos(u)" in str(error), error
            return "no verdict"
        status, value = case.model.status, case.model.value
        if status not in ("optimal", "infeasible", "unbounded"):
            return "no verdict"
        if status == "optimal":
            tolerance, theirs = 2e-3 * (1 + abs(value)), case.model.objective.value
            assert case.violation() < 1e-4, "the answer is not feasible"
            attained = answer(case.model).result.attained
            if attained and np.isfinite(theirs):
                assert abs(theirs - value) < tolerance, f"the objective there is {theirs}, and not {value}"
            assert attained is not False or not case.attains(value), "the optimum is attained"
            assert not case.planted or case.sense * (value - case.planted_value) < tolerance
        assert not (case.planted and status == "infeasible"), "the planted point is feasible"
        if (optimum := case.clarabel()) is None:
            return status
        assert status == "optimal" and abs(optimum - value) < tolerance, (
            f"{value}, but Clarabel has {optimum}"
        )
        return "optimal, as Clarabel finds"


def campaign(family=None):
    endings = Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            endings[judged(seed, family)] += 1
        except Exception as error:
            endings["WRONG"] += 1
            print(seed, type(error).__name__, str(error)[:300], flush=True)
    print(dict(endings))


if __name__ == "__main__":
    campaign()
