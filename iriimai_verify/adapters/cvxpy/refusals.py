"""The models that are refused, and what is said of each."""

from typing import Any

import cvxpy as cp

from ...errors import InputError

_REFUSED_ATTRIBUTES = {
    **dict.fromkeys(("integer", "boolean"), "integer"),
    **dict.fromkeys(("complex", "imag", "hermitian"), "complex"),
}


def class_name(node: Any) -> str:
    """The name of one of CVXPY's own classes. A subclass from elsewhere may mean something else."""
    kind = type(node)
    return kind.__name__ if kind.__module__.startswith("cvxpy.") else f"{kind.__module__}.{kind.__name__}"


def unsupported(node: Any, what: str) -> InputError:
    """The error for an atom or a constraint that has no translation."""
    name = class_name(node)
    if name == "FiniteSet":
        return InputError(f"integer models are not supported, and this one has {name}")
    return InputError(f"the {what} {name} is not supported")


def require_supported(model: Any, gp: bool) -> None:
    """Raise an error unless this is a real, continuous model that follows CVXPY's rules."""
    if not isinstance(model, cp.Problem):
        raise InputError(f"a CVXPY problem is needed, not {type(model).__name__}")
    for variable in model.variables():
        for attribute, kind in _REFUSED_ATTRIBUTES.items():
            if variable.attributes[attribute]:
                cause = f"{variable.name()} has {attribute}=True"
                raise InputError(f"{kind} models are not supported, and {cause}")
    if any(leaf.is_complex() for leaf in (*model.parameters(), *model.constants())):
        raise InputError("complex models are not supported, and this one has a complex constant")
    for parameter in model.parameters():
        if parameter.value is None:
            raise cp.error.ParameterError(f"the parameter {parameter.name()} has no value")
    if gp and not model.is_dgp():
        raise cp.error.DGPError("the problem does not follow the DGP rules")
    if not gp and not model.is_dcp():
        hint = "; it is a geometric program, so pass gp=True" if model.is_dgp() else ""
        raise cp.error.DCPError(f"the problem does not follow the DCP rules{hint}")
