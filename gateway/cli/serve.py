"""`lasalle serve`: run the exchange until it is told to stop."""

from pathlib import Path
from typing import Annotated

import typer

from lasalle.gateway.cli.options import (
    Clock,
    Config,
    FixPort,
    Host,
    HttpPort,
    HttpToken,
    HttpTokenFile,
    InMemory,
    LogFormat,
    LogLevel,
    LogMessages,
    Markets,
    Seed,
    Start,
    Strict,
    journal_folder,
)


def command(
    context: typer.Context,
    config: Config = None,
    strict: Strict = False,
    markets: Markets = None,
    data_dir: Annotated[
        Path, typer.Option(envvar="LASALLE_DATA_DIR", metavar="DIR", help="Where the journal is kept.")
    ] = Path("lasalle-data"),
    in_memory: InMemory = False,
    host: Host = "127.0.0.1",
    fix_port: FixPort = 9878,
    http_port: HttpPort = 8080,
    http_token: HttpToken = None,
    http_token_file: HttpTokenFile = None,
    clock: Clock = "real",
    start: Start = None,
    seed: Seed = 0,
    log_level: LogLevel = "info",
    log_format: LogFormat = "auto",
    log_messages: LogMessages = False,
) -> None:
    """Run the exchange. With no --config it is the default one, which takes any client and any symbol."""
    from lasalle.gateway.cli.running import run_exchange

    run_exchange(
        config,
        strict=strict,
        markets=markets or (),
        http_token_file=http_token_file,
        log_level=log_level,
        log_format=log_format,
        data_dir=journal_folder(context, data_dir, in_memory),
        host=host,
        fix_port=fix_port,
        http_port=http_port,
        http_token=http_token,
        clock=clock,
        start=start,
        seed=seed,
        log_messages=log_messages,
    )
