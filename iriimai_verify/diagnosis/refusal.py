"""Why a function was refused: a proof that it is not convex, or what stood in the way of one that it is."""

from fractions import Fraction

from ..algebra.equalities import eliminate
from ..algebra.semidefinite import Vector
from ..convexity.algebra.quadratics import affine_factors
from ..convexity.algebra.structure import alone
from ..convexity.bounds.facts import Facts
from ..convexity.bounds.feasible import FeasibleSet
from ..convexity.bounds.images import half_line
from ..convexity.cone_rows import axes, find_cone, norm_form, slack
from ..convexity.proof import Obstacle
from ..convexity.rules import Analysis, prove
from ..errors import InputError, NotConvexError
from ..model.atoms import Atom, Call, Custom, Maximum, Power, Product, RealPower
from ..model.constraint import Constraint
from ..model.expression import Expr
from ..model.numbers import decimal_text, exact_text, parse_number, shorten
from ..model.problem import Problem
from .indefinite import mended
from .witness import find_witness

#: Entries of a vector that a message lists.
_LISTED = 8
#: The most equalities that are solved, so that a witness keeps to them.
_EQUALITIES = 100


def title(f: Expr, constraint: Constraint | None) -> str:
    """What a message calls the function."""
    small = len(f.linear) + len(f.quadratic) + len(f.terms) <= 1000
    text = f" {shorten(repr(f))}" if small else ""
    if constraint is not None and constraint.implied:
        return f"the term{text}, although it cancels,"
    return (
        f"the objective{text}" if constraint is None else f"the function{text} of {shorten(constraint.name)}"
    )


def refusal(problem: Problem, obstacle: Obstacle) -> NotConvexError:
    """The error for a problem, with the place and the cause."""
    constraint, feasible = obstacle.constraint, FeasibleSet(problem.objective, problem.constraints)
    cause = _by_rounding(obstacle, feasible) or _cause(problem, obstacle, feasible)
    line = problem.lines.get("objective") if constraint is None else constraint.line
    return NotConvexError(f"{title(obstacle.function, constraint)} {cause}", problem.file, line)


def _solved_equalities(problem: Problem) -> dict[str, Expr] | None:
    """None if they are too many to solve for a message, or contradict each other."""
    equalities = [c for c in problem.constraints if c.is_equality]
    solved = eliminate(equalities) if len(equalities) <= _EQUALITIES else None
    return solved if isinstance(solved, dict) else None


def _by_rounding(obstacle: Obstacle, feasible: FeasibleSet) -> str | None:
    part, change = mended(obstacle.part)
    if not change or prove(part, obstacle.s, feasible) is None:
        return None
    return (
        f"is not {'concave' if obstacle.s < 0 else 'convex'}, but rounding could explain that: its matrix is "
        f"indefinite, and becomes semidefinite if the coefficient of each square moves by at most "
        f"{decimal_text(change, 2, 'up')}. repair=True, or --repair on the command line, makes that change. "
        "Or give the data as fractions, or write the form as a sum of squares"
    )


def _cause(problem: Problem, obstacle: Obstacle, feasible: FeasibleSet) -> str:
    f, s = obstacle.part, obstacle.s
    if not s:
        return f"must have a value, but {_obstacle(f, s, Analysis(feasible.combined))}"
    wanted, solved = "convex" if s > 0 else "concave", _solved_equalities(problem)
    if solved and solved.keys() & set(obstacle.function.variables):
        f = obstacle.function  # The equalities may tie its parts together.
    facts = Facts() if f.is_quadratic else feasible.combined
    try:
        witness = find_witness(f, s, facts, solved or {})
        reduced = f.substitute(solved or {})
    except InputError:
        return f"could not be shown {wanted}, and has no value where the equalities hold"
    if witness:
        where = f"at {_vector_text(witness.point)} " if witness.point else ""
        if obstacle.constraint is None:
            need = f"Only a {wanted} function can be {'minimised' if s > 0 else 'maximised'}"
        else:
            need = f"Only a {wanted} function can be bounded from {'above' if s > 0 else 'below'}"
        if solved is None:
            need += ", whatever the equalities"
        exclude = "if that point is not meant to be feasible, try bounds on the variables that exclude it"
        advice = [
            _for_cones(problem, obstacle, feasible),
            _for_products(obstacle),
            exclude if witness.point else "",
        ]
        return (
            f"is not {wanted}: {where}its second derivative along {_vector_text(witness.direction)} is "
            f"{_about(witness.second)}. {'; '.join(filter(None, [need, *advice]))}"
        )
    if solved and reduced is not f and (reduced.is_quadratic or prove(reduced, s, feasible)):
        images = [f"{_text(solved[a])} for {shorten(a, 20)}" for a in f.variables if a in solved]
        return (
            f"is {wanted} where the equalities hold, but here it must be so in all of its variables; "
            f"write {', '.join(images[:_LISTED])}{', and so on' * (len(images) > _LISTED)} in it"
        )
    return f"could not be shown {wanted}, because {_obstacle(obstacle.part, s, Analysis(feasible.combined))}"


