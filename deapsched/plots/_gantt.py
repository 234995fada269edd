"""The Gantt chart."""

import math
import warnings
from datetime import date, timedelta
from pathlib import Path as FilePath
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from deapsched._errors import InputError, number, shown
from deapsched._files.disk import PathLike
from deapsched._files.typed_times import length_from, time_from
from deapsched._model.as_of import as_of
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._reports.colours import band_of, colour_of
from deapsched._reports.layout import Bar, Layout
from deapsched.plots._figures import LITERAL, add_legend, inches, new_axes, printable, save_pages
from deapsched.plots._time_axis import mark_dates

_STYLES: dict[str, dict[str, Any]] = {
    "closed": {"facecolor": "#dcdcdc", "linewidth": 0},
    "pause": {"facecolor": "#555555", "linewidth": 0},
    "downtime": {"facecolor": "#777777", "edgecolor": "#555555", "hatch": "xxx", "linewidth": 0},
    "setup": {"facecolor": "#f0f0f0", "edgecolor": "#bbbbbb", "hatch": "/////", "linewidth": 0.5},
    "run": {"edgecolor": "#333333", "linewidth": 0.5},
}
_LATE: dict[str, Any] = {"facecolor": "none", "edgecolor": "#d00000", "linewidth": 1.6}
_HORIZON: dict[str, Any] = {"color": "#333333", "linestyle": "--", "linewidth": 1}
_NOW: dict[str, Any] = {"color": "#0050b0", "linewidth": 1.4}
# A veil over work that can no longer be changed.
_FIXED: dict[str, Any] = {"facecolor": "#ffffffb0", "edgecolor": "#999999", "linewidth": 0.5}
_DUE: dict[str, Any] = {"marker": "v", "markersize": 4, "markeredgewidth": 0, "linestyle": "none"}
_MOST_LABELS, _MOST_LEGEND_FAMILIES, _MOST_PAGES = 600, 20, 200

Moment = float | date | str


def gantt(
    shop: Shop,
    plan: Plan,
    ax: Axes | None = None,
    *,
    start: Moment | None = None,
    end: Moment | None = None,
) -> Axes:
    """Draw a plan: a row for each machine, and one for each worker or operator.

    Labels too large for their bar are left out. A family's colour depends on its name alone.

    Args:
        shop: The shop that the plan is for.
        plan: The plan.
        ax: Where to draw. Without it, a figure is made to fit, apart from pyplot.
        start: Where the chart begins, as a time or, if the shop has a start date, as a date. By
            default that is 0, or near the first task if over half of the chart would be empty.
        end: Where it ends. A date without a clock time means the end of that day.

    Returns:
        The axes. Their x values are the shop's times, also where the labels are dates.
    """
    chart = _Chart(shop, plan)
    return chart.draw(ax, *chart.window(start, end))


def gantt_pages(
    shop: Shop,
    plan: Plan,
    path: PathLike,
    *,
    page: float | timedelta | str,
    start: Moment | None = None,
    end: Moment | None = None,
) -> list[FilePath]:
    """Write a long plan as several Gantt charts.

    Args:
        shop: The shop that the plan is for.
        plan: The plan.
        path: A PDF file gets all pages. PNG and SVG files are numbered: `plan-1.png`, and so on.
        page: The time on each page: a number in the shop's unit, or a text such as "1 day".
        start: As for `gantt`.
        end: As for `gantt`.

    Returns:
        The files that were written.
    """
    chart = _Chart(shop, plan)
    (first, last), length = chart.window(start, end), length_from(page, chart.shop._timeline)
    if not length > 0:
        raise InputError(f"a page of {shown(page)} holds no time. Give a length above 0.")
    # Pages of a day then begin at one time of day, however late the plan does.
    if start is None and first:
        first = length * math.floor(
            (chart.first_work if chart.first_work < last else first) / length
        )
    last = min(last, chart.finish) if end is None else last
    if (last - first) / length > _MOST_PAGES:
        raise InputError(f"a page of {shown(page)} gives over {_MOST_PAGES} pages. Make it longer.")
    edges = [first + length * n for n in range(max(1, math.ceil((last - first) / length - 1e-9)))]
    pages = (chart.draw(None, edge, edge + length, is_page=True) for edge in edges)
    return save_pages(pages, len(edges), FilePath(path))


