"""The source of the package's random numbers: the `random` module, unless a search has its own.

Operators draw from the module, as DEAP's do. Within `solve` they draw from a generator that belongs
to that thread's search, so that nothing else can change the plan, or be changed by it.
"""

import random as _module
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

_DRAWS = (
    "random", "choice", "choices", "expovariate", "getrandbits", "randint", "randrange", "sample",
    "shuffle", "uniform", "seed", "getstate", "setstate",
)  # fmt: skip


class _Source(threading.local):
    def __init__(self) -> None:
        vars(self).update({name: getattr(_module, name) for name in _DRAWS})


random = cast(_module.Random, _Source())
_module_in_use = threading.RLock()


@contextmanager
def _drawing_from(generator: object) -> Iterator[None]:
    previous = dict(vars(random))
    vars(random).update({name: getattr(generator, name) for name in _DRAWS})
    try:
        yield
    finally:
        vars(random).update(previous)


@contextmanager
def seeded(seed: int, *, with_module: bool = False) -> Iterator[None]:
    """Draw from a generator of one's own.

    Others' code draws from the module. `with_module` seeds that instead and restores it
    afterwards, and lets only one thread at a time do so.
    """
    if not with_module:
        with _drawing_from(_module.Random(seed)):
            yield
        return
    with _module_in_use, _drawing_from(_module):
        state = _module.getstate()
        _module.seed(seed)
        try:
            yield
        finally:
            _module.setstate(state)


@contextmanager
def set_aside(*, with_module: bool = False) -> Iterator[None]:
    """Keep a callback's draws out of the search that calls it."""
    state = _module.getstate() if with_module else None
    try:
        with _drawing_from(_module):
            yield
    finally:
        if state is not None:
            _module.setstate(state)


def is_foreign(thing: object) -> bool:
    """Whether a class or function comes from another package, and so draws from the module."""
    return not getattr(thing, "__module__", "").startswith("deapsched.")
