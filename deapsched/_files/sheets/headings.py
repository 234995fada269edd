"""What a heading says: its meaning in the vocabulary, and its unit."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from deapsched._files.sheets import vocabulary

_BRACKETS = re.compile(r"(?<=\S)\s*[(\[]([^()\[\]]{0,30})[)\]]")
_UNDECOMPOSED = str.maketrans({"ł": "l", "ø": "o", "æ": "ae", "đ": "d", "ı": "i", "œ": "oe"})


# No machine has a word of these meanings in its name.
_UNMISTAKABLE = ("due", "release", "setup", "setups")


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """Lower-case words without accents: "DueDate", "due_date" and "DUE DATE" are the same."""
    text = re.sub(r"[Nn][°º]|№|#", " no ", text[:200])
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = "".join(f" {b}" if a.islower() and b.isupper() else b for a, b in zip(" " + text, text))
    return tuple(re.findall(r"[^\W\d_]+|\d+", text.casefold().translate(_UNDECOMPOSED)))


def joined(text: str) -> str:
    return "".join(words_of(text)) or text.strip()


def word_set(entries: str) -> frozenset[str]:
    return frozenset(map(joined, entries.split(",")))


class Lexicon:
    """Looks up words in one table of the vocabulary."""

    def __init__(self, table: Mapping[str, str]) -> None:
        self._order = list(table)
        self._whole: dict[str, str] = {}
        self._anywhere: dict[str, str] = {}
        self._affixes: list[tuple[str, bool, str]] = []
        for meaning, entries in table.items():
            for entry in map(str.strip, entries.split(",")):
                self._whole.setdefault(joined(entry), meaning)
                if entry.startswith("+"):
                    self._anywhere.setdefault(joined(entry), meaning)
                if "*" in entry:
                    self._affixes.append((joined(entry), entry.startswith("*"), meaning))

    def exactly(self, words: tuple[str, ...]) -> str | None:
        return self._whole.get("".join(words))

    def meaning(self, words: tuple[str, ...]) -> str | None:
        """Unknown words make a name, as in "Tool grinder", unless another one is unmistakable."""
        content = tuple(word for word in words if word not in _FILLERS)
        if whole := self.exactly(words) or self.exactly(content):
            return whole
        known = [self._whole.get(word) or self._compound(word) for word in content]
        found = known if all(known) else [own for own in known if own in _UNMISTAKABLE]
        found = found + [self._anywhere.get(word) for word in content]
        return min(filter(None, found), key=self._order.index, default=None)

    def _compound(self, word: str) -> str | None:
        for affix, is_suffix, meaning in self._affixes:
            if word.endswith(affix) if is_suffix else word.startswith(affix):
                return meaning
        return None


_FILLERS = word_set(vocabulary.FILLERS)
_COLUMNS, _DIRECTIONS = Lexicon(vocabulary.COLUMNS), Lexicon(vocabulary.DIRECTIONS)
_SHEETS = Lexicon(vocabulary.SHEETS)
_UNITS = {word: unit for unit, (_, own) in vocabulary.UNITS.items() for word in word_set(own)}
_MASSES, _PIECES = word_set(vocabulary.MASS_UNITS), word_set(vocabulary.PIECES)
_PER, _ALSO_NAMES = word_set(vocabulary.PER), word_set(vocabulary.ALSO_NAMES)
_WHOLE_ORDERS = word_set(vocabulary.WHOLE_ORDERS)
_ENDINGS = sorted(word_set(vocabulary.ENDINGS))
MINUTES_IN = {unit: minutes for unit, (minutes, _) in vocabulary.UNITS.items()}


class Heading(NamedTuple):
    meaning: str | None
    #: Whether the whole heading is in the vocabulary, rather than made of its words.
    is_exact: bool = False
    unit: str | None = None
    #: "rate" for pieces in a unit of time, "piece_time" for the time of one piece, "order_time"
    #: for that of any quantity, or "mass".
    measure: str | None = None


@lru_cache(maxsize=4096, typed=True)
def heading_of(cell: object) -> Heading:
    if not isinstance(cell, str) or is_quoted(cell):
        return Heading(None)
    text = re.sub(r"^([a-z])[(\[]([ij])[)\]]", r"\1_\2", cell.rstrip(": "))
    unit = measure = None
    for inside in _BRACKETS.findall(text):
        if not re.search(r"\d", inside):
            unit, measure = _measure(inside) if not (unit or measure) else (unit, measure)
    text = _BRACKETS.sub("", text)
    is_bracketed = bool(unit or measure)
    if not is_bracketed:
        text, unit, measure = _without_trailing_unit(text)
    words = _unjoined(words_of(text))
    meaning = _COLUMNS.meaning(words)
    if meaning is None and words[:1] == ("unnamed",):
        meaning = "number"
    if not set(words) - _FILLERS and (unit or measure):
        meaning = "other" if measure == "mass" else "time"
    is_exact = bool(
        not words
        or _COLUMNS.exactly(words)
        or _COLUMNS.exactly(tuple(w for w in words if w not in _FILLERS))
    )
    if meaning in ("rate", "piece_time"):
        meaning, measure = "time", measure or meaning
    elif measure in ("rate", "piece_time") and meaning in ("quantity", "capacity", "other", "item"):
        meaning = "time"
    elif meaning in ("machine", "order", "job", "stage") and unit and not is_bracketed:
        meaning, is_exact = "time", False  # "Machine hours"
    elif meaning in ("due", "release") and unit is None:  # "Days until due"
        unit = next((_UNITS[w] for w in words_of(cell) if len(w) > 3 and w in _UNITS), None)
    elif meaning == "machine" and cell.lower().endswith("(day)"):
        unit = None  # A shift.
    return Heading(meaning, is_exact, unit, measure)


def _unjoined(words: tuple[str, ...]) -> tuple[str, ...]:
    """Splits "DUEDATE" and "jobid", where no capital shows the joint."""
    if len(words) != 1 or _COLUMNS.meaning(words):
        return words
    splits = ((words[0].removesuffix(last), last) for last in _ENDINGS if words[0].endswith(last))
    return next((pair for pair in splits if len(pair[0]) > 2 and _COLUMNS.meaning(pair)), words)


def _without_trailing_unit(text: str) -> tuple[str, str | None, str | None]:
    """Splits "Duration in min", "time_h", "Hours" and "Press 1 pcs/h"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    starts = [found.start() for found in re.finditer(r"[^\W\d_]+", text)][-3:]
    for start in starts:
        before, last = text[:start], text[start:]
        unit, measure = _measure(last)
        is_known = _COLUMNS.meaning(words_of(before)) not in (None, "machine")
        # Alone, or after a name, a short word is more likely a name: "H", "Press S", "Line D".
        is_plain = (
            len(last) > 2 and not _COLUMNS.exactly(words_of(last)) and not is_also_a_name(last)
        )
        if (
            (measure in ("rate", "piece_time") and len(last) > 3)
            or ((unit or measure) and is_known)
            or (unit in ("seconds", "minutes", "hours") and is_plain)
            or (unit == "days" and is_plain and not before)
        ):
            return before, unit, measure
    return text, None, None


