"""Writes the sheets of a plant's calendars and fixed work."""

from collections.abc import Iterator

from deapsched._files.json_files import Document
from deapsched._files.sheets.plant_sheets import TASK_NAMES, TASK_NUMBERS
from deapsched._files.sheets.workbook_writing import Sheet


def plant_sheets_of(shop: Document, written: dict[str, dict[str, str]]) -> Iterator[Sheet]:
    """`written` has each job's, machine's and worker's name as it stands in a cell."""
    machines, workers = list(written["machine"].values()), list(written["worker"].values())
    for field, kind, owners in (("downtime", "machine", machines), ("absence", "worker", workers)):
        if field in shop:
            rows = [[name, *span] for name, spans in zip(owners, shop[field]) for span in spans]
            yield Sheet(field, [[kind, "start", "end"], *rows])
    if "holidays" in shop:
        yield Sheet("holidays", [["start", "end"], *shop["holidays"]])
    owned = [([name, None], own) for name, own in zip(machines, shop.get("shifts", ()))]
    owned += [([None, name], own) for name, own in zip(workers, shop.get("worker_shifts", ()))]
    if rows := [[*who, *span] for who, own in owned if own is not None for span in own or [[]]]:
        yield Sheet("shifts", [["machine", "worker", "start", "end"], *rows])
    if "fixed" in shop:
        rows = [
            [written[kind].get(task.get(kind)) for kind in TASK_NAMES]
            + [task.get(field) for field in TASK_NUMBERS]
            for task in shop["fixed"]
        ]
        yield Sheet("fixed", [[*TASK_NAMES, *TASK_NUMBERS], *rows])
