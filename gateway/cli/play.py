"""`lasalle play`: FIX logs, LOBSTER message files and CSVs of quotes, played into an exchange."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lasalle.gateway.cli.options import HttpToken, HttpTokenFile, Seed, Strict, bearer_token
from lasalle.gateway.cli.output import counted, fail
from lasalle.gateway.cli.text import printable

if TYPE_CHECKING:
    from lasalle.gateway.playback.stage import Stage
    from lasalle.gateway.playback.summary import Entry, Findings, Summary

_OTHERS_SHOWN = 10


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Merged by time; may be gzipped.")],
    config: Annotated[
        Path | None,
        typer.Option("--config", metavar="FILE", help="For its own exchange; see `lasalle init`."),
    ] = None,
    url: Annotated[
        str | None, typer.Option("--url", help="Play into a running exchange: http://127.0.0.1:8080.")
    ] = None,
    speed: Annotated[
        float | None,
        typer.Option("--speed", metavar="N", help="Pace by the wall clock; 1 is as it happened."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
    symbol: Annotated[str | None, typer.Option("--symbol", help="For a file that does not name one.")] = None,
    day: Annotated[
        datetime | None,
        typer.Option("--date", formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="For times with no date."),
    ] = None,
    zone: Annotated[
        str | None, typer.Option("--timezone", metavar="NAME", help="Of a CSV's times: America/Chicago.")
    ] = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read 01/02/2026.")
    ] = None,
    fix_port: Annotated[
        int | None, typer.Option("--fix-port", min=1, max=65535, help="With --url, if its port is mapped.")
    ] = None,
    strict: Strict = False,
    seed: Seed = 0,
    http_token: HttpToken = None,
    http_token_file: HttpTokenFile = None,
) -> None:
    """Play a FIX log, a LOBSTER file or a CSV of quotes. Exits 1 if anything differs or cannot be read."""
    from contextlib import closing
    from zoneinfo import ZoneInfo

    from rich.console import Console
    from rich.progress import Progress

    from lasalle.gateway.playback.cells import Hints
    from lasalle.gateway.playback.player import play
    from lasalle.gateway.playback.summary import Summary
    from lasalle.gateway.settings import load

    if speed is not None and not speed > 0:
        fail("--speed must be above 0; leave it out to play as fast as possible")
    if url is not None and config is not None:
        fail("--config is for play's own exchange; the one at --url has its own")
    try:
        hints = Hints(symbol, day.date() if day else None, ZoneInfo(zone) if zone else None, day_first)
    except (KeyError, ValueError, OSError):
        fail(f"--timezone: no zone is named {zone}; give one such as America/New_York or UTC")
    configuration = load(config, strict=strict)
    if configuration.markets:
        fail(f"{config}: play's own exchange runs no [[market]]; serve this configuration, and give --url")

    def open_stage(start: int) -> "Stage":
        if url is None:
            from lasalle.gateway.playback.local import LocalStage

            return LocalStage(configuration, start, seed)
        from lasalle.gateway.playback.remote import RemoteStage

        return RemoteStage(url, bearer_token(http_token, http_token_file), fix_port, start)

    console = Console(stderr=True)
    with closing(Summary(lambda warning: console.out(printable(warning), highlight=False))) as summary:
        with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task("Playing", total=None)

            def progress(done: int, whole: int) -> None:
                bar.update(task, completed=done, total=whole or None)

            play(files, open_stage, summary, hints, speed, progress)
        for line in _as_json(summary) if as_json else map(printable, _in_words(summary)):
            typer.echo(line)
        if summary.differences or summary.unreadable:
            raise typer.Exit(1)


def _as_json(summary: "Summary") -> Iterator[str]:
    """An entry a line, since the lists may be longer than memory."""
    import json

    totals = {"sent": summary.sent, "refused": len(summary.refusals), "trades": summary.trades}
    totals |= {"volume": summary.volume, "quotes": summary.quotes, "compared": summary.compared}
    yield json.dumps(totals).removesuffix("}") + ","
    for name, findings in summary.lists().items():
        yield f' "{name}": [' + ("" if findings else "],")
        for count, entry in enumerate(findings, 1):
            yield f"  {json.dumps(entry)}{',' if count < len(findings) else '],'}"
    yield f' "notes": {json.dumps(summary.notes)}}}'


def _in_words(summary: "Summary") -> Iterator[str]:
    for entry in summary.differences:
        yield f"{_place(entry)}: {entry['field']} differs"
        yield f"  logged  {entry['logged']}  {entry.get('logged_text', '')}".rstrip()
        yield f"  ours    {entry['ours']}  {entry['text']}".rstrip()
    yield from _some("Unchecked", summary.unchecked, "because")
    yield from _some("Refused", summary.refusals, "text")
    for note, count in summary.notes.items():
        yield f"Note: {count:,} {note}."
    quotes = f" and {counted(summary.quotes, 'quote')}" if summary.quotes else ""
    yield (
        f"Sent {counted(summary.sent, 'message')}{quotes}; {len(summary.refusals):,} refused. "
        f"{counted(summary.trades, 'trade')}, volume {summary.volume:,}."
    )
    verdict = counted(len(summary.differences), "difference") if summary.differences else "No differences"
    verdict += f" in {counted(summary.compared, 'order')} compared" if summary.compared else ""
    verdict += f"; {len(summary.unchecked):,} unchecked" if summary.unchecked else ""
    verdict += f"; {counted(len(summary.unreadable), 'line')} could not be read" if summary.unreadable else ""
    yield f"{verdict}."


def _some(title: str, findings: "Findings", key: str) -> Iterator[str]:
    for _, entry in zip(range(_OTHERS_SHOWN), findings, strict=False):
        yield f"{title}: {_place(entry)}: {entry[key]}"
    if len(findings) > _OTHERS_SHOWN:
        yield f"{title}: {len(findings) - _OTHERS_SHOWN:,} more; --json lists them all."


def _place(entry: "Entry") -> str:
    order = " ".join(str(entry[key]) for key in ("port", "order", "symbol") if entry.get(key))
    return f"{entry['file']}:{entry['line']}" + (f": {order}" if order else "")
