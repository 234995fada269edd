"""From a file or a document to the shop of its family."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from deapsched._errors import InputError, located, unknown
from deapsched._files import documents, json_files
from deapsched._files.disk import PathLike
from deapsched._model.fields import FIELDS
from deapsched._model.shop import Shop
from deapsched.problems._registry import family_named, family_names


def load(path: PathLike, format: str | None = None, *, charset: str | None = None) -> Shop:
    """Read a shop. The format is recognised from the content unless it is named.

    `charset` names the code page of a text file that is not Unicode.
    """
    with located(path):
        document = documents.read_shop(Path(path), format, charset)
        if document.get("name") is None:
            stem = Path(path).stem.encode(errors="replace").decode()
            document["name"] = stem.strip() or None
        return from_dict(document)


def from_dict(document: Mapping[str, Any]) -> Shop:
    """Build a shop from a dictionary in the JSON instance format."""
    fields = json_files.without_version(dict(document))
    if "tasks" in fields:
        raise InputError("is a plan, not a shop. Name the shop's file first.")
    for name in fields:
        if name != "problem" and name not in FIELDS:
            raise unknown("field", name, ("problem", *FIELDS))
    if "problem" not in fields:
        raise InputError(f"has no field 'problem'. Add one of: {', '.join(family_names())}.")
    for name in ("jobs", "machines", "processing"):
        if fields.get(name) is None:
            raise InputError(f"has no field {name!r}, which every shop needs. Add it.")
    return family_named(fields.pop("problem")).shop(**fields)
