"""Secrets are kept nowhere, and a firm's orders are its own."""

import subprocess
import zlib
from contextlib import closing

import httpx
import pytest

from lasalle.engine.commands import Enter
from lasalle.engine.events import OrderEvent
from lasalle.engine.orders import Order
from lasalle.gateway.journal.folder import read_folder
from lasalle.gateway.settings import SettingsError, parse
from tests.faults.samples import CALL, SIDES
from tests.gateway.cli.process import FREE_PORTS, LASALLE, environment, serving
from tests.gateway.dialect.floor import Floor, each
from tests.gateway.journal.stored import everything_in
from tests.gateway.serving.sockets import brief, order

SECRET = "sesame"  # in every password and token here, right or wrong
PASSWORD = f"554=open {SECRET}|"


async def test_no_password_or_token_reaches_a_log_the_journal_an_export_or_http(lab, tmp_path):
    (tmp_path / "x.toml").write_text(f'[[port]]\ncomp_id = "LOCKED"\npassword = "open {SECRET}"')
    env = environment(**FREE_PORTS, LASALLE_HTTP_TOKEN=f"token-{SECRET}-0123456789")
    flags = ["--config", "x.toml", "--log-level", "debug", "--log-messages"]
    with serving([*LASALLE, "serve", *flags], cwd=tmp_path, env=env) as exchange:
        for refused in (
            f"554=wrong {SECRET}|",
            f"554=wrong {SECRET}|925=new {SECRET}|",
            f"95=3|96={SECRET}|",
            PASSWORD * 2,
        ):
            assert await lab.client("LOCKED").log_on(exchange.fix_port, refused) is None
        client = lab.client("LOCKED")
        assert (await client.log_on(exchange.fix_port, f"95=11|96=open {SECRET}|"))[35] == "A"
        client.writer.write(client.frame("A", PASSWORD).replace(b"10=", b"10=9"))  # garbled
        client.seq = 1
        client.send("A", f"98=0|108=0|141=Y|{PASSWORD}")
        client.send("BE", f"923=1|924=3|{PASSWORD}925=new {SECRET}|")
        client.send("D", order("stray", extra=PASSWORD))
        client.seq += 1
        client.send("D", f"90=6|91={SECRET}|{order('held')}")
        client.seq -= 2
        client.send("0")
        client.seq += 1
        answers = await client.drain()
        assert brief(answers[-1:], 11, 150) == ["11=held|150=0"]

        url = f"http://127.0.0.1:{exchange.http_port}"
        bearer = {"authorization": f"Bearer {env['LASALLE_HTTP_TOKEN']}"}
        with httpx.Client(base_url=url, headers=bearer, trust_env=False) as http:
            paths = [
                path for path, ways in http.get("/openapi.json").json()["paths"].items() if "get" in ways
            ]
            pages = [
                http.get(path.replace("{name}", name)).text for path in paths for name in ("LOCKED", "held")
            ]
            pages.append(http.get("/ports", headers={"authorization": f"Bearer wrong {SECRET}"}).text)
        client.close()
        assert exchange.stop() == 0
        logged = exchange.banner + exchange.log()

    exported = subprocess.check_output(
        [*LASALLE, "export", "lasalle-data", "LOCKED"], cwd=tmp_path, env=env, text=True
    )
    stored = everything_in(tmp_path / "lasalle-data")
    for kept in (logged, exported, stored, str(pages), str(answers)):
        assert "held" in kept
        assert SECRET not in kept
    with closing(read_folder(tmp_path / "lasalle-data")) as store:
        configuration = str(zlib.decompress(store.run(1)))
    assert "LOCKED" in configuration
    assert SECRET not in configuration


@pytest.mark.parametrize(
    "line",
    [
        "password = 12345678",
        'password = ["12345678"]',
        'pasword = "12345678"',
        'password = "12345678\\u0001"',
        "password = x12345678",
        'password = "12345678',
        'password = "12345678"\nPASSWORD = "12345678"',
        'password = "12345678"\n[[port]]\ncomp_id = "A"\npassword = "12345678"',
    ],
)
def test_a_wrong_configuration_does_not_repeat_its_password(line):
    with pytest.raises(SettingsError) as raised:
        parse(f'[[port]]\ncomp_id = "A"\n{line}')
    assert "12345678" not in str(raised.value)


