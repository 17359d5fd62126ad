"""A companion to S. Zhang's paper on the Iri-Imai interior-point algorithm.

These names, with those of `iriimai_verify.claims` and `iriimai_verify.plots`, are the public API. Each is
imported on first use, so that the command starts quickly; they are listed in ``__init__.pyi``.
"""

import re
from importlib import import_module
from pathlib import Path

from . import _aliases as _aliases
from . import proposer as _proposer

_STUB = Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8")
_MODULES = {name: module for module, name in re.findall(r"from \.([\w.]+) import (\w+) as", _STUB)}

__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    import_module(".model.language.vector", __name__)  # It lets any expression meet an array.
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__


_proposer.propose = lambda problem, digits: import_module(".solver.settling", __name__).propose(
    problem, digits
)
