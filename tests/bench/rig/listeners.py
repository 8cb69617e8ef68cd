"""Clients that only listen, in a process of their own so that they take nothing from the load client."""

import multiprocessing
import selectors
import time

from tests.bench.rig.client import PATIENCE_S, expect


class Listeners:
    def __init__(self, clients):
        context = multiprocessing.get_context("fork")
        self._heard = context.RawArray("q", len(clients))
        self._process = context.Process(target=self._listen, args=(clients,), daemon=True)

    def __enter__(self):
        self._process.start()
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.join()

    def heard(self, first):
        """How many messages each has had, once the first has had that many and all are quiet."""
        deadline = time.monotonic() + PATIENCE_S
        before = None
        while self._heard[0] < first or before != list(self._heard):
            expect(time.monotonic() < deadline, f"the listeners heard only {list(self._heard)} of {first}")
            before = list(self._heard)
            time.sleep(0.05)
        return before

    def _listen(self, clients):
        selector = selectors.DefaultSelector()
        for place, client in enumerate(clients):
            client.heard = 0
            selector.register(client.socket, selectors.EVENT_READ, place)
        while True:
            for key, _ in selector.select():
                client = clients[key.data]
                client.read()
                client.take_answers()
                self._heard[key.data] = client.heard
