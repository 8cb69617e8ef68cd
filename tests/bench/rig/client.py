"""The load client: a FIX 4.2 initiator that shares no code with the exchange.

Requests are framed before the clock starts and answers are only counted while it runs, so that the
client is not what is measured. Afterwards the answers are added up and compared with the script's.
"""

import re
import socket
import time
from bisect import bisect_right
from collections import Counter
from itertools import accumulate

PATIENCE_S = 60
WINDOW = 2_000  # requests in flight in a burst
_STRIDE = 500  # requests a write
_TRAILER = b"\x0110="
_LAST_FILL = re.compile(rb"\x01(?:32=([1-9]\d*)\x0131=([\d.]+)|31=([\d.]+)\x0132=([1-9]\d*))\x01")


class WrongAnswers(Exception):
    """The server did not do what a benchmark asked, so its figure would mean nothing."""


def expect(condition, problem):
    if not condition:
        raise WrongAnswers(problem)


class Client:
    def __init__(self, port, comp_id="BENCH"):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.heard = 0  # messages so far
        self._parties = b"49=%b\x0150=0001\x0156=CBOE\x0157=TEST\x01" % comp_id.encode()
        self._seq = 0
        self._chunks = []
        self._tail = b""
        answer = self.ask((b"A", b"98=0\x01108=3600\x01141=Y\x01"))
        expect(b"\x0135=A\x01" in answer, f"the logon was answered with {answer!r}")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def frames(self, requests):
        header = b"%b52=%b\x01" % (
            self._parties,
            time.strftime("%Y%m%d-%H:%M:%S.000", time.gmtime()).encode(),
        )
        frames = []
        for seq, (msg_type, body) in enumerate(requests, self._seq + 1):
            body = b"35=%b\x0134=%d\x01%b%b" % (msg_type, seq, header, body)
            frame = b"8=FIX.4.2\x019=%d\x01%b" % (len(body), body)
            frames.append(b"%b10=%03d\x01" % (frame, sum(frame) & 255))
        self._seq += len(frames)
        return frames

    def read(self):
        data = self.socket.recv(1 << 18)
        expect(data, f"the server hung up after {b''.join(self._chunks[-2:])[-300:]!r}")
        self._chunks.append(data)
        self.heard += data.count(_TRAILER) + (self._tail + data[:3]).count(_TRAILER)
        self._tail = (self._tail + data[-3:])[-3:]

    def read_until(self, heard):
        while self.heard < heard or not self._chunks[-1].endswith(b"\x01"):
            self.read()

    def take_answers(self):
        answers = b"".join(self._chunks)
        self._chunks = []
        return answers

    def ask(self, request, answers=1):
        self.socket.sendall(self.frames([request])[0])
        self.read_until(self.heard + answers)
        return self.take_answers()

    def due(self, script):
        """For each request, how many messages will have been heard once it is fully answered."""
        return list(accumulate(script.answers, initial=self.heard))[1:]

    def burst(self, script, window=WINDOW):
        """Send as fast as the server answers. Returns the seconds taken."""
        frames, due = self.frames(script.requests), self.due(script)
        stride = min(_STRIDE, window)
        writes = [b"".join(frames[at : at + stride]) for at in range(0, len(frames), stride)]
        start = time.perf_counter()
        for number, data in enumerate(writes, 1):
            while number * stride - bisect_right(due, self.heard) > window:
                self.read()
            self.socket.sendall(data)
        self.read_until(due[-1])
        seconds = time.perf_counter() - start
        self.check(script)
        return seconds

    def round_trips(self, script):
        """Send one request at a time. Returns the nanoseconds from each to its last answer."""
        times = []
        for frame, heard in zip(self.frames(script.requests), self.due(script), strict=True):
            start = time.perf_counter_ns()
            self.socket.send(frame)
            self.read_until(heard)
            times.append(time.perf_counter_ns() - start)
        self.check(script)
        return times

    def check(self, script):
        answers = self.take_answers()
        found = Counter(
            accepted=answers.count(b"\x01150=0\x01"),
            cancelled=answers.count(b"\x01150=4\x01"),
            quoted=answers.count(b"\x01297=0\x01"),
            explained=answers.count(b"\x0158=") - answers.count(b"\x0158=U: "),
        )
        for size, price, other_price, other_size in _LAST_FILL.findall(answers):
            size = int(size or other_size)
            found.update(fills=1, size=size, cents=size * round(100 * float(price or other_price)))
        if found != script.totals:
            at = answers.find(b"\x0158=")
            raise WrongAnswers(f"expected {script.totals}, got {+found}: {answers[max(at, 0) :][:200]!r}")
