"""A certificate and its JSON form. Reading one settles its shape; only `check` settles its truth."""

import json
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

from ..convexity.rewriting import ConeRow
from ..errors import InputError
from ..model.limits import MAX_DIGITS
from ..model.numbers import exact_text, parse_number, shorten

#: The first version that has each field, for those that version 1 lacks.
_SINCE = dict.fromkeys(("asymptote", "identities", "lifted"), 2)
_SINCE |= dict.fromkeys(("norms", "substituted", "cones", "matrices", "witnesses", "ray_witnesses"), 3)
#: The size of a file, which holds 1,500 numbers of the most digits that can be asked for.
MAX_BYTES = 2**28
#: The digits, and the size of the exponent, of one number.
MAX_NUMBER_DIGITS = 5 * MAX_DIGITS
#: The exponents of all numbers together, since ``1e400000`` is short to write and slow to read.
MAX_EXPONENTS = 20_000_000
#: The precision of ball arithmetic.
MAX_BITS = 16 * MAX_DIGITS

Vector = Mapping[str, Fraction]
Rows = Sequence[Sequence[Fraction]]


@dataclass(frozen=True, repr=False)
class Semidefinite:
    """The witness that M is semidefinite: M - Σ l·lᵀ/scale is diagonally dominant, for the l of `factor`.

    `core` is the lower triangle of M. It is left out where M is the value of a matrix inequality itself.
    With the rows B of `basis`, the witness speaks of BᵀMB, which may be singular.
    """

    factor: Rows = ()
    scale: Fraction = Fraction(1)
    core: Rows | None = None
    basis: Rows | None = None


@dataclass(frozen=True)
class Balance:
    """How to cancel a gradient of the Lagrangian that is only nearly zero.

    The multipliers of `constraints` are corrected, and for each variable in `steps` two more tangent
    planes are taken, that far to either side and with its entry of `weights`. The corrections are
    enclosed at `bits`.
    """

    constraints: tuple[str, ...] = ()
    steps: Vector = field(default_factory=dict)
    weights: Vector = field(default_factory=dict)
    bits: int = 128


@dataclass(frozen=True, repr=False)
class Certificate:
    """The evidence for a verdict, in the problem's own names. Entries left out of a vector are 0.

    ``optimal``: the optimum lies in [`lower`, `upper`] and is `exact` if that is given. The feasible
    point `x` gives one bound and `multipliers` the other. ``infeasible``: `multipliers` add the
    constraints up to a contradiction. ``unbounded``: the objective has no bound from `x` along `ray`.

    Nonlinear functions are replaced by their tangent planes at `point`, by default `x`, after
    norms are rounded off by `smoothing`, and terms that are never negative and below `negligible` there
    are dropped. Balls have `bits` bits.

    Version 2 adds three steps. Terms are first lowered to their asymptotes along `asymptote`. With
    `identities`, x may be feasible by an identity such as √2·√8 = 4. If `lifted`, the multipliers and
    tangents are those of the problem in which each maximum is a variable.

    In version 3, a norm gives way to its product with a vector of length at most 1. The entries of those
    vectors are in `norms`. A problem that is not convex as written first becomes an equal one that is: in the
    functions of `substituted`, equalities replace some variables, and the rows of `cones` become norms.
    A matrix inequality has its dual matrix in `matrices`. `witnesses` show that it holds at x, and
    `ray_witnesses` that its linear part is semidefinite along the ray.
    """

    status: str
    lower: Fraction | None = None
    upper: Fraction | None = None
    exact: Fraction | None = None
    x: Vector | None = None
    multipliers: Vector | None = None
    ray: Vector | None = None
    point: Vector | None = None
    negligible: Fraction | None = None
    smoothing: Fraction | None = None
    balance: Balance | None = None
    bits: int | None = None
    asymptote: Vector | None = None
    identities: bool | None = None
    lifted: bool | None = None
    norms: Vector | None = None
    substituted: Mapping[str, str] | None = None
    cones: Mapping[str, ConeRow] | None = None
    matrices: Mapping[str, Semidefinite] | None = None
    witnesses: Mapping[str, Semidefinite] | None = None
    ray_witnesses: Mapping[str, Semidefinite] | None = None

    @property
    def version(self) -> int:
        """The first version of the format that has every step of this certificate."""
        return max((since for key, since in _SINCE.items() if getattr(self, key) is not None), default=1)

    def __repr__(self) -> str:
        return f"<Certificate: {self.status}>"


def _plain(value: Any) -> Any:
    if isinstance(value, Certificate | Balance | ConeRow | Semidefinite):
        stated = {f.name: getattr(value, f.name) for f in fields(value)}
        return {
            key: item if key == "bits" else _plain(item) for key, item in stated.items() if item is not None
        }
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return list(map(_plain, value))
    return value if isinstance(value, str | bool) else exact_text(Fraction(value))


def dumps(certificate: Certificate) -> str:
    """The certificate as JSON."""
    return json.dumps({"version": certificate.version, **_plain(certificate)}, indent=1) + "\n"


def _expect(value: Any, kind: type, where: str, what: str) -> Any:
    if type(value) is not kind:
        raise InputError(f"{where} must be {what}")
    return value


