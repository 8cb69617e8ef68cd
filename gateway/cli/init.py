"""`lasalle init`: the default exchange and the examples, written out to be edited."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from lasalle.gateway.cli.output import fail

# What running the examples leaves among them.
_LITTER = ("__pycache__", "node_modules", "lasalle-data")


def command(
    file: Annotated[Path, typer.Argument(help="Where to write it; - prints it.")] = Path("lasalle.toml"),
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
    examples: Annotated[
        bool, typer.Option("--examples", help="Also write example clients, tests and scenarios beside it.")
    ] = False,
) -> None:
    """Write a starting configuration: the default exchange, with comments."""
    from shlex import quote

    from lasalle.gateway.settings.locations import DEFAULT_EXCHANGE

    if str(file) == "-":
        if examples:
            fail("the examples cannot be printed; name a folder in place of -")
        typer.echo(DEFAULT_EXCHANGE.read_text(encoding="utf-8"), nl=False)
        return
    if file.is_dir() or (examples and not file.suffix and not file.exists()):
        file /= "lasalle.toml"
    is_kept = file.exists() and not force
    if is_kept and not examples:
        fail(f"{file} already exists; name another file, or pass --force to replace it")
    folder = file.parent / "examples"
    copies = dict(_examples(folder)) if examples else {}
    if not is_kept:
        copies[file] = DEFAULT_EXCHANGE.read_bytes()
    _write(copies, force)

    name = quote(str(file))
    typer.echo(f"{'Kept' if is_kept else 'Wrote'} {file}. Edit it, then run:")
    typer.echo(f"  lasalle check {name}\n  lasalle serve --config {name}")
    if examples:
        typer.echo(f"Wrote {folder}{os.sep}. Run its scenarios and, with the testing extra, its tests:")
        typer.echo(f"  lasalle test {quote(str(folder / 'scenarios'))}\n  pytest {quote(str(folder))}")


def _examples(folder: Path) -> Iterator[tuple[Path, bytes]]:
    from lasalle.gateway.settings.locations import EXAMPLES

    for parent, folders, names in os.walk(EXAMPLES):
        folders[:] = sorted(name for name in folders if name not in _LITTER and not name.startswith("."))
        for source in (Path(parent, name) for name in sorted(names)):
            yield folder / source.relative_to(EXAMPLES), source.read_bytes()


def _write(copies: dict[Path, bytes], force: bool) -> None:
    """All of them or, if one would replace someone's work, none."""
    try:
        for path, content in copies.items():
            if not force and path.exists() and path.read_bytes() != content:
                fail(
                    f"{path} already exists, and differs; name another folder, or pass --force to replace it"
                )
        for path, content in copies.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    except OSError as error:
        fail(f"{path}: cannot be written: {error.strerror}")
