"""QCQP, cone and smooth convex problems, to any number of digits. `stages` runs the four folders in order."""

from .stages import finish, solve

__all__ = ["finish", "solve"]
