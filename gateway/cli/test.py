"""`lasalle test`: run scenario files."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lasalle.gateway.cli import options
from lasalle.gateway.cli.output import fail
from lasalle.gateway.cli.results import shown, write_junit

if TYPE_CHECKING:
    from lasalle.gateway.testing.link import LinkFactory
    from lasalle.gateway.testing.scenarios.running import Result, Setting


class Driver(StrEnum):
    BUILTIN = "builtin"
    QUICKFIX = "quickfix"


class Version(StrEnum):
    FIX42 = "4.2"
    FIX43 = "4.3"
    FIX44 = "4.4"
    FIX50 = "5.0"
    FIX50SP1 = "5.0SP1"
    FIX50SP2 = "5.0SP2"


def command(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Scenario files, or folders of them.")
    ],
    client: Annotated[Driver, typer.Option(help="The FIX engine that plays the clients.")] = Driver.BUILTIN,
    fix: Annotated[Version, typer.Option(help="For clients that do not choose their own.")] = Version.FIX42,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write JUnit XML here.")] = None,
    config: options.Config = None,
    join: Annotated[
        str | None,
        typer.Option(metavar="HOST", help="Use the exchange running there. Each scenario first resets it."),
    ] = None,
    fix_port: options.FixPort = 9878,
    http_port: options.HttpPort = 8080,
    http_token: options.HttpToken = None,
    http_token_file: options.HttpTokenFile = None,
) -> None:
    """Run scenario files, each scenario on a new exchange. Exits 0 only if all pass."""
    import asyncio

    from lasalle.gateway.cli import logs
    from lasalle.gateway.settings import load
    from lasalle.gateway.testing import Exchange
    from lasalle.gateway.testing.scenarios.reading import find
    from lasalle.gateway.testing.scenarios.running import Setting

    logs.configure("warning")
    token = options.bearer_token(http_token, http_token_file) if join else None
    setting = Setting(
        make_link=_link(client),
        fix=fix.value,
        configuration=load(config) if config else None,
        join=(lambda: Exchange(join, fix_port, http_port, token=token)) if join else None,
    )
    results = asyncio.run(_run(find(paths), setting))
    failed = sum(bool(result.failure) for result in results)
    typer.echo(f"\n{len(results) - failed} passed, {failed} failed")
    if junit is not None:
        write_junit(junit, results)
    raise typer.Exit(1 if failed else 0)


def _link(client: Driver) -> LinkFactory:
    from lasalle.gateway.testing.initiator import Initiator

    if client is Driver.BUILTIN:
        return Initiator
    try:
        from lasalle.gateway.testing.quickfix_link import QuickFixLink
    except ImportError:
        fail('--client quickfix needs the quickfix extra: pip install ".[quickfix]" in the checkout')
    return QuickFixLink


async def _run(files: list[Path], setting: Setting) -> list[Result]:
    from lasalle.gateway.settings import SettingsError
    from lasalle.gateway.testing.scenarios.reading import read
    from lasalle.gateway.testing.scenarios.running import Result, run

    results: list[Result] = []
    for file in files:
        try:
            scenarios = read(file)
        except SettingsError as error:
            results.append(shown(Result(file, file.stem, failure=str(error), ran=False)))
        else:
            results += [shown(await run(scenario, setting)) for scenario in scenarios]
    return results
