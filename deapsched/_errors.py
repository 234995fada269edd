"""The error that bad input raises, and helpers that word it."""

import difflib
from collections.abc import Collection, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A file, shop, individual or argument cannot be used. The message says where and why."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Prefix input errors with the file or other place that they come from."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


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
