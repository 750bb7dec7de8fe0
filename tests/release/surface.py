"""The names that users' programs rely on. `python -m tests.release.surface` adds today's to surface.txt."""

import inspect
from collections import defaultdict
from pathlib import Path
from typing import get_args

from pydantic import BaseModel
from typer.main import get_command

import cloture
from cloture.catalogue import catalogue
from cloture.intake.extracts import EXTRACTS
from cloture.settings.closing import Settings
from flows.cli import build_app

RECORD = Path(__file__).with_name("surface.txt")


def recorded():
    """Pairs of an owner, such as `command run`, and one of its names."""
    lines = (line.split(": ") for line in RECORD.read_text(encoding="utf-8").splitlines())
    return {(owner, name) for owner, names in lines for name in names.split()}


def current():
    return {
        *_commands(),
        *_settings(Settings, "closing"),
        *_functions(),
        *((f"figures {key.subject}", key.name) for key in catalogue().values()),
        *((f"extract {name}", column.name) for name, extract in EXTRACTS.items() for column in extract.columns),
    }


def _commands():
    for name, command in get_command(build_app()).commands.items():
        arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
        yield from ((f"command {name}", f"argument{place}") for place in range(1, len(arguments) + 1))
        flags = [
            parameter.opts + parameter.secondary_opts for parameter in command.params if parameter not in arguments
        ]
        yield from ((f"command {name}", flag) for spellings in flags for flag in spellings)


def _settings(kind, place):
    if inspect.isclass(kind) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield f"settings {place}", field.alias or name
            yield from _settings(field.annotation, f"{place}.{field.alias or name}")
    for part in get_args(kind):
        yield from _settings(part, place)


def _functions():
    for name in cloture.__all__:
        yield "python cloture", name
        if inspect.isfunction(function := getattr(cloture, name)):
            for place, parameter in enumerate(inspect.signature(function).parameters.values(), 1):
                positional = parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
                yield f"python {name}", f"{place}={parameter.name}" if positional else parameter.name


if __name__ == "__main__":
    owned = defaultdict(list)
    for owner, name in sorted(recorded() | current()):
        owned[owner].append(name)
    RECORD.write_text("".join(f"{owner}: {' '.join(names)}\n" for owner, names in owned.items()), encoding="utf-8")
