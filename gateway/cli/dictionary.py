"""`lasalle dictionary`: the dialect as QuickFIX reads it."""

from typing import Annotated

import typer

from lasalle.gateway.cli.output import fail


def command(
    fix: Annotated[
        str,
        typer.Option(
            metavar="VERSION",
            help="4.2, 4.3, 4.4, 5.0, 5.0SP1 or 5.0SP2; or FIXT.1.1 for the session layer of the last three.",
        ),
    ] = "4.2",
) -> None:
    """Print the QuickFIX data dictionary of the dialect, as XML."""
    from lasalle.gateway.dialect.definition import dictionary
    from lasalle.gateway.fix.quickfix_xml import to_xml
    from lasalle.gateway.fix.standard import FIX50SP2, version_named

    transport = fix.upper().replace(".", "") in ("FIXT", "FIXT11", "T11")
    try:
        version = FIX50SP2 if transport else version_named(fix).id
    except ValueError as error:
        fail(f"--fix: {error}", status=2)
    typer.echo(to_xml(dictionary(version), transport))
