"""The command line."""

import atexit
import gc
import io
import sys
import warnings

import click

from deapsched._cli import (
    converting,
    generating,
    inspecting,
    listing,
    plotting,
    solving,
    studies,
    trading,
    verifying,
)
from deapsched._cli.terminal import BAD_INPUT, INTERRUPTED, NO_PLAN, say
from deapsched._cluster.tasks import WorkerError
from deapsched._errors import InputError
from deapsched._version import __version__


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="deapsched", message="%(prog)s %(version)s")
def deapsched() -> None:
    """Schedule a factory.

    Exit status: 0 a plan; 1 no feasible plan, or violations found; 2 bad input; 130 interrupted.
    """


for _command in (
    solving.solve,
    inspecting.inspect,
    trading.pareto,
    verifying.check,
    converting.convert,
    generating.generate,
    plotting.plot,
    studies.experiment,
    studies.report,
    studies.workforce,
    listing.algorithms,
):
    deapsched.add_command(_command)


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Numba's many objects would otherwise keep the collector busy for a noticeable time at exit.
    atexit.register(gc.freeze)
    gc.freeze()
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}", error=True)
        sys.exit(_status(arguments))


def _status(arguments: list[str] | None) -> int:
    try:
        return deapsched.main(arguments, prog_name="deapsched", standalone_mode=False) or 0
    except InputError as error:
        say(f"error: {error}", error=True)
        return BAD_INPUT
    except WorkerError as error:
        say(f"error: {error}", error=True)
        return NO_PLAN
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        say("Interrupted.", error=True)
        return INTERRUPTED
