"""The named algorithms that every family offers."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from deapsched._errors import InputError
from deapsched._model.shop import Shop
from deapsched.problems._encoding import Encoding, Genes
from deapsched.problems._family import Algorithm, Search

Chosen = TypeVar("Chosen", bound=Encoding)


def one_shot(summary: str, encoding: type[Chosen], genes: Callable[[Chosen], Genes]) -> Algorithm:
    """An algorithm that builds one individual in the family's default encoding."""

    def build(search: Search) -> None:
        own = encoding(search.shop, (search.objective,))
        search.run.record(search.run.evaluate(search.toolbox(), [own.wrap(genes(own))]))

    return Algorithm(summary, build, ends_by_itself=True, spreads=False)


def by_processing(shop: Shop, sign: int) -> list[int]:
    """The jobs by rising (1) or falling (-1) time on their quickest machine."""
    return np.argsort(sign * shop.processing.min(axis=1), kind="stable").tolist()


def edd(encoding: type[Encoding]) -> Algorithm:
    def genes(own: Encoding) -> Genes:
        if own.shop.due is None:
            raise InputError(
                "edd needs due dates. Give the jobs a due, or choose another algorithm."
            )
        return own.genes_in_order(np.argsort(own.shop.due, kind="stable").tolist())

    return one_shot("Earliest due date first", encoding, genes)
