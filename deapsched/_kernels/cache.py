"""Compiled kernels on disk, in place of Numba's own cache.

Numba's notices changes to a kernel's own file only, numbers its files without a lock, and raises if
one is damaged. Here a file's name is a digest of all that went into it: the code, helpers and
constants, the types, the processor and the versions. So a file is never stale, any number of
processes can share a folder, and whatever goes wrong only costs a compilation.
"""

import hashlib
import inspect
import os
import pickle
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from deapsched._kernels import lanes, linking, references

_UNUSED_SECONDS = 30 * 86_400
_SUM_BYTES = 32


def folders() -> list[Path]:
    """All are read, and the first that can be is written."""
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR) / "deapsched"]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return [Path(__file__).with_name("__pycache__") / "compiled", Path(home) / "deapsched"]


class KernelCache(NullCache):
    #: The folders that this process has loaded from or saved to.
    used: set[Path] = set()  # noqa: RUF012
    #: Why a kernel could not be saved, if that has happened.
    trouble: str | None = None

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own cache refreshes the whole context, which takes half a second and serves only
        # to compile.
        rtsys.initialize(context)
        name = self._file_name(signature, context.codegen())
        for folder in folders():
            with suppress(Exception):
                data = (folder / name).read_bytes()
                checksum, content = data[:_SUM_BYTES], data[_SUM_BYTES:]
                if hashlib.sha256(content).digest() == checksum:
                    KernelCache.used.add(folder)
                    return CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            return
        name = self._file_name(signature, result.codegen)
        content = numba.core.serialize.dumps(result._reduce())
        for folder in folders():
            try:
                _write(folder / name, hashlib.sha256(content).digest() + content)
            except OSError as error:
                problem = f"{folder}: {error.strerror}"
            else:
                KernelCache.used.add(folder)
                return
        KernelCache.trouble = problem

    def _file_name(self, signature: Any, codegen: Any) -> str:
        versions = sys.implementation.cache_tag, numba.__version__, np.__version__
        types = [
            (str(kind), getattr(getattr(kind, "instance_class", None), "__module__", None))
            for kind in getattr(signature, "args", signature)
        ]
        flags = numba.config.BOUNDSCHECK, numba.config.OPT, numba.config.DEBUGINFO_DEFAULT
        contents = _compiler_code(), *_contents(self._dispatcher, set())
        parts = versions, flags, codegen.magic_tuple(), types, *contents
        digest = hashlib.sha256(repr(parts).encode()).hexdigest()[:32]
        return f"{self._dispatcher.py_func.__name__}-{digest}.kernel"


@cache
def _compiler_code() -> list[object]:
    """Kernels do not name the functions that compile their vectors and tuples, or link them."""
    own: list[Any] = []
    for module in (lanes, linking, references):
        for thing in vars(module).values():
            if getattr(thing, "__module__", None) == module.__name__:
                own += vars(thing).values() if isinstance(thing, type) else [inspect.unwrap(thing)]
    return [part for f in own if isinstance(f, FunctionType) for part in _contents(f, set())]


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.kernel")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    for other in path.parent.glob("*.kernel"):
        with suppress(OSError):
            status = other.stat()
            if max(status.st_atime, status.st_mtime) < time.time() - _UNUSED_SECONDS:
                other.unlink()


def _contents(thing: Any, seen: set[Callable[..., Any]]) -> Iterator[object]:
    """All that compiling a function, or naming a constant, would put into a kernel."""
    function = getattr(thing, "py_func", thing)
    if isinstance(function, FunctionType):
        yield function.__module__, function.__qualname__
        if function not in seen and not function.__module__.startswith(("numba", "numpy")):
            seen.add(function)
            yield sorted(getattr(thing, "targetoptions", {}).items()), function.__defaults__
            for cell in function.__closure__ or ():
                yield from _contents(cell.cell_contents, seen)
            yield from _code_contents(function.__code__, function.__globals__, seen)
    elif isinstance(thing, type):
        yield (
            thing.__qualname__,
            getattr(thing, "_fields", None),
            getattr(thing, "_field_defaults", None),
        )
    elif isinstance(thing, np.ndarray):
        yield str(thing.dtype), thing.tobytes()
    elif isinstance(thing, frozenset):
        yield sorted(map(repr, thing))
    elif isinstance(thing, int | float | str | tuple | np.generic | np.dtype | None):
        yield thing


def _code_contents(
    code: CodeType, scope: dict[str, Any], seen: set[Callable[..., Any]]
) -> Iterator[object]:
    yield code.co_code, code.co_names, code.co_varnames
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_contents(constant, scope, seen)
        else:
            yield from _contents(constant, seen)
    for thing in (scope[name] for name in code.co_names if name in scope):
        if not isinstance(thing, ModuleType):
            yield from _contents(thing, seen)
        elif thing.__name__ not in ("math", "numpy"):
            for name in code.co_names:
                yield from _contents(vars(thing).get(name), seen)