def _record(value: Any, where: str, readers: Mapping[str, Callable[[Any, str], Any]]) -> dict[str, Any]:
    for key in _expect(value, dict, where, "an object"):
        if key not in readers:
            raise InputError(f"{where} has the unknown key {shorten(key)!r}")
    return {key: readers[key](item, key) for key, item in value.items() if item is not None}


def _text(value: Any, where: str) -> str:
    return str(_expect(value, str, where, "a string"))


def _names(value: Any, where: str) -> tuple[str, ...]:
    return tuple(_text(name, f"each of {where}") for name in _expect(value, list, where, "a list"))


def _flag(value: Any, where: str) -> bool:
    if value is not True:
        raise InputError(f"{where} must be true, or be left out")
    return True


def _bits(value: Any, where: str) -> int:
    if not 2 <= _expect(value, int, where, "a whole number") <= MAX_BITS:
        raise InputError(f"{where} must be from 2 to {MAX_BITS:,}")
    return int(value)


def _number(value: Any, where: str) -> Fraction:
    text = _expect(value, str, where, 'a number in quotes, such as "0.25" or "1/3"')
    try:
        return parse_number(text, max_digits=MAX_NUMBER_DIGITS)
    except InputError as error:
        raise InputError(f"{where}: {error.cause}") from None


def _by_name(read: Callable[[Any, str], Any], what: str) -> Callable[[Any, str], dict[str, Any]]:
    def reader(value: Any, where: str) -> dict[str, Any]:
        entries = _expect(value, dict, where, f"an object from names to {what}").items()
        return {name: read(item, f"{where}[{shorten(name)!r}]") for name, item in entries}

    return reader


_vector = _by_name(_number, "numbers")


def _rows(value: Any, where: str) -> Rows:
    rows = (_expect(row, list, f"each of {where}", "a list") for row in _expect(value, list, where, "a list"))
    return [[_number(entry, f"an entry of {where}") for entry in row] for row in rows]


def _semidefinite(value: Any, where: str) -> Semidefinite:
    return Semidefinite(
        **_record(value, where, {"factor": _rows, "scale": _number, "core": _rows, "basis": _rows})
    )


def _cone(value: Any, where: str) -> ConeRow:
    return ConeRow(
        **_record(value, where, {"side": _text, "axis": _vector, "offset": _number, "weight": _number})
    )


def _balance(value: Any, where: str) -> Balance:
    readers = {"constraints": _names, "steps": _vector, "weights": _vector, "bits": _bits}
    return Balance(**_record(value, where, readers))


_READERS: dict[str, Callable[[Any, str], Any]] = {
    "status": _text,
    **dict.fromkeys(("lower", "upper", "exact", "negligible", "smoothing"), _number),
    **dict.fromkeys(("x", "multipliers", "ray", "point", "asymptote", "norms"), _vector),
    **dict.fromkeys(("identities", "lifted"), _flag),
    "balance": _balance,
    "substituted": _by_name(_text, "strings"),
    "cones": _by_name(_cone, "objects"),
    **dict.fromkeys(("matrices", "witnesses", "ray_witnesses"), _by_name(_semidefinite, "objects")),
    "bits": _bits,
}


def _decode(text: str | bytes) -> Any:
    exponents = 0

    def checked(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal exponents
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"the key {shorten(key)!r} occurs twice")
            found[key] = value
            is_rows = isinstance(value, list) and all(isinstance(row, list) for row in value)
            for text in (entry for row in value for entry in row) if is_rows else [value]:
                if isinstance(text, str):
                    exponents += sum(map(int, re.findall(r"[eEdD][+-]?0*([0-9]{1,6})", text)))
        if exponents > MAX_EXPONENTS:
            raise InputError(f"the exponents of its numbers add up to more than {MAX_EXPONENTS:,}")
        return found

    try:
        return json.loads(
            text.removeprefix("\ufeff") if isinstance(text, str) else text, object_pairs_hook=checked
        )
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON, or is cut off: {error.msg}", line=error.lineno) from None
    except InputError:
        raise
    except UnicodeDecodeError:
        raise InputError("this is not text in UTF-8 or UTF-16") from None
    except (ValueError, RecursionError):
        raise InputError("this JSON is nested too deeply, or has a huge number without quotes") from None


def loads(text: str | bytes) -> Certificate:
    """Read a certificate from JSON, or raise InputError."""
    if len(text) > MAX_BYTES:
        raise InputError(f"a certificate may have at most {MAX_BYTES:,} bytes")
    document = _expect(_decode(text), dict, "a certificate", "a JSON object")
    if "version" not in document or document.get("status") is None:
        raise InputError(
            "this is not a certificate, which has a version and a status (see solve --certificate)"
        )
    version = document.pop("version")
    if type(version) is not int or version not in (1, 2, 3):
        raise InputError(
            f"version {shorten(repr(version), 20)} is unknown: this checker reads versions 1 to 3"
        )
    certificate = Certificate(**_record(document, "the certificate", _READERS))
    if certificate.version > version:
        later = ", ".join(key for key, since in _SINCE.items() if since > version)
        raise InputError(f"version {version} has none of the keys {later}")
    return certificate


def load(path: str | os.PathLike[str]) -> Certificate:
    """Read a certificate from a file, or raise InputError."""
    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > MAX_BYTES:
                raise InputError(f"a certificate may have at most {MAX_BYTES:,} bytes")
            return loads(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}", os.fspath(path)) from None
    except InputError as error:
        raise error.at(os.fspath(path)) from None
