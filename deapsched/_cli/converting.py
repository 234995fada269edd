"""deapsched convert"""

from pathlib import Path

import click

from deapsched._cli import options
from deapsched._cli.terminal import say
from deapsched._files.documents import SHOP_SUFFIXES


@click.command()
@options.shop
@click.argument("out", type=options.PATH)
def convert(source: options.Source, out: Path) -> None:
    """Write the shop in FILE as OUT: .json or .xlsx. Nothing is lost."""
    options.require_outputs([(out, SHOP_SUFFIXES)], source.file)
    source.load().save(out)
    say(str(out))
