"""`lasalle check`: say what a configuration gives, or everything that is wrong with it."""

from pathlib import Path
from typing import Annotated

import typer

_MOST_ROWS = 50


def command(file: Annotated[Path, typer.Argument(help="A TOML configuration.")]) -> None:
    """Validate a configuration and the files it names, and summarise the exchange it describes."""
    from lasalle.gateway.settings import load

    configuration = load(file)
    market = configuration.engine_settings()
    series = sum(len(each.series or ()) for each in market.classes)

    for each in configuration.classes[:_MOST_ROWS]:
        rules = " ".join(each.rules_on) or "no rules"
        typer.echo(f"class {each.symbol:<8} {each.profile}, {each.allocation}, {each.ticks}: {rules}")
    for port in configuration.ports[:_MOST_ROWS]:
        name = "/".join(filter(None, (port.comp_id, port.sub_id)))
        typer.echo(f"port  {name:<8} {port.role}" + (f", EFID {' '.join(port.efids)}" if port.efid else ""))
    for simulated in configuration.markets[:_MOST_ROWS]:
        chain = "with options" if simulated.options else "with no options"
        typer.echo(
            f"market {simulated.symbol:<7} at {simulated.price}, volatility {simulated.volatility}, {chain}"
        )
    counts = {
        "classes": len(market.classes),
        "series on file": series,
        "ports": len(configuration.ports),
        "risk limits": len(market.risk_limits),
    }
    typer.secho(
        f"{file} is valid ({', '.join(f'{name}: {count}' for name, count in counts.items())})", fg="green"
    )
