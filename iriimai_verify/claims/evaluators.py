"""A problem's functions, ready to be evaluated in enclosures."""

from collections.abc import Sequence
from functools import lru_cache

import flint
from flint import arb

from ..method.form import StandardForm
from ..method.form.pivots import Pivot
from ..method.loop import shared_context
from ..model.arithmetic import Multiprecision, Real
from ..model.atoms import Custom
from ..model.evaluation import Evaluator, Jet
from ..model.expression import Expr
from .enclosures import ENCLOSURES


def is_enclosable(expression: Expr) -> bool:
    """Whether the expression is free of Python callables."""
    return not any(isinstance(atom, Custom) for atom in expression.atoms())


class _Estimated(Evaluator):
    """An expression with Python callables: evaluated in mpmath, and trusted to half of the digits."""

    def __init__(self, form: StandardForm, expression: Expr) -> None:
        super().__init__(expression, {name: k for k, name in enumerate(form.variables)}, ENCLOSURES)
        self._form, self._expression = form, expression

    def jet(self, x: Sequence[Real], *, hessian: bool = True) -> Jet:
        bits = flint.ctx.prec
        ctx = shared_context(100 * (bits // 300 + 1))
        point = [ctx.ldexp(*map(int, arb(entry).mid().man_exp())) for entry in x]
        jet = self._form.evaluator(self._expression, Multiprecision(ctx)).jet(point, hessian=hessian)

        def ball(value: Real) -> Real:
            middle = arb(ctx.mpf(value))
            return middle + arb(0, (1 + abs(middle)) / 2 ** (bits // 2))

        gradient = {i: ball(entry) for i, entry in jet.gradient.items()}
        return Jet(ball(jet.value), gradient, {pair: ball(entry) for pair, entry in jet.hessian.items()})

    def value(self, x: Sequence[Real]) -> Real:
        return self.jet(x, hessian=False).value


def enclosed(form: StandardForm, expression: Expr | Pivot) -> Evaluator:
    """An expression of the form's variables with exact coefficients, good for every precision."""
    if isinstance(expression, Pivot) or is_enclosable(expression):
        return form.evaluator(expression, ENCLOSURES)
    return _Estimated(form, expression)


@lru_cache(maxsize=8)
def compiled(form: StandardForm) -> list[Evaluator]:
    """The objective and then g_1, ..., g_m. A slack that is repeated is compiled once."""
    functions = (form.objective, *form.factors)
    distinct = {key: enclosed(form, f) for key, f in {id(f): f for f in functions}.items()}
    return [distinct[id(f)] for f in functions]
