"""A seeded LOBSTER message file, cut from a plain price-time book that shares no code with the product.

Like a real one, it starts with a full book, and shows only what happens within the best ten levels.
"""

import random

NAME = "AAPL_2012-06-21_34200000_57600000_message_10.csv"
_LEVELS = 10
_MOST_ORDERS = 600


def write_day(path, rows, seed=0):
    """Returns its visible executed volume."""
    day = _Day(random.Random(seed))
    for _ in range(_MOST_ORDERS // 2):
        day.add()
    day.rows.clear()
    visible = written = 0
    with path.open("w") as file:
        while written < rows:
            day.step(halts=written > rows // 2)
            for time, *row in day.rows:
                print(f"{time:.9f}", *row, sep=",", file=file)
                visible += row[2] * (row[0] == 4)
            written += len(day.rows)
            day.rows.clear()
    return visible


class _Day:
    def __init__(self, dice):
        self.dice = dice
        self.time, self.fair, self.count = 34_200.0, 58_500.0, 16_000_000  # seconds, cents, order numbers
        self.book = {1: {}, -1: {}}  # cents: {order: size}
        self.places = {}
        self.has_halted = False
        self.rows = []

    def step(self, halts):
        dice = self.dice
        self.time += dice.expovariate(100)
        self.fair += dice.gauss(0, 0.25)
        roll, side = dice.random(), dice.choice((1, -1))
        if halts and not self.has_halted:
            self.has_halted = True
            for phase in (-1, 0, 1):
                self.rows.append((self.time, 7, 0, 0, phase, -1))
                self.cancel(whole=True)
                self.add()
            self.rows.append((self.time, 6, -1, 5000, int(self.fair) * 100, -1))
        elif roll < 0.5 and len(self.places) < _MOST_ORDERS:
            self.add()
        elif roll < 0.91:
            self.cancel(whole=dice.random() < 0.95)
        elif roll < 0.97:
            self.execute(side)
        else:
            self.rows.append((self.time, 5, 0, dice.randint(1, 300), int(self.fair) * 100 + 50, side))

    def add(self):
        side = self.dice.choice((1, -1))
        key = side * round(self.fair) - 1 - int(self.dice.expovariate(1 / 6))
        if self.book[-side]:
            key = min(key, -max(-side * price for price in self.book[-side]) - 1)
        size = self.dice.choice((100, 100, 100, 200, 500, self.dice.randint(1, 99)))
        self.count += self.dice.randint(1, 40)
        self.book[side].setdefault(side * key, {})[self.count] = size
        self.places[self.count] = side, side * key
        self.show(1, self.count, size)

    def cancel(self, whole):
        if self.places:
            order = self.dice.choice(list(self.places))
            side, price = self.places[order]
            size = self.book[side][price][order]
            self.reduce(*((3, order, size) if whole or size == 1 else (2, order, size // 2)))

    def execute(self, side):
        wanted = self.dice.choice((100, 100, 300, self.dice.randint(1, 800)))
        while wanted and self.book[side]:
            best = max(self.book[side], key=lambda price: side * price)
            order, size = next(iter(self.book[side][best].items()))
            self.reduce(4, order, min(size, wanted))
            wanted -= min(size, wanted)

    def reduce(self, event, order, size):
        self.show(event, order, size)
        side, price = self.places[order]
        level = self.book[side][price]
        level[order] -= size
        if not level[order]:
            del level[order], self.places[order]
        if not level:
            del self.book[side][price]

    def show(self, event, order, size):
        side, price = self.places[order]
        if sum(side * other > side * price for other in self.book[side]) < _LEVELS:
            self.rows.append((self.time, event, order, size, price * 100, side))
