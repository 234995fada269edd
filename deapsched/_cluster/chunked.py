"""A map for scripts that run under `python -m scoop`."""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import Any

from deapsched._cluster import tasks


def scoop_map(function: Callable[..., Any], *iterables: Iterable[Any]) -> list[Any]:
    """Like `scoop.futures.map`, but the function and its shop go to each worker only once.

    Individuals travel in chunks. The function must not change after its first use. Outside
    SCOOP's launcher this is the ordinary `map`.
    """
    import scoop

    if not scoop.IS_RUNNING or scoop.SIZE == 1:
        return list(map(function, *iterables))
    from scoop import futures

    replies = list(
        futures.map(
            partial(tasks.run_chunk, _shared(function)), tasks.chunks(iterables, scoop.SIZE)
        )
    )
    return [result for reply in replies for result in tasks.results(reply)]


@lru_cache(maxsize=32)
def _shared(function: Callable[..., Any]) -> str:
    from scoop import shared

    key, content = tasks.packed(function)
    if shared.getConst(key, timeout=0) is None:
        shared.setConst(**{key: content})
    return key
