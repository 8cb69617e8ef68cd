"""`lasalle export`: one port's messages, as a FIX log."""

import re
from pathlib import Path
from typing import Annotated

import typer

from lasalle.gateway.cli.output import fail
from lasalle.gateway.cli.text import printable

_LINE_BREAK = re.compile(rb"[\n\r\v\f\x1c-\x1e]")  # Each ends a line for some reader.


def command(
    folder: Annotated[str | None, typer.Argument(metavar="DIR", help="The exchange's data folder.")] = None,
    port: Annotated[
        str | None, typer.Argument(help="A SenderCompID, or a port's name. Leave it out to list the ports.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write here; the file must be new.")
    ] = None,
    readable: Annotated[
        bool, typer.Option("--readable", help="Print | for SOH, as is always done on a terminal.")
    ] = False,
    data_dir: Annotated[
        Path | None, typer.Option("--data-dir", metavar="DIR", help="In place of DIR.")
    ] = None,
) -> None:
    """Write a connection's messages, both ways, as a FIX log: one message a line."""
    import sys
    from contextlib import closing, nullcontext

    from lasalle.gateway.history.fix_log import messages, stored_ports
    from lasalle.gateway.journal.folder import read_folder
    from lasalle.gateway.settings.errors import suggestion

    if data_dir is not None and port is None:
        folder, port = str(data_dir), folder
    elif data_dir is not None or folder is None:
        fail("give the data folder once: as DIR or with --data-dir", status=2)
    with closing(read_folder(Path(folder))) as store:
        ports = stored_ports(store)
        if port is None:
            for name in ports.by_name:
                typer.echo(name)
            return
        numbers = {found.number for found in ports.find(port)}
        if not numbers:
            fail(f"no port {printable(port)} has logged on in {folder}; {suggestion(port, ports.by_name)}")
        try:
            with nullcontext(sys.stdout.buffer) if output is None else output.open("xb") as log:
                readable = readable or log.isatty()
                for frame in messages(store, numbers):
                    if readable:
                        frame = printable(frame.decode("latin-1").replace("\x01", "|")).encode()
                    log.write(_LINE_BREAK.sub(_spelled_out, frame) + b"\n")
        except BrokenPipeError:  # The reader, such as `head`, has had enough: Typer ends quietly.
            raise
        except OSError as error:
            fail(f"{output or 'standard output'}: cannot be written: {error.strerror}")


def _spelled_out(line_break: re.Match[bytes]) -> bytes:
    return printable(line_break[0].decode()).encode()
