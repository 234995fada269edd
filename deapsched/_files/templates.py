"""Filled examples of a planner's workbook, dated from a given first day."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any

from deapsched._files.sheets.workbook_writing import Sheet

_Tables = dict[str, list[list[Any]]]
_NOTES = {
    "notes": "This sheet is not read. Replace the example with your own plant, and delete the "
    "sheets and columns that you have no use for. Then run: deapsched solve FILE --output "
    "plan.xlsx",
    "shop": "Nothing is planned before the start date. Plain numbers are in the unit. Each "
    "objective breaks the ties of those before it; deapsched solve --help lists them.",
    "orders": "A row for each order, with a name of its own. A due date without a clock time means "
    "the end of that day, and a release date its start. A higher weight counts more. After names "
    "the orders that must end first. Other columns, such as Customer, are carried to the plan.",
    "rates": "Pieces an hour, unless a heading names another unit, such as (pcs/min), (s/pc) or "
    "(min/batch). An empty cell means that the machine cannot make the product.",
    "changeovers": "Attribute names a column of the orders. A change costs the sum over the "
    "attributes that differ. (any) matches all values, and (first) an empty machine.",
    "shifts": "Who is a machine, a person or (all). Whoever has no row is always open. Work pauses "
    "outside its shifts. A shift may end on the next morning.",
    "holidays": "Every machine is closed from the first day through the last.",
    "downtime": "No work runs in this time, or pauses across it. Enter a breakdown here, and run: "
    'deapsched replan FILE plan.xlsx --now "YYYY-MM-DD HH:MM" --output plan-2.xlsx',
    "workers": "Each setup needs one of these people. Without this sheet, setups need nobody.",
    "absence": "That worker is away from the first day through the last.",
    "machines": "Mounted is what a machine is set up for at the start. Capacity is how many orders "
    "of one product run together. With no pause, a run must fit into one shift. An operator "
    "attends one machine at a time.",
    "stages": "Every order passes these in turn, but skips a stage at which it has no rate. Max "
    "wait is the longest wait after the stage.",
}


def _at(day: date, hour: float) -> datetime:
    return datetime.combine(day, time()) + timedelta(hours=hour)


def _settings(name: str, problem: str, start: datetime, unit: str) -> list[list[Any]]:
    rows = {"name": name, "problem": problem, "start date": start, "unit": unit}
    objective = ["objective", "total_tardiness, total_setup_time"]
    return [["Setting", "Value"], *map(list, rows.items()), objective]


def _presses(days: list[date]) -> _Tables:
    orders = [
        ("Northgate", "Cap 28", "white", 24_000, 0),
        ("Harbour Foods", "Bucket 10", "white", 3_000, 1),
        ("Northgate", "Lid 90", "white", 9_000, 1),
        ("Valley Farms", "Crate 40", "black", 2_400, 1),
        ("Harbour Foods", "Cap 28", "blue", 30_000, 2),
        ("Valley Farms", "Bucket 10", "black", 4_200, 2),
        ("Northgate", "Lid 90", "blue", 12_000, 2),
        ("Valley Farms", "Crate 40", "blue", 1_500, 3),
        ("Harbour Foods", "Bucket 10", "blue", 3_600, 3),
        ("Northgate", "Cap 28", "black", 36_000, 3),
        ("Harbour Foods", "Lid 90", "black", 10_000, 4),
        ("Valley Farms", "Bucket 10", "white", 2_800, 4),
    ]
    rows = [
        [1001 + n, *own, days[due], None, 1, f"{own[1]} mould", None]
        for n, (*own, due) in enumerate(orders)
    ]
    rows[7][6], rows[3][7], rows[10][9] = days[2], 3, 1006
    head = ["Order", "Customer", "Product", "Colour", "Quantity", "Due", "Release", "Weight"]
    return {
        "shop": _settings("Presses", "parallel", _at(days[0], 6), "hour"),
        "orders": [[*head, "Tool", "After"], *rows],
        "rates": [
            ["Product", "Press 1", "Press 2", "Press 3"],
            ["Cap 28", 2400, 2000, None],
            ["Lid 90", 900, 800, None],
            ["Bucket 10", None, 200, 240],
            ["Crate 40", None, 90, 120],
        ],
        "changeovers": [
            ["Attribute", "From", "To", "Time (min)"],
            ["Product", "(any)", "(any)", 90],
            ["Product", "(first)", "(any)", 60],
            ["Colour", "(any)", "(any)", 20],
            ["Colour", "black", "(any)", 60],
        ],
        "machines": [
            ["Machine", "Mounted"],
            ["Press 1", "Cap 28 / white"],
            ["Press 2"],
            ["Press 3"],
        ],
        "workers": [["Worker"], ["Early setter"], ["Late setter"]],
        "shifts": [
            ["Who", "Days", "From", "To"],
            *([press, "Mon-Fri", "06:00", "22:00"] for press in ("Press 1", "Press 2", "Press 3")),
            ["Early setter", "Mon-Fri", "06:00", "14:00"],
            ["Late setter", "Mon-Fri", "14:00", "22:00"],
        ],
        "downtime": [
            ["Machine", "From", "To"],
            ["Press 1", _at(days[3], 6), _at(days[3], 10)],
        ],
        "absence": [["Worker", "From", "To"], ["Late setter", days[4], days[4]]],
        "holidays": [["From", "To"], [days[7], days[7]]],
    }


def _ovens(days: list[date]) -> _Tables:
    orders = [
        (product, quantity, due)
        for due in (7, 8.5, 10)
        for product, quantity in (("White loaf", 80), ("Rye", 60), ("Baguette", 100), ("Rye", 60))
    ]
    machines = ["Mixer", "Prover", "Deck oven", "Rack oven"]
    return {
        "shop": _settings("Ovens", "hybrid_flow", _at(days[0], 3), "minute"),
        "orders": [
            ["Order", "Product", "Quantity", "Due"],
            *([f"B{n}", *own, _at(days[0], due)] for n, (*own, due) in enumerate(orders, 1)),
        ],
        "rates": [
            ["Product", *(f"{name} (min/batch)" for name in machines), "Slicer"],
            ["White loaf", 12, 50, 35, 32, 480],
            ["Rye", 15, 70, 55, None, 300],
            ["Baguette", 10, 60, 22, 20, None],
        ],
        "machines": [
            ["Machine", "Stage", "Capacity", "No pause"],
            ["Mixer", "Mix", 1, "no"],
            ["Prover", "Prove", 4, "yes"],
            ["Deck oven", "Bake", 2, "yes"],
            ["Rack oven", "Bake", 3, "yes"],
            ["Slicer", "Slice", 1, "no"],
        ],
        "stages": [["Stage", "Max wait (min)"], ["Mix", 45], ["Prove", 10], ["Bake"], ["Slice"]],
        "changeovers": [
            ["Machine", "Attribute", "From", "To", "Time (min)"],
            ["(all)", "Product", "(any)", "(any)", 0],
            ["Mixer", "Product", "Rye", "(any)", 10],
        ],
        "shifts": [["Who", "Days", "From", "To"], ["(all)", "Mon-Sun", "03:00", "13:00"]],
        "downtime": [
            ["Machine", "From", "To", "Reason"],
            ["Rack oven", _at(days[0], 11), _at(days[0], 12), "Cleaning"],
        ],
    }


def _split(days: list[date]) -> _Tables:
    orders = [
        ("Cola", "PET 0.5", 300_000, 1),
        ("Water", "PET 0.5", 180_000, 1),
        ("Tonic", "Glass", 54_000, 2),
        ("Cola", "PET 1.5", 160_000, 2),
        ("Water", "PET 1.5", 240_000, 4),
        ("Lemonade", "PET 0.5", 200_000, 4),
    ]
    return {
        "shop": _settings("Split orders", "splitting", _at(days[0], 6), "hour"),
        "orders": [
            ["Order", "Drink", "Product", "Quantity", "Due", "Min share"],
            *([2001 + n, *own, days[due], 0.2] for n, (*own, due) in enumerate(orders)),
        ],
        "rates": [
            ["Product", "Line 1", "Line 2", "Line 3"],
            ["PET 0.5", 10_000, 12_000, None],
            ["PET 1.5", 6_000, None, 8_000],
            ["Glass", None, 6_000, None],
        ],
        "changeovers": [
            ["Attribute", "From", "To", "Time (min)"],
            ["Product", "(any)", "(any)", 120],
            ["Drink", "(any)", "(any)", 45],
            ["Drink", "Water", "(any)", 15],
        ],
        "machines": [
            ["Machine", "Operator"],
            *([f"Line {n}", f"Crew {name}"] for n, name in enumerate("ABC", 1)),
        ],
        "shifts": [
            ["Who", "Days", "From", "To"],
            ["Crew A", "Mon-Fri", "06:00", "22:00"],
            ["Crew B", "Mon-Fri", "06:00", "22:00"],
            ["Crew C", "Mon-Fri", "06:00", "14:00"],
        ],
        "downtime": [
            ["Machine", "From", "To", "Reason"],
            ["Line 1", _at(days[2], 6), _at(days[2], 9), "Cleaning"],
        ],
    }


#: By name: what it is, its tables for these days, and the other names that it answers to.
TEMPLATES: dict[str, tuple[str, Callable[[list[date]], _Tables], tuple[str, ...]]] = {
    "presses": ("presses with moulds and setters", _presses, ("parallel", "moulding", "press")),
    "ovens": ("a line with ovens", _ovens, ("hybrid_flow", "bakery", "line", "oven")),
    "split": ("orders split over lines", _split, ("splitting", "bottling", "split-orders")),
}


def template_sheets(name: str, first_day: date) -> list[Sheet]:
    tables = TEMPLATES[name][1]([first_day + timedelta(days=n) for n in range(8)])
    notes = [["Sheet", "What it holds"], *([own, _NOTES[own]] for own in ("notes", *tables))]
    sheets = [Sheet(title, rows) for title, rows in tables.items()]
    return [Sheet("notes", notes, formats=["General", "@"]), *sheets]
