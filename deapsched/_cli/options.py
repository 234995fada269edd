"""Arguments and options that several commands take."""

import json
from collections.abc import Callable, Collection, Sequence
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple

import click

from deapsched._cluster.hosts import read_hostfile
from deapsched._errors import InputError
from deapsched._files import disk, documents
from deapsched._files.reading import CHOICES, Choices, Reading
from deapsched._files.sheets.column import ROLES
from deapsched._model.shop import Shop
from deapsched._solving.loading import read

PATH = click.Path(path_type=Path, readable=False)
settings = click.option(
    "--set", "settings", metavar="NAME=VALUE", multiple=True, help="Set a parameter; repeatable."
)
seed = click.option("--seed", type=int, metavar="N", help="Makes the run repeatable.")
time_limit = click.option(
    "--time-limit", type=float, metavar="SECONDS", help="Stop after this long."
)
evaluations = click.option("--evaluations", type=int, metavar="N", help="Stop after this many.")


class Source(NamedTuple):
    file: Path
    choices: Choices

    def read(self) -> tuple[Shop, Reading]:
        return read(self.file, self.choices)

    def load(self) -> Shop:
        return self.read()[0]


def shop(command: Callable[..., Any]) -> Callable[..., Any]:
    """FILE and the options for reading it, handed to the command as one `source`."""

    @click.argument("file", type=PATH)
    @click.option(
        "--problem",
        metavar="NAME",
        help="The kind of shop: parallel, group_flow, hybrid_flow or splitting.",
    )
    @click.option(
        "--column",
        "columns",
        metavar="HEADING=ROLE",
        multiple=True,
        help=f"What a column holds: {', '.join(ROLES)}. Repeatable.",
    )
    @click.option("--instance", metavar="NUMBER_OR_NAME", help="Pick from a file of several.")
    @click.option(
        "--format",
        metavar="NAME",
        help=f"{', '.join(documents.SHOP_FORMATS)}. By default it is recognised.",
    )
    @click.option("--charset", metavar="NAME", help="The code page of a text file, such as cp1251.")
    @click.option("--start-date", metavar="DATE", help="When time 0 is, as in '2027-03-01 06:00'.")
    @click.option("--unit", metavar="NAME", help="Of plain numbers: second, minute, hour or day.")
    @wraps(command)
    def reading(file: Path, columns: Sequence[str], **others: Any) -> Any:
        given = {name: others.pop(name) for name in CHOICES if name != "columns"}
        return command(Source(file, Choices(columns=_roles(columns), **given)), **others)

    return reading


def _roles(pairs: Sequence[str]) -> dict[str, str]:
    roles: dict[str, str] = {}
    for pair in pairs:
        heading, _, role = pair.rpartition("=")
        if not heading.strip() or heading.strip() in roles:
            raise InputError(f"--column {pair}: give each heading once, as HEADING=ROLE.")
        roles[heading.strip()] = role
    return roles


def cluster(command: Callable[..., Any]) -> Callable[..., Any]:
    """--processes, --hosts and --hostfile; see `placed`."""
    for option in (
        click.option("--hostfile", type=PATH, metavar="FILE", help="A file of lines NAME [COUNT]."),
        click.option(
            "--hosts", metavar="NAME[:COUNT],...", help="Run SCOOP workers there, by ssh."
        ),
        click.option("--processes", type=int, metavar="N", help="Spread the work with SCOOP."),
    ):
        command = option(command)
    return command


def placed(choices: dict[str, Any]) -> dict[str, Any]:
    """The options with `hosts` and `hostfile` merged into one list of hosts."""
    merged = dict(choices)
    if (hostfile := merged.pop("hostfile")) is not None:
        merged["hosts"] = read_hostfile(hostfile) + (
            merged["hosts"].split(",") if merged["hosts"] else []
        )
    return merged


def parsed_settings(pairs: Sequence[str]) -> dict[str, Any]:
    parsed = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or name in parsed:
            raise InputError(f"--set {pair}: write each parameter once, as NAME=VALUE.")
        try:
            parsed[name] = json.loads(text)
        except ValueError:
            parsed[name] = text
    return parsed


def require_outputs(outputs: Sequence[tuple[Path | None, Collection[str]]], *inputs: Path) -> None:
    """Refuse, before any work is done, outputs that cannot be written or would destroy an input."""
    for path, suffixes in outputs:
        if path is not None:
            disk.require_suffix(path, suffixes)
            disk.require_writable(path)
            if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
                raise InputError(f"{path}: is also an input. Choose another name for the output.")
