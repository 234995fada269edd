"""What a shop may hold, but its author probably did not mean. Each kind is reported once."""

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from deapsched._errors import number, shown

if TYPE_CHECKING:
    from deapsched._model.shop import Shop


class Doubt(NamedTuple):
    field: str
    #: Whose entry of the field it is about, by which a table's cell is found.
    names: tuple[str, ...]
    message: str


def and_others(count: int) -> str:
    return f" The same holds for {count - 1} more." if count > 1 else ""


def like_names(shop: "Shop") -> Iterator[Doubt]:
    for field in ("families", "machines", "workers", "stages", "jobs", "tool"):
        seen: dict[str, str] = {}
        # Between two digits a sign is no slip: 1-11 is not 11-1.
        noise = r"\s" if field == "jobs" else r"\s|\.$|(?<!\d)[-_]|[-_](?!\d)"
        for name in filter(None, getattr(shop, field) or ()):
            twin = seen.setdefault(re.sub(noise, "", name.casefold()), name)
            if twin.casefold() != name.casefold() and re.findall(r"\d+", twin) == re.findall(
                r"\d+", name
            ):
                yield Doubt(
                    field,
                    (name,),
                    f"{shown(twin)} and {shown(name)} differ only by a space or a sign, and were "
                    f"read as two {field.removesuffix('s')}s. If they are one, spell them alike.",
                )
                break


def zero_factors(shop: "Shop") -> Iterator[Doubt]:
    zeros = [] if shop.setup_factor is None else np.argwhere(shop.setup_factor == 0).tolist()
    for worker, machine in zeros[:1] if shop.worker_setup is None else ():
        names = shop.workers[worker], shop.machines[machine]
        yield Doubt(
            "setup_factor",
            names,
            f"a factor of 0 removes the setup: {shown(names[0])} would set up {shown(names[1])} in "
            "no time. For not qualified, leave the cell empty (null in "
            f"JSON).{and_others(len(zeros))}",
        )


def stand_ins_for_cannot(shop: "Shop", choices: Sequence[Sequence[int]]) -> Iterator[Doubt]:
    """A time of 0 or of 999 on one of several machines that a job may choose from."""
    yield from _zero_times(shop, choices)
    times = shop.processing
    is_nines = np.isin(times, [10.0**digits - 1 for digits in range(3, 10)])
    others = times[~is_nines & (times < np.inf)].max(initial=0)
    has_choice = any(len(machines) > 1 for machines in choices)
    for job, machine in np.argwhere(is_nines & (times > 3 * others) & (others > 0))[
        : int(has_choice)
    ]:
        names = shop.jobs[job], shop.machines[machine]
        yield Doubt(
            "processing",
            names,
            f"{number(times[job, machine])} was read as the time of {shown(names[0])} on "
            f"{shown(names[1])}. If it cannot run there, leave the cell empty (null in JSON).",
        )


def _zero_times(shop: "Shop", choices: Sequence[Sequence[int]]) -> Iterator[Doubt]:
    zeros = []
    for machines in choices:
        times = shop.processing[:, machines]
        has_work = ((times > 0) & (times < np.inf)).any(axis=1, keepdims=True)
        zeros += [(job, machines[own]) for job, own in np.argwhere((times == 0) & has_work)]
    for job, machine in sorted(zeros)[:1]:
        names = shop.jobs[job], shop.machines[machine]
        yield Doubt(
            "processing",
            names,
            f"0 is a time, so {shown(names[0])} would be done on {shown(names[1])} at once. If it "
            f"cannot run there, leave the cell empty (null in JSON).{and_others(len(zeros))}",
        )


def unused_diagonal(shop: "Shop", reason: str) -> Iterator[Doubt]:
    """Setups from a family to itself, in a shop that never has one."""
    if shop.setup is None:
        return
    diagonal = shop.setup.diagonal(axis1=1, axis2=2)
    # Beside first setups, a diagonal is a generator's filler unless it is the cheapest of its row.
    is_cheapest = (diagonal <= shop.setup.min(axis=2)).all() and shop.families is not None
    if shop.first_setup is not None and not is_cheapest:
        return
    for machine, family in np.argwhere(diagonal > 0)[:1]:
        name = (shop.families or shop.jobs)[family]
        yield Doubt(
            "setup",
            (shop.machines[machine], name),
            f"the diagonal is not used, such as {number(diagonal[machine, family])} from "
            f"{shown(name)} to itself: {reason}. Set it to 0; a setup before a machine's first job "
            "goes into first_setup, or a row (first).",
        )
