"""The named algorithms that every family offers."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from deapsched._errors import InputError
from deapsched._model.shop import Shop
from deapsched.problems._encoding import Encoding, Genes
from deapsched.problems._family import Algorithm, Search

Chosen = TypeVar("Chosen", bound=Encoding)


def one_shot(
    summary: str, genes: Callable[[Chosen], Genes], encoding: str | None = None
) -> Algorithm:
    """An algorithm that builds one individual in the named encoding, or in the default one."""

    def build(search: Search) -> None:
        toolbox = search.toolbox(encoding)
        own = toolbox._encoding
        search.run.record(search.run.evaluate(toolbox, [own.wrap(genes(own))]))

    return Algorithm(summary, build, ends_by_itself=True, spreads=False)


def by_processing(shop: Shop, sign: int) -> list[int]:
    """The jobs by rising (1) or falling (-1) time on their quickest machine."""
    return np.argsort(sign * shop.processing.min(axis=1), kind="stable").tolist()


def by_due_date(own: Encoding) -> Genes:
    if own.shop.due is None:
        raise InputError("edd needs due dates. Give the jobs a due, or choose another algorithm.")
    return own.genes_in_order(np.argsort(own.shop.due, kind="stable").tolist())


def edd() -> Algorithm:
    return one_shot("Earliest due date first", by_due_date)
