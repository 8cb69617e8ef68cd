"""Who gets a port, and who is turned away."""

import ssl
import subprocess
from shutil import which

import pytest
from structlog.testing import capture_logs

from lasalle.gateway.settings.errors import SettingsError
from tests.gateway.journal.stored import everything_in
from tests.gateway.serving.sockets import brief, order

PORTS = {
    "port": [
        {"comp_id": "LOCKED", "password": "open sesame"},
        {"comp_id": "DESK", "sub_id": "0001", "efid": "OWNED"},
        {"comp_id": "FRESH", "reset_on_logon": True, "timestamp_precision": "us"},
    ]
}


async def test_replies_swap_the_parties_and_each_identity_is_a_port_of_its_own(lab):
    server = await lab.serve()
    identities = [("FIX.4.2", "56=CBOE|"), ("FIX.4.4", "56=BYXX|"), ("FIX.4.2", "56=BATS|50=0028|57=TEST|")]
    replies = [await lab.client("A", *identity).log_on(server.fix_port) for identity in identities]
    assert brief(replies, 8, 34, 49, 50, 56, 57) == [
        "8=FIX.4.2|34=1|49=CBOE|56=A",
        "8=FIX.4.4|34=1|49=BYXX|56=A",
        "8=FIX.4.2|34=1|49=BATS|50=TEST|56=A|57=0028",
    ]
    assert {name: port.cboe for name, port in server.ports.by_name.items()} == {
        "A": False,
        "A@4.4": False,
        "A:0028": True,
    }


@pytest.mark.parametrize(
    ("identity", "fields", "reason"),
    [
        (("A", "FIX.4.1"), "", "BeginString(8) must be"),
        (("A", "FIX.4.2", "56=NYSE|"), "", "TargetCompID(56) must be"),
        (("A" * 65,), "", "at most 64"),
        (("",), "", "SenderCompID(49) has no value"),
        (("A",), "0=x|", "Invalid tag number 0"),
        (("A",), f"553={'x' * 17_000}|", "above the limit of 16384"),
        (("LOCKED",), "", "password"),
        (("LOCKED",), "554=open sesam|", "password"),
        (("DESK", "FIX.4.2", "56=CBOE|50=0002|"), "", "SenderSubID(50)"),
        (("OWNED",), "", "a listed port owns"),
    ],
    ids=lambda value: str(value)[:30],
)
async def test_a_bad_logon_is_closed_in_silence_logged_and_leaves_no_port(lab, identity, fields, reason):
    server = await lab.serve(PORTS)
    with capture_logs() as logs:
        assert await lab.client(*identity).log_on(server.fix_port, fields) is None
    assert reason in logs[0]["reason"]
    assert not server.ports.by_name


@pytest.mark.parametrize("fields", ["554=open sesame|", "95=11|96=open sesame|"])
async def test_a_password_opens_its_port_and_is_kept_nowhere(lab, tmp_path, fields):
    server = await lab.serve(PORTS, data_dir=tmp_path, log_messages=True)
    with capture_logs() as logs:
        client = await lab.logged_on("LOCKED", fields=fields)
        await client.ask("D", order("a", extra=fields))
    stored = everything_in(tmp_path)
    for kept in (str(logs), str(server.ports.by_name["LOCKED"].traffic.recent()), stored):
        assert "11=a" in kept
        assert "sesame" not in kept


async def test_unlisted_clients_can_be_refused_or_limited(lab):
    closed = await lab.serve(PORTS | {"exchange": {"accept_unlisted": False}})
    assert await lab.client("A").log_on(closed.fix_port) is None
    limited = await lab.serve(PORTS | {"limits": {"unlisted_ports": 1}})
    answers = [await lab.client(name).log_on(limited.fix_port) for name in ("A", "B", "FRESH")]
    assert [answer is not None for answer in answers] == [True, False, True]


async def test_a_second_logon_does_not_disturb_the_first(lab):
    server = await lab.serve()
    first = await lab.logged_on("A")
    assert await lab.client("A", header="56=BATS|57=TEST|").log_on(server.fix_port, "141=Y|") is None
    assert brief(await first.ask("D", order("a")), 34, 49, 150) == ["34=2|49=CBOE|150=0"]


async def test_port_settings_restart_sequences_and_lengthen_timestamps(lab):
    await lab.serve(PORTS)
    first = await lab.logged_on("FRESH")
    await first.ask("D", order("old"))
    await lab.drop(first, "FRESH")
    second = await lab.logged_on("FRESH")
    (ack,) = await second.ask("D", order("new"))
    assert len(ack[52]) == len("20300101-00:00:00.000000")
    assert brief(await second.ask("2", "7=2|16=2|"), 34, 11) == ["34=2|11=new"]


async def test_a_connection_must_log_on_in_time(lab):
    server = await lab.serve({"limits": {"logon_timeout_ms": 1}})
    client = await lab.client("A").connect(server.fix_port)
    assert await client.receive() is None
    assert server.counters.refused_logons == 1


async def test_a_port_in_use_is_named_and_the_data_folder_is_let_go(lab, tmp_path):
    taken = (await lab.serve()).fix_port
    for flag in ("fix_port", "http_port"):
        with pytest.raises(SettingsError, match=f"--{flag.replace('_', '-')}: port {taken} .* in use"):
            await lab.serve(data_dir=tmp_path, **{flag: taken})
    assert not (await lab.serve(data_dir=tmp_path)).recovered


@pytest.mark.skipif(not which("openssl"), reason="needs openssl to make a certificate")
async def test_tls_with_a_client_certificate(lab, tmp_path):
    certificate, key = tmp_path / "exchange.crt", tmp_path / "exchange.key"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost"
    subprocess.run([*make.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    with pytest.raises(SettingsError, match=r"tls\.certificate"):
        await lab.serve({"tls": {"certificate": certificate}})
    server = await lab.serve(
        {"tls": {"certificate": certificate, "private_key": key, "client_ca": certificate}}
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certificate)
    assert await lab.client("PLAIN").log_on(server.fix_port) is None
    assert await lab.client("ANONYMOUS").log_on(server.fix_port, tls=context) is None
    context.load_cert_chain(certificate, key)
    client = await lab.logged_on("A", tls=context)
    assert brief(await client.ask("D", order("a")), 150) == ["150=0"]
    assert brief(await client.ask("5"), 35) == ["35=5"]
