"""What becomes of the columns that no heading has given a role: machines, details, or nothing."""

import math
import statistics

from deapsched._errors import shown
from deapsched._files.reading import Reading
from deapsched._files.sheets.cells import roughly
from deapsched._files.sheets.column import Column, undecided, with_role
from deapsched._files.sheets.headings import (
    is_machine_name,
    joined,
    series_of,
)
from deapsched._files.sheets.job_column import NAMING
from deapsched._files.sheets.table import require_headings
from deapsched._files.sheets.time_columns import in_series, names_machines

# Why skipping a column of this meaning may change the answer, and the role that would use it.
_CONSEQUENCES = {
    "tool": ("it names a tool, and the plan may use one tool on two machines at once", None),
    "worker": ("it names people, and setup workers go on a sheet called workers", None),
    "operator": ("it names people, and a splitting shop has its operators on sheet machines", None),
    "cavities": ("a cycle was taken to make one piece", None),
    "date": ("its numbers may be times", "due"),
    "shift": ("it names shifts, and those go on a sheet called shifts", None),
    "machine": ("it seems to name a machine for each job, and the plan may choose another", None),
    "stage": ("stages need a row for each operation of a job, and here each job has one row", None),
    "start": ("it holds starts, and the plan chooses its own", "release"),
    "end": ("it holds ends, and the plan chooses its own", "due"),
    "priority": ("1 could be the highest or the lowest, and a higher weight counts more", "weight"),
}
# Machines are called by such words too: "Press", "Die", or "Colour" beside "Mono".
_ALSO_MACHINES = (
    "machine", "tool", "attribute", "item", "stage", "worker", "operator", "shift", "end",
)  # fmt: skip
# The factor by which a column's numbers must differ from the other times to stand out.
_SCALE = 20


