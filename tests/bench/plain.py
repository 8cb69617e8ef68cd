"""Plain equity flow through Lasalle's default exchange and through QuickFIX's C++ ordermatch.

All get the same bytes, in alternating rounds, so that whatever else the machine does falls on each.
"""

from contextlib import ExitStack
from statistics import median

from tests.bench.rig import peer
from tests.bench.rig.client import Client
from tests.bench.rig.echo import echo
from tests.bench.rig.figures import at_least, at_most, micros, percentile, rate
from tests.bench.rig.flow import EQUITIES, Flow
from tests.bench.rig.servers import Lasalle, ordermatch, why_no_ordermatch


def run(quick):
    rounds, burst, singles = (2, 10_000, 500) if quick else (7, 100_000, 3_000)
    with ExitStack() as stack:
        ports = {"Lasalle": stack.enter_context(Lasalle()).port}
        if not why_no_ordermatch():
            ports["ordermatch"] = stack.enter_context(ordermatch())
        if peer.command():
            ports["The peer"] = stack.enter_context(Lasalle(command=peer.command())).port
        time_echoes = stack.enter_context(echo())
        clients = {name: stack.enter_context(Client(port)) for name, port in ports.items()}
        seconds, trips = {name: [] for name in ports}, {name: [] for name in [*ports, "An echo server"]}
        flow = Flow(EQUITIES)
        for _ in range(rounds):
            script = flow.take(burst)
            for name, client in clients.items():
                seconds[name].append(client.burst(script))
            script = flow.take(singles)
            for name, client in clients.items():
                trips[name] += client.round_trips(script)
            trips["An echo server"] += time_echoes(singles)

    rates = {name: rate(burst, median(times)) for name, times in seconds.items()}
    medians = {name: micros(median(times)) for name, times in trips.items()}
    rows = [(f"{name}, requests", figure) for name, figure in rates.items()]
    rows += [(f"{name}, median round trip", figure) for name, figure in medians.items()]
    tails = {name: micros(percentile(times, 99)) for name, times in trips.items()}
    rows += [(f"{name}, p99 round trip", figure) for name, figure in tails.items()]
    if "The peer" in ports:
        rows.append(("Rate, Lasalle to the peer", f"{_ratio(rates, 'The peer'):.2f}"))
    if "ordermatch" not in ports:
        return [*rows, ("ordermatch", f"not run: {why_no_ordermatch()}")]
    return [
        *rows,
        ("Rate, Lasalle to ordermatch", at_least(_ratio(rates), 8, "{:.1f}")),
        ("Round trip, Lasalle to ordermatch", at_most(_ratio(medians), 0.9)),
        ("p99, Lasalle to ordermatch", at_most(_ratio(tails), 1)),
    ]


def _ratio(figures, other="ordermatch"):
    return figures["Lasalle"].value / figures[other].value
