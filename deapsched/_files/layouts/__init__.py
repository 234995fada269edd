"""The plain-text layouts of the public benchmark sets."""

from collections.abc import Callable
from typing import Any

import numpy as np

from deapsched._errors import InputError
from deapsched._files.json_files import Document
from deapsched._files.layouts.collections import Part, chosen, is_benchmark, parts_of
from deapsched._files.layouts.parsers import LAYOUTS, ONLY_BY_NAME, JobShopError
from deapsched._files.layouts.words import Words
from deapsched._files.reading import Reading

__all__ = ["LAYOUTS", "instance_names", "is_benchmark", "read"]


def _has_first_setups(document: Document) -> bool:
    return bool(document["setup"].diagonal(axis1=1, axis2=2).any())


def _counts_up(column: Any) -> bool:
    return len(column) > 1 and bool((np.diff(column) == 1).all()) and column[0] <= 1


def _ends_in(widths: list[int], rows: int, columns: int) -> bool:
    return widths[-rows:] == [columns] * rows


# Some layouts can hold the same count of numbers. These marks tell them apart, where present.
_TELLTALES: dict[str, Callable[[list[int], Document, int, int], bool]] = {
    "rabadi": lambda widths, shop, n, m: _has_first_setups(shop),
    "ruiz-sdst": lambda widths, shop, n, m: not _has_first_setups(shop),
    "naderi-hybrid": lambda widths, shop, n, m: _ends_in(widths, n, len(shop["stages"])),
    "carlier-neron": lambda widths, shop, n, m: _ends_in(widths, len(shop["stages"]), n),
    "matrix-by-job": lambda widths, shop, n, m: _ends_in(widths, n, m),
    "matrix-by-machine": lambda widths, shop, n, m: _ends_in(widths, m, n) and widths[0] > 1,
    "flow-tardiness": lambda widths, shop, n, m: (
        widths[:2] == [1, 1] and widths[2:] == [n] + [m] * n
    ),
    "parallel-tardiness": lambda widths, shop, n, m: (
        _ends_in(widths, n, 3) and not _counts_up(shop["processing"][:, 0])
    ),
}
# A count of numbers fits these too easily: they yield to any other, and need their mark.
_LOOSE = ("matrix-by-job", "matrix-by-machine", "flow-tardiness", "parallel-tardiness")


def instance_names(text: str, layout: str | None) -> list[str]:
    return [part.name or str(number) for number, part in enumerate(parts_of(text, layout), 1)]


def read(text: str, reading: Reading) -> Document:
    """Read the named layout or, without a name, the only one that the content fits."""
    parts = parts_of(text, reading.choices.format)
    position = chosen(parts, reading.choices.instance)
    layout, document = _parsed(parts[position], reading)
    reading.is_benchmark = True
    reading.note("layout", layout)
    if len(parts) > 1:
        reading.instance = parts[position].name or str(position + 1)
        reading.note("layout", f"instance {position + 1} of {len(parts)}")
    if "problem" not in document and reading.choices.problem is None:
        jobs, machines = document["processing"].shape
        raise InputError(
            f"holds the times of {jobs} jobs on {machines} machines, and nothing says what kind of "
            "shop it is. Give --problem group_flow if each job passes all machines in turn, or "
            "--problem parallel if it runs on one of them."
        )
    jobs, machines = document["processing"].shape
    document.setdefault("machines", [f"M{machine + 1}" for machine in range(machines)])
    return document | {"jobs": [f"J{job + 1}" for job in range(jobs)]}


def _parsed(part: Part, reading: Reading) -> tuple[str, Document]:
    words, named = Words(part.text, part.first_line), reading.choices.format or part.layout
    found, failures = _attempts(words, [named] if named else None)
    if len(found) > 1 or (found and not named):
        found = _likeliest(found, words.widths(), reading.choices.problem)
    if len(found) == 1:
        return found.popitem()
    if found:
        raise InputError(f"fits the layouts {' and '.join(found)}. Choose one with --format.")
    if not named and (bare := _bare_matrix(words, reading)):
        return "a matrix with a row for each job", bare
    fit, name, failure = max(failures, key=lambda entry: entry[0])
    if named:
        others = _likeliest(_attempts(words, None)[0], words.widths(), None)
        hint = (
            f" It fits the layout {' or '.join(others)}; name that with --format." if others else ""
        )
        raise InputError(f"read as {name}: {failure}{hint}")
    nearest = f" The nearest is {name}: {failure}" if fit > 0.8 else ""
    raise InputError(
        f"fits no known layout.{nearest} Compare its numbers with the layouts in the manual, or "
        f"name one with --format to see where it departs: {', '.join(LAYOUTS)}."
    )


def _attempts(
    words: Words, names: list[str] | None
) -> tuple[dict[str, Document], list[tuple[float, str, InputError]]]:
    """The layouts that fit; and the others, each with the share of the file that it explains."""
    found, failures = {}, []
    for name in names or [name for name in LAYOUTS if name not in (*ONLY_BY_NAME, "cicirello")]:
        words.rewind()
        try:
            document = LAYOUTS[name](words)
            words.finish()
            found[name] = document
        except JobShopError:
            raise
        except InputError as error:
            failures.append((words.fit, name, error))
    return found, failures


def _likeliest(
    found: dict[str, Document], widths: list[int], problem: str | None
) -> dict[str, Document]:
    marked = {
        name: shop
        for name, shop in found.items()
        if name not in _TELLTALES or _TELLTALES[name](widths, shop, *shop["processing"].shape)
    }
    strict = {name: shop for name, shop in found.items() if name not in _LOOSE}
    best = {name: shop for name, shop in marked.items() if name in strict} or marked or strict
    if (
        problem is not None
        and best.keys() == {"matrix-by-job", "parallel-tardiness"}
        and problem != "parallel"
    ):
        del best["parallel-tardiness"]
    return best


def _bare_matrix(words: Words, reading: Reading) -> Document | None:
    """Rows of equal length, without sizes above them."""
    widths = words.widths()
    if len(widths) < 2 or min(widths) != max(widths):
        return None
    words.rewind()
    times = words.numbers("the processing times", len(widths), widths[0])
    if widths[0] > 1 and _counts_up(times[:, 0]):
        times = times[:, 1:]
        reading.note("skipped", "the first column (a running number)")
    reading.doubt(
        f"has no header, so its {len(times)} rows were read as jobs. If they are machines, add a "
        "first line with the number of jobs and the number of machines."
    )
    return {"processing": times}
