"""Libraries that few shops need, and that take a good part of a second to load."""

import importlib
import sys
from contextlib import nullcontext
from typing import Any

from numba.core.compiler_lock import global_compiler_lock


def imported(name: str) -> Any:
    """It loads under the compiler's lock, since a search's clock stands still meanwhile."""
    with nullcontext() if name in sys.modules else global_compiler_lock:
        return importlib.import_module(name)
