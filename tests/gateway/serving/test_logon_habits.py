"""What a Logon may carry, what its sequence numbers mean, and where a refused client learns why."""

import ssl
import subprocess
from contextlib import suppress
from shutil import which

import httpx
import pytest

from lasalle.gateway.ports.logons import MAX_ATTEMPTS
from tests.gateway.journal.stored import everything_in
from tests.gateway.serving.sockets import brief, order, until

FIXT = "FIXT.1.1"
# A BeginString, and what its Logon must add.
VERSIONS = [("FIX.4.2", ""), ("FIX.4.3", ""), ("FIX.4.4", ""), *[(FIXT, f"1137={n}|") for n in (7, 8, 9)]]
WITH_789 = VERSIONS[2:]
STAYS = {"port": [{"comp_id": "*", "cancel_on_disconnect": "none"}]}


async def logons(server, query=""):
    async with httpx.AsyncClient(trust_env=False, verify=False) as http:
        return (await http.get(f"http://127.0.0.1:{server.http_port}/logons{query}")).json()


async def the_refusal(server):
    await until(lambda: server.ports.logons.latest())
    (refusal,) = await logons(server, "?accepted=false")
    assert refusal["peer"].startswith("127.0.0.1:")
    return refusal


async def leave(lab, client):
    client.close()
    await until(lambda: not any(port.connected for port in lab.server.ports.by_name.values()))


async def test_every_version_trades_with_every_other(lab):
    server = await lab.serve()
    clients = [lab.client("A", version) for version, _ in VERSIONS]
    answers = [await c.log_on(server.fix_port, more) for c, (_, more) in zip(clients, VERSIONS, strict=True)]
    assert brief(answers, 8, 1137) == [f"8={version}|{more}".rstrip("|") for version, more in VERSIONS]
    assert list(server.ports.by_name) == ["A", "A@4.3", "A@4.4", "A@5.0", "A@5.0SP1", "A@5.0SP2"]
    for number, buyer in enumerate(clients):
        for seller in (other for other in clients if other is not buyer):
            await seller.ask("D", order(f"s{number}", side=2))
            *_, fill = await buyer.ask("D", order(f"b{buyer.seq}"))
            assert brief([fill], 20, 150, 32) == ["150=F|32=100" if number else "20=0|150=2|32=100"]


async def test_a_message_may_name_its_application_version(lab):
    client = lab.client("A", FIXT)
    await client.log_on((await lab.serve()).fix_port, "1137=9|")
    answers = [*await client.ask("D", "1128=9|" + order("a")), *await client.ask("D", "1128=4|" + order("b"))]
    assert brief(answers, 35, 371, 373) == ["35=8", "35=3|371=1128|373=18"]


async def test_a_5_0_instruction_is_refused_and_a_description_is_passed_over(lab):
    client = lab.client("A", FIXT)
    await client.log_on((await lab.serve()).fix_port, "1137=9|")
    assert brief(await client.ask("D", order("a", extra="1031=ADD|")), 150) == ["150=0"]
    (reject,) = await client.ask("D", order("b", extra="1100=4|1102=9.00|"))
    assert (reject[150], "TriggerType(1100) is not supported" in reject[58]) == ("8", True)


@pytest.mark.parametrize(("version", "more"), VERSIONS)
async def test_reports_are_resent_in_their_version_after_a_crash(lab, tmp_path, version, more):
    client = lab.client("A", version)
    await client.log_on((await lab.serve(STAYS, data_dir=tmp_path)).fix_port, more)
    (ack,) = await client.ask("D", order("a"))
    await lab.server.crash()
    answer = await client.log_on((await lab.serve(STAYS, data_dir=tmp_path)).fix_port, more)
    (copy,) = await client.ask("2", "7=2|16=2|")
    assert (answer[34], copy[43]) == ("4", "Y")
    assert {tag for tag in copy if copy[tag] != ack.get(tag)} <= {9, 10, 43, 52, 122}
    assert brief(await client.ask("F", "11=b|41=a|"), 8, 150) == [f"8={version}|150=4"]


@pytest.mark.parametrize(("version", "more"), WITH_789)
async def test_next_expected_is_answered_only_when_it_is_sent(lab, version, more):
    server = await lab.serve()
    assert (await lab.client("A", version).log_on(server.fix_port, f"789=1|{more}"))[789] == "2"
    assert (await lab.client("B", version).log_on(server.fix_port, f"141=Y|789=1|{more}"))[789] == "2"
    assert 789 not in await lab.client("C", version).log_on(server.fix_port, more)


