"""A study: instances × algorithms × seeds, with grids, read from TOML or a dictionary."""

import glob
import hashlib
import json
import tomllib
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import product
from pathlib import Path
from typing import Any

from deapsched._errors import InputError, located, shown, unknown
from deapsched._files import documents, json_files
from deapsched._files.disk import PathLike
from deapsched._files.reading import CHOICES, Choices
from deapsched._files.sheets import csv_files
from deapsched._files.sheets.numbers import Numbers
from deapsched._files.sheets.table import Table
from deapsched._files.text import read_text
from deapsched._model import values
from deapsched._model.objectives import OBJECTIVES
from deapsched._model.ranks import require_ranks
from deapsched._solving.own_algorithms import AlgorithmChoice, algorithm_for, is_own
from deapsched._solving.own_code import fingerprint, function_named, name_of
from deapsched.algorithms._run import require_limits, require_whole
from deapsched.experiments._instances import Instance
from deapsched.problems._parameters import require_parameters

_LIMITS = ("time_limit", "evaluations", "stagnation")
_SHARED = (*_LIMITS, "objective", "seeds")
_MOST_RUNS = 2_000_000


@dataclass(frozen=True)
class Treatment:
    """An algorithm with one choice of parameters. `settings` are further arguments of `solve`."""

    label: str
    algorithm: str
    parameters: dict[str, Any]
    settings: dict[str, Any]
    seeds: tuple[int, ...]
    #: For a user's algorithm: the function, or the folder that its name refers to; and its digest.
    source: Callable[..., Any] | Path | None = None
    fingerprint: str | None = None

    @property
    def choice(self) -> AlgorithmChoice:
        if isinstance(self.source, Path):
            return function_named(self.algorithm, self.source)
        return self.source or self.algorithm


@dataclass(frozen=True)
class Trial:
    instance: Instance
    treatment: Treatment
    seed: int

    @property
    def key(self) -> str:
        """Changes with anything that could change the result, the shop's content included."""
        own = self.treatment
        parts = [
            self.instance.name,
            self.instance.fingerprint,
            own.label,
            own.algorithm,
            own.parameters,
            own.settings,
            self.seed,
            *filter(None, [own.fingerprint]),
        ]
        return "r" + hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:15]


@dataclass(frozen=True)
class Study:
    instances: list[Instance]
    treatments: list[Treatment]
    save_plans: bool

    def trials(self) -> list[Trial]:
        return [
            Trial(i, t, seed) for i in self.instances for t in self.treatments for seed in t.seeds
        ]


def read_study(source: PathLike | Mapping[str, Any]) -> Study:
    """Paths in a study file are relative to the file."""
    if isinstance(source, Mapping):
        return _study(source, Path())
    with located(source):
        try:
            document = tomllib.loads(read_text(Path(source)))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"is not valid TOML: {error}. Correct it there.") from None
        return _study(document, Path(source).parent)


def _study(document: Mapping[str, Any], folder: Path) -> Study:
    given = json_files.without_version(dict(document))
    _require_known(given, ("instances", "algorithms", "save_plans", *_SHARED))
    instances, treatments = [], []
    for number, entry in _sections(given, "instances"):
        with located(f"instances, entry {number}"):
            instances += _instances(entry, folder)
    for number, entry in _sections(given, "algorithms"):
        with located(f"algorithms, entry {number}"):
            treatments += _treatments(entry, given, folder)
    values.names("instances", [instance.name for instance in instances], _MOST_RUNS)
    values.names(
        "algorithms", [f"{t.label} {t.parameters or ''}".strip() for t in treatments], _MOST_RUNS
    )
    if len(instances) * sum(len(t.seeds) for t in treatments) > _MOST_RUNS:
        raise InputError(f"has more than {_MOST_RUNS:,} runs. Split it.")
    # One instance for each source shows whether the algorithms suit it, before any work is done.
    for instance in {
        (instance.file, str(instance.choices.instance), instance.generator): instance
        for instance in instances
    }.values():
        shop = instance.shop()
        for treatment in treatments:
            with located(f"{treatment.label} on {instance.name}"):
                algorithm = algorithm_for(shop, treatment.choice)
                require_parameters(algorithm.function, algorithm.defaults | treatment.parameters)
                require_ranks(shop, treatment.settings.get("objective"))
    if not isinstance(save_plans := given.get("save_plans", False), bool):
        raise InputError(f"save_plans is {shown(save_plans)}; give true or false.")
    return Study(instances, treatments, save_plans)


def _sections(given: Mapping[str, Any], name: str) -> Iterator[tuple[int, Mapping[str, Any]]]:
    entries = given.get(name)
    if (
        not isinstance(entries, list)
        or not entries
        or not all(isinstance(e, Mapping) for e in entries)
    ):
        raise InputError(f"needs at least one [[{name}]] section.")
    return enumerate(entries, 1)


