"""deapsched inspect"""

import click

from deapsched._cli import options
from deapsched._cli.summary import aligned, understanding
from deapsched._cli.terminal import say
from deapsched._model.ranks import require_ranks


@click.command()
@options.shop
def inspect(source: options.Source) -> None:
    """Say how FILE is understood, and what is doubtful in it. Nothing is solved."""
    shop, reading = source.read()
    say(
        aligned(
            [
                *understanding(shop, reading),
                ("objective", ", then ".join(require_ranks(shop, None))),
            ]
        )
    )
