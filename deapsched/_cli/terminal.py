"""What commands share: exit statuses, plain output, and progress on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from deapsched._kernels import clock

NO_PLAN, BAD_INPUT, INTERNAL_FAULT, INTERRUPTED = 1, 2, 3, 130


def say(text: str, *, error: bool = False) -> None:
    """Print text, with control characters in users' names made harmless."""
    safe = "".join(
        c if (c >= " " and not "\x7f" <= c <= "\x9f") or c == "\n" else repr(c)[1:-1] for c in text
    )
    click.echo(safe, err=error)


def show_file(path: Path) -> None:
    """Open a file in the program that the desktop has for its kind."""
    if click.launch(str(path.resolve())):
        say(f"{path} is saved, but no program was found to show it. Open it yourself.", error=True)


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Yield a function that shows a fraction and a remark, if standard error is a terminal."""
    notice = "Compiling the search, once for this kind of shop. The time limit does not count it."
    if not sys.stderr.isatty():
        with clock.on_first_compile(lambda: say(notice, error=True)):
            yield lambda fraction, remark: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.BarColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    display = progress.Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    )
    with display, clock.on_first_compile(lambda: display.console.print(notice)):
        task = display.add_task("starting", total=1)
        yield lambda fraction, remark: display.update(
            task, completed=min(fraction, 0.999), description=remark
        )
