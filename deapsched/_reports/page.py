"""A plan as one page that needs no server and no network."""

import base64
import hashlib
import json
import math
from collections.abc import Iterator
from datetime import datetime
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from deapsched._files.json_files import Document
from deapsched._files.listings import Display, Listing
from deapsched._files.sheets.plan_writing import Extras, display_of, task_listing
from deapsched._files.timeline import rounded
from deapsched._reports.colours import band_of, colour_of
from deapsched._reports.layout import Layout
from deapsched._reports.tables import Report

_TITLES = {"plan": "tasks", "load": "load by machine", "changes": "what changed"}


def page_of(report: Report, plan: Document, extras: Extras) -> str:
    display = display_of(plan)
    page, style, script = (
        (files(__package__) / f"page.{suffix}").read_text("utf-8")
        for suffix in ("html", "css", "js")
    )
    listings = [*extras.listings, task_listing(plan, extras)] if plan["tasks"] else []
    return Template(page).substitute(
        title=_text(report.shop.name),
        policy=f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}",
        style=style,
        figures="".join(
            f"<div><dt>{_text(k)}</dt><dd>{_text(v)}</dd></div>" for k, v in _figures(report)
        ),
        links="".join(f'<a href="#{_anchor(own)}">{_title(own)}</a>' for own in listings),
        tables="\n".join(_table(listing, display, report) for listing in listings),
        chart=_embedded(_chart(report, display) if plan["tasks"] else None),
        plan=_embedded(plan),
        script=script,
    )


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def _text(value: str) -> str:
    return escape(
        value if value.isprintable() else "".join(c if c.isprintable() else " " for c in value)
    )


def _embedded(data: Any) -> str:
    """JSON that cannot end its element."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _figures(report: Report) -> Iterator[tuple[str, str]]:
    plan = report.plan
    if not plan.tasks:
        yield "status", f"{plan.status}: {plan.reason}"
        return
    for name, text in report.headline():
        is_count = name == "late jobs" and report.late
        yield name, f"{len(report.late)} of {len(report.shop.jobs)}" if is_count else text
    if plan.objective and plan.value is not None:
        unit = "" if plan.objective == "tardy_jobs" else report.timeline.symbol
        name = plan.objective.replace("_", " ") + report.remark_on(plan.objective)
        yield name, f"{rounded(round(plan.value, 2))} {unit}"


def _anchor(listing: Listing) -> str:
    return "tasks" if listing.title == "plan" else listing.title.replace(" ", "-")


def _title(listing: Listing) -> str:
    return _TITLES.get(listing.title, listing.title).capitalize()


def _table(listing: Listing, display: Display, report: Report) -> str:
    kinds, number = list(listing.kinds.values()), {job: i for i, job in enumerate(report.shop.jobs)}
    head = "".join(f'<th scope="col">{_text(own.replace("_", " "))}</th>' for own in listing.kinds)
    rows = []
    for job, row in zip(listing.jobs or [""] * len(listing.rows), listing.rows):
        cells = "".join(
            f"<td class={kind}>" + _text(display.text(kind, value))
            for kind, value in zip(kinds, row)
        )
        about = f' data-job="{number[job]}"' if job in number else ""
        rows.append(f"<tr{about}{' class=late' * (job in listing.late)}>{cells}")
    return (
        f'<section id="{_anchor(listing)}"><h2>{_title(listing)}</h2><div class="scrolls">'
        f"<table><thead><tr>{head}</thead><tbody>{''.join(rows)}</tbody></table></div></section>"
    )


def _chart(report: Report, display: Display) -> Document:
    shop, layout, start = report.shop, Layout(report.shop, report.plan), display.timeline.start
    number = {job: i for i, job in enumerate(shop.jobs)}
    families = sorted({bar.family for bar in layout.bars if bar.kind == "run"})
    # The chart can be dragged beyond the plan's end.
    closed = layout.closed_bars(layout.begin, layout.finish + (layout.finish - layout.begin) / 2)
    shade = {name: i for i, name in enumerate(families)}
    return {
        # The page treats the plant's clock as UTC, which has no summer time.
        "origin": start and (start - datetime(1970, 1, 1)).total_seconds() * 1000,
        "unit": display.timeline.seconds * 1000,
        "symbol": display.timeline.symbol,
        "now": shop.now or None,
        "begin": layout.begin,
        "end": layout.finish,
        "rows": layout.rows,
        "dividers": layout.dividers,
        "jobs": shop.jobs,
        "late": [number[job] for job in report.late],
        "jobOfTask": [number[task.job] for task in report.plan.tasks],
        "families": [[name, colour_of(name), shop.families and band_of(name)] for name in families],
        "hasFamilies": shop.families is not None,
        "due": [
            [number[m.job], m.time, m.middle, m.end] for m in layout.marks if math.isfinite(m.time)
        ],
        "bars": [
            [
                b.kind,
                b.start,
                b.end,
                b.middle,
                b.height,
                b.label,
                b.task,
                shade.get(b.family),
                b.fixed,
            ]
            for b in (*closed, *layout.bars)
        ],
    }
