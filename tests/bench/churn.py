"""Memory while ten million orders are entered and cancelled."""

from tests.bench.rig.client import Client
from tests.bench.rig.figures import at_most
from tests.bench.rig.flow import BUY, EQUITIES, MID_CENTS, Script, cancel, limit_order
from tests.bench.rig.servers import Lasalle

_ROUND = 50_000
_CANCELLED_AFTER = 100  # later orders


def run(quick):
    orders = 3 * _ROUND if quick else 10_000_000
    resident = []
    with Lasalle() as server, Client(server.port) as client:
        for first in range(0, orders, _ROUND):
            client.burst(_enter_and_cancel(first))
            resident.append(server.resident_bytes())
    settled = max(len(resident) // 10, 1)  # By then the table of finished orders is full.
    return [
        (f"Memory after {(settled + 1) * _ROUND:,} orders", f"{resident[settled] / 1e6:.0f} MB"),
        (f"Memory after {orders:,} orders", f"{resident[-1] / 1e6:.0f} MB"),
        ("Highest between them, to the first", at_most(max(resident[settled:]) / resident[settled], 1.1)),
    ]


def _enter_and_cancel(first):
    requests = []
    for group in range(first, first + _ROUND, _CANCELLED_AFTER):
        orders = [(b"%d" % n, EQUITIES[n % 4], n % 20) for n in range(group, group + _CANCELLED_AFTER)]
        requests += [limit_order(name, equity, BUY, 100, MID_CENTS - ticks) for name, equity, ticks in orders]
        requests += [cancel(b"X" + name, name, equity, BUY) for name, equity, _ in orders]
    script = Script(requests, [1] * len(requests))
    script.totals.update(accepted=_ROUND, cancelled=_ROUND)
    return script