def _measure(text: str) -> tuple[str | None, str | None]:
    """The unit of time and the measure, in a text that says nothing else."""
    if re.fullmatch(r"[SMDTG]", text.strip()):
        return None, None  # A size or a letter in a machine's name.
    words = words_of(text.replace("/", " per "))
    per = next((i for i, word in enumerate(words) if word in _PER), None)
    if per is not None and len(words) == per + 2 and per <= 1:
        above, below = words[0] if per else "", words[-1]
        if below in _UNITS and below not in ("m", "d") and (above not in _UNITS or above == "m"):
            return _UNITS[below], "rate"
        if below in _PIECES and (not above or above in _UNITS):
            return _UNITS.get(above), "piece_time"
        if below in _WHOLE_ORDERS and above in _UNITS:
            return _UNITS[above], "order_time"
    words = tuple(word for word in words if word in _UNITS or word not in _FILLERS)
    words = words[1:] if len(words) == 2 and words[0] in _FILLERS else words
    if len(words) == 1 and words[0] in _UNITS:
        return _UNITS[words[0]], None
    return None, "mass" if len(words) == 1 and words[0] in _MASSES else None


def is_also_a_name(text: str) -> bool:
    return joined(text) in _ALSO_NAMES


def mass_in(text: str) -> str | None:
    """The unit of mass in "Quantity (kg)" or "Mill (t/h)"."""
    return next(
        (w for inside in _BRACKETS.findall(text) for w in words_of(inside) if w in _MASSES), None
    )


