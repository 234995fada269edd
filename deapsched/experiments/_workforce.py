"""The thesis's workforce studies: skill scenarios (section 2.7) and work ability (section 3.6)."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import fmean
from typing import Any

from deapsched._files.disk import PathLike
from deapsched.experiments._store import Row, grouped

_ABILITY_STEP = 12.5
_ABILITIES = [step * _ABILITY_STEP for step in range(9)]
_SCENARIOS = ["high", "average", "low", "multi"]


def workforce_study(
    file: PathLike,
    *,
    teams: int = 3,
    format: str | None = None,
    charset: str | None = None,
    problem: str | None = None,
    columns: Mapping[str, str] | None = None,
    instance: int | str | None = None,
    start_date: str | None = None,
    unit: str | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """Describe a study of one's own shop under four skill scenarios and nine work abilities.

    Args:
        file: The shop.
        teams: How many random teams each scenario has.
        format: As for `load`.
        charset: As for `load`.
        problem: As for `load`.
        columns: As for `load`.
        instance: As for `load`.
        start_date: As for `load`.
        unit: As for `load`.
        **settings: Those of an algorithm in a study file, such as `name` and `time_limit`.

    Returns:
        A study for `run_study`.
    """
    reading = {"charset": charset, "problem": problem, "columns": columns, "instance": instance}
    reading |= {"start_date": start_date, "unit": unit}
    source = {"files": str(file), "format": format} | {k: v for k, v in reading.items() if v}
    seeds = list(range(teams))
    return {
        "instances": [
            {**source, "parameters": {"skill": _SCENARIOS, "seed": seeds}},
            {**source, "parameters": {"ability": _ABILITIES, "seed": seeds}},
        ],
        "algorithms": [{"name": "memetic", **settings}],
    }


def decision_table(
    values: Mapping[float, float], wage_steps: Sequence[float] = (5, 10, 15, 20)
) -> list[Row]:
    """Work out what a rise in work ability changes, in percent: the objective, and the wage bill.

    Args:
        values: The objective's value at each ability.
        wage_steps: Raises, in percent of the basic wage, for each 12.5 points of ability.

    Returns:
        A row for each rise in ability.
    """
    table = []
    for now, then in combinations(sorted(values), 2):
        row: Row = {"current": now, "future": then, "change": _change(values[now], values[then])}
        for step in wage_steps:
            before, after = (100 + step * ability / _ABILITY_STEP for ability in (now, then))
            row[f"wages at {step:g}"] = _change(before, after)
        table.append(row)
    return table


def workforce_tables(runs: list[Row]) -> dict[str, list[Row]]:
    skills, abilities = _curves(runs, "skill", "high"), _curves(runs, "ability", 0)
    decisions = [
        {"class": kind, **row}
        for kind, own in grouped(abilities, "class").items()
        for row in decision_table(_levels(own))
    ]
    return {"skills": skills, "ability": abilities, "decisions": decisions}


def _levels(curve: list[Row]) -> dict[float, float]:
    """Where the base is 0 there are no changes in percent, and the values stand in for them."""
    if any(point["change"] is None for point in curve):
        return {point["ability"]: point["value"] for point in curve}
    return {point["ability"]: 100 + point["change"] for point in curve}


def _curves(runs: list[Row], factor: str, base: object) -> list[Row]:
    """The mean change against the `base` level, shop by shop; for each count of machines."""
    column, points = f"instance.{factor}", []

    def other_choices(run: Row) -> tuple[str, str]:
        return run["instance"].replace(f" {factor}={run[column]}", ""), run["treatment"]

    for own in grouped(
        (run for run in runs if run.get(column) is not None), other_choices
    ).values():
        means = {
            level: fmean(run["value"] for run in same)
            for level, same in grouped(own, column).items()
        }
        if base in means and len(means) > 1:
            machines = own[0].get("instance.machines")
            kind = own[0]["treatment"] + ("" if machines is None else f", {machines} machines")
            points += [
                {
                    "class": kind,
                    factor: level,
                    "value": value,
                    "change": _change(means[base], value),
                }
                for level, value in means.items()
            ]
    return [
        {
            **own[0],
            "value": fmean(p["value"] for p in own),
            "change": _mean_change(own),
        }
        for own in grouped(points, lambda point: (point["class"], point[factor])).values()
    ]


def _mean_change(points: list[Row]) -> float | None:
    changes = [point["change"] for point in points if point["change"] is not None]
    return fmean(changes) if changes else None


def _change(before: float, after: float) -> float | None:
    return 100 * (after - before) / abs(before) if before else None
