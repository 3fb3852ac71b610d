"""The public names of the installed `course_lib`, with their signatures.

To record a release, run this in a checkout of it: `python tests/released/surface.py COMMIT`.
"""

import argparse
import inspect
import json
import pkgutil
import sys
from enum import Enum
from importlib import import_module
from pathlib import Path

import course_lib.cli
import course_lib.demos

PACKAGES = ["", ".methods", ".problems", ".theory", ".plots", ".live", ".checks"]
IMPORTED_BY_LECTURES = {"course_lib.demos.choosing.contest": ["measure", "scale_up"]}


def parameters(function):
    """Each as [name, kind], followed by its default if it has one. A function goes by its name."""
    found = []
    for p in inspect.signature(function).parameters.values():
        plain = isinstance(p.default, bool | int | float | str | None)
        default = p.default if plain else getattr(p.default, "__name__", "…")
        found.append([p.name, p.kind.name, *([] if p.default is p.empty else [default])])
    return found


def describe(name, thing):
    """Pairs of a name and its parameters; or its value, for a member of an enum; or None."""
    if inspect.isclass(thing) and issubclass(thing, Enum):
        yield from ((f"{name}.{member.name}", member.value) for member in thing)
    elif inspect.isclass(thing):
        yield name, None if issubclass(thing, Exception) else parameters(thing)
        for base in (base for base in thing.__mro__ if base.__module__.startswith("course_lib")):
            for member in {*vars(base), *inspect.get_annotations(base)}:
                if not member.startswith("_"):
                    value = getattr(thing, member, None)
                    yield (
                        f"{name}.{member}",
                        parameters(value) if inspect.isfunction(value) else None,
                    )
    else:
        yield name, parameters(thing) if inspect.isfunction(thing) else None


def surface():
    demos = [f".demos.{module.name}" for module in pkgutil.iter_modules(course_lib.demos.__path__)]
    modules = [import_module(f"course_lib{name}") for name in PACKAGES + demos]
    public = {module.__name__: getattr(module, "__all__", []) for module in modules}
    found = {}
    for module, names in (public | IMPORTED_BY_LECTURES).items():
        for name in names:
            found.update(describe(f"{module}.{name}", getattr(import_module(module), name)))
    for action in course_lib.cli._parser()._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command, parser in action.choices.items():
                flags = (flag for a in parser._actions for flag in a.option_strings or [a.dest])
                found.update({f"optcourse {command} {flag}": None for flag in flags})
    return dict(sorted(found.items()))


if __name__ == "__main__":
    lines = (f"{json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in surface().items())
    path = Path(__file__).with_name(f"{sys.argv[1]}.json")
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
