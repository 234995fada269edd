"""Writing CSV in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from deapsched._files import disk

# What a spreadsheet would run as a formula, possibly behind apostrophes that guard it already.
_FORMULA = re.compile(r"'*[\s]*[=+\-@]|'*[\t\r]")


def guarded(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    stream = io.StringIO()
    csv.writer(stream).writerows(
        [guarded(c) if isinstance(c, str) else c for c in row] for row in rows
    )
    return stream.getvalue()


def read_records(path: Path) -> list[dict[str, str]]:
    text = disk.decode_text(disk.read_bytes(path))
    return list(csv.DictReader(io.StringIO(text, newline="")))
