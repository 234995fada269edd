"""deapsched generate: one subcommand for each benchmark, with its parameters as options."""

import inspect
from pathlib import Path
from typing import Any

import click

from deapsched._cli import options
from deapsched._errors import unknown
from deapsched._files import documents, json_files
from deapsched._solving import generating


class _Benchmarks(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(generating.generators())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        known = generating.generators()
        if cmd_name not in known:
            raise unknown("benchmark", cmd_name, known)

        def write(output: Path | None, **texts: str | None) -> None:
            options.require_outputs([(output, documents.SHOP_SUFFIXES)])
            given = options.parsed_settings([f"{k}={v}" for k, v in texts.items() if v is not None])
            shop = generating.generate(cmd_name, **given)
            if output is None:
                click.echo(json_files.render(shop.to_dict()), nl=False)
            else:
                shop.save(output)

        flags: list[Any] = [
            click.Option(
                [f"--{name.replace('_', '-')}"],
                metavar="VALUE",
                help=f"Default: {parameter.default}.",
            )
            for name, parameter in inspect.signature(known[cmd_name]).parameters.items()
        ]
        flags.append(
            click.Option(["--output"], type=options.PATH, help="Default: standard output.")
        )
        return click.Command(
            cmd_name, callback=write, params=flags, help=inspect.getdoc(known[cmd_name])
        )


generate = _Benchmarks("generate", help="Write a random shop of one of the papers' benchmarks.")
