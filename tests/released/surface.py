"""What a program can rely on: public signatures and attributes, commands and flags.

`python -m tests.released.surface > tests/released/RELEASE.json` records a release.
"""

import dataclasses
import inspect
import json
from importlib import import_module

import click

from snugpack_app.cli import main

PACKAGES = ("snugpack", "snugpack.optimizers", "snugpack.problems")


def parameters_of(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception class without a constructor of its own
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in parameters
    ]


def attributes_of(value):
    if not isinstance(value, type) or issubclass(value, Exception):
        return []
    fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    return sorted(name for name in {*fields, *dir(value)} if not name.startswith("_"))


def flags_of(command):
    """Each spelling of each option, with its choices, or whether it takes a value."""
    return {
        flag: sorted(option.type.choices) if isinstance(option.type, click.Choice) else not option.is_flag
        for option in command.params
        if isinstance(option, click.Option)
        for flag in (*option.opts, *option.secondary_opts)
    }


def surface():
    values = {
        f"{package}.{name}": getattr(import_module(package), name)
        for package in PACKAGES
        for name in import_module(package).__all__
    }
    return {
        "parameters": {name: parameters_of(value) for name, value in values.items()},
        "attributes": {name: found for name, value in values.items() if (found := attributes_of(value))},
        "commands": {name: flags_of(command) for name, command in {"": main, **main.commands}.items()},
    }


if __name__ == "__main__":
    sections = (
        f'"{title}": {{\n'
        + ",\n".join(f" {json.dumps(name)}: {json.dumps(entry)}" for name, entry in section.items())
        + "\n}"
        for title, section in surface().items()
    )
    print("{" + ",\n".join(sections) + "}")