def _for_cones(problem: Problem, obstacle: Obstacle, feasible: FeasibleSet) -> str:
    """What to do about a quadratic row that holds on a cone."""
    row, side = obstacle.constraint, "upper" if obstacle.s > 0 else "lower"
    if row is None or (q := slack(row, side)) is None:
        return ""
    if cone := find_cone(row, side, problem.constraints, feasible):
        norm = cone.w - norm_form(row, cone, feasible)
        return f"the row is a cone, which solve accepts; here, write {_text(norm)} <= {_text(cone.w)}"
    for w, _ in axes(q, ()):
        return f"the row holds on two opposite cones; if one is meant, add {_text(w)} >= 0"
    return ""


def _is_monomial(u: Expr) -> bool:
    """Whether u is a product of powers of variables."""
    if single := u.single_term():
        return isinstance(single[1], Power | Product) and all(map(_is_monomial, single[1].arguments))
    return not (u.constant or u.terms) and len(u.linear) + len(u.quadratic) == 1


def _for_products(obstacle: Obstacle) -> str:
    """What to write in place of a product of variables, or of a sum of such."""
    f = obstacle.part.scaled(Fraction(obstacle.s))
    weights = [*f.quadratic.values(), *f.terms.values()]
    if len(f.variables) < 2 or not all(_is_monomial(alone(atom)) for atom in f.terms):
        return ""
    if all(c > 0 for c in weights):
        return (
            "if the variables are positive, try log variables, as in a geometric program: "
            "write exp(u) for x and exp(v) for y, so that x*y is exp(u + v)"
        )
    if obstacle.constraint is not None and affine_factors(f):
        return "for a product of nonnegative factors, try bounding its square root"
    return "for a product of positive factors, try its logarithm, as in log(x) + log(y)" * (len(weights) == 1)


def _text(u: Expr) -> str:
    return shorten(repr(u))


def _about(value: Fraction) -> str:
    text = decimal_text(value, 3)
    return text if parse_number(text) == value else f"about {text}"


def _vector_text(vector: Vector) -> str:
    def number(value: Fraction) -> str:
        short = max(value.numerator.bit_length(), value.denominator.bit_length()) < 64
        return exact_text(value) if short else decimal_text(value, 20) + "..."

    entries = [f"{shorten(a, 20)} = {number(c)}" for a, c in list(vector.items())[:_LISTED]]
    if len(vector) > _LISTED:
        entries.append(f"and {len(vector) - _LISTED} more")
    return f"({', '.join(entries)})"


def _obstacle(f: Expr, s: int, analysis: Analysis) -> str:
    if atom := analysis.undefined_atom(f):
        (u,), domain = atom.arguments, half_line(atom)
        if isinstance(atom, RealPower) and atom.may_be_whole:
            return (
                f"the exponent of {_text(alone(atom))} could not be told from a whole number, and so neither "
                "whether the base may be negative; write the exponent as a number, or keep the base positive"
            )
        if domain:
            condition = f"{_text(u)} {'>' if domain.lo_open else '>='} 0"
        else:
            condition = f"cos({_text(u)}) ≠ 0" if isinstance(atom, Call) else f"{_text(u)} ≠ 0"
        if not u.variables:
            return f"{_text(alone(atom))} has a value only if {condition}; try correcting that constant"
        return (
            f"{_text(alone(atom))} needs {condition}, and the points where that holds were not shown to form "
            "a convex set; try bounds on the variables that make it hold throughout"
        )
    for term, c in f.terms.items():
        if not analysis.atom_bends(term, s if c > 0 else -s):
            return _unproved_term(term, Expr(terms={term: c}), analysis)
    return (
        "its quadratic part bends the wrong way, and the other terms were not shown to outweigh it; " + _TRY
    )


_TRY = "try tighter bounds on the variables, or write it as a sum of terms that each bend the right way"


def _unproved_term(atom: Atom, term: Expr, analysis: Analysis) -> str:
    if isinstance(atom, Custom):
        if all(u.is_affine for u in atom.arguments):
            return f"{atom.name} is declared {atom.curvature}; try checking its sign and its declaration"
        return f"{atom.name} has an argument that is not affine; try moving that argument into the function"
    if isinstance(atom, Maximum) and all(analysis.bends(u, 1) for u in atom.arguments):
        return (
            f"{_text(term)} has a kink that bends the other way: abs and max can be minimised or bounded "
            "from above, and min the reverse; try one problem for each of its cases"
        )
    for u in atom.arguments if isinstance(atom, Call | Power) else ():
        if not (analysis.bends(u, 1) or analysis.bends(u, -1)):
            return (
                f"no rule covers {_text(term)}, where {_text(u)} was shown neither convex nor concave; {_TRY}"
            )
    return f"no rule covers {_text(term)}; {_TRY}"
