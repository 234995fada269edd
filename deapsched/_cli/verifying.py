"""deapsched check"""

from dataclasses import replace
from pathlib import Path

import click

from deapsched._cli import options
from deapsched._cli.summary import aligned, outcome
from deapsched._cli.terminal import NO_PLAN, say
from deapsched._errors import listing, number
from deapsched._model.measures import value_of
from deapsched._model.plan import Plan, load_plan
from deapsched._model.ranks import require_ranks
from deapsched._reports.tables import Report
from deapsched._solving import checking


@click.command()
@options.shop
@click.argument("plan_file", metavar="PLAN", type=options.PATH)
def check(
    source: options.Source,
    plan_file: Path,
) -> int:
    """Check PLAN against the shop in FILE, and name every violation."""
    shop, stored = source.load(), load_plan(plan_file, charset=source.choices.charset)
    plan = without_stale_claims(stored, plan_file)
    if violations := checking.check(shop, plan):
        say(f"{plan_file}: {len(violations)} violation{'s' * (len(violations) > 1)}")
        say("\n".join(f"- {violation}" for violation in violations))
        return NO_PLAN
    report = Report(shop, plan)
    is_own = plan.objective in (plan.own_objectives or ())
    objective = require_ranks(shop, None if is_own else plan.objective)[0]
    value, was = (
        value_of(report.shop, report.plan.tasks, objective),
        None if is_own else stored.value,
    )
    is_same = was is None or abs(was - value) <= stored._rounding or checking.close(was, value)
    change = "" if was is None or is_same else f" (it was {number(was)})"
    say(f"{plan_file}: valid, {objective} {number(value)}{change}")
    if plan.own_objectives:
        names = listing(plan.own_objectives)
        say(f"{'not checked':<12} the value of your {names}, and any constraints of your own")
    if plan.now is not None:
        say(f"{'facts':<12} what began before now is taken as it stands")
    if shop.due is not None or report.timeline.start or plan.now is not None:
        say(aligned(outcome(report)))
    return 0


def without_stale_claims(plan: Plan, path: Path) -> Plan:
    """People edit a table's tasks, and cannot be expected to work out its value and bound anew."""
    return (
        plan
        if path.suffix.lower() == ".json"
        else replace(plan, value=None, values=None, lower_bound=None)
    )
