"""What a shop's times mean on the plant's wall clock, and how to word them for people."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache

from deapsched._errors import number

SECONDS_IN = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}
DEFAULT_UNIT = "hour"
_SYMBOLS = {"second": "s", "minute": "min", "hour": "h", "day": "d"}
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
#: Spreadsheets count days rightly only between these years.
YEARS = range(1901, 9999)


@dataclass(frozen=True)
class Timeline:
    """Time 0 is `start`, and time 1 is one `unit` later. Clock changes for summer are not made."""

    start: datetime | None = None
    unit: str | None = None

    @property
    def seconds(self) -> int:
        """The length of a unit."""
        return SECONDS_IN[self.unit or DEFAULT_UNIT]

    @property
    def symbol(self) -> str:
        return _SYMBOLS[self.unit or DEFAULT_UNIT] if self.unit or self.start else ""

    def time_of(self, moment: datetime) -> float:
        assert self.start is not None
        return (moment - self.start) / timedelta(seconds=self.seconds)

    @lru_cache(maxsize=16_384)  # noqa: B019  # A report asks for each time again and again.
    def moment_of(self, time: float, *, to_seconds: float = 0.001) -> datetime | None:
        """None without a start, and beyond the calendar's years."""
        if self.start is None or not abs(time) * self.seconds < 2e11:
            return None
        # Counted from a midnight, so that it is the clock that shows a round number.
        midnight = self.start.replace(hour=0, minute=0, second=0, microsecond=0)
        elapsed = (self.start - midnight).total_seconds() + time * self.seconds
        # Halves all go up, despite rounding error, or a length could change by a whole step.
        steps = math.floor(elapsed / to_seconds + 0.5001)
        try:
            moment = midnight + timedelta(seconds=steps * to_seconds)
        except OverflowError:
            return None
        return moment if moment.year in YEARS else None

    @lru_cache(maxsize=16_384)  # noqa: B019
    def when(self, time: float, *, with_seconds: bool = False) -> str:
        """As on a clock, and in a spreadsheet, seconds are cut off rather than rounded."""
        moment = self.moment_of(time, to_seconds=1)
        if moment is None:
            return number(time)
        clock = moment.isoformat(" ", "seconds" if with_seconds else "minutes")
        return f"{WEEKDAYS[moment.weekday()]} {clock}"

    def deadline(self, time: float) -> str:
        """Midnight is worded as the end of the day before."""
        text = self.when(time)
        if not text.endswith(" 00:00"):
            return text
        return self.when(time - 3600 / self.seconds).replace(" 23:00", " 24:00")

    def length(self, time: float) -> str:
        """A duration, in round figures."""
        if not self.symbol:
            return rounded(time)
        seconds = time * self.seconds
        if abs(seconds) < 59.5:
            return f"{number(float(f'{seconds:.2g}'))} s" if seconds else f"0 {self.symbol}"
        hours, minutes = divmod(round(abs(seconds) / 60), 60)
        parts = [f"{hours} h"] * bool(hours) + [f"{minutes} min"] * bool(minutes)
        return ("-" if seconds < 0 else "") + " ".join(parts)


def rounded(value: float) -> str:
    return number(round(value, 4) if abs(value) >= 1 else float(f"{value:.4g}"))
