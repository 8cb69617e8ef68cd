"""Floods, big messages, slow readers and injected faults, over real sockets."""

import asyncio
import time

import pytest

from lasalle.gateway.ports.faults import Fault
from tests.gateway.serving.sockets import brief, order, until

KEEP = {"port": [{"comp_id": "*", "cancel_on_disconnect": "none"}]}


async def test_a_trade_reaches_both_sides(lab):
    await lab.serve()
    seller, buyer = await lab.logged_on("S"), await lab.logged_on("B")
    await seller.ask("D", order("s", side=2))
    assert brief(await buyer.ask("D", order("b", price="10.05")), 150, 31)[1] == "150=2|31=10.00"
    assert brief(await seller.drain(), 11, 150, 32) == ["11=s|150=2|32=100"]


async def test_a_flood_in_one_write_is_answered_in_order_even_if_the_client_then_stops_writing(lab):
    await lab.serve()
    client = await lab.logged_on("A")
    client.writer.write(b"".join(client.frame("D", order(n)) for n in range(600)))
    client.writer.write_eof()
    assert [(await client.receive())[11] for _ in range(600)] == [str(n) for n in range(600)]
    assert len(lab.port("A").traffic.recent()) == 200


async def test_a_flood_takes_turns_with_other_clients(lab):
    server = await lab.serve()
    flooder, other = await lab.logged_on("A"), await lab.logged_on("B")
    batches = []
    server._sequencer.tape = lambda events: batches.extend(event.order.port for event in events)
    heartbeats = b"".join(flooder.frame("0") for _ in range(600))
    flooder.writer.write(heartbeats + flooder.frame("D", order("a")))
    await other.ask("D", order("b"))
    await flooder.drain()
    assert batches == ["B", "A"]


async def test_a_long_resend_is_paced_whole_and_ahead_of_new_messages(lab):
    server = await lab.serve()
    client = await lab.logged_on("A")
    client.writer.write(b"".join(client.frame("H", "11=x|55=ACME|54=1|") for _ in range(1100)))
    sent = await client.drain()
    batches = server.counters.batches
    client.send("2", "7=2|16=0|")
    *resent, gap_fill, ack = await client.ask("D", order("new"))
    assert brief(resent, 34, 35, 58) == brief(sent, 34, 35, 58)
    assert brief([gap_fill, ack], 34, 36, 11) == ["34=1102|36=1103", "34=1103|11=new"]
    assert server.counters.batches - batches > 3


@pytest.mark.parametrize(("policy", "left"), [("all", 0), ("day", 30), ("none", 130)])
@pytest.mark.parametrize("logs_out", [True, False])
async def test_cancel_on_disconnect(lab, policy, left, logs_out):
    server = await lab.serve({"port": [{"comp_id": "A", "cancel_on_disconnect": policy}]})
    client = await lab.logged_on("A")
    option = "XYZ600116C00100000"
    client.send("D", order("day", price="1.00").replace("ACME", option))
    await client.ask("D", order("gtc", price="1.00", size=30, extra="59=1|").replace("ACME", option))
    if logs_out:
        client.send("5")
        await client.receive()
    await lab.drop(client, "A")
    assert sum(size for _, size in server.exchange.market(option).depth(1)) == left
    await client.log_on(server.fix_port)
    cancelled = [fields[11] for fields in await client.ask("2", "7=1|16=0|") if fields.get(150) == "4"]
    assert cancelled == {"all": ["day", "gtc"], "day": ["day"], "none": []}[policy]


async def test_heartbeats_follow_the_wall_clock_while_exchange_time_stands_still(lab):
    await lab.serve()
    client = await lab.logged_on("A", heartbeat=1)
    assert (await client.receive())[35] == "0"


async def test_skipped_numbers_are_gap_filled(lab):
    server = await lab.serve()
    client = await lab.logged_on("A")
    server.controls.inject("A", Fault(skip_sequence=1200))
    assert brief(await client.ask("D", order("a")), 34) == ["34=1202"]
    assert brief(await client.ask("2", "7=2|16=1202|"), 34, 36, 11) == ["34=2|36=1202", "34=1202|11=a"]


