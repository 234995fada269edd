"""Charts of searches and studies."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from matplotlib.axes import Axes

from deapsched._errors import InputError, unknown
from deapsched._model.plan import Plan
from deapsched.plots._figures import LITERAL, add_legend, new_axes, printable

Table = Sequence[Mapping[str, Any]]


def convergence(
    plans: Mapping[str, Plan],
    ax: Axes | None = None,
    *,
    against: Literal["seconds", "evaluations"] = "seconds",
) -> Axes:
    """Draw each plan's best value so far, from its logbook, above the lower bound.

    Args:
        plans: Plans from `solve`, by the names for the legend.
        ax: Where to draw. Without it, a figure is made.
        against: "seconds" or "evaluations".

    Returns:
        The axes.
    """
    if against not in ("seconds", "evaluations"):
        raise unknown("axis", against, ("seconds", "evaluations"))
    ax, handles, labels = ax or new_axes(), [], []
    for label, plan in plans.items():
        if plan.logbook is None:
            raise InputError(f"{label} has no logbook; only a plan fresh from solve has one.")
        rows = [row for row in plan.logbook if row["best"] is not None]
        x, y = [row[against] for row in rows], [row["best"] for row in rows]
        handles += ax.step(x, y, where="post", marker="o", markevery=[-1] if rows else None)
        labels.append(label if rows else f"{label} (no plan)")
        ax.set_ylabel(str(plan.objective).replace("_", " "))
    if bounds := [plan.lower_bound for plan in plans.values() if plan.lower_bound is not None]:
        handles.append(ax.axhline(max(bounds), color="#555555", linestyle="--", linewidth=1))
        labels.append("lower bound")
    ax.set(xscale="log", xlabel=against)
    return _finished(ax, handles, labels)


def means(
    intervals: Table, ax: Axes | None = None, *, interval: Literal["hsd", "lsd"] = "hsd"
) -> Axes:
    """Draw the algorithms' mean deviations from the best, with their intervals.

    Args:
        intervals: That table of a study.
        ax: Where to draw. Without it, a figure is made.
        interval: Tukey's honest, or Fisher's least, significant difference: "hsd" or "lsd".

    Returns:
        The axes.
    """
    if interval not in ("hsd", "lsd"):
        raise unknown("interval", interval, ("hsd", "lsd"))
    rows = sorted(intervals, key=lambda row: row["rpd"])
    names = [printable(row["algorithm"], 130) for row in rows]
    ax = ax or new_axes(6 + 0.07 * max(map(len, names), default=0), min(60, 1.5 + 0.3 * len(rows)))
    places = range(len(rows))
    ax.errorbar(
        [row["rpd"] for row in rows],
        places,
        xerr=[row[interval] for row in rows],
        fmt="o",
        capsize=4,
    )
    ax.set_yticks(places, names, **LITERAL)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.set_xlabel(f"mean RPD in %, with 95% {interval.upper()} intervals")
    return _finished(ax, [], [])


def workforce(ability: Table, ax: Axes | None = None) -> Axes:
    """Draw the change in the objective against work ability; or its value, if that starts at 0.

    Args:
        ability: That table of a study.
        ax: Where to draw. Without it, a figure is made.

    Returns:
        The axes.
    """
    ax, handles = ax or new_axes(), []
    labels = list(dict.fromkeys(row["class"] for row in ability))
    drawn = "value" if any(row["change"] is None for row in ability) else "change"
    for label in labels:
        points = sorted((row["ability"], row[drawn]) for row in ability if row["class"] == label)
        handles += ax.plot(*zip(*points), marker="o")
    ax.set(xlabel="work ability in %", ylabel="change in %" if drawn == "change" else "value")
    return _finished(ax, handles, labels)


def front(points: Sequence[tuple[Mapping[str, float], Plan]], ax: Axes | None = None) -> Axes:
    """Draw a Pareto front, numbered from 1. A third objective is shown as colour.

    Args:
        points: The result of `pareto`.
        ax: Where to draw. Without it, a figure is made.

    Returns:
        The axes.
    """
    if not points:
        raise InputError("the front has no plans to draw.")
    ax, names = ax or new_axes(), list(points[0][0])
    x, y, *others = ([values[name] for values, _ in points] for name in names)
    if others:
        ax.figure.colorbar(
            ax.scatter(x, y, c=others[0], zorder=3), label=names[2].replace("_", " ")
        )
    else:
        ax.step(x, y, where="post", marker="o")
    for number, place in enumerate(zip(x, y) if len(points) <= 30 else (), 1):
        ax.annotate(str(number), place, xytext=(4, 4), textcoords="offset points", fontsize=7)
    ax.set(xlabel=names[0].replace("_", " "), ylabel=names[1].replace("_", " "))
    return _finished(ax, [], [])


def _finished(ax: Axes, handles: list[Any], labels: list[str]) -> Axes:
    ax.grid(color="#e4e4e4", linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)
    if handles:
        add_legend(ax, handles, labels)
    return ax
