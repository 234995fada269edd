"""The threads of one search. Long kernels release the interpreter, so they run side by side."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numba

#: Short kernels share work space, which is safe only while they run compiled and uninterrupted.
ARE_SAFE = not numba.config.DISABLE_JIT

_team: ContextVar[tuple[ThreadPoolExecutor | None, int]] = ContextVar("team", default=(None, 1))


def allowed_cores() -> int:
    """The cores that this process may use, by its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:
        with open("/sys/fs/cgroup/cpu.max", encoding="ascii") as file:  # noqa: PTH123
            quota, period = map(int, file.read().split())
    except (OSError, ValueError):  # There is no quota.
        return cores or 1
    return max(1, min(cores or 1, round(quota / period)))


@contextmanager
def using(count: int) -> Iterator[None]:
    """Within the block, `spread` has this many threads, the caller's among them."""
    with ThreadPoolExecutor(max(1, count - 1), "deapsched") as helpers:
        token = _team.set((helpers if count > 1 else None, count))
        try:
            yield
        finally:
            _team.reset(token)


def count() -> int:
    return _team.get()[1]


def spread(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    """Like `map`, with the items dealt out among the threads."""
    (helpers, size), items = _team.get(), list(items)
    if helpers is None or len(items) < 2:
        return list(map(function, items))
    size = min(size, len(items))
    shares = [helpers.submit(list, map(function, items[k::size])) for k in range(1, size)]
    try:
        items[::size] = map(function, items[::size])
    finally:
        wait(shares)
    for k, share in enumerate(shares, 1):
        items[k::size] = share.result()
    return items
