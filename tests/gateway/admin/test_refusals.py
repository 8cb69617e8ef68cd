"""A bad request gets a 4xx that names the cause, and changes nothing."""

import json
import re
from urllib.parse import quote

import pytest

CALL = "BZX300118C00040000"
TICKET = {"symbol": CALL, "side": "buy", "quantity": 1, "price": "1.00"}

REFUSED = [
    ("GET /nowhere", None, 404, "no route GET /nowhere"),
    ("GET /reset", None, 405, "no route GET /reset"),
    ("GET /console/missing.js", None, 404, "no route"),
    ("GET /console/%2e%2e/guard.py", None, 404, "no route"),
    ("GET /books/<b>", None, 404, "neither an equity symbol nor a valid OSI symbol"),
    ("GET /books/XYZ200117C00100000", None, 404, "expired"),
    ("GET /books/ACME?levels=-1", None, 422, "levels: "),
    ("GET /trades?limit=1001", None, 422, "limit: .* 1000"),
    ("GET /trades?symbol=%00", None, 404, "neither"),
    ("GET /orders", None, 422, "name: field required"),
    ("GET /orders/nobody", None, 404, "no order .*'nobody'"),
    ("DELETE /orders/nobody", None, 404, "no order"),
    ("GET /ports/NOBODY", None, 404, "no port 'NOBODY'"),
    ("GET /ports/TWIN/messages", None, 409, "several ports.*TWIN:1"),
    ("POST /ports/%01/faults", {}, 404, "no port can be named"),
    ("POST /ports/GONE/faults", {"disconnect": True}, 409, "not connected"),
    ("POST /ports/TWIN/faults", {"delay_ms": 60_001}, 422, "delay_ms: .* 60000"),
    ("POST /clock/advance", None, 422, "body: field required"),
    ("POST /clock/advance", b'{"us": 1', 422, "not JSON"),
    ("POST /clock/advance", [1], 422, "expected a JSON object"),
    ("POST /clock/advance", {"ns": 1}, 422, "ns: not a key"),
    ("POST /clock/advance", {}, 422, "either to, or any of s, ms and us"),
    ("POST /clock/advance", {"s": 1, "to": "2026-01-06"}, 422, "either to, or"),
    ("POST /clock/advance", {"s": True}, 422, "s: expected a number"),
    ("POST /clock/advance", {"ms": 0.0001}, 422, "whole microseconds"),
    ("POST /clock/advance", {"to": 1767711600}, 422, "to: expected an ISO time"),
    ("POST /clock/advance", {"to": "2026-01-05T14:59:59.999999Z"}, 422, "is past"),
    ("POST /clock/advance", {"to": "2062-01-05T15:00:00Z"}, 422, "at most 366 days"),
    ("POST /reset", {"session": True}, 422, "session: not a key"),
    ("POST /clock/advance", {"us": -1}, 422, "us: "),
    ("POST /clock/advance", {"us": 0.5}, 422, "us: .*fraction"),
    ("POST /clock/advance", {"us": True}, 422, "us: expected a number"),
    (f"PUT /away/{CALL}", {"bid": "1,05"}, 422, 'bid: expected a price such as "1.05"'),
    (f"PUT /away/{CALL}", {"ask": "1.00001"}, 422, "ask: .* 4 decimals"),
    (f"PUT /away/{CALL}", {"bid": "-1.00"}, 422, "price"),
    (f"PUT /away/{CALL}", {"bid": "1.00", "bid_size": -1}, 422, "bid_size: "),
    (f"PUT /away/{CALL}", {"offer": "1.00"}, 422, "offer: not a key"),
    ("PUT /away/<b>", {}, 404, "neither"),
    ("PUT /phase/BZX", {"phase": "paused"}, 422, "phase: .*'queuing', 'open', 'halted' or 'closed'"),
    ("PUT /phase/<b>", {"phase": "open"}, 422, "neither"),
    ("POST /orders", {**TICKET, "side": "long"}, 422, "side: .*'buy' or 'sell'"),
    ("POST /orders", {**TICKET, "quantity": 1_000_000}, 422, "quantity: .* 999999"),
    ("POST /orders", {**TICKET, "efid": "A\x01B"}, 422, "efid: .*printable"),
    ("POST /orders", {**TICKET, "symbol": "<b>"}, 404, "neither"),
    ("POST /orders", [TICKET, {**TICKET, "side": "long"}], 422, "^1.side: .*'buy' or 'sell'$"),
    ("POST /orders", [TICKET, {**TICKET, "symbol": "<b>"}], 404, "<b> is neither"),
    ("POST /orders", [TICKET] * 10_001, 422, "at most 10000"),
    ("GET /orders?open=true&after=a-b", None, 422, "after: "),
    ("DELETE /orders/nobody?force=true", None, 404, "no order"),
]

