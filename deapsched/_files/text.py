"""Bytes into text, however they were saved."""

import codecs
import re
import warnings
from pathlib import Path

from deapsched._errors import InputError, shown
from deapsched._files import code_pages
from deapsched._files.disk import read_bytes

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


def decode(data: bytes, path: Path, charset: str | None = None) -> str:
    """A byte-order mark decides; then `charset`; then UTF-8; then, with a warning, a code page."""
    known = next(
        (name for mark, name in _MARKS if data.startswith(mark)), charset
    ) or _unmarked_utf16(data)
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"the charset {shown(charset)} is unknown. Try one like cp1252.") from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        foreign = re.findall(r"[^\0-\x7f]", data[:1_000_000].decode(errors="replace"))
        # Pairs of Chinese bytes are often valid UTF-8 by chance, but give no Western letters.
        sound = [c for c in foreign if c != "\ufffd"]
        by_chance = len(sound) < 8 and not all(c < "\u0180" or c > "\u1fff" for c in sound)
        mostly_utf8 = 2 * len(sound) >= len(foreign) > 0 and not by_chance
        if known or mostly_utf8:
            line = data.count(b"\n", 0, start) + 1
            raise InputError(
                f"line {line} is not {known or 'utf-8'} text like the rest. Save the file "
                "again as UTF-8, or give --charset."
            ) from None
        text = _guessed(data, path)
    if "\0" in text:
        raise InputError("is not a text file. Save it as CSV, JSON or .xlsx.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) < max(2, len(data[:4000]) / 10):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _guessed(data: bytes, path: Path) -> str:
    page = code_pages.likeliest(data)
    if page is None:
        raise InputError("is in an unknown character set. Save it as UTF-8, or give --charset.")
    text = data.decode(page)
    example = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)
    warnings.warn(
        f"{path}: is not UTF-8, so it was read as {page}. If {example and example[0]!r} is wrong, "
        "give --charset.",
        stacklevel=2,
    )
    return text
