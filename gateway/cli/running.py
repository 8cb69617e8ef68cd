"""From the flags of `serve` and its like to a running exchange, and the banner that says how to reach it."""

import asyncio
import shlex
import shutil
import sys
from collections.abc import Callable, Coroutine, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import SecretStr, ValidationError
from rich.console import Console
from rich.text import Text

from lasalle import __version__
from lasalle.gateway.build import COMPILED
from lasalle.gateway.cli import logs, process
from lasalle.gateway.cli.options import LOOPBACK_OF, bearer_token
from lasalle.gateway.cli.outlet import never_waiting
from lasalle.gateway.cli.output import fail
from lasalle.gateway.server import Server
from lasalle.gateway.serving.sequencer import Stopped
from lasalle.gateway.settings import Configuration, ServeOptions, load
from lasalle.gateway.settings.base import TEMPLATE
from lasalle.gateway.settings.markets import MarketSettings
from lasalle.gateway.settings.problems import problems

if TYPE_CHECKING:
    from lasalle.gateway.testing import Exchange

_MOST_NAMES = 8


def run_exchange(
    config: Path | None,
    *,
    strict: bool = False,
    markets: Sequence[str] = (),
    http_token_file: Path | None = None,
    adapt: Callable[[Configuration], Configuration] | None = None,
    beside: Callable[[Server], Coroutine[None, None, None]] | None = None,
    **flags: object,
) -> None:
    """Serve until a signal. `flags` are fields of ServeOptions; `beside` runs in the loop once ready.

    `adapt` has the last word on the configuration.
    """
    options, token_file = _with_token(_checked(flags), http_token_file)
    configuration = with_markets(load(config, strict=strict), markets)
    configuration = adapt(configuration) if adapt else configuration
    tasks: list[asyncio.Task[None]] = []  # the loop itself holds tasks only weakly

    def on_ready(server: Server) -> None:
        _print_banner(server, configuration, options, token_file, suggest=beside is None)
        if beside is not None:
            tasks.append(asyncio.create_task(beside(server)))

    with never_waiting():
        logs.configure(options.log_level, options.log_format)
        try:
            process.serve(configuration, options, on_ready)
        except Stopped as cause:
            fail(str(cause))


def harness_for(server: Server) -> "Exchange":
    """For what runs `beside` it."""
    from lasalle.gateway.testing import Exchange

    host, token = server.options.host, server.options.http_token
    address = (LOOPBACK_OF.get(host, host), server.fix_port, server.http_port)
    return Exchange(*address, token=token.get_secret_value() if token else None)


def with_markets(configuration: Configuration, flags: Sequence[str]) -> Configuration:
    """Each `--market` adds a market, or gives its price to the configuration's own for that symbol."""
    markets = {each.root: each for each in configuration.markets}
    given: set[str] = set()
    for flag in flags:
        symbol, _, price = flag.rpartition("=")
        if not (symbol and price):
            fail(f"--market {flag}: write SYMBOL=PRICE, such as SPY=500", status=2)
        own = next((dict(each) for each in markets.values() if each.symbol == symbol.strip().upper()), {})
        try:
            market = MarketSettings.model_validate(own | {"symbol": symbol, "price": price})
        except ValidationError as error:
            fail(*(f"--market {flag}: {cause}" for _, cause in problems(MarketSettings, error)), status=2)
        if market.root in given or (market.root in markets and not own):
            fail(f"--market {flag}: {markets[market.root].symbol} has a market already", status=2)
        given.add(market.root)
        markets[market.root] = market
    return configuration.model_copy(update={"markets": tuple(markets.values())}) if flags else configuration


def _checked(flags: dict[str, object]) -> ServeOptions:
    try:
        return ServeOptions.model_validate(flags)
    except ValidationError as error:
        found = problems(ServeOptions, error)
        fail(*(f"--{str(place[0]).replace('_', '-')}: {cause}" for place, cause in found), status=2)


