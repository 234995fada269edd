"""From a results table to the tables of a paper."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import Any

from deapsched._errors import InputError
from deapsched._model.times import TOLERANCE
from deapsched.experiments._statistics import anova, margins
from deapsched.experiments._store import Row, grouped
from deapsched.experiments._workforce import workforce_tables

Tables = dict[str, list[Row]]


def analyse(rows: Sequence[Row]) -> Tables:
    """Work out a study's statistics.

    Args:
        rows: From `run_study` or `load_results`.

    Returns:
        Tables by name, each a list of rows. There are always "summary" and "classes"; and where the
        study allows, "anova", "intervals", "factors", "skills", "ability" and "decisions".
    """
    runs = _scored(rows)
    tables = {
        "summary": [
            {"algorithm": name, **_measures(own)}
            for name, own in grouped(runs, "treatment").items()
        ],
        "classes": [
            {"class": kind, "algorithm": name, **_measures(own)}
            for (kind, name), own in grouped(
                runs, lambda run: (run["class"], run["treatment"])
            ).items()
        ],
        **_comparison(runs),
        "factors": [
            row for name, own in grouped(runs, "algorithm").items() for row in _factors(name, own)
        ],
        **workforce_tables([run for run in runs if run["value"] is not None]),
    }
    return {name: table for name, table in tables.items() if table}


def _scored(rows: Sequence[Row]) -> list[Row]:
    """Each run with its treatment, its class of instances, and its deviation from the reference."""
    varied = {
        algorithm: [
            c for c in own[0] if c.startswith("parameter.") and len({run[c] for run in own}) > 1
        ]
        for algorithm, own in grouped(rows, "algorithm").items()
    }
    runs = []
    for instance, own in grouped(rows, "instance").items():
        if len({run["objective"] for run in own} - {None}) > 1:
            raise InputError(
                f"the runs on {instance} differ in objective, so they cannot be compared."
            )
        found = [run["value"] for run in own if run["value"] is not None]
        reference = min(found, default=None) if own[0]["known"] is None else own[0]["known"]
        kind = instance.replace(f" seed={own[0].get('instance.seed')}", "")
        for run in own:
            choices = [
                f"{column.partition('.')[2]}={run[column]}" for column in varied[run["algorithm"]]
            ]
            excess = math.nan if run["value"] is None else run["value"] - reference
            hit = excess <= TOLERANCE * max(1, abs(reference or 0))
            without_scale = 0.0 if abs(excess) <= TOLERANCE else math.nan
            rpd = 100 * excess / abs(reference) if reference else without_scale
            name = " ".join([run["algorithm"], *choices])
            runs.append(
                run
                | {
                    "treatment": name,
                    "class": kind,
                    "hit": hit,
                    "rpd": None if math.isnan(rpd) else rpd,
                }
            )
    return runs


def _measures(runs: list[Row]) -> Row:
    solved = [run for run in runs if run["value"] is not None]
    spreads = []
    for own in grouped(solved, "instance").values():
        if centre := fmean(run["value"] for run in own):
            spreads.append(100 * fmean(abs(run["value"] - centre) for run in own) / abs(centre))
    return {
        "runs": len(runs),
        "plans": len(solved),
        "proven": sum(run["status"] == "optimal" for run in runs),
        "hits": sum(run["hit"] for run in runs),
        "value": _mean(run["value"] for run in runs),
        "rpd": _mean(run["rpd"] for run in runs),
        "mad": _mean(spreads),
        "seconds": _mean(run["seconds"] for run in runs),
    }


def _observations(runs: list[Row]) -> list[Row]:
    """One mean RPD for each instance and treatment, on instances where every run has one.

    Seeds on one instance are no independent evidence about others, so they are averaged. With a
    single instance they are all there is, and stay apart.
    """
    treatments = len(grouped(runs, "treatment"))
    blocks = [
        cells
        for own in grouped(runs, "instance").values()
        if all(run["rpd"] is not None for run in own)
        and len(cells := grouped(own, "treatment")) == treatments
    ]
    if len(blocks) == 1:
        fewest = min(map(len, blocks[0].values()))
        return [run for own in blocks[0].values() for run in own[:fewest]]
    return [
        own[0] | {"rpd": fmean(run["rpd"] for run in own)}
        for cells in blocks
        for own in cells.values()
    ]


def _effects(observed: list[Row], columns: dict[str, str]) -> list[Any]:
    blocks = [run["instance"] for run in observed]
    factors = {name: [run[column] for run in observed] for name, column in columns.items()}
    return anova(
        [run["rpd"] for run in observed], factors, blocks if len(set(blocks)) > 1 else None
    )


def _comparison(runs: list[Row]) -> Tables:
    observed = _observations(runs)
    groups = grouped(observed, "treatment")
    if not 1 < len(groups) < len(observed):
        return {}
    effects, size = _effects(observed, {"algorithm": "treatment"}), len(observed) // len(groups)
    lsd, hsd = margins(effects[-1], len(groups), size)
    intervals = [
        {
            "algorithm": name,
            "observations": size,
            "rpd": _mean(run["rpd"] for run in own),
            "lsd": lsd,
            "hsd": hsd,
        }
        for name, own in groups.items()
    ]
    return {"anova": [effect._asdict() for effect in effects], "intervals": intervals}


def _factors(algorithm: str, runs: list[Row]) -> list[Row]:
    observed = _observations(runs)
    columns = {
        column.partition(".")[2]: column
        for column in runs[0]
        if column.startswith("parameter.") and len({run[column] for run in observed}) > 1
    }
    table = []
    for effect in _effects(observed, columns) if columns else ():
        levels = grouped(observed, columns[effect.source]) if effect.source in columns else {}
        best = min(
            levels, key=lambda level: fmean(run["rpd"] for run in levels[level]), default=None
        )
        table.append({"algorithm": algorithm, **effect._asdict(), "best_level": best})
    return table


def _mean(values: Iterable[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return fmean(present) if present else None
