"""deapsched experiment, report and workforce"""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from deapsched._cli import options
from deapsched._cli.terminal import NO_PLAN, progress_bar, say

_folder = click.option(
    "--output",
    type=options.PATH,
    metavar="FOLDER",
    help="By default out/NAME. Runs found there are kept.",
)


@click.command()
@click.argument("study", type=options.PATH)
@_folder
@options.cluster
def experiment(study: Path, output: Path | None, **cluster: Any) -> int:
    """Run the study in the TOML file STUDY, and analyse it.

    Run it again after an interruption, and it does only what is missing.
    """
    return _run(study, output or Path("out", study.stem), cluster)


@click.command()
@options.shop
@click.option("--algorithm", default="memetic", metavar="NAME")
@options.time_limit
@options.evaluations
@click.option(
    "--teams", type=click.IntRange(1, 1000), default=3, help="Random teams at each level."
)
@_folder
@options.cluster
def workforce(
    source: options.Source,
    algorithm: str,
    time_limit: float | None,
    evaluations: int | None,
    teams: int,
    output: Path | None,
    **cluster: Any,
) -> int:
    """Show what better or worse skills would do to the shop in FILE, and to its wage bill."""
    from deapsched.experiments import workforce_study

    study = workforce_study(
        source.file,
        teams=teams,
        **asdict(source.choices),
        name=algorithm,
        time_limit=time_limit,
        evaluations=evaluations,
    )
    return _run(study, output or Path("out", f"{source.file.stem}-workforce"), cluster)


@click.command()
@click.argument("folder", type=click.Path(path_type=Path, exists=True, file_okay=False))
def report(folder: Path) -> None:
    """Analyse the results in FOLDER, even those of a study that is still running."""
    _report(folder)


def _run(study: Path | Mapping[str, Any], folder: Path, cluster: dict[str, Any]) -> int:
    from deapsched.experiments import run_study

    with progress_bar() as show:
        rows = run_study(
            study,
            folder,
            progress=lambda done, total: show(done / total, f"{done:,} of {total:,} runs"),
            **options.placed(cluster),
        )
    _report(folder)
    failed = [row for row in rows if row["status"] == "error"]
    for row in failed[:5]:
        say(f"error: {row['algorithm']} on {row['instance']}: {row['error']}", error=True)
    if failed:
        say(f"{len(failed)} of {len(rows)} runs failed. Run it again to repeat them.", error=True)
    return NO_PLAN if failed else 0


def _report(folder: Path) -> None:
    from deapsched.experiments import write_report
    from deapsched.experiments._report import markdown

    tables = write_report(folder)
    for name in ("summary", "skills", "ability"):
        if name in tables:
            say(markdown(tables[name]) + "\n")
    say(f"The full report is {folder / 'report.md'}")
