"""A client in a process of its own that trades about once a millisecond and notes its longest wait."""

import contextlib
import multiprocessing

from tests.bench.rig.client import PATIENCE_S, Client, expect
from tests.bench.rig.figures import at_most
from tests.bench.rig.flow import Flow, equity

_LONGEST_STALL_MS = 50


@contextlib.contextmanager
def bystander(port):
    """Yields a list that holds, after the block, the figure for its longest wait."""
    context = multiprocessing.get_context("spawn")
    pipe, other_end = context.Pipe()
    process = context.Process(target=_trade, args=(port, other_end))
    process.start()
    other_end.close()
    longest = []
    try:
        expect(pipe.poll(PATIENCE_S) and pipe.recv(), "the bystander did not log on")
        yield longest
        pipe.send("stop")
        longest.append(at_most(pipe.recv() / 1e6, _LONGEST_STALL_MS, "{:.0f} ms"))
    finally:
        process.kill()
        process.join()


def _trade(port, pipe):
    flow = Flow([equity("BYSTANDER")])
    with Client(port, "BYSTANDER") as client:
        pipe.send("ready")
        longest = 0
        while not pipe.poll(0.001):
            longest = max(longest, *client.round_trips(flow.take(1)))
        pipe.send(longest)