async def test_duplicate_and_reject_next_each_apply_once(lab):
    server = await lab.serve()
    client = await lab.logged_on("A")
    server.controls.inject("A", Fault(duplicate=1))
    server.controls.inject("A", Fault(reject_next=1))
    client.send("D", order("a"))
    answers = await client.ask("D", order("b"))
    assert brief(answers, 34, 43, 11, 150) == ["34=2|11=a|150=8", "34=2|43=Y|11=a|150=8", "34=3|11=b|150=0"]
    assert "injected fault" in answers[0][58]


async def test_a_delay_holds_reports_in_order_until_it_passes_or_is_lifted(lab):
    server = await lab.serve()
    client = await lab.logged_on("A")
    server.controls.inject("A", Fault(delay_ms=30))
    began = time.monotonic()
    assert brief(await client.ask("D", order("a")), 11) == ["11=a"]
    assert time.monotonic() - began >= 0.029

    server.controls.inject("A", Fault(delay_ms=60_000))
    answers = asyncio.create_task(client.ask("D", order("b")))
    await until(lambda: lab.bids() == 200)
    assert not answers.done()
    server.controls.clear_faults("A")
    assert brief(await answers, 11) == ["11=b"]


async def test_injected_disconnect_and_logout(lab):
    server = await lab.serve()
    client = await lab.logged_on("A")
    server.controls.inject("A", Fault(disconnect=True))
    assert await client.receive() is None
    with pytest.raises(ValueError, match="not connected"):
        server.controls.inject("A", Fault(logout=True))
    client.close()
    await client.log_on(server.fix_port)
    server.controls.inject("A", Fault(logout=True))
    assert (await client.receive())[35] == "5"


async def test_reset_empties_the_book_and_clears_faults_but_keeps_the_session(lab):
    server = await lab.serve()
    client = await lab.logged_on("A")
    await client.ask("D", order("a"))
    server.controls.inject("A", Fault(reject_next=1))
    server.reset()
    assert brief(await client.ask("D", order("a", side=2)), 34, 150) == ["34=4|150=0"]


async def test_a_burst_is_answered_as_if_each_message_had_come_alone(lab):
    """Routine orders run in stages, and everything else has to wait its turn among them."""
    await lab.serve()
    requests = [
        ("D", order("rests")),
        ("D", order("crosses", side=2, size=40)),
        ("F", "41=rests|55=ACME|54=1|"),  # Rejected once translated: it has no ClOrdID.
        ("G", order("cut", size=80, extra="41=rests|")),
        ("D", order("malformed", price="ten")),
        ("1", "112=ping|"),
        ("D", order("again", side=2, size=10)),
        ("H", "11=cut|55=ACME|54=1|"),
        ("F", "11=gone|41=cut|55=ACME|54=1|"),
        ("F", "11=late|41=cut|55=ACME|54=1|"),
    ] * 5
    alone, together = await lab.logged_on("A"), await lab.logged_on("B")
    expected = [answer for request in requests for answer in await alone.ask(*request)]
    together.writer.write(b"".join(together.frame(*request) for request in requests))
    tags = (35, 11, 150, 39, 32, 151, 371, 112)
    assert brief(await together.drain(), *tags) == brief(expected, *tags)
    assert [answer[35] for answer in expected[:13]] == list("888838308888" + "8")


@pytest.mark.parametrize(("code", "price"), [("1", "44=1|"), ("2", ""), ("3", ""), ("4", "44=1|"), ("P", "")])
async def test_a_rejection_repeats_the_order_type(lab, code, price):
    await lab.serve()
    client = await lab.logged_on("A")
    answers = await client.ask("D", f"11=x|55=ACME|54=1|38=1|40={code}|{price}")
    assert brief(answers, 150, 40, 99) == [f"150=8|40={code}"]
