"""A problem in the paper's form (P)."""

from .standard import StandardForm, shifted, slacks_of, standard_form

__all__ = ["StandardForm", "shifted", "slacks_of", "standard_form"]
