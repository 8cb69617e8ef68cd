from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lasalle.gateway.fix.decoder import Decoder, decode
from lasalle.gateway.fix.errors import Garbled, Invalid, Oversized, TooLarge, TooPrecise
from lasalle.gateway.fix.packing import checksum
from lasalle.gateway.fix.writer import Framer, Writer
from tests.gateway.fix.wiring import SECOND, START, frames_of, seal

SEEDED = settings(derandomize=True, max_examples=100, deadline=None)


def frame(fields):
    return seal(f"8=FIX.4.2|35=D|{fields}|")


def message(fields):
    (only,) = decode(frame(fields))
    return only


def drain(decoder, *chunks):
    seen = []
    for chunk in chunks:
        decoder.feed(chunk)
        while True:
            try:
                if (found := decoder.next()) is None:
                    break
                seen.append(found.text(11))
            except Garbled:
                seen.append("garbled")
    return seen


def test_a_stream_may_be_cut_anywhere_even_in_a_data_field_that_looks_like_a_trailer():
    stream = frame("354=10|355=a|10=123|b|11=one") + b"\r\n" + frame("11=two")
    for cut in range(len(stream)):
        assert drain(Decoder(), stream[:cut], stream[cut:]) == ["one", "two"]
    assert drain(Decoder(), *(bytes([byte]) for byte in stream)) == ["one", "two"]
    assert decode(stream)[0].text(355) == "a\x0110=123\x01b"


@pytest.mark.parametrize(
    "bad",
    [
        b"GET / HTTP/1.1\r\n\r\n",
        b"8=FIX.4.2\x019=x\x0135=0\x0110=000\x01",
        b"8=FIX.4.2\x019=" + b"9" * 30 + b"\x0135=0\x0110=000\x01",
        frame("11=a")[:-4] + b"999\x01",
        frame("11=a|x=1"),
        frame("11=a|12345678901=1"),
        frame("354=99|355=a"),
        frame("354=999999999999999999|355=a"),
        seal("8=FIX.4.2|9=0|"),
    ],
)
def test_a_garbled_message_is_skipped(bad):
    assert drain(Decoder(), bad + frame("11=next")) == ["garbled", "next"]


def test_the_size_limit_counts_the_whole_frame_and_needs_only_its_start():
    sound = frame("11=" + "x" * 500)
    assert len(drain(Decoder(len(sound)), sound)) == 1
    with pytest.raises(Oversized):
        drain(Decoder(len(sound) - 1), sound[:20])


@SEEDED
@given(st.lists(st.tuples(st.integers(0, 60), st.sampled_from(b"\x01=-019FX")), max_size=6))
def test_a_damaged_frame_never_yields_a_message_with_a_wrong_checksum(changes):
    damaged = bytearray(frame("11=a|95=3|96=a|b|554=x|44=1.05|58=some words"))
    for at, byte in changes:
        damaged[at] = byte
    decoder = Decoder()
    decoder.feed(bytes(damaged))
    try:
        found = decoder.next()
    except Garbled:
        return
    assert found is None or int(found.raw[-4:-1]) == sum(found.raw[:-7]) % 256


@pytest.mark.parametrize(
    ("text", "price"),
    [
        (".29", 2900),
        ("0.29", 2900),
        ("00.2900", 2900),
        ("0.29" + "0" * 40, 2900),
        ("23.", 230_000),
        ("-.05", -500),
        ("0.291", 2910),
        ("99999999999999.9999", 10**18 - 1),
    ],
)
def test_prices(text, price):
    assert message(f"44={text}").price(44) == price


@pytest.mark.parametrize("text", ["1e-2", "NaN", "1_0", "+1", " 1", ".", "-", "1.2.3", "--1", "\xb2"])
def test_not_numbers(text):
    for read in (message(f"44={text}").price, message(f"44={text}").integer):
        with pytest.raises(Invalid) as raised:
            read(44)
        assert (raised.value.reason, raised.value.tag) == (6, 44)


@pytest.mark.parametrize(
    ("reader", "text", "error"),
    [
        ("price", "0.29001", TooPrecise),
        ("quantity", "1.5", TooPrecise),
        ("price", "100000000000000", TooLarge),
        ("quantity", str(2**64 + 1), TooLarge),
        ("integer", str(-(10**18)), TooLarge),
    ],
)
def test_numbers_are_never_rounded_or_wrapped(reader, text, error):
    with pytest.raises(error):
        getattr(message(f"44={text}"), reader)(44)


@SEEDED
@given(st.integers(-(10**18) + 1, 10**18 - 1))
def test_numbers_are_written_exactly(value):
    writer = Writer()
    writer.price(44, value)
    writer.integer(38, value)
    written = message(writer.finish().decode()[:-1])
    assert Decimal(written.text(44)) * 10_000 == value == written.price(44)
    assert written.text(38) == str(value)


def test_prices_have_at_least_two_decimals():
    writer = Writer()
    for price in (1_300_000, 682_000, 681_785, 10, -500):
        writer.price(6, price)
    assert writer.finish() == b"6=130.00\x016=68.20\x016=68.1785\x016=0.001\x016=-0.05\x01"


@SEEDED
@given(st.datetimes(datetime(1970, 1, 1), datetime(2261, 12, 31)), st.sampled_from([0, 3, 6, 9]))
def test_timestamps_agree_with_the_calendar(moment, decimals):
    ns = (moment.replace(tzinfo=UTC) - datetime.fromtimestamp(0, UTC)) // timedelta(microseconds=1) * 1000
    text = (moment.strftime("%Y%m%d-%H:%M:%S.%f") + "000")[: 18 + decimals].rstrip(".")
    writer = Writer()
    writer.timestamp(60, ns, decimals)
    assert writer.finish() == f"60={text}\x01".encode()
    assert message(f"60={text}").timestamp(60) == ns - ns % 10 ** (9 - decimals)


@pytest.mark.parametrize(
    "text", ["20300229-00:00:00", "21000229-00:00:00", "20300101-24:00:00", "20300101-00:00:00.1", "20300101"]
)
def test_not_timestamps(text):
    with pytest.raises(Invalid):
        message(f"60={text}").timestamp(60)


def test_a_far_future_time_stays_far_in_the_future():
    assert START + 200 * 365 * 86_400 * SECOND < message("126=99991231-23:59:59").timestamp(126) < 2**63


def test_text_cannot_forge_a_field():
    writer = Writer()
    writer.text(58, "a\x0144=1 \xe9 \u20ac")
    assert writer.finish() == b"58=a?44=1 \xe9 ?\x01"


@SEEDED
@given(st.binary(max_size=40), st.integers(1, 400), st.integers(1, 10**12), st.sampled_from([0, 3, 6, 9]))
def test_frames_have_the_right_length_and_checksum(noise, repeats, seq, decimals):
    assert checksum(noise * repeats + b"!", len(noise) * repeats) == sum(noise * repeats) % 256
    framer = Framer("FIX.4.4", "A", "B", "SUB")
    framer.decimals = decimals
    body = b"58=" + noise + b"\x01"
    both = [framer.frame("AB", seq, START, body), framer.frame("8", seq, START, body, framer.stamp(START))]
    assert frames_of(b"".join(both)) == both


def test_a_redacted_message_is_sound_and_holds_no_secret():
    redacted = message("553=me|554=hunter2|95=9|96=hunter|22|925=hunter3|11=a").redacted()
    assert redacted == frame("553=me|554=***|95=3|96=***|925=***|11=a")
