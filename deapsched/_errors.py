"""The error that bad input raises, and helpers that word it."""

import difflib
import sysconfig
import traceback
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from pathlib import Path


class InputError(ValueError):
    """A file, shop, individual or argument cannot be used. The message says where and why."""


class InternalError(RuntimeError):
    """deapsched has contradicted itself, and has no valid plan to show."""


class InternalWarning(RuntimeWarning):
    """deapsched has contradicted itself, but the plan that it returns has passed the check."""


class _SeveralFaults(InputError):
    messages: tuple[str, ...] = ()


class Faults:
    """Collects input errors, so that one run reports them all. Leaving `with` raises them."""

    MOST = 10

    def __init__(self) -> None:
        self._messages: dict[str, None] = {}

    def __bool__(self) -> bool:
        return bool(self._messages)

    def __enter__(self) -> "Faults":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError):
            self.add(error)
        if error is None or isinstance(error, InputError):
            self.raise_any()

    def add(self, error: InputError | str) -> None:
        several = error.messages if isinstance(error, _SeveralFaults) else [str(error)]
        self._messages.update(dict.fromkeys(several))
        if len(self._messages) > self.MOST:
            self.raise_any()

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note an input error of the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.add(error)

    def raise_any(self) -> None:
        messages = tuple(self._messages)
        if len(messages) == 1:
            raise InputError(messages[0]) from None
        if messages:
            count = len(messages) if len(messages) <= self.MOST else f"more than {self.MOST}"
            lines = "".join(f"\n- {message}" for message in messages[: self.MOST])
            error = _SeveralFaults(f"has {count} problems:{lines}")
            error.messages = messages
            raise error from None


@contextmanager
def located(place: object) -> Iterator[None]:
    """Prefix input errors with the file or other place that they come from."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    text = str(value) if isinstance(value, date | time | timedelta) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listing(items: Iterable[object], most: int = 20) -> str:
    """Names in a row, cut off where they get too many."""
    names = list(map(str, items))
    others = f", and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + others


def unknown(kind: str, name: object, choices: Collection[str]) -> InputError:
    """The error for a name that is not among the choices, with the likeliest remedy."""
    names = list(choices)
    near = difflib.get_close_matches(str(name), names, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    listed = ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")
    remedy = f"Choose from: {listed}." if names else "There are none to choose from; remove it."
    return InputError(f"unknown {kind} {shown(name)}.{hint} {remedy}")


def number(value: float) -> str:
    """A time or objective value as people write it."""
    return f"{value + 0.0:.10g}"


_RAISED_BY = "This was raised by "


@contextmanager
def raised_by(culprit: str) -> Iterator[None]:
    """An error from a user's code stays what it is, and gains a note that says whose it is."""
    try:
        yield
    except Exception as error:
        blame(error, culprit)
        raise


def blame(error: Exception, culprit: str) -> None:
    if not is_users(error):
        error.add_note(f"{_RAISED_BY}{culprit}.")


def is_users(error: BaseException) -> bool:
    return any(note.startswith(_RAISED_BY) for note in getattr(error, "__notes__", ()))


def described(error: BaseException) -> str:
    """In one line, with the last place in the user's own code."""
    libraries = str(Path(__file__).parent), *map(sysconfig.get_path, ("stdlib", "purelib"))
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [
        frame
        for frame in frames
        if frame.filename[:1] != "<"
        and not any(map(Path(frame.filename).is_relative_to, libraries))
    ]
    place = f" ({theirs[-1].filename}, line {theirs[-1].lineno})" if theirs else ""
    return f"{type(error).__name__}: {error}{place}"
