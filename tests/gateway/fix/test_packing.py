"""The packed arithmetic against plain Python, at every length and alignment."""

from librt.strings import BytesWriter

from lasalle.gateway.dialect.style import BodyWriter
from lasalle.gateway.fix.packing import are_digits, four_digits, next_soh, put_number, put_printable


def written(put, value):
    out = BytesWriter()
    out.write(b">")
    return put(out, value), out.getvalue()[1:]


def test_every_four_digits():
    for value in range(10_000):
        assert four_digits(value).to_bytes(4, "little") == b"%04d" % value


def test_numbers_on_both_sides_of_each_length():
    for value in [10**power + step for power in range(19) for step in (-1, 0, 1)]:
        assert written(put_number, value)[1] == b"%d" % value


def test_ids_on_both_sides_of_each_length():
    out = BodyWriter()
    for value in [36**power + step for power in range(12) for step in (-1, 0)]:
        for width in (8, 9, 12):
            out.base36(37, 0, value, width)
            text = out.finish()[3:-1].decode()
            assert (int(text, 36), text) == (value, text.upper().lstrip("0").zfill(width))


def test_text_is_written_whole_or_not_at_all():
    for size in range(20):
        text = "".join(chr(32 + 47 * at % 95) for at in range(size))
        assert written(put_printable, text) == (True, text.encode())
        for odd in "\x01\x1f\x7f\xe9\u20ac":
            assert written(put_printable, text + odd) == written(put_printable, odd + text) == (False, b"")


def test_an_soh_is_found_behind_any_other_byte():
    for filler in set(range(256)) - {1}:
        for size in range(16):
            assert next_soh(b"\x01" + bytes([filler]) * size + b"\x01\x010=000\x01", 1) == 1 + size


def test_only_digits_are_digits():
    for byte in range(256):
        for place in range(8):
            word = b"9" * place + bytes([byte]) + b"0" * (7 - place)
            assert are_digits(int.from_bytes(word, "little", signed=True)) == word.isdigit()
