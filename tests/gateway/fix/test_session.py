"""What real clients do to a session, on both versions."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lasalle.gateway.fix.standard import FIX42, FIX44
from tests.gateway.fix.wiring import START, EchoAcceptor, pairs_of, seal, small_dictionary, stamp

NOW = stamp(START)
RESENT = f"43=Y|122={NOW}|"
SPREAD = "11=S|555=2|654=1|624=1|654=2|624=2|"
DICTIONARIES = {version: small_dictionary(version) for version in (FIX42, FIX44)}


def order(name):
    return f"11={name}|21=1|55=XYZ|54=1|40=1|60={NOW}|"


@pytest.fixture(params=[FIX42, FIX44])
def acceptor(request):
    return EchoAcceptor(DICTIONARIES[request.param])


def log_on(acceptor, seq=1, heartbeat=30, extra=""):
    link = acceptor.connect()
    link.send("A", seq, f"98=0|108={heartbeat}|{extra}")
    return link


@pytest.fixture
def link(acceptor):
    link = log_on(acceptor)
    assert link.read(35, 34) == ["35=A|34=1"]
    return link


@pytest.mark.parametrize("end", [50, 0, 999999])
def test_a_resend_gap_fills_administrative_messages_and_stops_at_the_last_sent(link, end):
    link.send("D", 2, order("a"))
    link.send("1", 3, "112=x|")
    link.send("D", 4, order("b"))
    link.send("1", 5, "112=x|")
    link.read()
    link.send("2", 6, f"7=1|16={end}|")
    link.send("1", 7, "112=x|")
    assert link.read(35, 34, 43, 36, 11) == [
        "35=4|34=1|43=Y|36=2",
        "35=D|34=2|43=Y|11=a",
        "35=4|34=3|43=Y|36=4",
        "35=D|34=4|43=Y|11=b",
        "35=4|34=5|43=Y|36=6",
        "35=0|34=6",
    ]


def test_a_resent_message_keeps_its_body_and_names_its_first_sending_time(acceptor, link):
    link.send("AB", 2, SPREAD)
    acceptor.wait(3)
    link.send("2", 3, "7=2|16=2|")
    first, again = (pairs_of(frame) for frame in link.inbox)
    assert [f for f in again if f[0] not in (9, 10, 43, 52, 122)] == [
        f for f in first if f[0] not in (9, 10, 52)
    ]
    assert dict(again)[122] == dict(first)[52] != dict(again)[52]


@pytest.mark.parametrize(("asked", "answer"), [("7=5|16=0|", []), ("7=3|16=2|", ["35=3|373=5"])])
def test_a_resend_of_nothing(link, asked, answer):
    link.send("2", 2, asked)
    assert link.read(35, 373) == answer


def test_new_messages_wait_behind_a_resend(acceptor, link):
    out = acceptor.session.out
    link.send("D", 2, order("a"))
    link.read()
    out.request_resend(2, 2)
    out.send("D", b"11=new\x01", acceptor.now)
    assert out.take_ready() == b""
    acceptor.flush()
    assert link.read(34, 11) == ["34=2|11=a", "34=3|11=new"]
    assert out.held_bytes == 0


def test_a_logout_with_a_gap_is_answered_at_once_and_the_gap_is_kept(acceptor, link):
    link.send("5", 5)
    assert (link.read(35), link.closed) == (["35=5"], True)
    assert log_on(acceptor, 6).read(35, 7) == ["35=A", "35=2|7=2"]


def test_the_answer_to_our_logout_is_counted(acceptor, link):
    acceptor.session.logout("Goodbye", acceptor.now)
    link.send("5", 2)
    assert (link.read(35, 58), link.closed) == (["35=5|58=Goodbye"], True)
    assert log_on(acceptor, 3).read(35, 34) == ["35=A|34=3"]


def test_slow_recovery_asks_once_and_runs_each_order_once_in_order(acceptor):
    link = log_on(acceptor, heartbeat=1)
    link.send("D", 20, order("20"))
    for seq in range(2, 21):
        acceptor.wait(0.5)
        link.send("D", seq, RESENT + order(seq))
    assert link.read(35).count("35=2") == 1
    assert acceptor.orders == [str(seq) for seq in range(2, 21)]
    assert not link.closed


def test_a_resend_that_never_comes_is_asked_for_again(acceptor):
    link = log_on(acceptor, heartbeat=0)
    link.send("D", 3, order("a"))
    acceptor.wait(9.9)
    assert link.read(35) == ["35=A", "35=2"]
    acceptor.wait(0.1)
    assert link.read(35, 7) == ["35=2|7=2"]


def test_a_gap_fill_needs_no_original_time_but_an_order_does(link):
    link.send("4", 2, "43=Y|123=Y|36=5|")
    link.send("D", 5, "43=Y|" + order("a"))
    link.send("D", 6, order("b"))
    assert link.read(35, 371, 373, 11) == ["35=3|371=122|373=1", "35=D|11=b"]


def test_a_gap_fill_discards_held_messages_that_it_covers(acceptor, link):
    link.send("D", 4, order("covered"))
    link.send("D", 5, order("kept"))
    link.send("4", 2, "43=Y|123=Y|36=5|")
    assert acceptor.orders == ["kept"]


def test_an_invalid_message_out_of_turn_is_rejected_once_when_its_turn_comes(link):
    link.send("D", 3, "11=a|")
    assert link.read(35) == ["35=2"]
    link.send("0", 2)
    link.send("D", 3, RESENT + "11=a|")
    link.send("1", 4, "112=x|")
    assert link.read(35, 45) == ["35=3|45=3", "35=0"]


@pytest.mark.parametrize(("held", "closed"), [(100, False), (101, True)])
def test_the_limit_on_held_messages(link, held, closed):
    for seq in range(3, 3 + held):
        link.send("0", seq)
    assert link.closed is closed


def test_no_heartbeats_means_silence_and_midnight_resets_nothing(acceptor):
    link = log_on(acceptor, heartbeat=0)
    acceptor.wait(90)
    link.send("1", 2, "112=here|")
    assert link.read(35, 34, 112) == ["35=A|34=1", "35=0|34=2|112=here"]


def test_a_half_dead_peer_keeps_the_port_until_it_times_out(acceptor, link):
    acceptor.wait(61.9)
    assert log_on(acceptor, 2).closed
    acceptor.wait(0.1)
    assert (link.read(35), link.closed) == (["35=0", "35=1"], True)
    assert log_on(acceptor, 2).read(35, 34) == ["35=A|34=4"]


def test_messages_for_an_absent_client_are_numbered_and_recovered(acceptor, link):
    link.close()
    acceptor.session.out.send("D", b"11=away\x01", acceptor.now)
    link = log_on(acceptor, 2)
    link.send("2", 3, "7=2|16=2|")
    assert link.read(35, 34, 11) == ["35=A|34=3", "35=D|34=2|11=away"]


def test_next_expected_on_a_logon_brings_the_resend_unasked():
    acceptor = EchoAcceptor(DICTIONARIES[FIX44])
    link = log_on(acceptor)
    link.send("D", 2, order("a"))
    link.close()
    assert log_on(acceptor, 3, extra="789=2|").read(35, 34, 36) == [
        "35=A|34=3",
        "35=D|34=2",
        "35=4|34=3|36=4",
    ]


def test_a_logon_too_low_is_told_why_and_a_reset_cures_it(acceptor, link):
    link.close()
    assert log_on(acceptor).read(35, 58) == ["35=5|58=MsgSeqNum too low, expecting 2 but received 1"]
    assert log_on(acceptor, extra="141=Y|").read(35, 34, 141) == ["35=A|34=1|141=Y"]


def test_a_second_logon_resets_if_it_asks_and_otherwise_ends_the_session(link):
    link.send("1", 2, "112=x|")
    link.send("A", 1, "98=0|108=30|141=Y|")
    link.send("A", 2, "98=0|108=30|")
    assert (link.read(35, 34), link.closed) == (["35=0|34=2", "35=A|34=1", "35=5|34=2"], True)


def test_padding_and_header_order(acceptor, link):
    body = f"35=1|56=ISLD|52={NOW}|34=000000002|49=TW42|112=x|"
    link.write(seal(f"8={acceptor.begin_string}|9={len(body):04}|{body}"))
    assert link.read(35, 112) == ["35=0|112=x"]


def test_a_wrong_group_count_is_named_and_the_next_message_works(link):
    link.send("AB", 2, SPREAD + "654=3|624=1|")
    link.send("AB", 3, SPREAD)
    assert link.read(35, 371, 373) == ["35=3|371=555|373=16", "35=AB"]


@pytest.mark.parametrize(
    ("version", "stock_only", "reject"),
    [(FIX42, True, "371=11"), (FIX42, False, "371=11|373=13"), (FIX44, True, "371=11|373=13")],
)
def test_reasons_newer_than_4_2_are_kept_from_its_stock_clients(version, stock_only, reject):
    acceptor = EchoAcceptor(DICTIONARIES[version])
    acceptor.session.stock_only = stock_only
    link = log_on(acceptor)
    link.send("D", 2, order("a") + "11=b|")
    assert link.read(371, 373) == ["", reject]


def test_a_standard_type_that_the_dictionary_lacks_gets_a_business_reject(link):
    link.send("E", 2, "66=list|")
    link.send("j", 3, "372=8|380=0|")
    assert link.read(35, 45, 372, 380) == ["35=j|45=2|372=E|380=3"]


VALUES = st.sampled_from(
    ["", "0", "1", "2", "3", "-1", "Y", "x", NOW, "9" * 18, "9" * 30, "99991231-23:59:59"]
)
TAGS = st.sampled_from([7, 16, 34, 36, 43, 44, 52, 78, 95, 96, 108, 112, 122, 123, 141, 552, 555, 654, 789])
MESSAGES = st.tuples(st.sampled_from([*"012345ADsj", "AB", ""]), VALUES, st.lists(st.tuples(TAGS, VALUES)))


@settings(derandomize=True, max_examples=150, deadline=None)
@given(VALUES, st.lists(MESSAGES, max_size=4))
def test_extreme_values_raise_nothing_and_every_reply_is_a_sound_frame(heartbeat, messages):
    acceptor = EchoAcceptor(DICTIONARIES[FIX44])
    link = log_on(acceptor, heartbeat=heartbeat)
    for msg_type, seq, fields in messages:
        link.send(msg_type, seq, "".join(f"{tag}={value}|" for tag, value in fields))
        acceptor.wait(0.1)
    assert set(link.read(35)) <= {f"35={msg_type}" for msg_type in [*"02345Ajs", "AB"]}
