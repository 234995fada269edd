"""deapsched check"""

from pathlib import Path

import click

from deapsched._cli import options
from deapsched._cli.terminal import NO_PLAN, say
from deapsched._errors import number
from deapsched._model.measures import value_of
from deapsched._model.plan import load_plan
from deapsched._solving import checking
from deapsched._solving.loading import load


@click.command()
@options.shop_file
@click.argument("plan_file", metavar="PLAN", type=options.PATH)
@options.shop_format
def check(file: Path, plan_file: Path, format: str | None) -> int:
    """Check PLAN against the shop in FILE, and name every violation."""
    shop, plan = load(file, format), load_plan(plan_file)
    if violations := checking.check(shop, plan):
        say(f"{plan_file}: {len(violations)} violation{'s' * (len(violations) > 1)}")
        say("\n".join(f"- {violation}" for violation in violations))
        return NO_PLAN
    objective = plan.objective or shop.objective
    say(f"{plan_file}: valid, {objective} {number(value_of(shop, plan.tasks, objective))}")
    return 0
