"""Plays the steps against the candidate, one after another, and keeps the board."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from lasalle.gateway.admin.certification import DISCLAIMER, Certification, Instruction, StepState
from lasalle.gateway.certify.bench import Bench
from lasalle.gateway.certify.syllabus import Trial
from lasalle.gateway.certify.trading import Ask, next_request
from lasalle.gateway.certify.wire import Wire
from lasalle.gateway.testing.client import Client
from lasalle.gateway.testing.exchange import Exchange, ExchangeError
from lasalle.gateway.testing.messages import brief
from lasalle.gateway.testing.scenarios.operating import Fault
from lasalle.gateway.testing.scenarios.reading import Logon
from lasalle.gateway.testing.scenarios.running import FAILURES, Result, log_on

CANDIDATE = "CLIENT"  # What a `fault` calls it.

Listener = Callable[[StepState | Instruction | Result], None]


class Examination:
    """`tell` hears of each step as it begins and ends, each instruction, and each result."""

    def __init__(self, comp_id: str, trials: Sequence[Trial], wait: float, tell: Listener) -> None:
        states = [StepState(group=each.group, name=each.scenario.name, shows=each.shows) for each in trials]
        self.board = Certification(comp_id=comp_id, steps=states)
        self._trials = trials
        self._wait = wait
        self._tell = tell
        self._results: list[Result] = []
        self._why_not_run = "the run was stopped"
        self._instructions = count(1)
        self._clients: dict[str, Client] = {}
        self._symbols: set[str] = set()

    @property
    def passed(self) -> bool:
        return all(state.status == "passed" for state in self.board.steps)

    def results(self) -> list[Result]:
        """One for every step, however the run ended."""
        left = self.board.steps[len(self._results) :]
        failure = f"not run: {self._why_not_run}"
        return self._results + [
            Result(Path(each.group), each.name, failure=failure, ran=False) for each in left
        ]

    async def run(self, exchange: Exchange, target: str) -> None:
        """`target` is a CompID of the exchange."""
        wire = Wire(exchange, self.board.comp_id, self._wait)
        try:
            for trial, state in zip(self._trials, self.board.steps, strict=True):
                if not await self._examine(trial, state, exchange, wire, target):
                    self._why_not_run = "the client was not logged on"
                    break
        finally:
            self.board.finished = True

    async def _examine(
        self, trial: Trial, state: StepState, exchange: Exchange, wire: Wire, target: str
    ) -> bool:
        """Returns whether the candidate was there to be examined."""
        scenario, began = trial.scenario, time.perf_counter()
        symbols = {
            each.replace(" ", "") for each in scenario.heading.symbols.values() if isinstance(each, str)
        }
        bench = Bench(
            exchange,
            scenario.heading.symbols,
            self._clients,
            wire=wire,
            instruct=self._instruct,
            finished_with=self._symbols - symbols,
        )
        self._symbols |= symbols
        state.status = "running"
        self._tell(state)
        line, was_there, failure = scenario.line, False, ""
        try:
            await self._await_candidate(wire, target)
            was_there = True
            for name in trial.clients():
                if name not in self._clients:
                    logon = scenario.heading.clients.get(name, Logon(target=target))
                    self._clients[name] = await log_on(exchange, name, logon)
                await self._clients[name].read()
            bench.judged_to = await wire.end()
            for line, move in scenario.steps:  # noqa: B007
                if isinstance(move, Fault) and move.fault == CANDIDATE:
                    move = move.model_copy(update={"fault": wire.name})
                await move.play(bench)
            if any(isinstance(move, Ask) for _, move in scenario.steps):
                await _check_nothing_more(bench)
        except FAILURES as error:
            failure = f"{state.name}: {error}\n(at {scenario.path.name}:{line})"
        transcript = wire.transcript()
        if wire.name:
            with suppress(ExchangeError):
                await exchange.fault(wire.name)

        state.status = "failed" if failure else "passed"
        state.detail = f"{failure}\n{transcript}".strip() if failure else " ".join(bench.notes)
        seconds = time.perf_counter() - began
        about = "\n".join(filter(None, (state.shows, *bench.notes, DISCLAIMER)))
        self._results.append(Result(Path(state.group), state.name, seconds, failure and state.detail, about))
        self._tell(state)
        self._tell(self._results[-1])
        return was_there

    async def _await_candidate(self, wire: Wire, target: str) -> None:
        await wire.begin_step()
        if not wire.connected:
            text = (
                f"Log on as {wire.comp_id}, to TargetCompID {target}, unless your client does so by itself."
            )
            self._instruct(Instruction(number=0, text=text, action="log_on", tags={}))
        try:
            await wire.logged_on()
        finally:
            self._instruct(None)

    def _instruct(self, instruction: Instruction | None) -> None:
        if instruction is not None:
            instruction.number = next(self._instructions)
            self._tell(instruction)
        self.board.instruction = instruction


async def _check_nothing_more(bench: Bench) -> None:
    await bench.wire.settle()
    if (request := await next_request(bench, 0)) is not None:
        raise AssertionError(f"expected nothing more, but the client sent {brief(request.message)}")
