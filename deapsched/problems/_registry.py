"""The known families: the built-in ones, and those that other packages add by entry point."""

from functools import cache
from importlib import import_module
from importlib.metadata import entry_points

from deapsched._errors import InputError, shown, unknown
from deapsched._model.shop import Shop
from deapsched.problems._family import Family

_BUILT_IN = ("parallel", "group_flow", "hybrid_flow", "splitting")


@cache
def family_names() -> tuple[str, ...]:
    added = entry_points(group="deapsched.families").names
    return _BUILT_IN + tuple(sorted(added - set(_BUILT_IN)))


def family_named(name: object) -> Family:
    if name in _BUILT_IN:
        return import_module(f"deapsched.problems.{name}._family").FAMILY
    if name not in family_names():
        raise unknown("problem", name, family_names())
    return entry_points(group="deapsched.families")[str(name)].load()


def family_of(shop: Shop) -> Family:
    if not isinstance(shop, Shop):
        raise InputError(f"expected a shop, not {shown(shop)}. Read one with deapsched.load.")
    return family_named(shop.problem)
