"""The shop from now on, with what has begun as its fixed work."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from deapsched._errors import InputError, located
from deapsched._files.typed_times import time_from
from deapsched._model.as_of import aligned, begun, resumed_fields
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.times import after, allowance
from deapsched._solving.replanning.changes import changes_between
from deapsched._solving.replanning.facts import Facts
from deapsched.problems._registry import family_of


def resumptions(shop: Shop, plan: Plan, now: Any) -> list["Resumption"]:
    """One; or two, where setups that began ahead of their jobs can be either kept or given up."""
    free = Resumption(shop, plan, now)
    if free.facts.could_hold:
        with suppress(InputError):
            if (holding := Resumption(shop, plan, now, holds=True)).is_sound():
                holding.has_rival = free.has_rival = True
                return [holding, free]
    return [free]


class Resumption:
    """The shop with its fixed work, and the old tasks that a new plan is compared with."""

    #: Whether there is another way to go on.
    has_rival = False

    def __init__(self, shop: Shop, plan: Plan, now: Any, *, holds: bool = False) -> None:
        if now is None and shop.now is None:
            raise InputError("say what time it is, with --now, or with a row now on sheet shop.")
        with located("now"):
            time = float(shop.now or 0) if now is None else time_from(now, shop._timeline)
        if after(shop.now or 0.0, time):
            when = shop._timeline.when
            raise InputError(
                f"now is {when(time)}, but the shop starts at {when(shop.now or 0)}. Give a later "
                "time, or change the shop's start date or now."
            )
        moved, earlier = aligned(shop, replace(plan, now=plan.now or 0.0))
        earlier = replace(earlier, now=None) if plan.now is None else earlier
        self._now = time + (moved._timeline.time_of(shop.start_date) if shop.start_date else 0)
        self.facts, self._rounding = (
            Facts(moved, earlier, self._now, holds=holds),
            earlier._rounding,
        )
        fixed = self.facts.fixed
        if len(begun(Plan(tasks=tuple(fixed)), self._now)) + len(self.facts.held) < len(fixed):
            # A plan's facts are what began before its now, so that must be past each actual start.
            second = 1 / moved._timeline.seconds if moved.start_date else 0.0
            self._now += max(second, 10 * allowance(self._now))
            self.facts = Facts(moved, earlier, self._now, holds=holds)
        self._before, self._moved = earlier.tasks, moved
        fields = resumed_fields(moved, self.facts.fixed, self._now, self.facts.mounted)
        with located("the tasks that have begun"):
            self.shop = moved.replace(**fields)
        given = {(t.job, t.machine, round(t.end, 3)) for t in self.shop.fixed or ()}
        number = {name: i for i, name in enumerate(shop.machines)}
        old = (
            *(self.shop.fixed or ()),
            *(t for t in self.facts.free if (t.job, t.machine, round(t.end, 3)) not in given),
        )
        self.old = tuple(
            sorted(old, key=lambda task: (number.get(task.machine, -1), task.start, task.end))
        )

    def is_sound(self) -> bool:
        """Whether it holds work, all of which keeps the rules as work that has not begun must."""
        tasks = self.shop.fixed or ()
        facts = begun(Plan(tasks=tuple(self.facts.fixed)), self._now)
        fields = resumed_fields(self._moved, facts, self._now, self.facts.mounted)
        shop, violations = self._moved._unchecked(**fields), family_of(self.shop).violations
        known = set(violations(shop, shop.fixed or ()))
        return bool(self.facts.held) and known.issuperset(violations(shop, tasks))

    def finished(self, plan: Plan) -> Plan:
        moves = (
            changes_between(self.shop, self._before, plan.tasks, self._rounding)
            if plan.tasks
            else ()
        )
        changes = (*self.facts.changes, *moves)
        return replace(plan, now=self._now, mounted=self.facts.mounted or None, changes=changes)
