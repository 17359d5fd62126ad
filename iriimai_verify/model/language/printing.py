"""Expressions as text that the problem-file parser reads back."""

from collections.abc import Callable, Mapping
from fractions import Fraction

from ..atoms import Atom, Call, Custom, Maximum, Power, Product, RealPower
from ..normal_form import NormalForm
from ..numbers import exact_text

Speller = Callable[[str], str]
#: A larger matrix is written as a list of its entries, so that its zeros take no room.
LARGEST_BY_ROWS = 8


def _operand(expression: NormalForm, spell: Speller) -> str:
    """Text that may stand beside ``*`` or ``^``."""
    text = expression_text(expression, spell)
    weight, atom = expression.single_term() or (None, None)
    is_call = weight == 1 and isinstance(atom, Call | Custom | Maximum) and not isinstance(atom, RealPower)
    is_name = expression.is_affine and not expression.constant and list(expression.linear.values()) == [1]
    return text if is_call or is_name or text.isdigit() else f"({text})"


def _atom_text(atom: Atom, spell: Speller) -> str:
    if isinstance(atom, Maximum) and atom.is_abs:
        return f"abs({expression_text(atom.arguments[0], spell)})"
    if isinstance(atom, RealPower):
        return f"{_operand(atom.arguments[0], spell)}^{_operand(atom.exponent, spell)}"
    if isinstance(atom, Call | Custom | Maximum):
        return f"{atom.name}({', '.join(expression_text(a, spell) for a in atom.arguments)})"
    if isinstance(atom, Power):
        if atom.exponent == Fraction(1, 2):
            return f"sqrt({expression_text(atom.arguments[0], spell)})"
        exponent = exact_text(atom.exponent)
        bare = atom.exponent > 0 and "/" not in exponent
        return f"{_operand(atom.arguments[0], spell)}^{exponent if bare else f'({exponent})'}"
    assert isinstance(atom, Product)
    pairs = zip(atom.arguments, atom.resembles_xlogx(), strict=True)
    return "*".join(_operand(factor, spell) + "^1" * marked for factor, marked in pairs)


def expression_text(expression: NormalForm, spell: Speller = str) -> str:
    """The expression in the syntax of problem files; `spell` writes a variable's name."""
    summands = [
        (c, f"{spell(a)}^2" if a == b else f"{spell(a)}*{spell(b)}")
        for (a, b), c in expression.quadratic.items()
    ]
    summands += [(c, spell(name)) for name, c in expression.linear.items()]
    summands += [(c, _atom_text(atom, spell)) for atom, c in expression.terms.items()]
    if expression.constant or not summands:
        summands.append((expression.constant, ""))
    pieces = []
    for c, symbol in summands:
        number = exact_text(abs(c))
        pieces.append(" - " if c < 0 else " + ")
        pieces.append(number if not symbol else symbol if number == "1" else f"{number}*{symbol}")
    pieces[0] = "-" if summands[0][0] < 0 else ""
    return "".join(pieces)


def constraint_text(
    body: NormalForm, lower: Fraction | None, upper: Fraction | None, spell: Speller = str
) -> str:
    """lower ≤ body ≤ upper in the syntax of problem files."""
    text = expression_text(body, spell)
    if lower is None:
        return f"{text} <= inf" if upper is None else f"{text} <= {exact_text(upper)}"
    if upper is None:
        return f"{text} >= {exact_text(lower)}"
    if lower == upper:
        return f"{text} == {exact_text(lower)}"
    return f"{exact_text(lower)} <= {text} <= {exact_text(upper)}"


def rows_text(entries: Mapping[tuple[int, int], NormalForm], order: int, spell: Speller = str) -> str:
    """A square matrix row by row, where an entry that is left out is 0."""
    rows = [["0"] * order for _ in range(order)]
    for (i, j), u in entries.items():
        rows[i][j] = expression_text(u, spell)
    return "[" + ", ".join(f"[{', '.join(row)}]" for row in rows) + "]"


def symmetric_text(upper: Mapping[tuple[int, int], NormalForm], order: int, spell: Speller = str) -> str:
    """The symmetric matrix with these entries on and above its diagonal."""
    if order <= LARGEST_BY_ROWS:
        return rows_text({**upper, **{(j, i): u for (i, j), u in upper.items()}}, order, spell)
    listed = (f", [{i + 1}, {j + 1}, {expression_text(u, spell)}]" for (i, j), u in upper.items())
    return f"symmetric({order}{''.join(listed)})"
