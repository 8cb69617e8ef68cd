"""The results of `test` and `certify`, on the terminal and as JUnit XML."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from lasalle.gateway.cli.output import fail

if TYPE_CHECKING:
    from lasalle.gateway.testing.scenarios.running import Result


def shown(result: Result) -> Result:
    from textwrap import indent

    verdict = typer.style("FAIL", fg="red", bold=True) if result.failure else typer.style("pass", fg="green")
    typer.echo(f"{verdict}  {result.path}: {result.name}")
    if result.failure:
        typer.echo(indent(result.failure, "      "))
    if result.transcript:
        typer.echo(f"      The latest messages:\n{indent(result.transcript, '      ')}\n")
    return result


def write_junit(file: Path, results: list[Result]) -> None:
    from lasalle.gateway.testing.scenarios.junit import junit

    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(junit(results), encoding="utf-8")
    except OSError as error:
        fail(f"{file}: cannot be written: {error.strerror}")
