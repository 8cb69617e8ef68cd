"""`lasalle dictionary`: the dialect as QuickFIX reads it."""

from typing import Annotated

import typer

from lasalle.gateway.cli.output import fail


def command(fix: Annotated[str, typer.Option(metavar="4.2|4.4", help="The FIX version.")] = "4.2") -> None:
    """Print the QuickFIX data dictionary of the dialect, as XML."""
    from lasalle.gateway.dialect.definition import dictionary
    from lasalle.gateway.fix.quickfix_xml import to_xml
    from lasalle.gateway.fix.standard import FIX42, FIX44

    begin_string = {"42": FIX42, "44": FIX44}.get(fix.upper().removeprefix("FIX").replace(".", ""))
    if begin_string is None:
        fail(f"--fix: Lasalle speaks 4.2 and 4.4, not {fix}", status=2)
    typer.echo(to_xml(dictionary(begin_string)))
