"""A problem as TOML that reads back as the same problem."""

import re
from functools import cache

from ..errors import InputError
from ..model.atoms import Custom
from ..model.constraint import Constraint, MatrixInequality
from ..model.language.printing import Speller, constraint_text, expression_text
from ..model.numbers import exact_text
from ..model.problem import Problem
from .syntax import NAME
from .text import quoted

_WIDTH = 100


def _escape(character: str) -> str:
    code = ord(character)
    if 0xD800 <= code <= 0xDFFF:
        raise InputError(f"a name holds {character!r}, which is not a character and cannot be written")
    if character in '"\\':
        return "\\" + character
    return character if character.isprintable() else f"\\u{code:04x}" if code < 0x10000 else f"\\U{code:08x}"


def _string(text: str) -> str:
    return '"' + re.sub(r"[^ !#-\[\]-~]", lambda match: _escape(match[0]), text) + '"'


def _key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else _string(text)


def _spell(name: str) -> str:
    return name if NAME.fullmatch(name) else "`" + name.replace("`", "``") + "`"


def _list(key: str, items: list[str]) -> str:
    line = f"{key} = [{', '.join(items)}]"
    return line if len(line) <= _WIDTH else "".join([f"{key} = [\n", *(f"  {i},\n" for i in items), "]"])


def _text(constraint: Constraint, spell: Speller) -> str:
    if isinstance(constraint, MatrixInequality):
        return constraint.text(spell)
    text = constraint_text(constraint.body, constraint.lower, constraint.upper, spell)
    if constraint.lower is None and constraint.upper is None:
        text = text.removesuffix("inf") + "∞"  # since a variable may be called inf
    return text


def _constraint(constraint: Constraint, position: int, spell: Speller) -> str:
    text = _text(constraint, spell)
    if constraint.name == f"c{position}":
        return _string(text)
    return f"{{ {_key(constraint.name)} = {_string(text)} }}"


def write_toml(problem: Problem) -> str:
    """The text of the problem's file."""
    functions = [problem.objective, *(constraint.body for constraint in problem.constraints)]
    for function in functions if problem.optimum is None else [*functions, problem.optimum]:
        for atom in function.atoms():
            if isinstance(atom, Custom):
                raise InputError(f"{quoted(atom.name)} is a Python function, which a file cannot hold")
    spell = cache(_spell)
    lines = [f"name = {_string(problem.name)}"] if problem.name else []
    lines.append(_list("variables", [_string(name) for name in problem.variables]))
    lines.append(f"{problem.sense} = {_string(expression_text(problem.objective, spell))}")
    if problem.logarithmic:
        lines.append("logarithmic = true")
    if problem.optimum is not None:
        lines.append(f"optimum = {_string(expression_text(problem.optimum))}")
    if problem.harmonic_constant is not None:
        lines.append(f'harmonic_constant = "{exact_text(problem.harmonic_constant)}"')
    if problem.start is not None:
        values = (f'{_key(name)} = "{exact_text(value)}"' for name, value in problem.start.items())
        lines.append(f"start = {{ {', '.join(values)} }}")
    constraints = [_constraint(c, k, spell) for k, c in enumerate(problem.constraints, 1)]
    lines.append(_list("subject_to", constraints))
    return "\n".join(lines) + "\n"