class _Chart:
    def __init__(self, shop: Shop, plan: Plan) -> None:
        if not plan.tasks:
            raise InputError(f"the plan has no tasks to draw; its status is {plan.status}.")
        self.shop, self._plan = as_of(shop, plan)
        try:
            self._layout = Layout(self.shop, self._plan)
        except KeyError as name:
            raise InputError(f"the plan names {name}, which the shop does not have.") from None
        self.finish = self._layout.finish
        self.first_work = min(
            (bar.start for bar in self._layout.bars if bar.task >= 0), default=0.0
        )

    def window(self, start: Moment | None, end: Moment | None) -> tuple[float, float]:
        timeline, horizon = self.shop._timeline, self.shop.horizon
        begin, last = self._layout.begin, self.finish
        if horizon is not None and horizon - begin <= 1.5 * (last - begin):
            last = max(last, horizon)
        last += 0.01 * (last - begin)
        last = last if end is None else time_from(end, timeline, ends_day=True)
        first = (begin if begin < last else 0.0) if start is None else time_from(start, timeline)
        if last <= first:
            ends = f"{timeline.when(first)} to {timeline.when(last)}"
            raise InputError(f"the chart would run from {ends}. Let it begin before it ends.")
        if first >= self.finish:
            warnings.warn(
                f"the chart is empty: the plan ends at {timeline.when(self.finish)}.", stacklevel=3
            )
        return first, last

    def draw(self, ax: Axes | None, first: float, last: float, *, is_page: bool = False) -> Axes:
        shop, plan = self.shop, self._plan
        bars = [
            bar._replace(start=max(bar.start, first), end=min(bar.end, last))
            for bar in (*self._layout.closed_bars(first, last), *self._layout.bars)
            if bar.end > first and bar.start < last
        ]
        runs = [bar for bar in bars if bar.kind == "run"]
        shown_families = {bar.family for bar in runs}
        families = [name for name in shop.families or () if name in shown_families]
        families = families if len(families) <= _MOST_LEGEND_FAMILIES else []
        if ax is None:
            ax = self._fitted_axes(runs, families, is_page)
        entries: list[tuple[Any, str]] = [(_swatch(name), name) for name in families]
        if runs and not families:
            entries = [(Patch(facecolor=colour_of(runs[0].family), **_STYLES["run"]), "processing")]
        entries += _draw_bars(ax, bars, has_bands=shop.families is not None)
        entries += self._draw_lines(ax, first, last)
        self._frame(ax, first, last)
        objective = plan.objective or (
            shop.objective if isinstance(shop.objective, str) else shop.objective[0]
        )
        worth = "" if plan.value is None else f": {objective} {number(round(plan.value, 4))}"
        ax.set_title(printable(shop.name, 60) + worth.replace("_", " "), loc="left", **LITERAL)
        if entries:
            handles, labels = map(list, zip(*entries))
            add_legend(ax, handles, labels, loc="upper left", bbox_to_anchor=(1, 1))
        _label(ax, bars)
        return ax

    def _fitted_axes(self, runs: list[Bar], families: list[str], is_page: bool) -> Axes:
        """Pages are all of one size."""
        layout, shop = self._layout, self.shop
        names = list(shop.families or ())[: _MOST_LEGEND_FAMILIES * 20] if is_page else families
        left = inches((name for _, name in layout.rows), 9) + 0.25
        right = inches(["due (missed)", *names], 8) + 0.65
        width = 11.0 if is_page else min(18.0, max(6.5, 4 + 0.8 * len(runs) / len(shop.machines)))
        width = max(width, 9.0 * bool(shop.start_date))
        row = 0.5 if any(bar.height < 0.3 and bar.kind == "run" for bar in layout.bars) else 0.3
        legend = 0.18 * (9 + min(len(names), _MOST_LEGEND_FAMILIES))
        height = min(40.0, max(row * (layout.rows[-1][0] + 1), legend))
        return new_axes(left + width + right, height + 1, (left, right))

    def _draw_lines(self, ax: Axes, first: float, last: float) -> list[tuple[Any, str]]:
        shop, entries = self.shop, list[tuple[Any, str]]()
        for name, colour, is_late in (("due", "#222222", False), ("due (missed)", "#d00000", True)):
            marks = [m for m in self._layout.marks if m.late == is_late and first <= m.time <= last]
            if marks:
                places = [mark.time for mark in marks], [mark.middle - 0.44 for mark in marks]
                entries.append((ax.plot(*places, color=colour, **_DUE)[0], name))
        for name, time, style in (
            ("now", shop.now or None, _NOW),
            ("horizon", shop.horizon, _HORIZON),
        ):
            if time is not None and first <= time <= last:
                entries.append((ax.axvline(time, **style), name))
        return entries

    def _frame(self, ax: Axes, first: float, last: float) -> None:
        layout, timeline = self._layout, self.shop._timeline
        ax.set_xlim(first, last)
        ax.set_ylim(layout.rows[-1][0] + 0.6, -0.6)
        positions, names = zip(*layout.rows)
        ax.set_yticks(positions, [printable(name) for name in names], fontsize=9, **LITERAL)
        ax.tick_params(axis="y", length=0)
        if timeline.moment_of(first) and timeline.moment_of(last):
            mark_dates(ax, timeline)
        else:
            ax.set_xlabel(f"time ({timeline.symbol})" if timeline.symbol else "time")
        ax.grid(axis="x", color="#e4e4e4", linewidth=0.6)
        ax.set_axisbelow(True)
        ax.spines[["top", "right"]].set_visible(False)
        for divider in layout.dividers:
            ax.axhline(divider, color="#888888", linewidth=0.6)


