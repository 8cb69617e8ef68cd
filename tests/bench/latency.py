"""Latency under a paced load, with one connection and with 200.

Requests leave on a fixed schedule whether or not earlier ones were answered, and each is timed from
when it was due to leave until its last answer arrives. A stall therefore counts against every request
that it delays: there is no coordinated omission.
"""

import gc
import selectors
import time
from collections import deque
from contextlib import ExitStack

from tests.bench.rig.client import PATIENCE_S, Client, expect
from tests.bench.rig.figures import micros, percentile
from tests.bench.rig.flow import Flow, equity
from tests.bench.rig.servers import Lasalle

PER_SECOND = 10_000
PERCENTILES = (50, 90, 99, 99.9)


def run(quick):
    requests = PER_SECOND // 5 if quick else PER_SECOND * 20
    rows = []
    for connections in (1, 200):
        with Lasalle() as server, ExitStack() as stack:
            clients = [stack.enter_context(Client(server.port, f"B{n}")) for n in range(connections)]
            flows = [Flow([equity(f"S{n}")], seed=n) for n in range(connections)]
            paced(clients, [flow.take(requests // 10 // connections) for flow in flows])  # To warm up.
            times = paced(clients, [flow.take(requests // connections) for flow in flows])
        load = f"{PER_SECOND:,} a second, {connections} connection{'s' * (connections > 1)}"
        rows += [(f"{load}, p{percent}", micros(percentile(times, percent))) for percent in PERCENTILES]
        rows.append((f"{load}, worst", micros(max(times))))
    return rows


def paced(clients, scripts):
    """Send the scripts' requests in rotation. Returns each one's latency in nanoseconds."""
    sends = [
        [(client, *each) for each in zip(client.frames(script.requests), client.due(script), strict=True)]
        for client, script in zip(clients, scripts, strict=True)
    ]
    schedule = deque(send for turn in zip(*sends, strict=True) for send in turn)
    gc.disable()  # The client's own pauses would be charged to the exchange.
    try:
        times = _follow(schedule, clients)
    finally:
        gc.enable()
    for client, script in zip(clients, scripts, strict=True):
        client.read_until(client.heard)
        client.check(script)
    return times


def _follow(schedule, clients):
    waiting = {client: deque() for client in clients}
    times, count = [], len(schedule)
    with selectors.DefaultSelector() as selector:
        for client in clients:
            selector.register(client.socket, selectors.EVENT_READ, client)
        due_at = time.perf_counter_ns()
        while len(times) < count:
            if schedule and time.perf_counter_ns() >= due_at:
                client, frame, heard = schedule.popleft()
                client.socket.sendall(frame)
                waiting[client].append((heard, due_at))
                due_at += 10**9 // PER_SECOND
            ready = selector.select(0 if schedule else PATIENCE_S)
            expect(ready or schedule or not any(waiting.values()), "some requests were never answered")
            for key, _ in ready:
                client = key.data
                client.read()
                now = time.perf_counter_ns()
                while waiting[client] and waiting[client][0][0] <= client.heard:
                    times.append(now - waiting[client].popleft()[1])
    return times
