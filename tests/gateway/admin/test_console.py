"""The console, worked in a real browser against a real exchange."""

import asyncio
from urllib.parse import quote

import pytest

from lasalle.testing import accepted, busted, cancelled, corrected, filled, rejected
from tests.gateway.admin.browser import Page, chromium

CALL = "BZX300118C00040000"
PUT = "BZX300118P00005000"
MARKUP = "<img/id=hit>"  # A ClOrdID holds no spaces.


@pytest.fixture(scope="module")
def driver():
    with chromium() as driver:
        yield driver


@pytest.fixture
def page(driver, exchange):
    page = Page(driver)
    page.errors()
    yield page
    driver.get("about:blank")


async def test_a_drill_through_is_watched_and_stepped_from_every_panel(page, exchange):
    maker, taker = await exchange.connect("MAKER"), await exchange.connect("TAKER")
    await exchange.away(CALL, "0.85", "1.50")
    await maker.buy(30, CALL, "0.90")
    await maker.sell(10, CALL, "1.00")
    await maker.sell(25, CALL, "1.20")
    order = await taker.buy(20, CALL, id="climber")
    page.open(exchange)

    page.shows("#markets tbody tr", "BZX 18Jan30 40 C 1.10 1.20 1.00")
    page.shows("#summary", "open", "Last 1.00", "NBBO 1.10", "1.20", "Away 0.85", "1.50")
    ladder = ["1.50 100", "1.20 25", "spread 0.10", "10 1.10", "30 0.90", "100 0.85"]
    assert [rung for rung in page.texts("#depth tbody tr") if rung] == ladder
    # The away bid is on the bids' side of the price, and the away offer on the offers'.
    assert [page.texts(f"#depth tr[data-pick='{price}'] td") for price in ("0.85", "1.50")] == [
        ["100", "", "0.85", "", ""],
        ["", "", "1.50", "", "100"],
    ]
    page.shows("#trades tbody tr", "15:00:00.000 1.00 10")
    page.shows("#auctions .running", "drill", "10@1.10", "1 s")
    page.shows("#rulings tbody tr", "21.17(d)", "climber")

    page.click("#next-deadline")
    page.shows("#now", "15:00:01.000000")
    assert await order.fills() == [(10, "1.00"), (10, "1.20")]
    page.shows("#order .terms", "BUY 20", "filled", "20 filled at 1.10")
    page.shows("#order .timeline li", "21.17(d)", "15:00:00.000000", "NBBO")
    page.shows("#order .timeline li:last-child", "bought 10 at 1.20 from MAKER", "15:00:01.000000")
    page.shows("#trades tbody tr", "15:00:01.000 1.20 10")
    assert len(page.texts("#chart rect.volume")) == 2

    page.click("#port-list tr", "TAKER")
    page.shows("#log tr", "in NewOrderSingle", "climber")
    page.click("#log tr", "ExecutionReport")
    page.shows("#message tbody tr", "31 LastPx 1.20")

    fetched = page.run("return performance.getEntriesByType('resource').map(entry => entry.name)")
    assert {url.split("/")[2] for url in fetched} == {f"127.0.0.1:{exchange.http_port}"}
    assert page.errors() == []


async def test_the_ticket_and_the_controls_work_the_exchange(page, exchange):
    offer = await (await exchange.connect("T")).sell(4, CALL, "1.05")
    page.open(exchange)
    page.click("#depth tbody tr", "1.05")
    page.click("#ticket .buy")
    page.shows("#order .terms", "BUY 10", "limit 1.05", "4 filled")
    await offer.expect(accepted(), filled(4, "1.05"))
    page.click("#order .terms button", "Cancel")
    page.shows("#order .terms", "cancelled")
    assert await exchange.bids(CALL) == []

    page.fill("#away", bid="1.00", ask="1.1x")
    page.click("#away button")
    page.shows("#notice.bad", "ask: expected a price")
    page.fill("#away", ask="1.10")
    page.click("#away button")
    page.shows("#summary", "Away 1.00", "1.10")

    page.click("#phase [name=whole]")
    page.click("#phase button", "Halt")
    page.shows("#summary", "halted")
    assert (await exchange.http("GET", f"/markets/{PUT}"))["phase"] == "halted"

    page.click("#disconnect")
    page.shows("#port-list tr", "○ T")
    page.click("#roll")
    page.driver.switch_to.alert.accept()
    page.shows("#day", "2026-01-06")


async def test_a_risk_gauge_fills_and_a_lockout_is_reset(page, exchange):
    maker, risky = await exchange.connect("MAKER"), await exchange.connect("RISKY")
    await maker.sell(500, CALL, "1.00")
    await risky.buy(80, CALL, "1.00")
    page.open(exchange)
    page.shows("#risk .gauge:has(.warn[aria-valuenow='80'])", "RISKY · BZX", "volume / 5 s", "80/100")
    await risky.buy(20, CALL, "1.00")
    await (await risky.buy(1, CALL, "0.90")).expect(rejected())
    page.click("#risk .lockout button")
    page.shows("#notice", "Risk reset")
    await (await risky.buy(1, CALL, "0.90")).expect(accepted())


async def test_a_clients_markup_shows_as_text(page, exchange):
    await (await exchange.connect(MARKUP)).buy(5, PUT, "5.00", id=MARKUP)
    page.open(exchange, f"symbol={quote(MARKUP)}")
    for place in ("#rulings tbody", "#order .terms", "#port-list", "#log", "#notice"):
        page.shows(place, MARKUP)
    page.click("#log tr", "NewOrderSingle")
    page.shows("#message tbody tr", "ClOrdID", MARKUP)
    assert page.texts("#hit") == []


