"""The numbers of a result, by name."""

from typing import Any, NoReturn, TypeVar

from ..model.expression import Expr
from ..model.language.vector import Vector
from ..model.numbers import shorten

_Number = TypeVar("_Number")


class NamedValues(dict[Any, _Number]):
    """A read-only dictionary from names to numbers.

    A variable serves for its name, and a `Vector` of variables gives a numpy array of its own shape.
    """

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return super().__getitem__(key)
        if isinstance(key, Expr):
            if not (key.is_affine and not key.constant and list(key.linear.values()) == [1]):
                raise KeyError(f"{shorten(repr(key))} is not a variable")
            return super().__getitem__(*key.linear)
        if not isinstance(key, Vector):
            raise KeyError(key)
        import numpy

        entries = [self[entry] for entry in getattr(key, "flat", key)]
        return numpy.array(entries, dtype=object).reshape(getattr(key, "shape", -1))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("a result cannot be changed: copy it with dict(...)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


def read_only_array(rows: list[list[Any]]) -> Any:
    """A numpy array that holds these very numbers."""
    import numpy

    array = numpy.array(rows, dtype=object)
    array.flags.writeable = False
    return array
