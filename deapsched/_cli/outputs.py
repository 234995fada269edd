"""What `solve` and `replan` write: the plan in any forms, and its chart."""

import threading
from collections.abc import Callable, Sequence
from functools import wraps
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import click

from deapsched._cli import options
from deapsched._errors import located
from deapsched._files.documents import IMAGE_SUFFIXES, PLAN_SUFFIXES
from deapsched._files.typed_times import length_from, time_from
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop


class Window(NamedTuple):
    """The part of a plan that a chart shows, and how much of it goes on a page."""

    start: str | None
    end: str | None
    page: str | None

    def require_readable(self, shop: Shop) -> None:
        for flag, text in zip(("--from", "--to", "--page"), self):
            with located(flag):
                if text is not None:
                    (length_from if flag == "--page" else time_from)(text, shop._timeline)

    def draw(self, shop: Shop, plan: Plan, path: Path) -> list[Path]:
        from deapsched import plots

        if self.page is not None:
            return plots.gantt_pages(
                shop, plan, path, page=self.page, start=self.start, end=self.end
            )
        plots.save(plots.gantt(shop, plan, start=self.start, end=self.end), path)
        return [path]


def window(command: Callable[..., Any]) -> Callable[..., Any]:
    """--from, --to and --page, handed to the command as one `window`."""

    @click.option("--from", "first", metavar="TIME", help="Begin the chart at this time or date.")
    @click.option("--to", "last", metavar="TIME", help="End the chart there.")
    @click.option("--page", metavar="LENGTH", help="Cut the chart into pages, such as '1 day'.")
    @wraps(command)
    def windowed(
        *given: Any, first: str | None, last: str | None, page: str | None, **others: Any
    ) -> Any:
        return command(*given, window=Window(first, last, page), **others)

    return windowed


class Outputs(NamedTuple):
    plans: Sequence[Path]
    chart: Path | None
    window: Window
    is_brief: bool
    opens: bool

    def prepare(self, *inputs: Path) -> None:
        """Refuse now what could not be written after the search."""
        wanted = [(path, PLAN_SUFFIXES) for path in self.plans]
        options.require_outputs([*wanted, (self.chart, IMAGE_SUFFIXES)], *inputs)
        if self.chart is None and any(self.window):
            raise click.UsageError("--from, --to and --page are for a chart. Add --gantt IMAGE.")
        if self.opens and self.chart is None and not self.plans:
            raise click.UsageError("--open shows a saved file. Add --output plan.html.")
        if self.chart is not None:
            # The search leaves Python idle, so matplotlib can load meanwhile.
            threading.Thread(target=import_module, args=["deapsched.plots"]).start()


def outputs(command: Callable[..., Any]) -> Callable[..., Any]:
    @click.option(
        "--output",
        type=options.PATH,
        metavar="PLAN",
        multiple=True,
        help=f"Save the plan: {', '.join(PLAN_SUFFIXES)}. Repeatable.",
    )
    @click.option("--gantt", type=options.PATH, metavar="IMAGE", help="Draw it: .png, .svg, .pdf.")
    @window
    @click.option("--brief", is_flag=True, help="Print the result, but not how it was found.")
    @click.option("--open", "opens", is_flag=True, help="Open the chart, or the last --output.")
    @wraps(command)
    def writing(*given: Any, **others: Any) -> Any:
        own = Outputs(*map(others.pop, ("output", "gantt", "window", "brief", "opens")))
        return command(*given, outputs=own, **others)

    return writing