def _require_known(given: Mapping[str, Any], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise unknown("setting", name, known)


def _grid(choices: Any) -> list[dict[str, Any]]:
    """Every combination, where a list stands for its alternatives."""
    if not isinstance(choices, Mapping):
        raise InputError(f"parameters is {shown(choices)}; write it as {{ name = value, ... }}.")
    lists = {name: own if isinstance(own, list) else [own] for name, own in choices.items()}
    size = 1
    for name, own in lists.items():
        size *= len(own)
        if not 0 < size <= _MOST_RUNS:
            raise InputError(f"the list of {name} is empty, or makes the grid too large.")
    return [dict(zip(lists, combination)) for combination in product(*lists.values())]


def _instances(entry: Mapping[str, Any], folder: Path) -> list[Instance]:
    _require_known(entry, ("files", *CHOICES, "generator", "parameters", "best_known"))
    if ("files" in entry) == ("generator" in entry):
        raise InputError("needs either files or generator.")
    known = (
        _known_values(folder / values.text("best_known", entry["best_known"]))
        if "best_known" in entry
        else {}
    )
    grid = _grid(entry.get("parameters", {}))
    if "generator" in entry:
        return [Instance.generated(entry["generator"], choice, known) for choice in grid]
    paths = []
    for pattern in entry["files"] if isinstance(entry["files"], list) else [entry["files"]]:
        literal = (folder / values.text("files", pattern)).is_file()
        found = [pattern] if literal else _matches(pattern, folder)
        if not found:
            raise InputError(f"no file matches {shown(pattern)} in {folder.absolute()}.")
        paths += [folder / name for name in found if literal or Path(name).name != "best_known.csv"]
    return [
        Instance.stored(path, choices, parameters, known)
        for path in paths
        for choices in _readings(path, entry)
        for parameters in grid
    ]


def _readings(path: Path, entry: Mapping[str, Any]) -> list[Choices]:
    """How to read each wanted instance of a file. Without `instance`, all are wanted."""
    given = {name: entry[name] for name in CHOICES if entry.get(name) is not None}
    if isinstance(given.get("start_date"), date):  # TOML has dates of its own.
        given["start_date"] = given["start_date"].isoformat()
    for name in given.keys() - {"columns", "instance"}:
        values.text(name, given[name])
    wanted = given.pop("instance", "all")
    if wanted == "all":
        with located(path), warnings.catch_warnings(action="ignore"):
            names = documents.instance_names(path, Choices(**given))
        wanted = names if len(names) > 1 else [None]
    wanted = wanted if isinstance(wanted, list) else [wanted]
    if not wanted or not all(isinstance(own, int | str | None) for own in wanted):
        raise InputError(f'instance is {shown(wanted)}; give "all", or numbers or names.')
    return [Choices(**given, instance=own) for own in wanted]


def _matches(pattern: str, folder: Path) -> list[str]:
    # Path.glob refuses absolute patterns.
    return sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207


def _known_values(path: Path) -> dict[str, float]:
    with located(path):
        grid = csv_files.read_grid(read_text(path))
        table, numbers = Table(grid, "instance", ["value"], open_ended=True), Numbers([grid])
        table.require("value")
        found = (numbers.number(grid, row, table.field["value"], signed=True) for row in table.rows)
        return {
            name: value for name, value in zip(table.unique("instance"), found) if value is not None
        }


def _treatments(
    entry: Mapping[str, Any], study: Mapping[str, Any], folder: Path
) -> list[Treatment]:
    _require_known(entry, ("name", "label", "parameters", *_SHARED))
    given = entry.get("name")
    name = name_of(given) if callable(given) else values.text("name", given)
    source = given if callable(given) else folder.absolute() if is_own(name) else None
    function = function_named(name, folder) if isinstance(source, Path) else source
    digest = None if function is None else fingerprint(function)
    # An algorithm's own limit replaces all of the study's, rather than adding to them.
    inherited = ("objective", "seeds") if entry.keys() & set(_LIMITS) else _SHARED
    settings = {key: study[key] for key in inherited if key in study} | {
        key: entry[key] for key in _SHARED if key in entry
    }
    require_limits(
        settings.get("time_limit"), settings.get("evaluations"), settings.get("stagnation"), None
    )
    ranks = settings.get("objective", [])
    for objective in ranks if isinstance(ranks, list) else [ranks]:
        if callable(objective):
            raise InputError(
                "a study cannot take a function as its objective. Name a built-in one, or "
                "call solve in a loop."
            )
        if values.text("objective", objective) not in OBJECTIVES:
            raise unknown("objective", objective, OBJECTIVES)
    seeds = settings.pop("seeds", 1)
    if not isinstance(seeds, list):
        require_whole("seeds", seeds, 1)
        seeds = list(range(1, min(seeds, _MOST_RUNS + 1) + 1))
    for seed in seeds:
        require_whole("a seed", seed, 0)
    if not seeds or len(set(seeds)) < len(seeds):
        raise InputError("seeds must list at least one seed, and each only once.")
    label = values.text("label", entry.get("label", name))
    return [
        Treatment(label, name, choice, settings, tuple(seeds), source, digest)
        for choice in _grid(entry.get("parameters", {}))
    ]