ODD_TEXTS = [
    "",
    " ",
    "\x00",
    "é€😀",
    "9" * 5000,
    "-",
    "'; DROP TABLE batch; --",
    "%",
    "a/../b",
    "ZZZZZZZZZZZZ",
]
ODD_VALUES = [*ODD_TEXTS, "\ud800", None, True, -1, 2**63, 1e308, float("nan"), [], {"a": {}}]
ODD_BODIES = [b"\xff\xfe\x00", b"[" * 100_000, b"9" * 5000, b"null", b'{"\\ud800": 1}', b'{"us": 1, "US": 2}']


async def test_each_refusal_names_its_cause(exchange, http):
    await exchange.connect("TWIN", sub_id="1")
    await exchange.connect("TWIN", sub_id="2")
    await (await exchange.connect("GONE")).disconnect()
    before = await exchange.http("GET", "/clock")
    for request, body, status, cause in REFUSED:
        content = body if body is None or isinstance(body, bytes) else json.dumps(body)
        answer = await http.request(*request.split(), content=content)
        assert answer.status_code == status, (request, body, answer.text)
        assert re.search(cause, answer.json()["detail"]), (request, body, answer.text)
    assert await exchange.http("GET", "/clock") == before
    assert await exchange.http("GET", "/markets") == []


async def test_only_the_tickets_own_open_orders_can_be_cancelled(exchange, http):
    theirs = await (await exchange.connect("T")).buy(5, CALL, "1.00")
    answer = await http.delete(f"/orders/{theirs.order_id}")
    assert (answer.status_code, await exchange.bids(CALL)) == (403, [(5, "1.00")])
    done = await exchange.http("POST", "/orders", {**TICKET, "side": "sell"})
    assert (done["status"], (await http.delete(f"/orders/{done['order_id']}")).status_code) == ("filled", 422)


@pytest.mark.exchange(clock="real", start=None)
async def test_a_real_clock_cannot_be_stepped(http):
    for path, body in (("/clock/advance", {"us": 1}), ("/reset", {"clock": True})):
        answer = await http.post(path, json=body)
        assert answer.status_code == 409
        assert "--clock manual" in answer.text


@pytest.mark.exchange(start="2099-01-01T00:00:00Z")
async def test_the_clock_stops_short_of_overflow(http):
    year = {"us": 365 * 86_400 * 10**6}
    while (answer := await http.post("/clock/advance", json=year)).is_success:
        assert answer.json()["now_ns"] < 2**63
    assert answer.status_code == 422
    assert "cannot pass 2250" in answer.text


async def test_no_route_fails_on_odd_input(exchange, http):
    """Walks the OpenAPI document, so a new route is covered without being named here."""
    await exchange.connect("T")
    document = await exchange.http("GET", "/openapi.json")
    tried = 0
    for template, methods in document["paths"].items():
        for method, operation in methods.items():
            for url, content in _odd_requests(document, template, operation):
                answer = await http.request(method, url, content=content)
                assert answer.status_code < 500, (method, url[:200], content and content[:200])
                assert answer.is_success or 0 < len(answer.json()["detail"]) < 4000
                tried += 1
    assert tried > 400


def _odd_requests(document, template, operation):
    url = template.format(symbol=CALL, name="T", id=1)
    body = operation.get("requestBody", {}).get("content", {}).get("application/json", {}).get("schema")
    good = {"/orders": TICKET, "/phase/{name}": {"phase": "open"}}.get(template, {})
    for parameter in operation.get("parameters", []):
        for text in (quote(text, safe="") for text in ODD_TEXTS):
            if parameter["in"] == "path":
                yield re.sub(r"{\w+}", text or "%20", template), body and json.dumps(good)
            elif parameter["schema"].get("type") == "string" or len(text) > 100:
                yield f"{url}?{parameter['name']}={text}", None
    if body:
        yield from ((url, raw) for raw in ODD_BODIES)
        [first, *_] = body.get("oneOf") or body.get("anyOf") or [body]
        schema = document["components"]["schemas"].get(first.get("$ref", "").rpartition("/")[2], {})
        for key in schema.get("properties", {}):
            yield from ((url, json.dumps({**good, key: value})) for value in ODD_VALUES)