@pytest.mark.parametrize(("version", "more"), VERSIONS)
@pytest.mark.parametrize("terms", ["789=2|", "789=1200|", "141=Y|789=1200|"])
async def test_expecting_what_we_never_sent_earns_a_logout_with_both_numbers(lab, version, more, terms):
    client = lab.client("A", version)
    logout = await client.log_on((await lab.serve()).fix_port, terms + more)
    assert logout[35] == "5"
    assert f"is {terms.split('=')[-1][:-1]}, but our next MsgSeqNum(34) is 1" in logout[58]
    assert await client.receive() is None


@pytest.mark.parametrize(("version", "more"), WITH_789)
async def test_with_next_expected_both_ends_resend_unasked(lab, version, more):
    server = await lab.serve(STAYS)
    client = lab.client("A", version)
    await client.log_on(server.fix_port, more)
    await client.ask("D", order("a"))  # Each end has now sent 1 to 3.
    await leave(lab, client)
    client.seq = 5  # Its 4 was lost, and it missed our 2 and 3.
    answer = await client.log_on(server.fix_port, f"789=2|{more}")
    resent = [answer, await client.receive(), await client.receive()]
    assert brief(resent, 35, 34, 789, 36) == ["35=A|34=4|789=4", "35=8|34=2", "35=4|34=3|36=5"]
    client.seq = 4
    client.send("D", f"43=Y|122={answer[52]}|{order('lost')}")
    client.send("4", "43=Y|123=Y|36=6|")
    assert brief(await client.drain(), 35, 34, 11) == ["35=8|34=5|11=lost"]


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.3"])
async def test_a_version_without_next_expected_is_not_sent_it_and_is_asked_for_its_gap(lab, version):
    client = lab.client("A", version)
    client.seq = 3
    answers = [await client.log_on((await lab.serve()).fix_port, "789=1|"), await client.receive()]
    assert brief(answers, 35, 789, 7) == ["35=A", "35=2|7=1"]


@pytest.mark.parametrize(("version", "more"), VERSIONS)
@pytest.mark.parametrize("connected", [False, True])
async def test_a_reset_with_a_high_number_earns_a_logout_and_resets_nothing(lab, version, more, connected):
    server = await lab.serve(STAYS)
    client = lab.client("A", version)
    await client.log_on(server.fix_port, more)
    await client.ask("D", order("a"))
    if not connected:
        await leave(lab, client)
        await client.connect(server.fix_port)
    client.seq = 42
    client.send("A", f"98=0|108=0|141=Y|{more}")
    logout = await client.receive()
    assert (logout[35], await client.receive()) == ("5", None)
    assert "needs MsgSeqNum(34) 1, not 42" in logout[58]
    assert server.ports.logons.latest()[0].reason == f"{logout[58]}; send 1, or leave the flag out"
    client.seq = 4
    assert brief([await client.log_on(server.fix_port, more), *await client.drain()], 35, 34) == ["35=A|34=5"]


@pytest.mark.parametrize(("version", "more"), VERSIONS)
async def test_another_venues_tags_are_passed_over_and_its_secrets_masked(lab, tmp_path, version, more):
    server = await lab.serve(data_dir=tmp_path)
    client = lab.client("A", version)
    venue = "8013=Y|58=hello|1603=engine|925=sesame|1401=8|1402=se|sesam|384=1|372=D|385=S|1130=9|"
    assert (await client.log_on(server.fix_port, venue + more))[35] == "A"
    assert await client.ask("0", "553=me|554=sesame|") == []
    assert await client.ask("0", "8013=Y|108=0|") == []  # What its Logon had.
    assert brief(await client.ask("0", "8014=Y|"), 35, 371) == ["35=3|371=8014"]
    assert brief(await client.ask("D", order("a", extra="553=me|554=sesame|")), 150) == ["150=0"]
    assert brief(await client.ask("5", "553=me|554=sesame|9000=x|"), 35) == ["35=5"]
    for kept in (
        str(server.ports.find("A")[0].traffic.recent()),
        str(await logons(server)),
        everything_in(tmp_path),
    ):
        assert "8013=Y" in kept
        assert "sesam" not in kept


@pytest.mark.parametrize(
    ("identity", "fields", "words"),
    [
        (("A", "FIX.4.0"), "", "must be FIX.4.2 or FIX.4.3 or FIX.4.4 or FIXT.1.1, not FIX.4.0"),
        (("A", "FIX.5.0"), "", "FIXT.1.1, not FIX.5.0"),
        (("A", FIXT), "", "DefaultApplVerID(1137) is missing; send 7 for 5.0"),
        (("A", FIXT), "1137=6|", "DefaultApplVerID(1137) is 6"),
        (("A", "FIX.4.4", "56=NYSE|"), "", "not NYSE; send one of those, or add yours to comp_ids"),
        (("A",), "141=yes|", "ResetSeqNumFlag(141) is in the wrong format: yes; correct it"),
        (("A",), "789=9|", "NextExpectedMsgSeqNum(789) is 9"),
        (("LOCKED",), "", "send the [[port]]'s in Password(554)"),
    ],
)
async def test_a_refused_logon_is_listed_with_what_to_change(lab, identity, fields, words):
    server = await lab.serve({"port": [{"comp_id": "LOCKED", "password": "open sesame"}]})
    await lab.client(*identity).log_on(server.fix_port, f"{fields}554=sesame|")
    refusal = await the_refusal(server)
    assert (refusal["comp_id"], refusal["accepted"]) == (identity[0], False)
    assert words in refusal["reason"]
    assert "|554=***|" in refusal["message"]
    assert "sesame" not in str(refusal)


