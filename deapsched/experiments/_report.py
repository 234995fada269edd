"""A study's analysis as CSV files, a Markdown page and charts."""

import re
from collections.abc import Sequence
from pathlib import Path

from deapsched._files import disk
from deapsched._files.disk import PathLike
from deapsched._files.sheets import csv_files
from deapsched.experiments._analysis import Tables, analyse
from deapsched.experiments._store import Row, load_results

_CAPTIONS = {
    "summary": "RPD and MAD are in percent, over the runs that have a plan.",
    "intervals": "Half-widths at 95%. Two means differ significantly unless these overlap.",
    "anova": "Mean RPD on the instances where every run has a plan, with instances as blocks.",
    "factors": "Main effects of each algorithm's parameters on the RPD.",
    "skills": "Change in percent against the high-skill scenario.",
    "ability": "Change in percent against a work ability of 0.",
    "decisions": "Changes in percent for a rise in work ability, at each wage step.",
    "classes": "Instances that differ only in their seed form a class.",
}


def write_report(folder: PathLike) -> Tables:
    """Analyse the results in a folder, and write report.md there, with its tables and charts.

    Args:
        folder: The output of a study.

    Returns:
        The tables, as from `analyse`.
    """
    from deapsched import plots

    root, results = Path(folder), load_results(folder)
    found, objectives = analyse(results), sorted({r["objective"] for r in results} - {None})
    charts = {"intervals": plots.means, "ability": plots.workforce}
    page = ["# Results", f"The values are those of {', '.join(map(_text, objectives))}."]
    for name, caption in _CAPTIONS.items():
        if table := found.get(name):
            disk.write_text(
                root / f"{name}.csv",
                csv_files.csv_text([list(table[0]), *(list(row.values()) for row in table)]),
            )
            page += [f"## {name.capitalize()}", caption, markdown(table)]
            if name in charts:
                plots.save(charts[name](table), root / f"{name}.png")  # type: ignore[operator]
                page.append(f"![{name}]({name}.png)")
    disk.write_text(root / "report.md", "\n\n".join(page) + "\n")
    return found


def markdown(table: Sequence[Row]) -> str:
    cells = [list(table[0]), *([_text(value) for value in row.values()] for row in table)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "| " + " | ".join(c.ljust(w) for c, w in zip(row, widths)) + " |" for row in cells
    )


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.2g}" if 0 < abs(value) < 0.01 else f"{value:.2f}"
    return "" if value is None else re.sub(r"([\\`*|<>\[\]$&~]|\b_|_\b)", r"\\\1", str(value))
