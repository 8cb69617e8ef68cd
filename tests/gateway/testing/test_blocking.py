"""The blocking harness is the awaited one with no await, and the two plugins live together."""

import inspect
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from queue import Queue

import pytest

from lasalle import testing
from lasalle.testing import blocking
from lasalle.testing.blocking import Exchange, ExchangeError, cancelled, filled, message, option
from tests.gateway.cli.process import Trader, environment

CALL = option("XYZ", "2030-01-18", "call", 100)
QUIET = ("-p", "no:hypothesispytest", "-p", "no:cacheprovider", "-p", "no:xdist", "-p", "no:anyio")


def test_it_has_every_name_and_call_with_the_same_arguments():
    assert blocking.__all__ == testing.__all__
    assert all(hasattr(blocking, name) for name in testing.__all__)
    for kind in (testing.Exchange, testing.Client, testing.Order):
        for name, call in inspect.getmembers(kind, inspect.isroutine):
            if not name.startswith("_"):
                twin = getattr(getattr(blocking, kind.__name__), name)
                assert inspect.signature(twin) == inspect.signature(call), name


def test_without_fixtures():
    with Exchange.start(journal=True) as exchange:
        maker = exchange.connect("MAKER")
        offer = maker.sell(10, CALL, "1.00")
        assert [type(each) for each in (maker, offer)] == [blocking.Client, blocking.Order]
        with Exchange(exchange.host, exchange.fix_port, exchange.http_port) as joined:
            joined.connect("TAKER").buy(4, CALL, "1.00").expect(filled(4, "1.00"))
        assert (offer.fills(), exchange.asks(CALL)) == ([(4, "1.00")], [(6, "1.00")])
        assert exchange.history(offer) == exchange.history(offer.order_id) != []
        exchange.restart()
        offer.expect(filled(4), cancelled())
        with pytest.raises(AssertionError, match=r"order MAKER-1 .* did not get what was expected"):
            offer.expect(filled(6))
        with pytest.raises(ExchangeError):
            exchange.phase("XYZ", "asleep")
        assert [type(order) for order in maker.cross("buy", 5, CALL, "1.00")] == [blocking.Order] * 2


def test_from_many_threads_at_once():
    with Exchange.start() as exchange, ThreadPoolExecutor(8) as pool:
        maker = exchange.connect("MAKER")
        maker.sell(40, "ACME", "10.00")
        taker = exchange.connect("TAKER")
        waits = [pool.submit(exchange.wait_for, "TAKER", message("D"), within=30) for _ in range(4)]
        fills = pool.map(lambda _: taker.buy(1, "ACME", "10.00").fills(), range(40))
        assert list(fills) == [[(1, "10.00")]] * 40
        assert len({wait.result()[11] for wait in waits}) == 4


def test_a_client_that_blocks_and_a_callback_that_calls_back():
    with Exchange.start() as exchange:
        trader = Trader("MINE", exchange.fix_port)
        with trader.socket:
            trader.send("A", "98=0|108=30")
            assert exchange.wait_for("MINE", message("A"))["HeartBtInt"] == "30"
        seen = Queue()
        firm = exchange.connect("FIRM", on_message=lambda report: (seen.put(report), exchange.now()))
        with pytest.raises(AssertionError, match="would wait for ever inside on_message"):
            firm.buy(1, "ACME", "1.00")
        assert seen.get_nowait()["ExecType"] == "0"


def test_a_new_call_appears_by_itself_and_pytest_is_not_needed():
    program = """if True:
        import sys
        sys.modules["pytest"] = sys.modules["pytest_asyncio"] = None
        from lasalle import testing
        async def pair(self):
            return {"both": [await self.connect("A"), await self.connect("B")]}
        testing.Exchange.pair = pair
        from lasalle.testing.blocking import Exchange
        with Exchange.start() as exchange:
            print(exchange.pair()["both"][1].buy(1, "ACME", "1.00").fills())
    """
    done = subprocess.run([sys.executable, "-c", program], env=environment(), capture_output=True, text=True)
    assert "[]" in done.stdout.splitlines(), done.stderr


def test_the_plugin_needs_no_pytest_asyncio(pytester):
    pytester.makeconftest("""
        import sys
        sys.modules["pytest_asyncio"] = None
        pytest_plugins = ["lasalle.testing.blocking"]
    """)
    pytester.makepyfile("""
        import threading
        import pytest
        from lasalle.testing.blocking import filled

        @pytest.mark.exchange(start="2027-03-01T15:00:00Z")
        def test_marks(exchange, start_exchange):
            assert (exchange.now().year, start_exchange().now().year) == (2027, 2026)

        def test_fails(exchange):
            exchange.connect("FIRM").buy(1, "ACME", "1.00").expect(filled())

        def test_fails_on_a_thread(exchange):
            thread = threading.Thread(target=exchange.connect("FIRM").expect, args=[filled()])
            thread.start()
            thread.join()
    """)
    result = pytester.runpytest_subprocess("-p", "no:asyncio", "--strict-markers", "-Werror", *QUIET)
    result.assert_outcomes(passed=2, failed=1, errors=1)
    result.stdout.fnmatch_lines(["*a check failed on another thread*", "*Lasalle: the latest messages*"])
    assert "concurrent/futures" not in result.stdout.str()


@pytest.mark.parametrize("order", [1, -1])
def test_with_both_plugins_each_test_gets_its_own_kind(pytester, order):
    pytester.makeconftest(f"pytest_plugins = {['lasalle.testing', 'lasalle.testing.blocking'][::order]}")
    pytester.makeini("[pytest]\nasyncio_mode = auto")
    pytester.makepyfile("""
        import pytest

        @pytest.fixture
        async def bids(exchange):
            return await exchange.bids("ACME")

        def test_plain(exchange):
            assert exchange.bids("ACME") == []

        async def test_async(exchange, start_exchange):
            assert await exchange.bids("ACME") == await (await start_exchange()).bids("ACME") == []

        def test_plain_with_an_async_fixture(bids):
            assert bids == []
    """)
    pytester.runpytest_subprocess(*QUIET).assert_outcomes(passed=3)