FIRMS = {
    "port": [
        {"comp_id": "OWNER", "role": "bulk", "efid": "FIRM", "password": "x"},
        {"comp_id": "RIVAL", "role": "bulk", "risk_reset": ["class", "efid", "group"]},
        {"comp_id": "COPIES", "role": "drop", "efid": "RIVAL"},
    ]
}
REACHES = [
    *(("H", f"{name}|") for name in ("11=private", "37=ID")),
    *(("F", f"11=x|{name}|") for name in ("41=private", "37=ID")),
    *(("G", f"11=x|{name}|38=1|40=2|44=1|9619=Y|") for name in ("41=private", "37=ID")),
    *(
        ("F", f"{whose}11=x|7700={letters}|7695=x|")
        for whose in ("", "115=FIRM|")
        for letters in ("AB", "FBL")
    ),
    ("Z", "117=x|298=4|"),
    ("Z", f"115=FIRM|117=x|298=1|295=1|55={CALL}|"),
    ("i", f"115=FIRM|117=x|296=1|302=x|295=1|299=x|55={CALL}|132=0|134=0|"),
    ("D", "115=FIRM|" + order("x", side=2, extra="7928=OM|")),
    ("s", f"548=x|549=1|55={CALL}|40=2|44=1.05|{SIDES.replace('OTHER', 'FIRM')}|"),
    ("V", f"262=x|263=0|146=2|55=ACME|55={CALL}|"),
    ("2", "7=1|16=0|"),
]


@pytest.mark.parametrize("intruder", ["RIVAL", "COPIES", "UNLISTED", "OWNER@4.4", "OWNER:1"])
async def test_no_request_shows_or_touches_another_firms_orders(lab, intruder):
    """The last two intruders have the names that the owner's other ports would get."""
    server = await lab.serve(FIRMS)
    other = lab.client(intruder, header="56=CBOE|57=TEST|")
    await other.log_on(server.fix_port)
    version, sub_id = ("FIX.4.4", "") if "@" in intruder else ("FIX.4.2", "50=1|")
    owner = lab.client("OWNER", version, f"56=CBOE|{sub_id}")
    await owner.log_on(server.fix_port, "554=x|")
    [ack] = await owner.ask("D", order("private", extra="1=private|7928=NM|"))
    quote = f"117=q|296=1|302=s|295=1|299=private|55={CALL}|132=1.00|134=10|"
    assert brief(await owner.ask("i", quote), 297) == ["297=0"]

    for msg_type, fields in REACHES:
        answers = await other.ask(msg_type, fields.replace("=ID", f"={ack[37]}"))
        assert answers, fields
        told = {value for answer in answers for tag, value in answer.items() if tag not in (11, 41)}
        assert not told & {"private", ack[37]}, fields
    await lab.drop(other, intruder)
    assert await owner.drain() == []
    assert (lab.bids(), server.exchange.market(CALL).depth(1)) == (100, [(10_000, 10)])
    assert brief(await owner.ask("D", order("next")), 150) == ["150=0"]  # It is not locked out.
    assert server.failure is None


@pytest.mark.parametrize("identity", [("OWNER", "FIX.4.4"), ("OWNER", "FIX.4.2", "56=BATS|50=9|"), ("FIRM",)])
async def test_a_firms_name_does_not_open_a_port_without_its_password(lab, identity):
    server = await lab.serve(FIRMS)
    assert await lab.client(*identity).log_on(server.fix_port) is None


def test_a_report_that_fails_half_written_neither_leaks_into_the_next_nor_stops_it():
    floor = Floor()
    buyer, seller = floor.connect("BUYER"), floor.connect("SELLER")
    buyer.buy("private", 100, "10.00", instrument="55=ACME")
    events = floor.exchange.handle(
        Enter(Order("SELLER", "SELLER", "s", "ACME", -1, 100, 100_000, "A")), floor.now
    )
    steps = sorted((it for it in events if isinstance(it, OrderEvent)), key=lambda it: it.order.port)
    steps[0].order_type = 99  # The buyer's fill: no OrdType(40) can be written for it.
    with pytest.raises(IndexError):
        floor.router.publish(steps)
    reports = seller.read()
    assert each(reports, 11, 150) == ["11=s|150=0", "11=s|150=2"]
    assert not any(b"private" in report.raw for report in reports)
