"""The directory's two containers, against plain dictionaries and lists."""

import random

from lasalle.engine.core.finished import Finished
from lasalle.engine.core.table import SPLIT_AT, Table
from lasalle.engine.orders import Order


def order(number, port="P", name=""):
    made = Order(port, port, name, "ACME", 1, 1, 100, "A")
    made.id = number
    return made


def test_a_table_keeps_its_orders_as_it_splits():
    table, plain = Table(), {}
    for number in range(2 * SPLIT_AT):
        plain[f"C{number}"] = order(number)
        table.put(f"C{number}", plain[f"C{number}"])
        if number % 3 == 2:
            table.remove(f"C{number - 1}")
            del plain[f"C{number - 1}"]
    assert all(table.get(f"C{number}") is plain.get(f"C{number}") for number in range(2 * SPLIT_AT))
    assert sorted(each.id for each in table.values()) == [each.id for each in plain.values()]


def test_a_walk_that_a_split_overtakes_yields_each_order_once():
    table = Table()
    for number in range(10):
        table.put(number, order(number))
    walk = table.values()
    first = next(walk)
    for number in range(10, SPLIT_AT + 10):
        table.put(number, first)
    assert [first.id, *(each.id for each in walk)] == list(range(10))


def test_only_the_last_to_finish_are_found_however_seldom_anyone_looks():
    draw = random.Random(1)
    finished, added = Finished(5), []
    for number in range(1, 3_000):
        added.append(order(number, draw.choice("PQ"), draw.choice("abcd")))
        finished.add(added[-1])
        if draw.random() < 0.2:
            kept = added[-5:]
            latest = {(each.port, each.cl_ord_id): each for each in kept}
            assert finished.orders() == kept
            assert all(finished.named(p, name) is latest.get((p, name)) for p in "PQ" for name in "abcd")
            assert [found for each in added[-20:] if (found := finished.numbered(each.id))] == kept
