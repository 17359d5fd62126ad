"""The linear forms through which functions depend on their variables."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..algebra.rank import leading_columns
from ..convexity.algebra.log_sum_exp import as_log_sum_exp
from ..model.atoms import Atom
from ..model.conversions import to_fmpq
from ..model.expression import Expr, total

Form = Mapping[str, Fraction]
#: A form with no more entries than this is not worth lifting.
SHORT = 6


class FormVariables:
    """Gives each long linear form inside an atom a variable of its own, placed after the problem's.

    An atom of a·x then costs one operation where it cost one for each entry of a.
    """

    def __init__(self, index: Mapping[str, int]) -> None:
        self.index = dict(index)
        self.forms: dict[str, Form] = {}

    def atom(self, atom: Any) -> Atom:
        """The same atom in the lifted variables."""
        lifted: Atom = replace(atom, arguments=tuple(map(self._argument, atom.arguments)))
        return lifted

    def place(self, form: Form) -> int:
        """The place of a new variable for a form."""
        name = f"form {len(self.index)}"
        while name in self.index:
            name += "'"
        self.index[name], self.forms[name] = len(self.index), form
        return self.index[name]

    def _argument(self, u: Expr) -> Expr:
        linear = u.linear
        if len(linear) > SHORT:
            self.place(linear)
            linear = {next(reversed(self.forms)): Fraction(1)}
        return Expr(u.constant, linear, u.quadratic, {self.atom(atom): c for atom, c in u.terms.items()})


def split(f: Expr) -> tuple[Form, list[Form]]:
    """(a, forms) such that f(x) - a·x depends on x only through the forms."""
    if f.is_affine:
        return f.linear, []
    rows: dict[str, dict[str, Fraction]] = {}
    for (a, b), c in f.quadratic.items():
        rows.setdefault(a, {})[b] = rows.setdefault(b, {})[a] = 2 * c if a == b else c
    forms: list[Form] = list(rows.values())
    drift = [Expr(linear=f.linear)]
    for atom, c in f.terms.items():
        if found := as_log_sum_exp(atom):
            # log Σ c_k·exp(u_k) = u_1 + log Σ c_k·exp(u_k - u_1)
            drift.append(found.exponents[0].scaled(c))
            forms += [(u - found.exponents[0]).linear for u in found.exponents]
            continue
        for argument in atom.arguments:
            linear, inner = split(argument)
            forms += [linear, *inner]
    return total(drift).linear, forms


def gradient_forms(functions: Iterable[Expr]) -> list[Form]:
    """Forms whose span holds every gradient of these functions, at any point."""
    return [form for linear, forms in map(split, functions) for form in (linear, *forms) if form]


def spanning_variables(forms: list[Form], expected: int | None = None) -> list[str]:
    """Variables such that a vector in the span of the forms is 0 if its entries for them are.

    They are as few as the rank of the forms, unless all that occur are as many as `expected`.
    """
    occurring = list(dict.fromkeys(name for form in forms for name in form))
    if len(occurring) == expected:
        return occurring
    alone = {name for form in forms if len(form) == 1 for name in form}
    others = [name for name in occurring if name not in alone]
    place = {name: k for k, name in enumerate(others)}

    def pivots(some: list[Form]) -> list[int]:
        return leading_columns(
            [{place[a]: to_fmpq(c) for a, c in form.items() if a in place} for form in some]
        )

    # Of many more forms than variables, a few are likely to have full rank already.
    rows = [form for form in forms if not alone.issuperset(form)]
    found = pivots(rows[: 2 * len(others)])
    if len(found) < len(others) < len(rows) / 2:
        found = pivots(rows)
    chosen = alone.union(others[j] for j in found)
    return [name for name in occurring if name in chosen]
