"""deapsched template"""

from datetime import date, timedelta
from pathlib import Path

import click

from deapsched._cli import options
from deapsched._cli.terminal import say, show_file
from deapsched._errors import InputError, located, unknown
from deapsched._files import disk, documents
from deapsched._files.sheets import workbook_writing
from deapsched._files.sheets.dates import Dates
from deapsched._files.templates import TEMPLATES, template_sheets

_NAMES = "\b\nNames:\n" + "\n".join(f"  {name:<9}{own[0]}" for name, own in TEMPLATES.items())


@click.command(epilog=_NAMES)
@click.argument("name")
@click.option(
    "--output",
    type=options.PATH,
    metavar="FILE",
    help="A workbook, or a folder for CSV files. By default NAME.xlsx.",
)
@click.option(
    "--start-date", metavar="DATE", help="The example's first day. By default next Monday."
)
@click.option("--open", "opens", is_flag=True, help="Open it in your spreadsheet program.")
def template(name: str, output: Path | None, start_date: str | None, opens: bool) -> None:
    """Write a filled example of a planner's workbook, with notes."""
    known = [own for own, (*_, others) in TEMPLATES.items() if name.lower() in (own, *others)]
    if not known:
        raise unknown("template", name, TEMPLATES)
    path, today = output or Path(f"{name}.xlsx"), date.today()
    with located("--start-date"):
        monday = today + timedelta(days=7 - today.weekday())
        sheets = template_sheets(known[0], Dates(near=today).read(start_date or monday).day)
    if path.is_file() or (path.is_dir() and disk.files_in(path, [".csv"])):
        raise InputError(f"{path}: exists, and may hold your own data. Choose another --output.")
    if path.suffix and not path.is_dir():
        disk.require_suffix(path, [".xlsx"])
        workbook_writing.write(sheets, path)
    else:
        disk.make_folder(path)
        for sheet in sheets:
            width = len(sheet.rows[0])
            rows = [[*row, *[None] * (width - len(row))] for row in sheet.rows]
            documents.write_table(rows, path / f"{sheet.title}.csv")
    say(str(path))
    if opens:
        show_file(path)
