"""What a fast search, or a decoder, declares that it supports."""

from collections.abc import Collection
from dataclasses import dataclass

from deapsched._errors import InputError
from deapsched._model.objectives import OBJECTIVES, Objective
from deapsched._model.shop import Shop


@dataclass(frozen=True)
class Specialist:
    """A search that is quicker than the general one, and runs only on what it names here."""

    #: The fields whose rules it honours.
    features: frozenset[str]
    objectives: tuple[Objective, ...] = tuple(OBJECTIVES.values())
    #: Whether it can minimise one of its objectives while others are capped.
    takes_caps: bool = False
    #: Whether a user's function may be the objective.
    takes_functions: bool = False

    def suits(self, shop: Shop, objective: str, capped: Collection[str]) -> bool:
        names = capped if self.takes_functions and callable(objective) else (objective, *capped)
        return (
            shop._features <= self.features
            and all(OBJECTIVES[name] in self.objectives for name in names)
            and (self.takes_caps or not capped)
        )

    def require(self, shop: Shop, objective: str, what: str) -> None:
        """Refuse by name what it does not support."""
        require_features(shop, self.features, what)
        if OBJECTIVES[objective] not in self.objectives:
            names = " or ".join(own.name for own in self.objectives)
            raise InputError(f"{what} minimises {names}, not {objective}. Choose another.")


def require_features(
    shop: Shop, features: frozenset[str], what: str, remedy: str = "Choose another."
) -> None:
    """Refuse by name a rule that `what` would ignore."""
    for feature in sorted(shop._features - features):
        raise InputError(f"{what} cannot honour the shop's {feature}. {remedy}")
