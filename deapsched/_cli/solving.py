"""deapsched solve"""

import threading
from importlib import import_module
from pathlib import Path
from typing import Any

import click

import deapsched._solving.solve as solver
from deapsched._cli import options
from deapsched._cli.keeping import Keeper, save_somewhere
from deapsched._cli.summary import summary
from deapsched._cli.terminal import BAD_INPUT, INTERRUPTED, NO_PLAN, progress_bar, say
from deapsched._errors import located, number
from deapsched._files.documents import IMAGE_SUFFIXES, PLAN_SUFFIXES
from deapsched._kernels.threads import allowed_cores
from deapsched._model.objectives import OBJECTIVES
from deapsched._model.plan import load_plan
from deapsched._model.shop import Shop
from deapsched._solving.surroundings import Interrupted, deferred_interrupt, watcher
from deapsched._solving.toolboxes import make_toolbox
from deapsched.problems._registry import family_of

_MOST_THREADS = 8


@click.command()
@options.shop
@click.option("--algorithm", default="memetic", metavar="NAME", help="See `deapsched algorithms`.")
@click.option(
    "--objective",
    "ranks",
    metavar="NAME",
    multiple=True,
    help=f"{', '.join(OBJECTIVES)}. By default the shop's own, or makespan. Repeat it to rank "
    "them: each breaks the ties of those before it.",
)
@options.time_limit
@options.evaluations
@click.option("--stagnation", type=int, metavar="N", help="Stop after N generations without gain.")
@click.option("--target", type=float, metavar="VALUE", help="Stop at a plan this good.")
@options.seed
@click.option("--start", type=options.PATH, metavar="PLAN", help="Build on an earlier plan.")
@options.settings
@click.option(
    "--threads",
    type=int,
    metavar="N",
    help=f"Search in N threads. By default one for each core, up to {_MOST_THREADS}, if only time "
    "limits the search.",
)
@options.cluster
@click.option(
    "--output",
    type=options.PATH,
    metavar="PLAN",
    help=f"Save the plan: {', '.join(PLAN_SUFFIXES)}.",
)
@click.option(
    "--gantt", type=options.PATH, metavar="IMAGE", help="Draw the plan: .png, .svg, .pdf."
)
def solve(
    source: options.Source,
    ranks: tuple[str, ...],
    settings: tuple[str, ...],
    start: Path | None,
    output: Path | None,
    gantt: Path | None,
    **choices: Any,
) -> int:
    """Find a checked plan for the shop in FILE.

    With no limit, the algorithm's own budget applies. Ctrl-C or SIGTERM stops and keeps the best
    plan. During a long search, --output is rewritten every few seconds.
    """
    options.require_outputs([(output, PLAN_SUFFIXES), (gantt, IMAGE_SUFFIXES)], source.file)
    shop, reading = source.read()
    parameters = options.parsed_settings(settings)
    if choices["threads"] is None:
        choices["threads"] = _usual_threads(shop, choices)
    if start is not None:
        choices["start"] = load_plan(start)
        with located(start):
            make_toolbox(shop).encode(choices["start"])
    if gantt is not None:  # The search leaves Python idle, so matplotlib can load meanwhile.
        threading.Thread(target=import_module, args=["deapsched.plots"]).start()
    status, keeper, failure = 0, Keeper(shop, output), None
    watching = watcher.set(keeper)
    try:
        with progress_bar() as show:
            plan = solver.solve(
                shop,
                objective=[name.strip() for rank in ranks for name in rank.split(",")] or None,
                parameters=parameters,
                progress=lambda now: show(now.fraction, _remark(now)),
                **options.placed(choices),
            )
    except Interrupted as interruption:
        plan, status = interruption.plan, INTERRUPTED
        say("Interrupted; this is the best plan so far.", error=True)
    except Exception as error:
        if keeper.rescued is None:
            raise
        plan, failure = keeper.rescued, error
        say("The search failed; this is its best plan until then.", error=True)
    finally:
        watcher.reset(watching)
    # Saved before anything is printed, since the terminal may be gone.
    with deferred_interrupt(lambda: True):
        is_saved = output is not None and save_somewhere(plan, shop, output)
    say(summary(shop, reading, plan))
    if is_saved:
        say(f"{'plan':<12} {output}")
    elif output is not None:
        status = BAD_INPUT
    if failure is not None:
        raise failure
    if gantt is not None and plan.tasks:
        from deapsched import plots

        plots.save(plots.gantt(shop, plan), gantt)
        say(f"{'chart':<12} {gantt}")
    return status or (0 if plan.tasks else NO_PLAN)


def _usual_threads(shop: Shop, choices: dict[str, Any]) -> int:
    """Other limits give the same plan in one thread, and processes take the cores themselves."""
    others = ("evaluations", "processes", "hosts", "hostfile")
    is_timed = choices["time_limit"] is not None or choices["stagnation"] is None
    algorithm = family_of(shop).algorithm(choices["algorithm"])
    if is_timed and algorithm._uses_threads and all(choices[name] is None for name in others):
        return min(_MOST_THREADS, allowed_cores())
    return 1


def _remark(now: solver.Progress) -> str:
    best = "none yet" if now.value is None else number(round(now.value, 4))
    bound = number(round(now.lower_bound, 4))
    return f"best {best}  bound {bound}  {now.seconds:.1f} s  {now.evaluations:,} evaluations"
