"""How long a large resend holds up another client."""

import time

from tests.bench.rig.bystander import bystander
from tests.bench.rig.client import Client, expect
from tests.bench.rig.figures import rate
from tests.bench.rig.flow import EQUITIES, Flow
from tests.bench.rig.servers import Lasalle


def run(quick):
    with Lasalle() as server, Client(server.port) as client:
        flow = Flow(EQUITIES)
        for _ in range(1 if quick else 40):
            client.burst(flow.take(10_000))
        reports = client.heard - 1  # The Logon is gap filled.
        with bystander(server.port) as longest:
            start = time.perf_counter()
            answers = client.ask((b"2", b"7=2\x0116=0\x01"), reports)
            seconds = time.perf_counter() - start
    expect(answers.count(b"\x0135=8\x01") == answers.count(b"\x0143=Y\x01") == reports, "reports are missing")
    return [
        (f"Resend of {reports:,} reports", rate(reports, seconds)),
        ("Longest wait of another client", *longest),
    ]
