"""How commands talk to the person at the terminal. Users' text is never read as markup, nor wrapped."""

from typing import NoReturn

import typer

from lasalle.gateway.cli.text import printable


def complain(*problems: str) -> None:
    for problem in problems:
        typer.echo(f"{typer.style('error:', fg='red', bold=True)} {printable(problem)}", err=True)


def fail(*problems: str, status: int = 1) -> NoReturn:
    """Say what is wrong, with no traceback, and exit."""
    complain(*problems)
    raise typer.Exit(status)


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
