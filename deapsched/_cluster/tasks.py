"""What travels to workers and back: bytes only, since any surprise in a pickle aborts SCOOP."""

import hashlib
import math
import pickle
import traceback
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

from deapsched._errors import InputError

WARM_UP = "deapsched_warm_up"
_CHUNKS_PER_WORKER = 2


class WorkerError(RuntimeError):
    """Work in another process failed. The message is that of the original exception."""


def packed(function: Callable[..., Any]) -> tuple[str, bytes]:
    """The function with all that it holds, such as the shop, and a name to share it under."""
    try:
        content = pickle.dumps(function, pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"the function cannot be sent to other processes ({error}). "
            "Define it at the top of a module."
        ) from None
    return "deapsched_" + hashlib.sha256(content).hexdigest(), content


def chunks(iterables: Iterable[Iterable[Any]], workers: int) -> list[bytes]:
    calls = list(zip(*iterables))
    size = max(1, math.ceil(len(calls) / (_CHUNKS_PER_WORKER * workers)))
    return [
        pickle.dumps(calls[i : i + size], pickle.HIGHEST_PROTOCOL)
        for i in range(0, len(calls), size)
    ]


def run_chunk(key: str, chunk: bytes) -> bytes:
    try:
        function = _shared_function(key)
        return pickle.dumps([function(*arguments) for arguments in pickle.loads(chunk)])
    except BaseException as error:
        if isinstance(error, InputError):
            return pickle.dumps(InputError(str(error)))
        failure = WorkerError(f"{type(error).__name__}: {error}")
        failure.add_note(traceback.format_exc())
        return pickle.dumps(failure)


def crashed(attempts: int) -> bytes:
    return pickle.dumps(
        WorkerError(f"{attempts} workers died on the same task; it may need more memory.")
    )


def results(reply: bytes) -> list[Any]:
    content = pickle.loads(reply)
    if isinstance(content, Exception):
        raise content
    return list(content)


@lru_cache(maxsize=8)
def _shared_function(key: str) -> Any:
    from scoop import shared

    content = shared.getConst(key, timeout=120)
    if content is None:
        raise TimeoutError("the function did not reach this worker")
    return pickle.loads(content)