class Leftovers:
    """The columns without a role yet. Those of times are machines, if nothing speaks against it."""

    def __init__(
        self, columns: list[Column], reading: Reading, has_machine_list: bool, *, has_rates: bool
    ) -> None:
        self._has_rates = has_rates
        self._columns, self._reading, self._has_list = columns, reading, has_machine_list
        self._time = next(iter(with_role(columns, "time")), None)
        self._job_index = next((column.index for column in with_role(columns, "job")), -1)
        self._machines = with_role(columns, "machine") + [
            c for c in undecided(columns) if c.meaning in (None, "machine") and not c.is_text
        ]
        self._has_series = bool(in_series(self._machines))

    def settle(self) -> None:
        for column in undecided(self._columns):
            if not column.name:
                self._unheaded(column)
            elif self._has_rates:
                self._beside_rates(column)
            elif column.meaning is not None:
                self._known(column)
            elif column.is_text:
                self._text(column)
            else:
                self._unknown(column)

    def _unheaded(self, column: Column) -> None:
        if not column.is_text and not column.counts_the_rows:
            others = {other.index for other in self._columns if other is not column}
            require_headings(column.grid, column.rows, others)
        column.skip(self._reading, "no heading")

    def _beside_rates(self, column: Column) -> None:
        meaning, remedy = column.meaning, f"To accept that, give {column.flag('detail')}."
        if (
            meaning == "quantity" and column.is_numeric and not with_role(self._columns, meaning)
        ) or (meaning == "tool" and self._takes_tools and self._matters(column)):
            column.role = meaning
        elif meaning in ("quantity", "time") and column.is_numeric:
            used = (with_role(self._columns, "quantity") or [column])[0].name
            reason = f"the times come from {shown(used)} and the rates"
            column.skip_in_doubt(self._reading, reason, remedy)
        elif meaning in ("machine", "priority", "start", "end", "shift") and column.values:
            reason, role = _CONSEQUENCES[meaning]
            role = "machine_name" if meaning == "machine" else role
            use = f"To use it, give {column.flag(role)}. " if role else ""
            column.skip_in_doubt(self._reading, reason, use + remedy)
        else:
            column.role = "detail" if column.values else "ignore"

    def _text(self, column: Column) -> None:
        if self._time is None and (is_machine_name(column.name) or self._is_in_series(column)):
            column.role = "machine"  # Its cells are then reported.
        elif names_machines(column):
            reason, _ = _CONSEQUENCES["machine"]
            remedy = "List a job's machines in one cell, as in 'M1, M2'."
            column.skip_in_doubt(self._reading, reason, remedy)
        elif self._time is None and column.is_dates:
            column.skip_in_doubt(
                self._reading,
                "it holds dates",
                "If a spreadsheet has made them from times, as 3.5 becomes 3 May, type those "
                "again.",
            )
        else:
            column.skip(self._reading, "dates" if column.is_dates else "text")

    def _known(self, column: Column) -> None:
        meaning = column.meaning
        if meaning == "quantity" and column.is_numeric and not with_role(self._columns, meaning):
            column.role = meaning
        elif self._is_machine_after_all(column):
            column.role = "machine"
            is_step = meaning in ("end", "tool", "stage") and not self._has_series
            is_plain = meaning == "machine" or is_step or not column.heading.is_exact
            if not is_plain and self._machines:
                self._doubt(column, "its heading could mean something else")
                if column.has_bare_rate:
                    column.take_as_name()
        elif meaning == "tool" and self._takes_tools and self._matters(column):
            column.role = "tool"
        elif meaning in _CONSEQUENCES and self._matters(column):
            reason, role = _CONSEQUENCES[meaning]
            role = role or ("machine" if self._time is None else None)
            use = f"To use it, give {column.flag(role)}. " if role and column.is_numeric else ""
            column.skip_in_doubt(
                self._reading, reason, f"{use}To accept that, give {column.flag('ignore')}."
            )
        elif not column.is_numeric:
            column.skip(self._reading, "dates" if column.is_dates else "text")
        elif meaning in (*NAMING, "customer", "date", "total") or (
            meaning in ("other", "attribute") and self._time
        ):
            column.skip(self._reading, "a total" if meaning == "total" else "no times")
        elif self._time is not None:
            self._unknown(column)
        else:
            column.skip_in_doubt(
                self._reading,
                "its heading says that it holds something else",
                f"If it is a machine, give {column.flag('machine')}.",
            )

    @property
    def _takes_tools(self) -> bool:
        """Only parallel machines do, and a job has one."""
        is_ruled_out = any(column.role in ("tool", "stage", "step") for column in self._columns)
        return not is_ruled_out and self._reading.choices.problem in (None, "parallel")

    def _matters(self, column: Column) -> bool:
        if column.meaning == "date":  # A date written as a number is large.
            return 0 < column.typical < 10_000
        if column.meaning == "cavities" and self._time is not None:
            return self._time.heading.measure == "piece_time"
        return bool(column.values) and not column.is_dates

    def _is_machine_after_all(self, column: Column) -> bool:
        if column.is_text or self._time or self._has_list or self._is_beyond_the_job(column):
            return False
        if column.meaning == "time":
            has_names = self._has_series or any(is_machine_name(c.name) for c in self._machines)
            return not (column.heading.is_exact and has_names)
        stands_out = self._is_coded(column) or self._is_out_of_scale(column)
        if column.meaning in (*NAMING, "total") and column.meaning != "item":
            has_names = self._has_series or any(is_machine_name(c.name) for c in self._machines)
            stands_out |= has_names or column.counts_the_rows or self._is_sum(column)
            return column.is_numeric and bool(self._machines) and not stands_out
        return column.meaning in _ALSO_MACHINES and not stands_out

    def _is_beyond_the_job(self, column: Column) -> bool:
        """Whether the jobs' names stand between this column and the times."""
        return column.index < self._job_index and (
            column.meaning != "machine" or any(c.index > self._job_index for c in self._machines)
        )

    def _is_sum(self, column: Column) -> bool:
        total = sum(sum(other.numbers) for other in self._machines)
        return joined(column.name).startswith(("total", "sum")) or math.isclose(
            sum(column.numbers), total
        )

    def _unknown(self, column: Column) -> None:
        if self._time is not None and column.values:
            column.skip_in_doubt(
                self._reading,
                f"{shown(self._time.name)} holds the processing times",
                f"If it has a role, give it, as in {column.flag('due')}; if both are machines, "
                f"{self._time.flag('machine')}; if not, {column.flag('ignore')}.",
            )
        elif self._time is not None:
            column.skip(self._reading, "empty")
        elif self._has_list or is_machine_name(column.name) or self._is_in_series(column):
            column.role = "machine"
        elif column.index < self._job_index and column.counts_the_rows:
            column.skip(self._reading, "a running number")
        else:
            column.role = "machine"
            if self._lacks_the_unit(column):
                self._doubt(column, "it lacks the unit that the other times have")
            elif self._is_coded(column) or (column.counts_the_rows and len(column.rows) > 5):
                self._doubt(column, "its numbers look like codes")
            elif column.heading.unit and not self._has_series:
                return
            elif self._is_out_of_scale(column) or self._strays_from_the_series(column):
                self._doubt(column, "its numbers are of another size than the other times")

    def _is_in_series(self, column: Column) -> bool:
        stem = series_of(column.name)
        return any(stem and series_of(c.name) == stem for c in self._machines if c is not column)

    def _lacks_the_unit(self, column: Column) -> bool:
        others = [other for other in self._machines if other is not column]
        return column.heading.unit is None and sum(bool(c.heading.unit) for c in others) > max(
            1, len(others) / 2
        )

    def _is_coded(self, column: Column) -> bool:
        """Numbers from 1, beside machines whose headings are numbered alike."""
        series = in_series(self._machines)
        return (
            bool(series) and column.looks_like_codes and not any(c.looks_like_codes for c in series)
        )

    def _is_out_of_scale(self, column: Column) -> bool:
        others = [other.typical for other in self._machines if other is not column]
        usual = statistics.median([typical for typical in others if typical] or [0])
        is_far_below = self._has_series and 0 < _SCALE * column.typical < usual
        return usual > 0 and (column.typical > _SCALE * usual or is_far_below)

    def _strays_from_the_series(self, column: Column) -> bool:
        """Beside "Press 1" and "Press 2", a further machine would take like times for each job."""
        series, ratios = in_series(self._machines), []
        for cells in map(column.grid.rows.__getitem__, column.rows if series else ()):
            usual = [time for other in series if (time := roughly(cells.get(other.index)))]
            if usual and (own := roughly(cells.get(column.index))):
                ratios.append(max(own / max(usual), min(usual) / own))
        return 2 * sum(ratio > 3 for ratio in ratios) > len(ratios)

    def _doubt(self, column: Column, reason: str) -> None:
        self._reading.doubt(
            column.error(
                f"{shown(column.name)} was read as a machine, but {reason}. If it is no machine, "
                f"give {column.flag('ignore')}; if it is one, {column.flag('machine')}."
            )
        )
