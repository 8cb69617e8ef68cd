"""The real server with its sockets taken away, on a wall clock that the simulation turns."""

from contextlib import contextmanager
from itertools import count
from unittest.mock import patch

import structlog

from lasalle.gateway.journal.folder import open_journal
from lasalle.gateway.server import Server
from lasalle.gateway.serving.intake import Intake
from lasalle.gateway.settings.options import ServeOptions
from tests.simulation.world import START


class Host:
    """`listener`, if there is one, is given the engine's events as they are committed."""

    def __init__(self, configuration, folder, seed, listener):
        self.configuration = configuration
        self.folder = folder
        self.now = START
        self._options = ServeOptions(data_dir=folder, seed=seed)
        self._listener = listener

    @contextmanager
    def running(self):
        # Every look at the stopwatch finds a snapshot's slice over, so trading falls between all slices.
        stopwatch = count(step=10**9).__next__
        with (
            patch("time.time_ns", lambda: self.now),
            patch("time.perf_counter_ns", stopwatch),
            structlog.testing.capture_logs(),
        ):
            self.start()
            try:
                yield
            finally:
                self.kill()

    def start(self):
        configuration = self.configuration
        server = Server(configuration, self._options)
        finished_orders = configuration.limits.finished_orders
        self.journal, state = open_journal(self.folder, configuration.journal, finished_orders)
        server.journal = self.journal
        self._uncommitted = []
        server._recover(state, lambda events: self._uncommitted.extend(events))
        self._committed()
        self.exchange = server.exchange
        self.sequencer = server._sequencer
        self.sequencer.after_commit = self._committed

    def _committed(self):
        if self._uncommitted and self._listener:
            self._listener(self._uncommitted)
        self._uncommitted = []

    def kill(self):
        """Whatever was not committed is lost."""
        self.journal.close()

    def tidy(self):
        """One of the journal's chores. True if it wrote part of a snapshot."""
        if not self.journal.has_chores:
            return False
        self.sequencer.settle()
        written = self.journal.bytes_written
        self.journal.tidy(self.exchange)
        return self.journal.bytes_written > written


class Link:
    """One connection. What the exchange writes waits in `inbox`, and is lost if the link is cut."""

    def __init__(self, host):
        self.inbox = b""
        self.is_open = True
        self._sequencer = host.sequencer
        self._intake = Intake(host.sequencer, 1 << 20, "simulation", self._deliver)

    def write(self, data, commits=True):
        more = self._intake.run(data)
        while more:
            more = self._intake.run(b"")
        if commits:
            self._sequencer.commit()
            port = self._intake.port
            while self.is_open and port is not None and port.session.out.resending:
                self._sequencer.resend(port)

    def cut(self):
        port = self._intake.port
        if self.is_open:
            self.is_open = False
            port.deliver = None
            port.session.ending = "connection lost"
            self._sequencer.stamp()
            port.touch()
            self._sequencer.commit()

    def _deliver(self):
        session = self._intake.port.session
        self.inbox += session.out.take_ready()
        self.is_open = not session.ending
