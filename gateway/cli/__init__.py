"""The `lasalle` command.

Each subcommand is the function `command` in the module of its name. Those modules import what they run inside
that function, so `--help` and the small commands start quickly.

It may use any other part, and it alone touches what belongs to the process: signals, the log, the collector.
"""

import sys
from importlib import import_module
from typing import Annotated

import typer

from lasalle import __version__

COMMANDS = (
    "serve",
    "demo",
    "init",
    "check",
    "dictionary",
    "test",
    "certify",
    "play",
    "explain",
    "replay",
    "export",
)


def _show_version(asked: bool) -> None:
    if asked:
        from lasalle.gateway.build import COMPILED

        print(f"lasalle {__version__} ({'compiled' if COMPILED else 'uncompiled'})")
        raise typer.Exit


def _lasalle(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A local exchange that speaks Cboe's FIX dialect. Start with: lasalle serve"""


def application() -> typer.Typer:
    # Typer's own tracebacks can print local variables, passwords among them.
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_lasalle)
    for name in COMMANDS:
        app.command(name)(import_module(f"{__name__}.{name}").command)
    return app


def main() -> None:
    try:
        application()(prog_name="lasalle")
    except Exception as error:
        from lasalle.gateway.cli.output import complain
        from lasalle.gateway.settings import SettingsError

        if not isinstance(error, SettingsError):
            raise
        complain(*error.problems)
        sys.exit(1)
