"""The sheets beside jobs and setups: families, machines, stages and workers."""

import difflib
from collections.abc import Collection, Mapping
from typing import Any

from deapsched._errors import shown, unknown
from deapsched._files import limits
from deapsched._files.json_files import Document
from deapsched._files.reading import Reading
from deapsched._files.sheets import vocabulary
from deapsched._files.sheets.column import Column, chosen_role
from deapsched._files.sheets.dates import clock_of
from deapsched._files.sheets.grid import Grid, keyword
from deapsched._files.sheets.headings import counts_pieces, sheet_named, word_set, words_of
from deapsched._files.sheets.jobs_notes import doubt_hidden_rows
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.table import Names, Table
from deapsched._files.sheets.weekly_shifts import clock_range

_YES, _NO = (set(words.split(", ")) for words in (vocabulary.CAN, vocabulary.CANNOT))
_CALENDARS = ("shifts", "downtime", "holidays", "absence")
_QUALIFIERS = word_set(vocabulary.CALENDAR_QUALIFIERS)


def _is_yes(grid: Grid, row: int, column: int) -> bool:
    word = str(grid.name(row, column) or "no").lower()
    if word not in _YES | _NO | {"0"}:
        raise grid.error(row, column, f"{shown(word)} is neither yes nor no. Type one of them.")
    return word in _YES


def _narrows_a_calendar(column: Column) -> bool:
    has_clocks = all(clock_range(cell) or clock_of(cell) is not None for cell in column.values)
    words = set(words_of(column.name))
    return has_clocks or bool(words & _QUALIFIERS and "day" not in words)  # "Day of week"


