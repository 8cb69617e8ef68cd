"""A certification on the console, in a real browser."""

from tests.gateway.admin.browser import Page, chromium
from tests.gateway.certify.sitting import named, sitting


async def test_the_console_shows_each_result_and_the_failure(exchange):
    steps = named("Logon", "Heartbeats", "Partial fills", "A replace")
    with chromium() as driver:
        page = Page(driver)
        async with sitting(steps, "adds up CumQty") as (examined, _):
            page.open(examined)
            page.shows("#certification header", "FIRM", "not Cboe's", "3 of 4 passed")
            page.shows("#certification tr", "session Logon passed")
            page.shows("#certification .account", "Partial fills", "OrderQty(38) is 10, not 7")
            page.click("#certification tr", "Heartbeats")
            page.shows("#certification .account", "heartbeats were not judged")
            assert page.errors() == []
            page.open(exchange)
        page.shows("#link", "live")
        assert page.run("return document.querySelector('#certification').hidden")
