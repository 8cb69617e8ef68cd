"""`lasalle explain`: each step of one order's life, with the paragraph and the numbers behind it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lasalle.gateway.cli.options import HttpToken, HttpTokenFile, bearer_token
from lasalle.gateway.cli.output import fail
from lasalle.gateway.cli.text import printable

if TYPE_CHECKING:
    from lasalle.gateway.history.story import HistoryStep, OrderHistory

_COLOURS = {
    "filled": "green",
    "rejected": "red",
    "cancelled": "yellow",
    "repriced": "cyan",
    "busted": "red",
    "corrected": "cyan",
}
_INDENT = " " * 19


def command(
    order: Annotated[str, typer.Argument(help="An OrderID(37), or any ClOrdID(11) that the order has had.")],
    data_dir: Annotated[
        Path,
        typer.Option(
            "--data-dir", envvar="LASALLE_DATA_DIR", metavar="DIR", help="Its exchange may be running."
        ),
    ] = Path("lasalle-data"),
    url: Annotated[
        str | None, typer.Option("--url", help="Ask a running exchange instead: http://127.0.0.1:8080.")
    ] = None,
    port: Annotated[str, typer.Option("--port", metavar="NAME", help="Only this port's, or CompID's.")] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list of the orders found.")] = False,
    http_token: HttpToken = None,
    http_token_file: HttpTokenFile = None,
) -> None:
    """Show what happened to an order, and why."""
    import json
    from dataclasses import asdict

    if url is None:
        found = _from_folder(order, port, data_dir)
    else:
        found = _from_exchange(order, port, url, bearer_token(http_token, http_token_file))
    if not found:
        place = f"{data_dir if url is None else 'that exchange'}{f', on port {port}' if port else ''}"
        fail(printable(f"no order in {place} has the OrderID or ClOrdID {order}; letter case matters"))
    if as_json:
        typer.echo(json.dumps([asdict(history) for history in found], indent=2))
        return
    if len(found) > 1:
        typer.echo(f"{len(found)} orders match, newest first. Pick one by its OrderID, or with --port.\n")
    typer.echo("\n\n".join("\n".join(_lines(history)) for history in found))


def _from_folder(order: str, port: str, folder: Path) -> "list[OrderHistory]":
    from contextlib import closing

    from lasalle.gateway.history.search import History
    from lasalle.gateway.journal.errors import JournalError
    from lasalle.gateway.journal.folder import read_folder

    try:
        with closing(read_folder(folder)) as store:
            return History(store).look_up(order, port)
    except JournalError as error:
        fail(f"{error}{'' if folder.exists() else ', or give the --url of a running exchange'}")


def _from_exchange(order: str, port: str, url: str, token: str | None) -> "list[OrderHistory]":
    import httpx
    from pydantic import TypeAdapter, ValidationError

    from lasalle.gateway.history.story import OrderHistory

    try:
        answer = httpx.get(
            (url if "://" in url else f"http://{url}").rstrip("/") + "/orders",
            params={"name": order, "port": port},
            headers={"Authorization": f"Bearer {token}"} if token else {},
            timeout=30,
            trust_env=False,
        )
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        fail(f"cannot reach an exchange at that --url: {error}")
    if answer.status_code == httpx.codes.UNAUTHORIZED:
        fail("the exchange wants its bearer token: set LASALLE_HTTP_TOKEN, or pass --http-token-file")
    try:
        return TypeAdapter(list[OrderHistory]).validate_json(answer.content)
    except ValidationError:
        fail(f"that --url gave no list of orders but {answer.status_code} {printable(answer.text[:200])}")


def _lines(order: "OrderHistory") -> list[str]:
    price = f"at {order.limit}" if order.limit else "with no limit"
    terms = [
        f"{order.side} {order.quantity} {order.symbol} {price}",
        order.time_in_force,
        *order.instructions,
    ]
    standing = f"{order.status}: {order.filled} filled"
    if order.average_price:
        standing += f" at an average of {order.average_price}"
    if order.status == "open":
        standing += f", {order.leaves} working at {order.price or 'market'}"
    lines = [
        typer.style(printable(f"Order {order.order_id}  ClOrdID {order.cl_ord_id}"), bold=True),
        printable(f"  {', '.join(terms)}"),
        printable(f"  port {order.port}, EFID {order.efid or 'none'}, capacity {order.capacity or 'none'}"),
        f"  {standing}",
    ]
    if not order.complete:
        lines.append("  Its earlier steps are no longer kept.")
    day = ""
    for step in order.history:
        if not step.time.startswith(day or "none"):
            day = step.time[:10]
            lines += ["", f"  {day} UTC"]
        lines += _step_lines(step)
    return lines


def _step_lines(step: "HistoryStep") -> list[str]:
    name = typer.style(f"{step.step:<9}", fg=_COLOURS.get(step.step), bold=True)
    notes = [f"NBBO {step.bid or 'none'} x {step.offer or 'none'}"] if step.leaves is not None else []
    if not step.reported:
        notes.append("not reported")
    aside = typer.style(f"  ({'; '.join(notes)})", dim=True) if notes else ""
    details = [f"leg: {leg.side} {leg.size} {leg.symbol} at {leg.price}" for leg in step.legs]
    if step.text:
        details.append(step.text)
    first = f"  {step.time[11:-1]}  {name} {printable(step.summary)}{aside}"
    return [first, *(_INDENT + printable(detail) for detail in details)]