async def test_it_asks_for_the_token_and_never_shows_it(page, serve):
    server, _ = await serve(http_token="open-sesame")

    def sign_in():
        page.open(server)
        page.shows("#link", "needs a token")
        page.fill("#token", token="wrong\n")
        page.shows("#token[open]", "refused that token")
        page.fill("#token", token="open-sesame\n")
        page.shows("#link", "live")
        assert "open-sesame" not in page.driver.page_source + page.driver.current_url

    await asyncio.to_thread(sign_in)  # This server shares the test's loop.
    await server.stop()
    page.shows("#link", "no answer")


async def test_a_refused_logon_is_shown_once_with_what_to_change(page, exchange):
    page.open(exchange)
    page.shows("#link", "live")
    assert page.run("return document.querySelector('#logons').hidden")
    for _ in range(2):
        with pytest.raises(ConnectionError):
            await exchange.connect("LOST", target=MARKUP)
    page.shows("#logons tbody tr", "LOST", f"not {MARKUP}; send one of those", "2 times")
    assert len(page.texts("#logons tbody tr")) == 1


async def test_what_strict_would_have_refused_is_shown_by_port(page, exchange):
    sound, loose = await exchange.connect("SOUND"), await exchange.connect("LOOSE", dialect="standard")
    await sound.buy(1, "ACME", "1.00", capacity="A")
    await loose.buy(1, "ACME", "1.00", id=f"{MARKUP} and more than 20")
    await loose.buy(1, "ACME", "1.00")
    page.open(exchange)
    page.shows("#port-list tr", "LOOSE order 3")
    assert not any(page.texts("#waived tbody tr"))
    page.click("#port-list tr", "LOOSE")
    page.click("#waived:not([hidden]) summary")
    page.shows("#waived tbody tr", "2 required_tags Capacity(47) is required")
    page.shows("#waived tbody tr", "1 long_ids ClOrdID(11) takes 1 to 20")


async def test_a_trade_is_corrected_and_busted(page, exchange):
    maker = await exchange.connect("MAKER", dialect="standard")
    offer = await maker.sell(10, CALL, "1.00")
    await (await exchange.connect("TAKER")).buy(4, CALL, "1.00", id=MARKUP)
    page.open(exchange)
    page.click("#trades tbody tr", "1.00 4")
    page.shows("#trade[open] tbody tr", "Buyer TAKER TAKER", MARKUP)
    page.fill("#trade", price="0.95", quantity="5")
    page.click("#trade button", "Correct")
    page.shows("#trade output", "from 1 to the 4 that first traded")
    page.fill("#trade", quantity="3")
    page.click("#trade button", "Correct")
    page.shows("#notice", "Trade 1 is corrected", "Not told", "TAKER")
    page.click("#trades tbody tr", "0.95 3 corrected")
    page.shows("#trade[open] h2", "corrected")
    page.click("#trade button", "Bust")
    page.shows("#trades tbody tr", "0.95 3 busted")
    assert page.texts("#chart rect.volume") == []
    await offer.expect(filled(4, "1.00"), corrected(3, "0.95"), busted(3, "0.95"))


async def test_open_orders_are_listed_by_port_and_cancelled(page, exchange):
    one, other = await exchange.connect("ONE"), await exchange.connect("OTHER")
    await one.buy(5, CALL, "0.90", id="first")
    offer = await other.sell(7, PUT, "0.50", id=MARKUP)
    await other.sell(8, CALL, "1.30", id="kept")
    page.open(exchange, f"symbol={CALL}")
    page.until(lambda: page.texts("#open tbody tr"), ["first buy BZX 18Jan30 40 C 0.90 5 0 Cancel"])
    page.click("#open option", "OTHER")
    page.shows("#open tbody tr", MARKUP, "sell BZX 18Jan30 5 P 0.50 7")
    page.click("#open tbody button")
    page.until(lambda: page.texts("#open tbody td:first-child"), ["kept"])
    await offer.expect(cancelled(text="operator"))
    page.click("#port-list tr", "ONE")
    page.click("#open tbody tr", "first")
    page.shows("#order .terms", "BUY 5", "port ONE")
    assert page.errors() == []


async def test_the_chain_picks_a_series_whose_away_quote_fills_the_form_and_the_chart(page, exchange):
    later, put = "BZX300215C00040000", "BZX300118P00040000"
    await exchange.away(CALL, "1.00", "1.10", bid_size=7, ask_size=9)
    await exchange.away(put, "2.00", "2.20")
    await exchange.away(later, "3.00", "3.30")
    await exchange.away(PUT, None, "0.05")
    page.open(exchange, f"symbol={CALL}")
    none = "\N{EN DASH}"
    rows = [f"5 {none} 0.05 {none}", f"1.00 1.10 {none} 40 2.00 2.20 {none}"]
    page.until(lambda: page.texts("#chain tbody tr"), rows)
    page.until(lambda: page.values("#away"), {"bid": "1.00", "bid_size": "7", "ask": "1.10", "ask_size": "9"})

    page.click("#chain td", "2.20")
    page.until(lambda: page.values("#away")["bid"], "2.00")
    await exchange.away(put, "2.50", "2.70")
    page.until(lambda: page.values("#away")["bid"], "2.50")
    steps = "return document.querySelector('#chart .quote.buy').getAttribute('d').split('H').length - 1"
    page.until(lambda: page.run(steps), 2)

    page.fill("#away", bid="2.40")
    page.click("#chain h2")
    await exchange.away(put, "2.60", "2.80")
    page.shows("#summary", "Away 2.60")
    assert page.values("#away")["bid"] == "2.40"  # What is typed and not sent is not overwritten.

    page.click("#chain option", "15Feb30")
    page.until(lambda: page.texts("#chain tbody tr"), [f"3.00 3.30 {none} 40"])
    assert page.errors() == []
