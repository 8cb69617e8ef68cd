"""A program that embeds the exchange brings its own logging, which may be broken."""

import io
from contextlib import redirect_stdout

from lasalle.gateway.serving.log import log
from tests.gateway.serving.sockets import order


async def test_a_log_that_raises_costs_no_logon_and_no_cancel_on_disconnect(lab):
    await lab.serve()
    closed, before = io.StringIO(), log.dropped
    closed.close()
    with redirect_stdout(closed):
        client = await lab.logged_on("A")
        await client.ask("D", order("first"))
        assert lab.bids() == 100
        await lab.drop(client, "A")
    assert (lab.bids(), log.dropped - before) == (0, 2)
