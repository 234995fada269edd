"""Print the public interface as JSON. Each release stores it, and tests hold later ones to it.

python scripts/interface.py > tests/data/interface/VERSION.json
"""

import importlib
import inspect
import json
from collections.abc import Iterator
from types import GenericAlias

import click

from deapsched import _cli
from deapsched._solving.generating import generators
from deapsched.problems._registry import family_named

_MODULES = ("", ".algorithms", ".operators", ".plots", ".experiments", ".problems")
_PROBLEMS = ("parallel", "group_flow", "hybrid_flow", "splitting")
#: Facts are strings that must all stay true. One that begins with this must not be new either.
REQUIRED = "requires "


def _parameters(function: object) -> Iterator[str]:
    if isinstance(function, GenericAlias):  # Its signature depends on the version of Python.
        return
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return
    for position, own in enumerate(own for own in parameters if own.name[0] != "_"):
        if own.kind is own.VAR_POSITIONAL:
            yield "takes any number of arguments"
        elif own.kind is own.VAR_KEYWORD:
            yield "takes further keywords"
        else:
            yield f"takes {own.name}" + f" at {position}" * (own.kind is not own.KEYWORD_ONLY)
            if own.default is own.empty:
                yield f"{REQUIRED}{own.name}"
            elif isinstance(own.default, int | float | str | tuple | None):
                yield f"{own.name} defaults to {own.default!r}"


def _python() -> Iterator[tuple[str, list[str]]]:
    for module in map(importlib.import_module, (f"deapsched{own}" for own in _MODULES)):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path, list(_parameters(thing))
            classes = thing.__mro__ if inspect.isclass(thing) and name != "Genes" else ()
            ours = [own for own in classes if own.__module__.startswith("deapsched")]
            members = {m for own in ours for m in (*vars(own), *inspect.get_annotations(own))}
            for member in sorted(own for own in members if own[0] != "_"):
                value = getattr(thing, member, None)
                yield f"{path}.{member}", list(_parameters(value)) * inspect.isroutine(value)


def _commands(command: click.Command, path: str) -> Iterator[tuple[str, list[str]]]:
    context = click.Context(command)
    flags = [own for own in command.params if isinstance(own, click.Option)]
    facts = [f"takes {flag}" for own in flags for flag in own.opts]
    facts += [f"{REQUIRED}{own.opts[0]}" for own in flags if own.required]
    arguments = [own for own in command.params if own not in flags]
    facts += [f"{REQUIRED}argument {i}" for i, own in enumerate(arguments) if own.required]
    yield path, facts + [f"takes argument {i}" for i in range(len(arguments))]
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        yield from _commands(command.get_command(context, name), f"{path} {name}")


def _families() -> Iterator[tuple[str, list[str]]]:
    for problem, family in zip(_PROBLEMS, map(family_named, _PROBLEMS)):
        facts = [f"has the field {name}" for name in sorted(family.shop.extra_fields)]
        yield problem, facts + [f"has the objective {name}" for name in family.shop.objectives]
        for name, encoding in family.encodings.items():
            yield f"{problem} encoding {name}", [f"gives {own}" for own in encoding.components]
        for name, algorithm in family.algorithms.items():
            yield f"{problem} algorithm {name}", [f"takes {own}" for own in algorithm.defaults]
    for name, generator in generators().items():
        yield f"generator {name}", list(_parameters(generator))


def interface() -> dict[str, list[str]]:
    return dict([*_python(), *_commands(_cli.deapsched, "$ deapsched"), *_families()])


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in interface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