class SideSheets:
    def __init__(self, numbers: Numbers, reading: Reading) -> None:
        self._numbers, self._reading = numbers, reading

    def table(
        self,
        grid: Grid,
        key: str,
        fields: Collection[str] = (),
        synonyms: Mapping[str, str] = {},
        names: Names | None = None,
    ) -> Table:
        """A table without its columns of remarks. With `names`, other columns are those."""
        table = Table(
            grid,
            key,
            fields,
            open_ended=True,
            synonyms={"item": key, "number": key}
            | {own: own for own in (key, *fields)}
            | dict(synonyms),
            names=names.names if names else (),
        )
        for name, index in list(table.named.items()):
            if names is not None and names.get(name) is not None:
                continue
            column = Column(grid, table.header, index, table.rows)
            is_rule = column.meaning == "shift" and "end" not in fields
            is_remark = not is_rule and (column.is_text or not column.values)
            is_ignored = chosen_role(name, index, self._reading) == "ignore"
            if is_ignored or is_remark:
                self._reading.note("skipped", f"{name} on sheet {grid.title}")
                if not is_ignored and column.values:
                    self._doubt_remark(column, [own for own in fields if own not in table.field])
            elif column.meaning == "shift":
                self._reading.faults.add(
                    column.error(
                        "shifts go on a sheet called shifts, with columns who, days, from and to, "
                        f"as in Mon-Fri, 06:00, 14:00. To plan without them, give "
                        f"{column.flag('ignore')}."
                    )
                )
            else:
                headings = list(dict.fromkeys([key, *fields]))
                kind, choices = (names.kind, names.names) if names else ("column", headings)
                self._reading.faults.add(
                    column.error(
                        f"{unknown(kind, name, choices)} To plan without it, give "
                        f"{column.flag('ignore')}."
                    )
                )
            del table.named[name]
        doubt_hidden_rows(grid, table.rows, self._reading)
        return table

    def _doubt_remark(self, column: Column, missing: list[str]) -> None:
        """A column of words may hold a rule all the same."""
        remedy = f"To accept that, give {column.flag('ignore')}."
        if near := difflib.get_close_matches(keyword(column.cell), missing, 1, 0.75):
            advice = f"Did you mean {near[0].replace('_', ' ')!r}? {remedy}"
        elif sheet_named(column.grid.title or "") in _CALENDARS and _narrows_a_calendar(column):
            advice = (
                "A row holds just from its start to its end, and a shift in every period. Give a "
                f"row for each stretch of time. {remedy}"
            )
        else:
            return
        self._reading.doubt(column.error(f"{shown(column.name)} was skipped. {advice}"))

    def families(self, grid: Grid) -> list[str]:
        return self.table(grid, "family", synonyms={"attribute": "family"}).unique("family")

    def machines(self, grid: Grid, stages: Names | None) -> Document:
        """What is mounted is left as its cells, since the families are not known yet."""
        table = self.table(
            grid,
            "machine",
            ["stage", "capacity", "operator", "mounted", "no_pause"],
            {"worker": "operator", "step": "stage"},
        )
        document: Document = {"machines": table.unique("machine")}
        document |= {
            field: table.labels(field) for field in ("stage", "operator") if field in table.field
        }
        if stages is not None and "stage" in document:
            document["stage"] = [
                stages.names[table.lookup(row, "stage", stages)] for row in table.rows
            ]
        if "mounted" in table.field:
            document["mounted"] = [(grid, row, table.field["mounted"]) for row in table.rows]
        if "no_pause" in table.field:
            document["no_pause"] = [
                _is_yes(grid, row, table.field["no_pause"]) for row in table.rows
            ]
        if "capacity" in table.field:
            column = table.field["capacity"]
            if table.unit(column):
                raise grid.error(
                    table.header,
                    column,
                    "capacity is the number of jobs in a batch here, not a time or a rate. A limit "
                    "on the hours is the horizon, on a sheet called shop.",
                )
            if counts_pieces(name := grid.name(table.header, column) or ""):
                message = (
                    f"{shown(name)} was read as the number of orders in a batch, however large "
                    "they are. Enter how many orders fit together, under the heading capacity."
                )
                self._reading.doubt(grid.error(table.header, column, message))
            rooms = [self._numbers.number(grid, row, column) for row in table.rows]
            document["capacity"] = [1 if room is None else room for room in rooms]
            rows = dict(zip(document["machines"], table.rows))
            self._reading.cells["capacity"] = lambda machine: grid.place(rows[machine], column)
        return document

    def stages(self, grid: Grid) -> Table:
        return self.table(grid, "stage", ["max_wait"])

    def waits(self, table: Table) -> list[float | None]:
        grid, column = table.grid, table.field["max_wait"]
        *waits, last = (
            self._numbers.time(grid, row, column, table.unit(column)) for row in table.rows
        )
        if last is not None:
            raise grid.error(
                table.rows[-1],
                column,
                "this is the wait after a stage, and nothing follows the last. Clear it.",
            )
        return waits

    def workers(self, grid: Grid, machines: Names) -> Document:
        """Each worker's factor on each machine; an empty cell means not qualified."""
        table = self.table(grid, "worker", synonyms={"operator": "worker"}, names=machines)
        document: Document = {"workers": table.unique("worker")}
        limits.require_at_most(len(table.rows), limits.WORKERS, "workers")
        if table.named:
            columns = table.columns_for(machines)
            document["setup_factor"] = [
                [self._numbers.number(grid, row, column) for column in columns]
                for row in table.rows
            ]
            rows, at = (
                dict(zip(document["workers"], table.rows)),
                dict(zip(machines.names, columns)),
            )
            self._reading.cells["setup_factor"] = lambda w, m: grid.place(rows[w], at[m])
        return document

    def worker_setups(self, grid: Grid, workers: Names, jobs: Names, machines: Names) -> list[Any]:
        table = self.table(grid, "worker", ["job"], {"order": "job"}, machines)
        table.require("job")
        columns, given = table.columns_for(machines), dict[tuple[int, int], Any]()
        units = [
            None
            if self._reading.is_stored_name(grid.name(table.header, column), machines.names)
            else table.unit(column)
            for column in columns
        ]
        for row in table.rows:
            pair = table.lookup(row, "worker", workers), table.lookup(row, "job", jobs)
            if pair in given:
                raise grid.error(row, None, "this worker and job are given twice. Keep one row.")
            given[pair] = [self._numbers.time(grid, row, *own) for own in zip(columns, units)]
            for column in (column for column, time in zip(columns, given[pair]) if time is None):
                self._reading.faults.add(
                    grid.error(row, column, "the setup time is missing. Type 0 if there is none.")
                )
        for w, worker in enumerate(workers.names):
            for j, job in enumerate(jobs.names):
                if (w, j) not in given:
                    raise grid.error(
                        table.header,
                        None,
                        f"no row is for {shown(worker)} and {shown(job)}. Add one.",
                    )
        return [[given[w, j] for j in range(len(jobs.names))] for w in range(len(workers.names))]
