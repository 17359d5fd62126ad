"""Certificates, and a checker that needs only the problem and knows nothing of the solver."""

from .checker import Check, check
from .format import Balance, Certificate, dumps, load, loads

__all__ = ["Balance", "Certificate", "Check", "check", "dumps", "load", "loads"]
