"""The plain-text layouts of the public benchmark sets."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from deapsched._errors import InputError, shown
from deapsched._files import limits
from deapsched._files.json_files import Document


class _Words:
    """A cursor over a file's words that knows the line each stands on."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._words = text.split()
        self.taken = 0

    def error(self, index: int, message: str) -> InputError:
        seen = 0
        for line, content in enumerate(self._text.splitlines(), 1):
            seen += len(content.split())
            if seen > index:
                return InputError(f"line {line}: {message}")
        return InputError(message)

    def numbers(self, what: str, *shape: int) -> Any:
        count = int(np.prod(shape))
        words = self._take(count, what)
        with suppress(ValueError):
            values = np.array(words, dtype=float).reshape(shape)
            if ((values >= 0) & (values < np.inf)).all():
                return values
        offset = next(i for i, word in enumerate(words) if not re.fullmatch(r"\d+\.?\d*", word))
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

    def finish(self) -> None:
        if extra := len(self._words) - self.taken:
            message = f"{extra} values follow the last table. Check the sizes at the top."
            raise self.error(self.taken, message)

    def _take(self, count: int, what: str) -> list[str]:
        words = self._words[self.taken : self.taken + count]
        self.taken += len(words)
        if len(words) < count:
            raise InputError(f"the file ends within {what}. It looks cut short; copy it again.")
        return words


def _vallada(words: _Words) -> Document:
    jobs, machines = words.count("jobs", limits.JOBS), words.count("machines", limits.MACHINES)
    words.expect("1")
    words.expect(str(machines))
    first = words.taken
    pairs = words.numbers("the processing times", jobs, machines, 2)
    misnumbered = (np.sort(pairs[:, :, 0]) != np.arange(machines)).any(axis=1)
    if misnumbered.any():
        message = f"each job must list the machines 0 to {machines - 1} once."
        raise words.error(first + int(misnumbered.argmax()) * machines * 2, message)
    words.expect("SSD")
    setup = []
    for machine in range(machines):
        words.expect(f"M{machine}")
        setup.append(words.numbers(f"the setups of M{machine}", jobs, jobs))
    processing = np.take_along_axis(pairs[:, :, 1], pairs[:, :, 0].argsort(), axis=1)
    return {"problem": "parallel", "processing": processing, "setup": np.array(setup)}


def _rabadi(words: _Words) -> Document:
    machines, jobs = words.count("machines", limits.MACHINES), words.count("jobs", limits.JOBS)
    processing = words.numbers("the processing times", jobs, machines)
    setup = words.numbers("the setups", machines, jobs, jobs)
    first = setup.diagonal(axis1=1, axis2=2)
    return {"problem": "parallel", "processing": processing, "setup": setup, "first_setup": first}


def _taillard(words: _Words) -> Document:
    jobs, machines = words.count("jobs", limits.JOBS), words.count("machines", limits.MACHINES)
    words.numbers("the seed and bounds", 3)
    processing = words.numbers("the processing times", machines, jobs).T
    return {"problem": "group_flow", "processing": processing}


def _ruiz_sdst(words: _Words) -> Document:
    jobs, machines = words.count("jobs", limits.JOBS), words.count("machines", limits.MACHINES)
    processing = words.numbers("the processing times", jobs, machines)
    setup = words.numbers("the setups", machines, jobs, jobs)
    return {"problem": "group_flow", "processing": processing, "setup": setup}


def _hybrid(words: _Words, by_job: bool) -> Document:
    jobs, stages = words.count("jobs", limits.JOBS), words.count("stages", limits.MACHINES)
    widths = [words.count("machines at a stage", limits.MACHINES) for _ in range(stages)]
    times = words.numbers("the processing times", *((jobs, stages) if by_job else (stages, jobs)))
    limits.require_at_most(sum(widths), limits.MACHINES, "machines")
    names = [f"S{stage + 1}" for stage in range(stages)]
    return {
        "problem": "hybrid_flow",
        "processing": (times if by_job else times.T).repeat(widths, axis=1),
        "stages": names,
        "stage": np.repeat(names, widths).tolist(),
    }


LAYOUTS: dict[str, Callable[[_Words], Document]] = {
    "vallada": _vallada,
    "rabadi": _rabadi,
    "taillard": _taillard,
    "ruiz-sdst": _ruiz_sdst,
    "naderi-hybrid": lambda words: _hybrid(words, by_job=True),
    "carlier-neron": lambda words: _hybrid(words, by_job=False),
}


def _has_first_setups(document: Document) -> bool:
    return bool(document["setup"].diagonal(axis1=1, axis2=2).any())


def _ends_in_table(text: str, rows: int, columns: int) -> bool:
    widths = [len(line.split()) for line in text.splitlines() if line.strip()]
    return widths[-rows:] == [columns] * rows


# Some layouts can hold the same count of numbers. These marks tell them apart, where present.
_TELLTALES: dict[str, Callable[[str, Document], bool]] = defaultdict(
    lambda: lambda text, document: True,
    {
        "rabadi": lambda text, document: _has_first_setups(document),
        "ruiz-sdst": lambda text, document: not _has_first_setups(document),
        "naderi-hybrid": lambda text, document: _ends_in_table(
            text, len(document["processing"]), len(document["stages"])
        ),
        "carlier-neron": lambda text, document: _ends_in_table(
            text, len(document["stages"]), len(document["processing"])
        ),
    },
)


def read(text: str, layout: str | None) -> Document:
    """Read the named layout or, without a name, the only one that the content fits."""
    words = _Words(text)
    found: dict[str, Document] = {}
    failures: list[tuple[int, str, InputError]] = []
    for name in [layout] if layout else LAYOUTS:
        words.taken = 0
        try:
            document = LAYOUTS[name](words)
            words.finish()
            found[name] = document
        except InputError as error:
            failures.append((words.taken, name, error))
    if len(found) > 1:
        found = {
            name: found[name] for name in found if _TELLTALES[name](text, found[name])
        } or found
    if len(found) == 1:
        return found.popitem()[1]
    if found:
        raise InputError(f"fits the layouts {' and '.join(found)}. Choose one with --format.")
    progress, name, failure = max(failures, key=lambda entry: entry[0])
    if layout:
        raise failure
    nearest = f" Read as {name}: {failure}" if progress > 2 else ""
    raise InputError(
        f"is neither JSON nor in a known layout ({', '.join(LAYOUTS)}); name one with --format."
        + nearest
    )
