"""`lasalle serve`: run the exchange until it is told to stop."""

from pathlib import Path
from typing import Annotated

import typer

from lasalle.gateway.cli.options import (
    Config,
    FixPort,
    Host,
    HttpPort,
    HttpToken,
    HttpTokenFile,
    Markets,
    Seed,
    Strict,
)
from lasalle.gateway.cli.output import fail


def command(
    context: typer.Context,
    config: Config = None,
    strict: Strict = False,
    markets: Markets = None,
    data_dir: Annotated[
        Path, typer.Option(envvar="LASALLE_DATA_DIR", metavar="DIR", help="Where the journal is kept.")
    ] = Path("lasalle-data"),
    in_memory: Annotated[
        bool, typer.Option("--in-memory", envvar="LASALLE_IN_MEMORY", help="Keep nothing on disk.")
    ] = False,
    host: Host = "127.0.0.1",
    fix_port: FixPort = 9878,
    http_port: HttpPort = 8080,
    http_token: HttpToken = None,
    http_token_file: HttpTokenFile = None,
    clock: Annotated[
        str,
        typer.Option(
            envvar="LASALLE_CLOCK", metavar="real|manual", help="Manual time moves only on request."
        ),
    ] = "real",
    start: Annotated[
        str | None,
        typer.Option(
            envvar="LASALLE_START", metavar="ISO-TIME", help="Exchange time at start; UTC unless zoned."
        ),
    ] = None,
    seed: Seed = 0,
    log_level: Annotated[
        str, typer.Option(envvar="LASALLE_LOG_LEVEL", metavar="debug|info|warning|error")
    ] = "info",
    log_format: Annotated[
        str,
        typer.Option(
            envvar="LASALLE_LOG_FORMAT", metavar="auto|console|json", help="auto is JSON off a terminal."
        ),
    ] = "auto",
    log_messages: Annotated[
        bool, typer.Option("--log-messages", envvar="LASALLE_LOG_MESSAGES", help="Log every FIX message.")
    ] = False,
) -> None:
    """Run the exchange. With no --config it is the default one, which takes any client and any symbol."""
    from lasalle.gateway.cli.running import run_exchange

    # A flag beats a variable, so the image's LASALLE_DATA_DIR does not stand in the way of --in-memory.
    if _typed(context, "data_dir"):
        if _typed(context, "in_memory"):
            fail("--data-dir and --in-memory exclude each other; give one", status=2)
        in_memory = False
    run_exchange(
        config,
        strict=strict,
        markets=markets or (),
        http_token_file=http_token_file,
        log_level=log_level,
        log_format=log_format,
        data_dir=None if in_memory else data_dir,
        host=host,
        fix_port=fix_port,
        http_port=http_port,
        http_token=http_token,
        clock=clock,
        start=start,
        seed=seed,
        log_messages=log_messages,
    )


def _typed(context: typer.Context, parameter: str) -> bool:
    source = context.get_parameter_source(parameter)
    return source is not None and source.name == "COMMANDLINE"
