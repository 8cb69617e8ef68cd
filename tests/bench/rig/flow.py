"""Seeded order flow, and the answers that any correct matcher must give to it.

About half the requests are passive limit orders, four in ten cancel one, and one in ten crosses. A
crossing order takes the whole best price level, or part of a lone order there, so the fills are the
same under price-time and under pro-rata allocation.
"""

import random
from collections import Counter
from dataclasses import dataclass, field

BUY, SELL = 1, 2
MID_CENTS = 500
LEVELS = 20  # a side
DEPTH = 50  # resting orders an instrument; ordermatch cancels by linear scan, so the book stays shallow
_TRANSACT_TIME = b"60=20300101-00:00:00.000\x01"


def equity(symbol):
    return b"55=%b\x01" % symbol.encode()


EQUITIES = [equity(symbol) for symbol in ("ACME", "BOLT", "CRUX", "DYNE")]


def series(root, number):
    """One of a root's call series, named by its parts as Cboe's clients do. 500 strikes an expiry."""
    expiry, strike = divmod(number, 500)
    year, month = divmod(expiry, 12)
    parts = (root.encode(), 2070 + year, month + 1, 50 + strike)
    return b"55=%b\x01167=OPT\x01200=%d%02d\x01205=15\x01201=1\x01202=%d\x01" % parts


def limit_order(cl_ord_id, instrument, side, size, cents):
    terms = b"54=%d\x0138=%d\x0140=2\x0144=%d.%02d\x0159=0\x01" % (side, size, *divmod(cents, 100))
    return b"D", b"11=%b\x0121=1\x01%b%b%b" % (cl_ord_id, instrument, terms, _TRANSACT_TIME)


def cancel(cl_ord_id, original, instrument, side):
    return b"F", b"11=%b\x0141=%b\x01%b54=%d\x01%b" % (cl_ord_id, original, instrument, side, _TRANSACT_TIME)


@dataclass
class Script:
    """Requests as (MsgType, body), how many messages answer each, and what the answers add up to."""

    requests: list = field(default_factory=list)
    answers: list = field(default_factory=list)
    totals: Counter = field(default_factory=Counter)

    def add(self, request, answers=1, **totals):
        self.requests.append(request)
        self.answers.append(answers)
        for name, count in totals.items():
            self.totals[name] += count


class Flow:
    """One client's trading in instruments where it has the inside of the market to itself."""

    def __init__(self, instruments, seed=1, depth=DEPTH):
        self._instruments = instruments
        self._random = random.Random(seed)
        self._prefix = b"%d-" % seed
        self._most_resting = depth * len(instruments)
        self._sent = 0
        self._resting = []  # [ClOrdID, instrument, side, cents, leaves, place in this list]
        self._books = {}  # (instrument, side): {cents: orders}

    def take(self, count):
        script = Script()
        for _ in range(count):
            self._sent += 1
            cl_ord_id = b"%b%d" % (self._prefix, self._sent)
            draw = self._random.random()
            if not self._resting or draw < (0.55 if len(self._resting) < self._most_resting else 0.45):
                self._rest(script, cl_ord_id)
            elif draw < 0.9:
                order = self._random.choice(self._resting)
                self._remove(order)
                script.add(cancel(cl_ord_id, *order[:3]), cancelled=1)
            else:
                self._cross(script, cl_ord_id)
        return script

    def _rest(self, script, cl_ord_id):
        instrument = self._random.choice(self._instruments)
        side = self._random.choice((BUY, SELL))
        cents = MID_CENTS + self._random.randint(1, LEVELS) * (-1 if side == BUY else 1)
        size = 100 * self._random.randint(1, 5)
        order = [cl_ord_id, instrument, side, cents, size, len(self._resting)]
        self._resting.append(order)
        self._books.setdefault((instrument, side), {}).setdefault(cents, []).append(order)
        script.add(limit_order(cl_ord_id, instrument, side, size, cents), accepted=1)

    def _cross(self, script, cl_ord_id):
        _, instrument, side, *_ = self._random.choice(self._resting)
        book = self._books[instrument, side]
        cents = max(book) if side == BUY else min(book)
        level = list(book[cents])
        size = sum(order[4] for order in level)
        if len(level) == 1 and size > 100 and self._random.random() < 0.5:
            size = 100
            level[0][4] -= size
        else:
            for order in level:
                self._remove(order)
        request = limit_order(cl_ord_id, instrument, BUY + SELL - side, size, cents)
        fills = 2 * len(level)
        script.add(request, 1 + fills, accepted=1, fills=fills, size=2 * size, cents=2 * size * cents)

    def _remove(self, order):
        last = self._resting.pop()
        if last is not order:
            self._resting[order[5]] = last
            last[5] = order[5]
        book = self._books[order[1], order[2]]
        book[order[3]].remove(order)
        if not book[order[3]]:
            del book[order[3]]
