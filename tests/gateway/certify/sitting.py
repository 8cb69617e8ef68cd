"""Sits a candidate for some steps, on an exchange in this process."""

import asyncio
from contextlib import asynccontextmanager

from lasalle.gateway.admin.certification import Instruction
from lasalle.gateway.certify import syllabus
from lasalle.gateway.certify.examining import Examination
from lasalle.gateway.certify.venue import prepared
from lasalle.gateway.testing.embedded import configuration_of
from lasalle.testing import Exchange
from tests.gateway.certify.candidate import Candidate

TRIALS = syllabus.read()


def named(*names):
    return [next(trial for trial in TRIALS if trial.scenario.name == name) for name in names]


@asynccontextmanager
async def sitting(trials, defect="", *, wait=10, config=None, clock="manual", **habits):
    def tell(news):
        if isinstance(news, Instruction):
            client.obey(news)

    configuration = prepared(configuration_of(config), "FIRM", trials)
    async with await Exchange.start(configuration, clock=clock) as exchange:
        client = Candidate(exchange.fix_port, defect, **habits)
        running = asyncio.create_task(client.run())
        examination = Examination("FIRM", trials, wait, tell)
        exchange._embedded._server.certification = examination.board
        try:
            await examination.run(exchange, "CBOE")
            yield exchange, examination
        finally:
            running.cancel()


async def sit(*arguments, **options):
    async with sitting(*arguments, **options) as (_, examination):
        return examination
