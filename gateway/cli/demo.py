"""`lasalle demo`: a live market, on an exchange of its own or on one that is running."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lasalle.gateway.cli.options import (
    LOOPBACK_OF,
    Config,
    FixPort,
    Host,
    HttpPort,
    HttpToken,
    HttpTokenFile,
    Seed,
    bearer_token,
)
from lasalle.gateway.cli.output import fail

if TYPE_CHECKING:
    from lasalle.gateway.server import Server


def command(
    join: Annotated[
        str | None, typer.Option(metavar="HOST", help="Trade on the exchange running there; start none.")
    ] = None,
    target: Annotated[
        str, typer.Option(metavar="COMP-ID", help="With --join, the TargetCompID to log on to.")
    ] = "CBOE",
    config: Config = None,
    host: Host = "127.0.0.1",
    fix_port: FixPort = 9878,
    http_port: HttpPort = 8080,
    http_token: HttpToken = None,
    http_token_file: HttpTokenFile = None,
    seed: Seed = 0,
) -> None:
    """Run simulated markets and stage every rule in them, on a new in-memory exchange or a running one."""
    from lasalle.gateway.demo.session import CannotJoin

    try:
        if join is None:
            flags = {"host": host, "fix_port": fix_port, "http_port": http_port, "http_token": http_token}
            _serve_and_trade(config, http_token_file, {**flags, "seed": seed})
        else:
            _join(join, fix_port, http_port, bearer_token(http_token, http_token_file), seed, target)
    except CannotJoin as cause:
        fail(f"the demo cannot trade: {cause}")


def _serve_and_trade(config: Path | None, token_file: Path | None, flags: dict[str, object]) -> None:
    import signal

    from lasalle.gateway.cli.running import harness_for, run_exchange
    from lasalle.gateway.demo.session import trade

    failures: list[Exception] = []

    async def beside(server: Server) -> None:
        try:
            await trade(
                lambda: harness_for(server),
                server.options.seed,
                server.configuration.exchange.comp_ids[0],
            )
        except Exception as failure:
            if server.serving:  # An exchange with no market on it is not what was asked for.
                failures.append(failure)
                signal.raise_signal(signal.SIGTERM)

    run_exchange(
        config,
        strict=False,
        markets=(),
        adapt=None,
        http_token_file=token_file,
        beside=beside,
        data_dir=None,
        **flags,
    )
    if failures:
        raise failures[0]


def _join(host: str, fix_port: int, http_port: int, token: str | None, seed: int, target: str) -> None:
    import asyncio
    import re
    import signal
    from contextlib import suppress

    import uvloop

    from lasalle.gateway.cli import logs
    from lasalle.gateway.cli.outlet import never_waiting
    from lasalle.gateway.demo.session import trade
    from lasalle.gateway.testing import Exchange

    if not re.fullmatch(r"[\w.-]+|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:]*", host):
        fail(
            "--join takes a host alone, such as localhost; its ports are --fix-port and --http-port", status=2
        )
    if not (0 < fix_port <= 65535 and 0 < http_port <= 65535):
        fail("with --join, --fix-port and --http-port are the exchange's, from 1 to 65535", status=2)
    host = LOOPBACK_OF.get(host, host)

    async def until_signalled() -> None:
        trading = asyncio.create_task(
            trade(lambda: Exchange(host, fix_port, http_port, token=token), seed, target)
        )
        for number in (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(number, trading.cancel)
        with suppress(asyncio.CancelledError):
            await trading

    with never_waiting():
        logs.configure()
        uvloop.run(until_signalled())
