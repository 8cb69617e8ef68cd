"""Plain flow with a drop copy and full-depth market data subscribers, beside the same flow unwatched."""

from contextlib import ExitStack
from statistics import median

from tests.bench.rig.client import Client, expect
from tests.bench.rig.figures import at_least, rate
from tests.bench.rig.flow import EQUITIES, Flow
from tests.bench.rig.listeners import Listeners
from tests.bench.rig.servers import Lasalle

CONFIGURATION = """
class = [{ symbol = "*", profile = "byx" }]
port = [{ comp_id = "DROP", role = "drop", efid = "WATCHED" }]
"""


def watchers(stack, port, subscribers):
    clients = [stack.enter_context(Client(port, "DROP"))]
    for number in range(subscribers):
        clients.append(stack.enter_context(Client(port, f"FEED{number}")))
        terms = b"262=1\x01263=1\x01264=0\x01265=1\x01146=%d\x01" % len(EQUITIES)
        clients[-1].ask((b"V", terms + b"".join(EQUITIES)), len(EQUITIES))
    return stack.enter_context(Listeners(clients))


def run(quick):
    rounds, burst = (2, 5_000) if quick else (7, 50_000)
    seconds = {0: [], 1: [], 20: []}  # by subscribers
    with ExitStack() as stack:
        ports = {count: stack.enter_context(Lasalle(CONFIGURATION)).port for count in seconds}
        listeners = {count: watchers(stack, ports[count], count) for count in seconds if count}
        traders = {
            count: stack.enter_context(Client(port, "WATCHED" if count else "PLAIN"))
            for count, port in ports.items()
        }
        flow = Flow(EQUITIES)
        reports = 0
        for done in range(1, rounds + 1):
            script = flow.take(burst)
            reports += sum(script.answers)
            for count, trader in traders.items():
                seconds[count].append(trader.burst(script))
                if count:  # Every request changes a book.
                    heard = listeners[count].heard(reports)
                    expect(heard == [reports] + [done * burst] * count, f"the listeners heard {heard}")
    plain, one, twenty = map(median, seconds.values())
    return [
        ("Unwatched requests", rate(burst, plain)),
        ("With a drop copy and one subscriber", rate(burst, one)),
        ("That to unwatched", at_least(plain / one, 0.6)),
        ("With a drop copy and 20 subscribers", rate(burst, twenty)),
        ("Those to unwatched", f"{plain / twenty:.2f}"),
    ]
