"""deapsched solve"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

import deapsched._solving.solve as solver
from deapsched._cli import options
from deapsched._cli.keeping import Keeper, save_somewhere
from deapsched._cli.outputs import Outputs, outputs
from deapsched._cli.summary import brief, summary
from deapsched._cli.terminal import BAD_INPUT, INTERRUPTED, NO_PLAN, progress_bar, say, show_file
from deapsched._errors import located, number
from deapsched._files.reading import Reading
from deapsched._kernels.threads import allowed_cores
from deapsched._model.plan import Plan, load_plan
from deapsched._model.shop import Shop
from deapsched._reports.saving import report_on
from deapsched._solving.own_algorithms import algorithm_for
from deapsched._solving.surroundings import Interrupted, deferred_interrupt, watcher
from deapsched._solving.toolboxes import make_toolbox

_MOST_THREADS = 8
OBJECTIVES_HELP = """\b
Objectives:
  makespan               when the last job ends
  total_tardiness        how late the jobs are, added up with their weights
  tardy_jobs             how many jobs are late, with their weights
  max_lateness           how late the latest job is
  total_completion_time  when the jobs end, added up with their weights
  total_setup_time       the time spent on setups
  total_machine_time     when the machines end, added up
"""
_EXAMPLE = """\b
Example:
  deapsched solve orders.xlsx --objective total_tardiness --objective total_setup_time \\
      --time-limit 10 --output plan.xlsx --output plan.html
"""


def search_options(command: Callable[..., Any]) -> Callable[..., Any]:
    own: list[Any] = [
        click.option(
            "--algorithm",
            default="memetic",
            metavar="NAME",
            help="One from `deapsched algorithms`, or your own as MODULE:FUNCTION.",
        ),
        click.option(
            "--objective",
            "ranks",
            metavar="NAME",
            multiple=True,
            help="See below. By default the shop's own, or makespan. Repeat it to rank them: each "
            "breaks the ties of those before it.",
        ),
        options.time_limit,
        options.evaluations,
        click.option(
            "--stagnation", type=int, metavar="N", help="Stop after N generations without gain."
        ),
        click.option("--target", type=float, metavar="VALUE", help="Stop at a plan this good."),
        options.seed,
        options.settings,
        click.option(
            "--threads",
            type=int,
            metavar="N",
            help=f"Search in N threads. By default one for each core, up to {_MOST_THREADS}, if "
            "only time limits the search.",
        ),
        options.cluster,
        outputs,
    ]
    for option in reversed(own):
        command = option(command)
    return command


@click.command(epilog=f"{OBJECTIVES_HELP}\n{_EXAMPLE}")
@options.shop
@click.option("--start", type=options.PATH, metavar="PLAN", help="Build on an earlier plan.")
@search_options
def solve(source: options.Source, start: Path | None, outputs: Outputs, **choices: Any) -> int:
    """Find a checked plan for the shop in FILE.

    With no limit, the algorithm's own budget applies. Ctrl-C or SIGTERM stops and keeps the best
    plan. During a long search, --output is rewritten every few seconds.
    """
    outputs.prepare(source.file)
    shop, reading = source.read()
    earlier = None if start is None else load_plan(start)
    if earlier is not None:
        with located(start):
            make_toolbox(shop).encode(earlier)
    return run_search(partial(solver.solve, shop, start=earlier), shop, reading, outputs, choices)


def run_search(
    search: Callable[..., Plan],
    shop: Shop,
    reading: Reading,
    outputs: Outputs,
    choices: dict[str, Any],
) -> int:
    """Call `search` with the arguments of `solve`; then save, sum up and draw."""
    outputs.window.require_readable(shop)
    ranks = [name.strip() for rank in choices.pop("ranks") for name in rank.split(",")] or None
    parameters = options.parsed_settings(choices.pop("settings"))
    if choices["threads"] is None:
        choices["threads"] = _usual_threads(shop, choices)
    status, keeper, failure = 0, Keeper(shop, next(iter(outputs.plans), None)), None
    watching = watcher.set(keeper)
    try:
        with progress_bar() as show:
            plan = search(
                objective=ranks,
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
        report = report_on(shop, plan)
        saved = [path for path in outputs.plans if save_somewhere(plan, report, path)]
    say((brief if outputs.is_brief else summary)(shop, reading, plan, report))
    for path in saved:
        say(f"{'plan':<12} {path}")
    if failure is not None:
        raise failure
    charts = outputs.window.draw(shop, plan, outputs.chart) if outputs.chart and plan.tasks else []
    for path in charts:
        say(f"{'chart':<12} {path}")
    if outputs.opens and plan.tasks and (charts or saved):
        show_file(charts[0] if charts else saved[-1])
    return (
        BAD_INPUT if len(saved) < len(outputs.plans) else status or (0 if plan.tasks else NO_PLAN)
    )


def _usual_threads(shop: Shop, choices: dict[str, Any]) -> int:
    """Other limits give the same plan in one thread, and processes take the cores themselves."""
    others = ("evaluations", "processes", "hosts", "hostfile")
    is_timed = choices["time_limit"] is not None or choices["stagnation"] is None
    algorithm = algorithm_for(shop, choices["algorithm"])
    if is_timed and algorithm._uses_threads and all(choices[name] is None for name in others):
        return min(_MOST_THREADS, allowed_cores())
    return 1


def _remark(now: solver.Progress) -> str:
    best = "none yet" if now.value is None else number(round(now.value, 4))
    bound = number(round(now.lower_bound, 4))
    return f"best {best}  bound {bound}  {now.seconds:.1f} s  {now.evaluations:,} evaluations"
