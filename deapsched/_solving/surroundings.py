"""What surrounds a search: its own random state, and a Ctrl-C that keeps the best plan."""

import random
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from deapsched._model.plan import Plan


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `plan` is the best checked plan that it had found."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.plan = plan


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    state = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(state)


@contextmanager
def deferred_interrupt(worth_waiting: Callable[[], bool]) -> Iterator[threading.Event]:
    """Turn the first Ctrl-C into a flag, if there is something to save; a second one raises."""
    pressed = threading.Event()

    def handle(number: int, frame: FrameType | None) -> None:
        if pressed.is_set() or not worth_waiting():
            raise KeyboardInterrupt
        pressed.set()

    in_charge = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if in_charge:
        signal.signal(signal.SIGINT, handle)
    try:
        yield pressed
    finally:
        if in_charge:
            signal.signal(signal.SIGINT, signal.default_int_handler)
