"""`lasalle replay`: run a journal again, and compare the reports."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lasalle.gateway.cli.output import counted, fail
from lasalle.gateway.cli.text import printable

if TYPE_CHECKING:
    from lasalle.gateway.history.comparison import Report
    from lasalle.gateway.history.replay import Batch, Replay

_REPORTS_AN_ORDER = 5
_EXEC_TYPES = {
    "0": "accepted",
    "1": "filled",
    "2": "filled",
    "F": "filled",
    "4": "cancelled",
    "5": "replaced",
    "8": "rejected",
    "C": "expired",
    "D": "restated",
    "I": "status",
}


def command(
    folder: Annotated[
        Path | None,
        typer.Argument(
            metavar="DIR", help="A data folder; lasalle-data if left out. Its exchange may be running."
        ),
    ] = None,
    config: Annotated[
        Path | None,
        typer.Option("--config", metavar="FILE", help="Show what this configuration would have changed."),
    ] = None,
    limit: Annotated[
        int, typer.Option("--limit", min=0, help="With --config: how many orders to show.")
    ] = 20,
    data_dir: Annotated[
        Path | None, typer.Option("--data-dir", metavar="DIR", help="In place of DIR.")
    ] = None,
) -> None:
    """Re-run a journal. Exits 0 if it gives the same reports, and 1 after showing a difference."""
    from contextlib import closing

    from lasalle.gateway.history.replay import Replay
    from lasalle.gateway.journal.folder import read_folder
    from lasalle.gateway.settings import load

    if folder and data_dir:
        fail("give the data folder once: as DIR or with --data-dir", status=2)
    folder = folder or data_dir or Path("lasalle-data")
    if folder.is_file() and _is_a_fix_log(folder):
        fail(f"{folder}: is a FIX log, not a journal; play it with: lasalle play {folder}")
    with closing(read_folder(folder)) as store:
        replay = Replay(store, load(config) if config else None)
        if replay.first > 1:
            typer.echo(f"The journal's beginning is no longer kept: starting at batch {replay.first:,}.")
        same = _confirm(replay) if config is None else _compare(replay, config, limit)
    if replay.failure is not None:
        typer.echo(printable(f"The replay met an internal error; please report it: {replay.failure!r}"))
    if not same:
        if replay.began_amid_timers:
            typer.echo("An auction or timer was running where the replay began, and could not be resumed.")
        raise typer.Exit(1)


def _is_a_fix_log(path: Path) -> bool:
    from contextlib import closing, suppress

    from lasalle.gateway.playback.fix_log import is_fix_log
    from lasalle.gateway.playback.lines import Lines
    from lasalle.gateway.settings import SettingsError

    with suppress(SettingsError), closing(Lines(path)) as lines:
        return is_fix_log(lines)
    return False


def _confirm(replay: "Replay") -> bool:
    from lasalle import __version__
    from lasalle.gateway.history.comparison import first_difference
    from lasalle.gateway.history.story import iso_time

    inputs = reports = 0
    for batch in _with_progress(replay):
        if difference := first_difference(batch.recorded, batch.replayed):
            break
        inputs += batch.inputs
        reports += len(batch.recorded)
    else:
        restarts = f", across {counted(replay.restarts, 'restart')}" if replay.restarts else ""
        typer.echo(f"Same: {counted(inputs, 'input')} gave the same {counted(reports, 'report')}{restarts}.")
        return True
    typer.echo(f"First difference: batch {batch.number:,}, at {iso_time(batch.now)}")
    for line in _difference_lines(*difference):
        typer.echo(printable(line))
    if others := sorted(replay.versions - {__version__}):
        typer.echo(f"Lasalle {', '.join(others)} wrote this journal, and {__version__} replayed it.")
    return False


def _compare(replay: "Replay", config: Path, limit: int) -> bool:
    from lasalle.gateway.history.comparison import Divergences

    divergences = Divergences()
    reports = 0
    for batch in _with_progress(replay):
        divergences.add(batch.recorded, batch.replayed)
        reports += len(batch.recorded)
    changed = list(divergences.open.values())
    if not changed:
        typer.echo(f"Same: {config} would have changed none of {counted(reports, 'report')}.")
        return True
    many = ("more than " if divergences.overflowed else "") + counted(len(changed), "order")
    typer.echo(f"{config} would have changed the reports of {many}.")
    for order in changed[:limit]:
        typer.secho(printable(f"{order.port} {order.name}"), bold=True)
        for label, its_reports in (("was", order.recorded), ("would be", order.replayed)):
            lines = [_in_words(report) for report in list(its_reports)[:_REPORTS_AN_ORDER]]
            if len(its_reports) > len(lines):
                lines.append(f"and {len(its_reports) - len(lines):,} more")
            for index, line in enumerate(lines or ["no further report"]):
                typer.echo(printable(f"  {'' if index else label:<9} {line}"))
    if len(changed) > limit:
        typer.echo(f"{len(changed) - limit:,} more are not shown; raise --limit.")
    return False


def _with_progress(replay: "Replay") -> "Iterator[Batch]":
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    total = replay.last - replay.first + 1
    yield from track(
        replay, "Replaying", total, console=console, transient=True, disable=not console.is_terminal
    )


def _difference_lines(was: "Report | None", now: "Report | None") -> Iterator[str]:
    from lasalle.gateway.dialect.definition import dictionary
    from lasalle.gateway.fix.standard import FIX44

    for label, report in (("recorded", was), ("replayed", now)):
        if report is None:
            yield f"  {label}: nothing"
        else:
            fields = "|".join(f"{tag}={value}" for tag, value in report.fields())
            yield f"  {label}: to {report.port}, {_in_words(report)}"
            yield f"    35={report.msg_type}|{fields}|"
    if was is not None and now is not None:
        before, after = dict(was.fields()), dict(now.fields())
        for tag in before | after:
            if before.get(tag) != after.get(tag):
                name = dictionary(FIX44).label(tag)
                yield f"  {name} was {before.get(tag, 'absent')}, and is now {after.get(tag, 'absent')}"


def _in_words(report: "Report") -> str:
    from lasalle.gateway.dialect.definition import dictionary
    from lasalle.gateway.fix.standard import FIX44

    fields = dict(report.fields())
    words = _EXEC_TYPES.get(fields.get(150, "")) or dictionary(FIX44).messages[report.msg_type].name
    if words == "filled":
        words += f" {fields.get(32)} at {fields.get(31)}"
    elif words in ("accepted", "replaced", "restated"):
        words += f" {fields.get(151)} at {fields.get(44, 'market')}"
    time = fields.get(60, "").partition("-")[2]
    return "  ".join(part for part in (time, words, fields.get(58)) if part)
