"""What surrounds a search: signals that keep the best plan, and a watcher who can save it."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from deapsched._model.plan import Plan


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `plan` is the best checked plan that it had found."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.plan = plan


class Watcher:
    """Told how a search goes. The command line sets one; this one does nothing."""

    def stands_at(self, value: float, best_plan: Callable[[], Plan]) -> None:
        """Called often. `best_plan` decodes and checks, so it takes time."""

    def heard_interrupt(self) -> None:
        """Called from the signal handler."""

    def failed_with(self, plan: Plan) -> None:
        """The search is about to raise an exception, and this was its best plan."""


watcher: ContextVar[Watcher] = ContextVar("watcher", default=Watcher())  # noqa: B039


@contextmanager
def deferred_interrupt(worth_waiting: Callable[[], bool]) -> Iterator[threading.Event]:
    """Turn the first Ctrl-C into a flag, if there is something to save; a second one raises.

    SIGTERM counts as Ctrl-C if the program has given it the same handler. It is often sent twice.
    """
    pressed = threading.Event()

    def handle(number: int, frame: FrameType | None) -> None:
        if (pressed.is_set() and number == signal.SIGINT) or not worth_waiting():
            raise KeyboardInterrupt
        pressed.set()
        watcher.get().heard_interrupt()

    taken = [
        number
        for number in (signal.SIGINT, signal.SIGTERM)
        if threading.current_thread() is threading.main_thread()
        and signal.getsignal(number) is signal.default_int_handler
    ]
    for number in taken:
        signal.signal(number, handle)
    try:
        yield pressed
    finally:
        for number in taken:
            signal.signal(number, signal.default_int_handler)
