"""One whole exchange on the running event loop: journal, engine, FIX acceptor and HTTP.

A server touches nothing global (no signals, no logging set-up, no collector settings), so several
can live in one test process. `cli.process` adds those things for `lasalle serve`.
"""

import asyncio
from contextlib import AsyncExitStack
from typing import Self

from lasalle.engine.commands import Command
from lasalle.engine.events import Event
from lasalle.engine.exchange import Exchange
from lasalle.gateway.admin import Desk, HttpService
from lasalle.gateway.admin.certification import Certification
from lasalle.gateway.admin.tape import Tape
from lasalle.gateway.dialect.definition import inbound_dictionaries
from lasalle.gateway.dialect.router import Router
from lasalle.gateway.history.search import History
from lasalle.gateway.journal.folder import open_journal
from lasalle.gateway.journal.journal import Journal
from lasalle.gateway.journal.state import State
from lasalle.gateway.market.simulation import Simulation
from lasalle.gateway.ports.port import Ports, record_of
from lasalle.gateway.serving.acceptor import Acceptor, listen
from lasalle.gateway.serving.clock import Clock
from lasalle.gateway.serving.controls import Controls
from lasalle.gateway.serving.pacer import Pacer
from lasalle.gateway.serving.sequencer import Counters, Recorder, Sequencer
from lasalle.gateway.serving.tls import tls_context
from lasalle.gateway.settings.configuration import Configuration
from lasalle.gateway.settings.options import ServeOptions


class Server:
    """Use it from the loop that started it. Everything but the settings exists only after `start`."""

    exchange: Exchange
    journal: Journal
    history: History
    clock: Clock
    ports: Ports
    acceptor: Acceptor
    controls: Controls
    simulation: Simulation
    counters: Counters
    fix_port: int
    http_port: int

    def __init__(self, configuration: Configuration, options: ServeOptions) -> None:
        self.configuration = configuration
        self.options = options
        self.tape = Tape()
        self.certification: Certification | None = None  # Set by whoever examines a client here.
        self.has_own_core = False  # Set before `start`: it may then poll its sockets rather than sleep.
        self.serving = False  # Whether a Logon would succeed.
        self.recovered = False  # Whether the data folder held an earlier run.
        self.failed = asyncio.Event()  # Set when a journal failure has stopped the exchange.
        self._sequencer: Sequencer
        self._resources = AsyncExitStack()

    async def __aenter__(self) -> Self:
        await self.start()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.stop()

    @property
    def failure(self) -> Exception | None:
        """The first exception that escaped the dialect, the engine or the journal."""
        return self._sequencer.failure

    @property
    def stopped(self) -> str:
        """Why the exchange takes no more commands; empty while it does."""
        return self._sequencer.stopped

    async def start(self) -> None:
        """Raises `SettingsError` for a port in use, or a data folder that is locked or damaged."""
        try:
            await self._start()
        except BaseException:
            await self._resources.aclose()
            raise

    async def stop(self) -> None:
        """Log clients out, write a snapshot and close. Raises `JournalError` if that write fails."""
        try:
            if self.serving:
                self.serving = False
                await self.acceptor.log_out("The exchange is shutting down")
                self._sequencer.commit()
                if self.options.data_dir is not None and not self.stopped:
                    self.journal.snapshot(self.exchange)
        finally:
            await self.crash()

    async def crash(self) -> None:
        """Drop the sockets and the journal as they are, as a killed process would."""
        self.serving = False
        if hasattr(self, "acceptor"):
            self._sequencer.stopped = self.stopped or "the exchange has been shut down"
            self.acceptor.close()
        await self._resources.aclose()

    def submit(self, command: Command) -> list[Event]:
        """Run an operator's command. On return it is stored, and its reports are queued."""
        return self.controls.submit(command)

    def advance_clock(self, ns: int) -> None:
        """Move exchange time on, firing what falls due, the last instant included."""
        while ns := self._sequencer.advance(ns):
            pass

    def reset(self) -> None:
        """Empty the books and clear counters and faults. Connections and sequence numbers carry on."""
        self.controls.reset()

    async def _start(self) -> None:
        configuration, options, resources = self.configuration, self.options, self._resources
        tls = tls_context(configuration.tls) if configuration.tls else None
        self.journal, state = open_journal(
            options.data_dir, configuration.journal, configuration.limits.finished_orders
        )
        resources.callback(self.journal.close)
        self.history = History(self.journal.store)
        fix_listener = resources.enter_context(listen(options.host, options.fix_port, "--fix-port"))
        http_listener = resources.enter_context(listen(options.host, options.http_port, "--http-port"))
        self.fix_port = fix_listener.getsockname()[1]
        self.http_port = http_listener.getsockname()[1]

        self._recover(state, self.tape.record)
        self.controls = Controls(self._sequencer)
        self.simulation = Simulation(self._sequencer)
        self.simulation.start(configuration.markets)
        self.counters = self._sequencer.counters
        http = HttpService(self._desk(), options)
        pacer = Pacer(self._sequencer, self._fail, self.has_own_core)
        resources.callback(pacer.close)
        self.acceptor = Acceptor(self._sequencer, pacer, configuration.limits)
        resources.callback(self.acceptor.close)
        await self.acceptor.start(fix_listener, tls)
        self.serving = True
        await http.start(http_listener)
        resources.push_async_callback(http.stop)

    def _desk(self) -> Desk:
        return Desk(
            configuration=self.configuration,
            exchange=self.exchange,
            clock=self.clock,
            ports=self.ports,
            history=self.history,
            tape=self.tape,
            counters=self.counters,
            controls=self.controls,
            simulation=self.simulation,
            fix_port=self.fix_port,
            is_serving=lambda: self.serving,
            certification=lambda: self.certification,
        )

    def _recover(self, state: State, tape: Recorder) -> None:
        """Rebuild the engine and the ports from what the journal holds, which may be nothing."""
        configuration, options, counters = self.configuration, self.options, state.counters
        self.recovered = counters is not None
        self.clock = Clock(options.clock == "manual", options.start_ns, counters.now if counters else 0)
        now = self.clock.now()
        self.exchange = Exchange(configuration.engine_settings(options.seed), now)
        router = Router(self.exchange, configuration)
        self.ports = Ports(configuration, inbound_dictionaries())
        were_connected = []
        for stored in state.ports:
            record = record_of(stored.identity)._replace(epoch=stored.epoch)
            port = self.ports.restore(record, stored.next_in, stored.next_out)
            router.add_port(port)
            if record.connected:
                were_connected.append(port)

        self._sequencer = Sequencer(self.exchange, router, self.journal, self.ports, self.clock, tape)
        self._sequencer.log_messages = options.log_messages
        self.journal.begin_run(now, configuration, self.exchange.settings)
        if counters is None:
            events = self.exchange.start(now)
        else:
            events = self.exchange.restore(counters, state.orders, state.facts, now)
        self._sequencer.begin(events, were_connected)

    def _fail(self) -> None:
        self.serving = False
        self.acceptor.close()
        self.failed.set()