def _swatch(family: str) -> Line2D:
    colours: dict[str, Any] = {"mfc": colour_of(family), "mfcalt": band_of(family), "mec": "none"}
    return Line2D([], [], marker="s", markersize=9, fillstyle="top", linestyle="none", **colours)


def _draw_bars(ax: Axes, bars: list[Bar], *, has_bands: bool) -> list[tuple[Any, str]]:
    """Returns the legend's entries, but for those of runs."""
    entries: list[tuple[Any, str]] = []
    for kind, style in _STYLES.items():
        own = [bar for bar in bars if bar.kind == kind]
        fill = {"facecolor": [colour_of(bar.family) for bar in own]} if kind == "run" else {}
        _draw(ax, own, style | fill)
        if own and kind == "pause":
            entries.append((Line2D([], [], color=style["facecolor"], linewidth=2), kind))
        elif own and kind != "run":
            entries.append((Patch(**style), kind))
    runs = [bar for bar in bars if bar.kind == "run" and has_bands]
    bands = [b._replace(middle=b.middle + 0.42 * b.height, height=0.16 * b.height) for b in runs]
    _draw(ax, bands, {"facecolor": [band_of(bar.family) for bar in bands], "linewidth": 0})
    for name, style in (("fixed", _FIXED), ("late", _LATE)):
        if own := [bar for bar in bars if getattr(bar, name)]:
            _draw(ax, own, style)
            entries.append((Patch(**style), name))
    return entries


def _draw(ax: Axes, bars: list[Bar], style: dict[str, Any]) -> None:
    corners = []
    for bar in bars:
        top, bottom = bar.middle - bar.height / 2, bar.middle + bar.height / 2
        corners.append([(bar.start, top), (bar.start, bottom), (bar.end, bottom), (bar.end, top)])
    if corners:
        plain = {key: value for key, value in style.items() if key != "hatch"}
        ax.add_collection(PolyCollection(corners, **plain))
    if corners and "hatch" in style:  # One hatched outline is far quicker to draw than hundreds.
        outline = Path.make_compound_path_from_polys(np.array(corners))
        ax.add_artist(
            PathPatch(
                outline, fill=False, hatch=style["hatch"], edgecolor=style["edgecolor"], linewidth=0
            )
        )


def _label(ax: Axes, bars: list[Bar]) -> None:
    """Write each label at the largest size that fits its bar, turned upright if need be."""
    box, points = ax.get_window_extent(), 72 / ax.figure.dpi
    per_time = box.width * points / (ax.get_xlim()[1] - ax.get_xlim()[0])
    per_row = box.height * points / (ax.get_ylim()[0] + 0.6)
    labelled = [bar for bar in bars if bar.label]
    if len(labelled) > _MOST_LABELS / 2:
        labelled = [bar for bar in labelled if bar.kind == "run"]
    widest_first = sorted(labelled, key=lambda bar: bar.start - bar.end)
    for bar in widest_first[:_MOST_LABELS]:
        text = printable(bar.label)
        width, height, length = (
            (bar.end - bar.start) * per_time,
            bar.height * per_row,
            0.62 * len(text),
        )
        flat, upright = min(8, width / length, height), min(8, height / length, width)
        if max(flat, upright) >= 4.5:
            ax.text(
                (bar.start + bar.end) / 2,
                bar.middle,
                text,
                ha="center",
                va="center_baseline" if flat >= upright else "center",
                fontsize=max(flat, upright),
                color="black",  # The bars are pale in any style.
                rotation=0 if flat >= upright else 90,
                in_layout=False,
                **LITERAL,
            )
