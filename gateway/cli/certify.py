"""`lasalle certify`: serve an exchange, and examine one client on it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lasalle.gateway.cli import options
from lasalle.gateway.cli.output import fail
from lasalle.gateway.cli.results import shown, write_junit
from lasalle.gateway.cli.text import printable

if TYPE_CHECKING:
    from lasalle.gateway.admin.certification import Instruction, StepState
    from lasalle.gateway.certify.syllabus import Trial
    from lasalle.gateway.testing.scenarios.running import Result

_LAST_LOOK_S = 1.0  # An open console asks once more, and so keeps the result.
_LONGEST_WAIT_S = 86_400


def command(
    context: typer.Context,
    comp_id: Annotated[str, typer.Argument(metavar="COMP_ID", help="Your client's SenderCompID.")],
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="GROUP",
            help="session, orders, recovery, protections, risk, auctions or your own. May be repeated.",
        ),
    ] = None,
    wait: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long a step waits for what it asks of the client.")
    ] = 60,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write JUnit XML here.")] = None,
    steps: Annotated[
        list[Path] | None, typer.Option(metavar="PATH", help="A file or folder of your own steps, to add.")
    ] = None,
    stay: Annotated[bool, typer.Option("--stay", help="Serve on after the last step, until Ctrl-C.")] = False,
    config: options.Config = None,
    strict: options.Strict = False,
    markets: options.Markets = None,
    data_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the journal here. By default it is in memory.")
    ] = None,
    in_memory: options.InMemory = False,
    host: options.Host = "127.0.0.1",
    fix_port: options.FixPort = 9878,
    http_port: options.HttpPort = 8080,
    http_token: options.HttpToken = None,
    http_token_file: options.HttpTokenFile = None,
    clock: options.Clock = "real",
    start: options.Start = None,
    seed: options.Seed = 0,
    log_level: options.LogLevel = "warning",
    log_format: options.LogFormat = "auto",
    log_messages: options.LogMessages = False,
) -> None:
    """Rehearse a certification of your FIX client; it is not Cboe's. Exits 0 only if every step passes."""
    import asyncio
    import signal

    from lasalle.gateway.admin.certification import DISCLAIMER
    from lasalle.gateway.certify.examining import Examination
    from lasalle.gateway.certify.venue import prepared
    from lasalle.gateway.cli.running import harness_for, run_exchange
    from lasalle.gateway.server import Server

    _check(comp_id, wait)
    trials = _chosen(steps or [], only or [])
    examination = Examination(comp_id, trials, wait, _tell)
    errors: list[Exception] = []

    async def beside(server: Server) -> None:
        server.certification = examination.board
        typer.echo(f"\nExamining {comp_id} in {len(trials)} steps. {DISCLAIMER}\n")
        try:
            async with harness_for(server) as exchange:
                await examination.run(exchange, server.configuration.exchange.comp_ids[0])
        except Exception as error:
            if not server.serving:
                return
            errors.append(error)
        if errors or not stay:
            await asyncio.sleep(_LAST_LOOK_S)
            signal.raise_signal(signal.SIGTERM)
        else:
            typer.echo("\nThat was the last step. Ctrl-C ends the run.")

    run_exchange(
        config,
        strict=strict,
        markets=markets or (),
        adapt=lambda configuration: prepared(configuration, comp_id, trials),
        beside=beside,
        http_token_file=http_token_file,
        log_level=log_level,
        log_format=log_format,
        data_dir=options.journal_folder(context, data_dir, in_memory),
        host=host,
        fix_port=fix_port,
        http_port=http_port,
        http_token=http_token,
        clock=clock,
        start=start,
        seed=seed,
        log_messages=log_messages,
    )
    results = examination.results()
    passed, not_run = sum(not each.failure for each in results), sum(not each.ran for each in results)
    left = f", {not_run} {results[-1].failure}" if not_run else ""
    typer.echo(f"\n{passed} passed, {len(results) - passed - not_run} failed{left}\n{DISCLAIMER}")
    if junit is not None:
        write_junit(junit, results)
    if errors:
        raise errors[0]
    raise typer.Exit(0 if examination.passed else 1)


def _check(comp_id: str, wait: float) -> None:
    from pydantic import TypeAdapter, ValidationError

    from lasalle.gateway.settings.base import TEMPLATE, Name

    try:
        TypeAdapter(Name).validate_python("" if comp_id == TEMPLATE else comp_id)
    except ValidationError:
        fail("COMP_ID is your client's SenderCompID(49): 1 to 64 printable ASCII characters", status=2)
    if not 0 < wait <= _LONGEST_WAIT_S:
        fail(f"--wait: give a number of seconds above 0, and at most {_LONGEST_WAIT_S:,}", status=2)


def _chosen(own: list[Path], only: list[str]) -> list[Trial]:
    from lasalle.gateway.certify import syllabus
    from lasalle.gateway.settings.errors import suggestion

    trials = syllabus.read(own)
    groups = syllabus.groups_of(trials)
    wanted = [name.strip().lower() for flag in only for name in flag.split(",")]
    for name in wanted:
        if name not in groups:
            fail(f'--only: there is no group "{name}"; {suggestion(name, groups)}', status=2)
    return [trial for trial in trials if trial.group in (wanted or groups)]


def _tell(news: StepState | Instruction | Result) -> None:
    from dataclasses import replace
    from textwrap import fill

    from lasalle.gateway.admin.certification import Instruction, StepState

    def indented(text: str, first: str = "") -> str:
        return fill(printable(text), 110, initial_indent=f"{first:6}", subsequent_indent=" " * 6)

    if isinstance(news, Instruction):
        typer.secho(indented(news.text, "  do"), fg="cyan", bold=True)
    elif not isinstance(news, StepState):
        shown(replace(news, failure="\n".join(map(printable, news.failure.splitlines())), transcript=""))
        typer.echo()
    elif news.status == "running":
        typer.echo(f"step  {news.group}: {printable(news.name)}")
        typer.secho(indented(news.shows), dim=True)
    elif news.status == "passed" and news.detail:
        typer.secho(indented(news.detail, "note"), fg="yellow")