def counts_pieces(text: str) -> bool:
    """As in "Capacity (pcs)" or "Capacity (kg)"."""
    return bool(mass_in(text)) or not _PIECES.isdisjoint(words_of(text))


def counts_in_bulk(text: str) -> bool:
    """As in "Quantity (1000)", "Qty [000s]" or "Quantity (k)"."""
    pattern = r"(?i)\b(?:x?1[,.' ]?000|x?100|000s?|k|tsd|thousands?|hundreds?|dozens?)\b"
    return any(re.search(pattern, inside) for inside in _BRACKETS.findall(text))


def unit_named(text: str) -> str | None:
    return _UNITS.get(joined(text))


def unit_in(cell: object) -> str | None:
    """The unit of a heading, a corner or a title, such as "Changeovers in minutes"."""
    return heading_of(cell).unit


def is_machine_name(name: str) -> bool:
    """ "Press 1" or "M2"."""
    stem = series_of(name)
    return stem is not None and (stem.lower() == "m" or heading_of(stem).meaning == "machine")


def stage_in(name: str) -> str | None:
    """The stage that a machine's heading begins with, as in "Stage 2 - Oven" or "Op 10"."""
    found = re.match(r"([^\W\d_]+)[\s_.]*(\d+)", name)
    if not found or (found[1].lower() == "op" and int(found[2][-1])):  # "Op 1" may be an operator.
        return None
    is_short = re.fullmatch(r"[Ss]\d+[\s_.-]?[Mm]\d+", name)
    return found[0] if is_short or heading_of(found[1]).meaning in ("stage", "step") else None


def is_only_a_unit(cell: object) -> bool:
    return isinstance(cell, str) and (any(_measure(cell)) or joined(cell) in _PIECES)


def mentions_a_rate(text: str) -> bool:
    words = words_of(text.replace("/", " per "))
    return any(
        a in _PIECES and per in _PER and b in _UNITS
        for a, per, b in zip(words, words[1:], words[2:])
    )


def without_unit(name: str) -> str:
    """ "Press 1 (h)" is the machine "Press 1"."""
    return _BRACKETS.sub(lambda found: "" if any(_measure(found[1])) else found[0], name)


def direction_of(cell: object) -> str | None:
    """ "from" or "to", for the headings of a changeover: "From", "to colour", "Next job"."""
    words = (
        words_of(_BRACKETS.sub("", cell)) if isinstance(cell, str) and not is_quoted(cell) else ()
    )
    ends = {
        _DIRECTIONS.exactly((word,)) for word in (words[:1] + words[-1:] if len(words) < 4 else ())
    }
    return ends.pop() if len(ends := ends - {None}) == 1 else None


def corner_parts(cell: object) -> list[str]:
    """The two sides of a corner such as "To \\ From": what the rows are, and what the columns."""
    parts = (
        re.split(r"\s*(?:\\+|/|\||->|→|↓|\n)\s*", _BRACKETS.sub("", cell))
        if isinstance(cell, str)
        else []
    )
    parts = [part for part in parts if words_of(part)]
    return parts if len(parts) == 2 else []


def sheet_named(title: str) -> str | None:
    """A sheet's meaning. Its title may go on, as in "Orders week 51" or "Setups (min)"."""
    words = words_of(_BRACKETS.sub("", title))
    if _SHEETS.exactly(words[:1]) == "notes":
        return "notes"
    if any(
        _COLUMNS.meaning((word,)) == "other" and word.startswith(("cost", "kost", "pri"))
        for word in words
    ):
        return None  # "Setup costs" are no times.
    return _SHEETS.meaning(words) or _SHEETS.exactly(words[:1])


def is_quoted(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith('"')


def series_of(name: str) -> str | None:
    """What "Press 1" and "Press 2", or "Line A" and "Line B", have in common."""
    found = re.fullmatch(
        r"(.*?)[\s_#.-]*(?:\d+[a-zA-Z]?|(?<=[\s_-])[A-ZА-Я]|(?<=\s)[IVX]+)",
        without_unit(name).strip(),
    )
    return found[1].strip() if found else None
