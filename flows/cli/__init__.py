"""The `cloture` command. Command modules import the library inside their functions, so that `--help` is quick."""

from __future__ import annotations

import atexit
import gc
import importlib
import sys
from typing import Annotated

import typer

from cloture.core.errors import ClotureError

# Command: (module of flows.cli, function), in the order of --help.
_COMMANDS = {
    "demo": ("demo", "demo"),
    "init": ("init", "init"),
    "check": ("close", "check"),
    "run": ("close", "run"),
    "reserve": ("reserve", "reserve"),
    "backtest": ("backtest", "backtest"),
    "sample": ("sample", "sample"),
    "price": ("price", "price"),
    "serve": ("serve", "serve"),
    "history": ("history", "history"),
    "show": ("history", "show"),
    "explain": ("history", "explain"),
    "diff": ("diff", "diff"),
    "verify": ("audit", "verify"),
    "replay": ("audit", "replay"),
    "sign-off": ("audit", "sign_off"),
    "reopen": ("audit", "reopen"),
    "export": ("audit", "export"),
    "warehouse": ("audit", "warehouse"),
}


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True)(_options)
    for name, (module, function) in _COMMANDS.items():
        command = getattr(importlib.import_module(f"flows.cli.{module}"), function)
        app.command(name, short_help=command.__doc__.splitlines()[0])(command)
    return app


def _options(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """An insurer's periodic actuarial close: checked, explained and reproducible."""
    if version:
        from importlib import metadata

        print(f"cloture {metadata.version('cloture')}")


def main() -> None:
    atexit.register(gc.freeze)  # or Python spends a second collecting what is about to vanish
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # an old Windows console cannot print every name
    try:
        build_app()(prog_name="cloture")
    except ClotureError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
    except OSError as error:
        print(f"{error}. Check the path, its permissions and the free space, then try again.", file=sys.stderr)
        sys.exit(1)
