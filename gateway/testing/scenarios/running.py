"""Plays one scenario, on a new exchange or a running one."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from lasalle.gateway.settings import Configuration, SettingsError
from lasalle.gateway.testing.client import Client
from lasalle.gateway.testing.exchange import DEFAULT_START, Exchange, ExchangeError
from lasalle.gateway.testing.initiator import Initiator
from lasalle.gateway.testing.link import LinkFactory, VersionName
from lasalle.gateway.testing.scenarios.operating import Restart
from lasalle.gateway.testing.scenarios.reading import Logon, Scenario
from lasalle.gateway.testing.scenarios.stage import Stage

# What a step can run into, as against a fault in this program.
FAILURES = (AssertionError, ExchangeError, OSError, RuntimeError, SettingsError, TypeError, ValueError)


@dataclass(frozen=True)
class Setting:
    """What the command line chooses for every scenario."""

    make_link: LinkFactory = Initiator
    fix: VersionName = "4.2"
    configuration: Configuration | None = None  # for those with none of their own
    join: Callable[[], Exchange] | None = None


@dataclass(frozen=True)
class Result:
    path: Path
    name: str
    seconds: float = 0
    failure: str = ""
    transcript: str = ""
    ran: bool = True  # false for a file that could not be read


async def run(scenario: Scenario, setting: Setting) -> Result:
    began = time.perf_counter()
    where, failure, transcript = f"{scenario.path}:{scenario.line}", "", ""
    try:
        async with await _exchange(scenario, setting) as exchange:
            try:
                stage = await _set_stage(scenario, setting, exchange)
                for number, (line, step) in enumerate(scenario.steps, start=1):
                    where = f"{scenario.path}:{line}: step {number}"
                    await step.play(stage)
                where = f"{scenario.path}:{scenario.line}"
                if (
                    configuration := scenario.configuration or setting.configuration
                ) and configuration.strict:
                    stage.check_refusals_were_read()
                for client in stage.clients.values():
                    await client.read()  # so that QuickFIX has validated everything
            except FAILURES:
                transcript = str(exchange._record)
                raise
    except FAILURES as error:
        failure = f"{where}: {error}" + (f": {error.__cause__!r}" if error.__cause__ else "")
        if setting.join and scenario.configuration:
            failure += "\n(the running exchange has its own configuration, not this scenario's)"
    return Result(scenario.path, scenario.name, time.perf_counter() - began, failure, transcript)


async def _exchange(scenario: Scenario, setting: Setting) -> Exchange:
    if setting.join is not None:
        return setting.join()
    return await Exchange.start(
        scenario.configuration or setting.configuration,
        start=scenario.heading.start or DEFAULT_START,
        seed=scenario.heading.seed,
        journal=any(isinstance(step, Restart) for _, step in scenario.steps),
    )


async def _set_stage(scenario: Scenario, setting: Setting, exchange: Exchange) -> Stage:
    exchange._make_link = setting.make_link
    if setting.join is not None:
        await exchange.reset()
    stage = Stage(exchange, scenario.heading.symbols)
    logons = {name: Logon() for _, step in scenario.steps for name in step.clients()}
    for name, logon in (logons | scenario.heading.clients).items():
        stage.clients[name] = await log_on(exchange, name, logon, setting.fix)
    return stage


async def log_on(exchange: Exchange, name: str, logon: Logon, fix: VersionName = "4.2") -> Client:
    return await exchange.connect(
        name,
        sub_id=logon.sub_id or "",
        password=logon.password.get_secret_value() if logon.password else None,
        fix=logon.fix or fix,
        dialect=logon.dialect,
        target=logon.target,
    )
