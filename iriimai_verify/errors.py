"""Every error that the package raises on purpose."""

from typing import Self


class IriImaiError(Exception):
    """The base class of the package's errors."""


class InputError(IriImaiError, ValueError):
    """A problem, file or argument that cannot be used. The message names the place and the cause."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def at(self, file: str | None, line: int | None = None) -> Self:
        """The same error, with whichever of file and line it lacked."""
        return type(self)(self.cause, self.file or file, self.line or line)

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.line:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class NotConvexError(InputError):
    """A function is not convex, or could not be shown to be. The message says which."""


class DomainError(IriImaiError, ArithmeticError):
    """A function, or a derivative asked for, has no finite value at the point."""


class AssumptionError(IriImaiError):
    """The algorithm cannot run, or go on, because an assumption of the paper fails."""


class FalsePremiseError(AssumptionError):
    """A stated start, optimum or harmonic constant is contradicted. This is no fault of the paper."""


class Rejected(IriImaiError):
    """A step of a proof does not hold, or is too large to check. The message says which."""


class Stalled(Exception):
    """The arithmetic is too short for another step. The solvers catch this themselves."""


class LimitReached(IriImaiError):
    """A limit on time, iterations or memory ended the work. The message says which."""


def require(condition: object, otherwise: str) -> None:
    """Reject the certificate unless the condition holds."""
    if not condition:
        raise Rejected(otherwise)
