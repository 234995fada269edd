"""Types for the parameters of algorithms and generators, and their validation."""

import inspect
import math
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from deapsched._errors import InputError, shown, unknown


class Between(NamedTuple):
    low: float
    high: float = math.inf


Probability = Annotated[float, Between(0, 1)]
Amount = Annotated[float, Between(0)]
Count = Annotated[int, Between(0)]
Size = Annotated[int, Between(1)]
PopulationSize = Annotated[int, Between(2, 100_000)]


def require_parameters(function: Callable[..., Any], given: Mapping[str, Any]) -> None:
    """Refuse names that `function` does not take by keyword, and values outside their types."""
    signature = inspect.signature(function).parameters.values()
    declared = {p.name: p for p in signature if p.kind is p.KEYWORD_ONLY}
    for name, value in given.items():
        if name not in declared:
            raise unknown("parameter", name, declared)
        if value is not None or declared[name].default is not None:
            _require(name, value, declared[name].annotation)
    for name, parameter in declared.items():
        if parameter.default is parameter.empty and name not in given:
            raise InputError(f"the parameter {name} has no default. Give it a value.")


def _require(name: str, value: Any, kind: Any) -> None:
    if type(None) in get_args(kind):
        kind = get_args(kind)[0]
    if get_origin(kind) is Literal:
        if value not in get_args(kind):
            raise unknown(name, value, [str(choice) for choice in get_args(kind)])
    elif kind is bool:
        if not isinstance(value, bool):
            raise InputError(f"{name} is {shown(value)}; give true or false.")
    elif get_origin(kind) is Annotated:
        base, (low, high) = get_args(kind)
        fits = isinstance(value, Integral if base is int else Real) and not isinstance(value, bool)
        if not (fits and low <= value <= high and value < math.inf):
            span = f"of {low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
            noun = "a whole number" if base is int else "a number"
            raise InputError(f"{name} is {shown(value)}; give {noun} {span}.")
