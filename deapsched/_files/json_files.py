"""Strict JSON in, readable JSON out."""

import json
import re
from datetime import datetime
from typing import Any

import numpy as np

from deapsched._errors import InputError, shown
from deapsched._files import limits

Document = dict[str, Any]
FORMAT = 1

_NAME_LISTS = {
    "jobs", "machines", "families", "family", "workers", "stages", "stage", "operator", "mounted",
    "after", "tool", "skip",
}  # fmt: skip
# A comma before exactly three digits may separate thousands, so that stays text and is refused.
_NUMBER = re.compile(r"-?\d+(\.\d*|,(?!\d{3}$)\d+)?([eE][+-]?\d{1,2})?", re.ASCII)
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)


def parse(text: str) -> Document:
    _require_modest_structure(text)
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats, parse_constant=str)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(text.rstrip()) or (
            not re.search(r"[}\n]", text[error.pos :].rstrip()) and error.msg != "Extra data"
        )
        remedy = "The file looks cut short; save it again." if cut_short else "Correct it there."
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). {remedy}"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number with thousands of digits. Correct it.") from None
    if not isinstance(document, dict):
        raise InputError('must hold one JSON object, as in {"problem": "parallel", ...}.')
    fields = _with_keywords(document)
    for name in ("tasks", "fixed"):
        if isinstance(fields.get(name), list):
            fields[name] = [_with_keywords(row) for row in fields[name]]
    return fields


def _with_keywords(value: Any) -> Any:
    """Only the names of fields are loose; other keys are the user's own."""
    if not isinstance(value, dict):
        return value
    return _without_repeats([(keyword(key), own) for key, own in value.items()])


def tidied(shop: Document) -> Document:
    """Numbers in quotes become numbers, and numbers that serve as names become text."""
    return {field: _tidy(field, value) for field, value in shop.items()}


def _tidy(field: str, value: Any) -> Any:
    if field in ("problem", "objective", "unit") and isinstance(value, str):
        return keyword(value)
    if field == "objective" and isinstance(value, list):
        return [keyword(name) if isinstance(name, str) else name for name in value]
    if field == "fixed" and isinstance(value, list):
        return [_as_task(row) if isinstance(row, dict) else row for row in value]
    if field in _NAME_LISTS:
        return _as_names(value)
    return value if field in ("name", "start_date") else _as_numbers(value)


def _as_task(row: Document) -> Document:
    return {
        key: _as_names([value])[0] if key in ("job", "machine", "worker") else _as_numbers(value)
        for key, value in row.items()
    }


def keyword(text: str) -> str:
    return re.sub(r"[\s-]+", "_", text.strip().lower())


def _as_names(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    return [str(v) if type(v) is int else _as_names(v) for v in value]


def _as_numbers(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_as_numbers, value)) if set(map(type, value)) & {str, list} else value
    if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
        return float(value.replace(",", "."))
    return value


def without_version(document: Document) -> Document:
    """The document's other fields, once its format version is known to be readable."""
    fields = dict(document)
    version = fields.pop("format", FORMAT)
    if isinstance(version, bool) or version != FORMAT:
        raise InputError(
            f"format is {shown(version)}, and this release reads format {FORMAT}. "
            "Correct the field, or upgrade deapsched."
        )
    return fields


def render(document: Document) -> str:
    """JSON with one table row or task on each line."""
    fields = (f"  {json.dumps(key)}: {_render(value, '  ')}" for key, value in document.items())
    return "{\n" + ",\n".join(fields) + "\n}\n"


def plain(value: Any) -> Any:
    """Arrays and tuples as lists, whole numbers as integers, dates as text, infinity as null."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, datetime):
        return value.isoformat(timespec="auto" if value.second or value.microsecond else "minutes")
    if isinstance(value, float):
        return int(value) if value.is_integer() else None if value == np.inf else value
    return value


def _render(value: Any, indent: str) -> str:
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        inner = indent + "  "
        rows = ",\n".join(inner + _render(row, inner) for row in value)
        return f"[\n{rows}\n{indent}]"
    if isinstance(value, dict) and any(isinstance(own, list) for own in value.values()):
        rows = ",\n".join(f"{indent}  {_render(k, '')}: {_render(v, '')}" for k, v in value.items())
        return f"{{\n{rows}\n{indent}}}"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    document: Document = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"the field {shown(key)} is given twice. Keep one.")
        document[key] = value
    return document


def _require_modest_structure(text: str) -> None:
    bare = _STRING.sub("", text).encode(errors="replace")
    brackets = bare.translate(None, bytes(set(range(256)) - set(b"[]{}")))
    limits.require_at_most(len(brackets) // 2, limits.JSON_CONTAINERS, "lists and objects")
    opens = np.isin(np.frombuffer(brackets, np.uint8), list(b"[{"))
    if np.cumsum(np.where(opens, 1, -1)).max(initial=0) > limits.NESTING:
        raise InputError(f"is nested more than {limits.NESTING} deep. Check its brackets.")
