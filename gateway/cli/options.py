"""Flags that more than one command takes. Each can also be set by its LASALLE_* variable."""

import os
import secrets
from pathlib import Path
from typing import Annotated

import typer

from lasalle.gateway.cli.output import fail

LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # Where to reach one that listens everywhere.

Config = Annotated[
    Path | None,
    typer.Option(
        "--config", envvar="LASALLE_CONFIG", metavar="FILE", help="A configuration; see `lasalle init`."
    ),
]
Host = Annotated[str, typer.Option("--host", envvar="LASALLE_HOST", help="The address to listen on.")]
FixPort = Annotated[int, typer.Option("--fix-port", envvar="LASALLE_FIX_PORT", help="0 picks a free port.")]
HttpPort = Annotated[
    int, typer.Option("--http-port", envvar="LASALLE_HTTP_PORT", help="0 picks a free port.")
]
HttpToken = Annotated[
    str | None,
    typer.Option(
        "--http-token",
        envvar="LASALLE_HTTP_TOKEN",
        metavar="TOKEN",
        help="HTTP's bearer token. Prefer the variable: other users can see a command line.",
    ),
]
HttpTokenFile = Annotated[
    Path | None,
    typer.Option(
        "--http-token-file",
        envvar="LASALLE_HTTP_TOKEN_FILE",
        metavar="FILE",
        help="Read the token from this file. `serve` makes the file if it is missing.",
    ),
]
Strict = Annotated[
    bool, typer.Option("--strict", envvar="LASALLE_STRICT", help="Refuse and default as Cboe's ports do.")
]
Markets = Annotated[
    list[str] | None,
    typer.Option(
        "--market",
        envvar="LASALLE_MARKET",
        metavar="SYMBOL=PRICE",
        help="Keep this equity and an option chain quoted and trading. May be repeated.",
    ),
]
Seed = Annotated[int, typer.Option("--seed", envvar="LASALLE_SEED", help="Seeds every random draw.")]
InMemory = Annotated[
    bool, typer.Option("--in-memory", envvar="LASALLE_IN_MEMORY", help="Keep nothing on disk.")
]
Clock = Annotated[
    str,
    typer.Option(
        "--clock", envvar="LASALLE_CLOCK", metavar="real|manual", help="Manual time moves only on request."
    ),
]
Start = Annotated[
    str | None,
    typer.Option(
        "--start",
        envvar="LASALLE_START",
        metavar="ISO-TIME",
        help="Exchange time at start; UTC unless zoned.",
    ),
]
LogLevel = Annotated[
    str, typer.Option("--log-level", envvar="LASALLE_LOG_LEVEL", metavar="debug|info|warning|error")
]
LogFormat = Annotated[
    str,
    typer.Option(
        "--log-format",
        envvar="LASALLE_LOG_FORMAT",
        metavar="auto|console|json",
        help="auto is JSON off a terminal.",
    ),
]
LogMessages = Annotated[
    bool, typer.Option("--log-messages", envvar="LASALLE_LOG_MESSAGES", help="Log every FIX message.")
]


def journal_folder(context: typer.Context, data_dir: Path | None, in_memory: bool) -> Path | None:
    """A flag beats a variable, so the image's LASALLE_DATA_DIR does not stand in the way of --in-memory."""
    if not _typed(context, "data_dir"):
        return None if in_memory else data_dir
    if _typed(context, "in_memory"):
        fail("--data-dir and --in-memory exclude each other; give one", status=2)
    return data_dir


def _typed(context: typer.Context, parameter: str) -> bool:
    source = context.get_parameter_source(parameter)
    return source is not None and source.name == "COMMANDLINE"


def bearer_token(token: str | None, file: Path | None, *, create: bool = False) -> str | None:
    """The token given outright, or else the one in `file`."""
    from lasalle.gateway.settings.files import read_text

    if not token and file is not None:
        if create and not file.exists():
            _write_new_token(file)
        token = read_text(file).strip()
        if not token:
            fail(f"{file}: holds no token; write one in it, or delete it")
    if token and not all("!" <= character <= "~" for character in token):
        fail("the HTTP token must be printable ASCII with no spaces")
    return token or None


def _write_new_token(file: Path) -> None:
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with open(os.open(file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as new:
            print(secrets.token_urlsafe(24), file=new)
    except OSError as error:
        fail(f"{file}: cannot write the HTTP token: {error.strerror}")