def _with_token(options: ServeOptions, file: Path | None) -> tuple[ServeOptions, Path | None]:
    """The options with HTTP's token settled, and the file that the token came from, if any."""
    given = options.http_token.get_secret_value() if options.http_token else None
    if not (given or file or options.on_loopback):
        if options.data_dir is None:
            fail(f"on {options.host} HTTP needs a token; set LASALLE_HTTP_TOKEN or pass --http-token-file")
        file = options.data_dir / "http-token"
    token = bearer_token(given, file, create=True)
    return options.model_copy(update={"http_token": token and SecretStr(token)}), None if given else file


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def _classes(configuration: Configuration) -> str:
    names = [f"{each.symbol} ({each.profile})" for each in configuration.classes if each.symbol != TEMPLATE]
    others = [
        f"those of {each.series_file.name}"
        if each.series_file
        else f"any {'option' if each.is_option else 'equity'}"
        for each in configuration.classes
        if each.symbol == TEMPLATE
    ]
    return "; ".join(filter(None, (_some(names), ", ".join(others))))


def _ports(configuration: Configuration) -> str:
    names = [f"{port.comp_id} ({port.role})" for port in configuration.listed_ports]
    others = "any other SenderCompID" if configuration.exchange.accept_unlisted else ""
    return "; ".join(filter(None, (_some(names), others)))


def _print_banner(
    server: Server,
    configuration: Configuration,
    options: ServeOptions,
    token_file: Path | None,
    suggest: bool,
) -> None:
    host = f"[{options.host}]" if ":" in options.host else options.host
    url = f"http://{ {'0.0.0.0': '127.0.0.1', '[::]': '[::1]'}.get(host, host) }:{server.http_port}"
    token = f"  (needs the token in {token_file or 'LASALLE_HTTP_TOKEN'})" if options.http_token else ""
    versions = f"4.2 to 5.0 SP2{' over TLS' if configuration.tls else ''}"
    targets = ", ".join(configuration.exchange.comp_ids)
    kept = f"{options.data_dir}{' (recovered)' if server.recovered else ''}"
    rows = [
        ("FIX", f"{host}:{server.fix_port}  {versions}, TargetCompID {targets}"),
        ("Console", f"{url}/{token}"),
        ("Classes", _classes(configuration)),
        ("Ports", _ports(configuration)),
        ("Journal", "in memory, gone at exit" if options.data_dir is None else kept),
    ]
    if simulated := server.simulation.underlyings:
        described = [f"{symbol} ({len(each.listings)} instruments)" for symbol, each in simulated.items()]
        rows.append(("Markets", _some(described)))
    if configuration.strict:
        rows.append(("Strict", "it refuses and defaults as Cboe's ports do"))
    if options.clock == "manual":
        rows.append(("Clock", f"manual; move it with POST {url}/clock/advance"))
    if server.clock.is_past_start:
        rows.append(("Start", "the journal is past --start, and time never runs back; it goes on from there"))
    if suggest:
        rows += [("", ""), *_next_steps(server, options, url)]

    console = Console(soft_wrap=True, highlight=False)
    build = "compiled" if COMPILED else "uncompiled, so much slower"
    console.print(Text.assemble((f"Lasalle {__version__}", "bold"), f" is serving ({build})\n"))
    for label, text in rows:
        console.print(Text.assemble((f"  {label:<9}", "cyan"), text) if label else "")
    console.print("\nCtrl-C stops it.", style="dim")


def _next_steps(server: Server, options: ServeOptions, url: str) -> list[tuple[str, str]]:
    lasalle = _this_command()
    defaults = ServeOptions()
    ports = "" if server.fix_port == defaults.fix_port else f" --fix-port {server.fix_port}"
    ports += "" if server.http_port == defaults.http_port else f" --http-port {server.http_port}"
    bearer = ' -H "Authorization: Bearer TOKEN"' if options.http_token else ""
    steps = [
        f"curl{bearer} {url}/markets",
        f"{lasalle} dictionary > lasalle.xml   # for a QuickFIX client",
    ]
    if server.configuration == load():  # The demo trades the default exchange's classes.
        demo = f"{lasalle} demo --join {options.host}{ports}   # traders, and a market to watch"
        steps = [demo, *steps, f"{lasalle} init   # a configuration to edit"]
    return [(" " if place else "Try", step) for place, step in enumerate(steps)]


def _this_command() -> str:
    """What to type to run this `lasalle` again: after `make run` it is not on PATH."""
    script = Path(sys.argv[0])
    if script.name != "lasalle":
        return "python -m lasalle"
    on_path = shutil.which("lasalle")
    return "lasalle" if on_path and script.samefile(on_path) else shlex.quote(str(script))
