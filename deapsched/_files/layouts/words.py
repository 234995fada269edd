"""Reading a file of numbers, with errors that name the line."""

import re
from contextlib import suppress
from typing import Any

import numpy as np

from deapsched._errors import InputError, shown


class Words:
    """A cursor over a file's words that knows the line each stands on."""

    def __init__(self, text: str, first_line: int = 1) -> None:
        self._text, self._first_line = text, first_line
        self._words = text.split()
        self.rewind()

    def rewind(self) -> None:
        self.taken = self._labels = 0

    @property
    def fit(self) -> float:
        """How near a failed reading came: 1 if it wanted just as many words as there are."""
        sizes = self.taken, len(self._words)
        return min(sizes) / max(*sizes, 1) + (self._labels > 2)

    def error(self, index: int, message: str) -> InputError:
        seen = 0
        for line, content in enumerate(self._text.splitlines(), self._first_line):
            seen += len(content.split())
            if seen > index:
                return InputError(f"line {line}: {message}")
        return InputError(message)

    def numbers(self, what: str, *shape: int, least: int = 0) -> Any:
        count = int(np.prod(shape))
        words = self._take(count, what)
        with suppress(ValueError):
            values = np.array(words, dtype=float).reshape(shape)
            if ((values >= least) & (values < np.inf)).all():
                return values
        offset = next(
            i
            for i, word in enumerate(words)
            if not (re.fullmatch(r"\d{1,99}\.?\d*", word) or word == str(least))
        )
        raise self.error(
            self.taken - count + offset,
            f"{shown(words[offset])} among {what} is not a number of 0 or more. Correct it.",
        )

    def count(self, what: str, limit: int) -> int:
        (word,) = self._take(1, f"the number of {what}")
        if not re.fullmatch(r"[0-9]{1,9}", word) or not 1 <= int(word) <= limit:
            message = f"the number of {what} must be from 1 to {limit:,}, not {shown(word)}."
            raise self.error(self.taken - 1, message)
        return int(word)

    def expect(self, label: str) -> None:
        (word,) = self._take(1, label)
        if word != label:
            message = f"expected {label!r}, found {shown(word)}. Look for a missing or extra value."
            raise self.error(self.taken - 1, message)
        self._labels += 1

    def peek(self) -> str | None:
        return self._words[self.taken] if self.left else None

    @property
    def left(self) -> int:
        return max(0, len(self._words) - self.taken)

    def widths(self) -> list[int]:
        """The number of words on each line that has any."""
        return [width for line in self._text.splitlines() if (width := len(line.split()))]

    def finish(self) -> None:
        if extra := self.left:
            message = f"{extra} values follow the last table. Check the sizes at the top."
            raise self.error(self.taken, message)

    def _take(self, count: int, what: str) -> list[str]:
        words = self._words[self.taken : self.taken + count]
        self.taken += count
        if len(words) < count:
            raise InputError(
                f"the file ends within {what}, {count - len(words):,} short of {count:,} values."
            )
        return words
