"""`lasalle init`: the default exchange, written out to be edited."""

from pathlib import Path
from typing import Annotated

import typer

from lasalle.gateway.cli.output import fail


def command(
    file: Annotated[Path, typer.Argument(help="Where to write it; - prints it.")] = Path("lasalle.toml"),
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a starting configuration: the default exchange, with comments."""
    from shlex import quote

    from lasalle.gateway.settings.locations import DEFAULT_EXCHANGE

    text = DEFAULT_EXCHANGE.read_text(encoding="utf-8")
    if str(file) == "-":
        typer.echo(text, nl=False)
        return
    if file.is_dir():
        file /= "lasalle.toml"
    if file.exists() and not force:
        fail(f"{file} already exists; name another file, or pass --force to replace it")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="utf-8")
    except OSError as error:
        fail(f"{file}: cannot be written: {error.strerror}")
    name = quote(str(file))
    typer.echo(f"Wrote {file}. Edit it, then run:\n  lasalle check {name}\n  lasalle serve --config {name}")
