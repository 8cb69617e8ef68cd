"""The many ways in which real clients write the same message."""

import asyncio
import time

import pytest

from tests.gateway.fix.wiring import seal, stamp
from tests.gateway.serving.sockets import brief, order

SERIES = "55=XYZ|167=OPT|200=203002|205=7|201=1|202=100"
LEGS = "654=1|600=XYZ300118C00100000|623=1|624=1|654=2|600=XYZ300118C00105000|623=1|624=2|"


@pytest.fixture(params=["FIX.4.2", "FIX.4.4"])
async def client(lab, request):
    server = await lab.serve(start="2026-01-05T15:00:00Z")
    client = lab.client("A", request.param, "56=CBOE|57=TEST|")
    await client.log_on(server.fix_port)
    client.version = request.param
    return client


def option_order(name, price, series=SERIES):
    return order(name, price=price).replace("55=ACME", series)


def spread(name, price, legs=LEGS):
    return f"11={name}|167=MLEG|38=1|40=2|44={price}|9303=BL|555=2|{legs}"


async def test_padding(client):
    body = f"35=D|57=TEST|56=CBOE|52={stamp(time.time_ns())}|34=000000002|49=A|{option_order('a', '1')}"
    client.writer.write(seal(f"8={client.version}|9={len(body):04}|{body}"))
    client.seq = 3
    answers = await client.ask("D", option_order("b", "1", SERIES.replace("205=7", "205=07")))
    assert brief(answers, 11, 150) == ["11=a|150=0", "11=b|150=0"]
    (snapshot,) = await client.ask("V", f"262=M|263=0|264=0|146=1|{SERIES}|")
    assert brief([snapshot], 268, 271) == ["268=1|271=200"]


async def test_timestamps(client):
    now = stamp(time.time_ns())
    for fraction in ("", ".123", ".123456", ".123456789"):
        header = f"{client.head.format('D')}34={client.seq}|52={now}{fraction}|"
        client.writer.write(seal(f"{header}11=a{fraction}|55=ACME|54=1|38=1|40=2|44=1|60={now}{fraction}|"))
        client.seq += 1
    answers = await client.drain()
    assert brief(answers, 150) == ["150=0"] * 4
    assert {len(fields[tag].partition(".")[2]) for fields in answers for tag in (52, 60)} == {3}


async def test_framing(client):
    def frame(name):
        return client.frame("D", order(f"{name:03}", extra="354=10|355=a|10=123|b|"))

    cuts = range(1, len(frame(0)))
    client.seq -= 1
    for cut in cuts:
        whole = frame(cut)
        client.writer.write(whole[:cut])
        await asyncio.sleep(0.001)
        client.writer.write(whole[cut:])
        assert brief([await client.receive()], 11, 150) == [f"11={cut:03}|150=0"]
    client.writer.write(b"".join(frame(name) for name in range(500, 600)))
    assert brief(await client.drain(), 11, 150) == [f"11={name}|150=0" for name in range(500, 600)]


async def test_prices(client):
    for name, price in enumerate((".29", "0.29", "00.2900")):
        assert brief(await client.ask("D", option_order(name, price)), 150, 44) == ["150=0|44=0.29"]
    (snapshot,) = await client.ask("V", f"262=M|263=0|264=0|146=1|{SERIES}|")
    assert brief([snapshot], 268, 270, 271) == ["268=1|270=0.29|271=300"]
    assert brief(await client.ask("D", order("whole", price="23.")), 150, 44) == ["150=0|44=23.00"]
    assert brief(await client.ask("AB", spread("credit", "-.05")), 150, 44) == ["150=0|44=-0.05"]


async def test_not_prices(client):
    for price in ("1e-2", "NaN", "1_0", "+1"):
        assert brief(await client.ask("D", option_order("a", price)), 35, 371, 373) == ["35=3|371=44|373=6"]
    (refusal,) = await client.ask("D", option_order("a", "0.291"))
    assert (refusal[150], refusal[44], "off tick" in refusal[58]) == ("8", "0.291", True)


async def test_group_counts(client):
    client.send("AB", spread("a", "0.05", LEGS + "654=3|600=XYZ300118C00110000|623=1|624=2|"))
    answers = await client.ask("AB", spread("b", "0.05"))
    assert brief(answers, 35, 371, 373, 11, 150) == ["35=3|371=555|373=16", "35=8|11=b|150=0"]


async def test_resent_groups(client):
    async def fields_of_next_frame():
        frame = await client.reader.readuntil(b"\x0110=") + await client.reader.readexactly(4)
        return frame.split(b"\x01")

    def unchanging(fields):
        return [field for field in fields if field.partition(b"=")[0] not in b"9 10 43 52 122".split()]

    client.send("AB", spread("a", "0.05"))
    first = await fields_of_next_frame()
    client.send("2", "7=2|16=2|")
    again = await fields_of_next_frame()
    assert {b"150=0", b"555=2", b"654=1", b"654=2", b"43=Y"} <= set(again)
    assert unchanging(again) == unchanging(first)
