"""deapsched warm-up"""

import time

import click

from deapsched._cli.terminal import BAD_INPUT, say
from deapsched._errors import listing
from deapsched._kernels.cache import KernelCache
from deapsched._solving.warming import compile_kernels
from deapsched.problems._registry import family_named, family_names


@click.command("warm-up")
@click.argument("problems", metavar="[PROBLEM]...", nargs=-1)
def warm_up(problems: tuple[str, ...]) -> int:
    """Compile the searches now, so that no later solve has to.

    Run it after installing, and on a cluster once for each type of processor.
    """
    for name, family in [(name, family_named(name)) for name in problems or family_names()]:
        began = time.perf_counter()
        compile_kernels(family)
        say(f"{name:<12} {time.perf_counter() - began:.1f} s")
    if KernelCache.trouble:
        say(
            f"error: the result cannot be kept in {KernelCache.trouble}. Set NUMBA_CACHE_DIR to a "
            "folder that can be written.",
            error=True,
        )
        return BAD_INPUT
    say(f"The compiled searches are in {listing(sorted(KernelCache.used))}.")
    return 0