@pytest.mark.parametrize(
    ("spoil", "comp_id", "words"),
    [
        (lambda logon: logon.replace(b"\x01", b"|"), "A", "not separated by SOH"),
        (lambda logon: logon.replace(b"98=0", b"98=1"), "A", "CheckSum(10) should be"),
        (lambda logon: logon[:-1], "A", "hung up before its Logon(A) was whole"),
        (lambda logon: logon.replace(b"\x019=", b"\x019=1"), "A", "check BodyLength(9)"),
        (lambda _: b"GET /health HTTP/1.1\r\n\r\n", None, "send it to the HTTP port"),
        (lambda _: b"\xff\xfe sesame", None, "must start with BeginString(8)"),
    ],
)
async def test_bytes_that_are_no_logon_are_described_and_never_quoted(lab, spoil, comp_id, words):
    server = await lab.serve()
    client = await lab.client("A").connect(server.fix_port)
    client.writer.write(spoil(client.frame("A", "98=0|108=0|554=sesame|")))
    client.writer.write_eof()
    refusal = await the_refusal(server)
    assert (refusal["comp_id"], refusal["message"]) == (comp_id, None)
    assert words in refusal["reason"]
    assert "sesame" not in str(refusal)


async def test_refusals_that_depend_on_what_came_before(lab):
    server = await lab.serve({"limits": {"connections": 2}})
    first = await lab.logged_on("A")
    twin = lab.client("A")
    await twin.log_on(server.fix_port)
    twin.close()
    await leave(lab, first)
    low = lab.client("A")
    await low.log_on(server.fix_port)
    low.close()
    await until(lambda: not server.acceptor._connections)
    for name in "BCD":
        await lab.client(name).log_on(server.fix_port)
    listed = await logons(server)
    assert [(each["comp_id"], each["accepted"]) for each in listed] == [
        (None, False), ("C", True), ("B", True), ("A", False), ("A", False), ("A", True)
    ]  # fmt: skip
    assert "raise connections in [limits]" in listed[0]["reason"]
    assert "expecting 2 but received 1; send that number, or start both ends again" in listed[3]["reason"]
    assert "already logged on" in listed[4]["reason"]
    server.controls.reset()
    assert await logons(server) == []


async def test_silence_is_listed_but_a_port_probe_is_not(lab):
    server = await lab.serve({"limits": {"logon_timeout_ms": 300}})
    for _ in range(50):
        (await lab.client("PROBE").connect(server.fix_port)).close()
    await lab.client("SILENT").connect(server.fix_port)
    assert "no Logon(A) within 300 ms" in (await the_refusal(server))["reason"]


async def test_the_list_is_bounded_and_accepted_logons_push_out_no_refusal(lab):
    server = await lab.serve()
    await lab.client("OLD", "FIX.4.0").log_on(server.fix_port, f"58={'x' * 9000}|")
    for _ in range(2 * MAX_ATTEMPTS):
        server.ports.logons.note("peer", "A", "", "")
    listed = await logons(server, "?limit=1000")
    assert (len(listed), listed[-1]["comp_id"], len(listed[-1]["message"])) == (MAX_ATTEMPTS + 1, "OLD", 1000)


@pytest.mark.skipif(not which("openssl"), reason="needs openssl to make a certificate")
@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [
        (False, "trusting", "the client speaks TLS, and this port does not"),
        (True, None, "this port speaks TLS, and the client does not"),
        (True, "distrusting", "have the client trust tls.certificate"),
        (True, "trusting", "a certificate that tls.client_ca has signed"),
    ],
)
async def test_a_tls_mismatch_is_listed(lab, tmp_path, ours, theirs, words):
    certificate, key = tmp_path / "exchange.crt", tmp_path / "exchange.key"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost"
    subprocess.run([*make.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    tls = {"certificate": certificate, "private_key": key, "client_ca": certificate}
    server = await lab.serve({"tls": tls} if ours else {})
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT) if theirs else None
    if theirs == "trusting":
        context.load_verify_locations(certificate)
    (await lab.client("PROBE").connect(server.fix_port)).close()
    with suppress(OSError):
        await lab.client("A").log_on(server.fix_port, tls=context)
    assert words in (await the_refusal(server))["reason"]
