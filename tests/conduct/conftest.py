"""Cboe's ports: what they send, and the strict rules. Each is tried off, on alone, and under `strict`."""

import pytest

CALL = "XYZ300118C00100000"
HIGHER_CALL = "XYZ300118C00105000"
SPREAD = {CALL: 1, HIGHER_CALL: -1}
OTHER = {"buy": "sell", "sell": "buy"}

both_sides = pytest.mark.parametrize("side", ["buy", "sell"])


async def waived(exchange, port):
    """What strict would have refused, by setting."""
    (state,) = await exchange.http("GET", f"/ports/{port}")
    counts = {}
    for rule in state["strict_would_refuse"]:
        assert f"(strict: {rule['setting']})" in rule["latest"]
        counts[rule["setting"]] = counts.get(rule["setting"], 0) + rule["count"]
    return counts


class Trial:
    """One strict rule, on an exchange whose port FIRM and class XYZ may have more keys."""

    def __init__(self, start_exchange, mode):
        self._start = start_exchange
        self.mode = mode
        self.enforced = mode != "off"

    async def start(self, table, setting, value, *, port=(), options=(), **connecting):
        self.setting = setting
        tables = {"port": {"comp_id": "FIRM", **dict(port)}, "class": {"symbol": "XYZ", **dict(options)}}
        if self.mode == "alone":
            tables[table][setting] = value
        equities = {"symbol": "ACME", "profile": "byx"}
        config = {
            "strict": self.mode == "strict",
            "port": [tables["port"]],
            "class": [tables["class"], equities],
        }
        self.exchange = await self._start(config)
        return await self.exchange.connect("FIRM", **connecting)

    async def broken(self, *answers):
        """Each answer is the first to a request that broke the rule."""
        for answer in answers:
            assert (f"(strict: {self.setting})" in (answer.get(58) or "")) == self.enforced, answer
            assert (answer.type in ("3", "9", "j") or answer.get(150) == "8") == self.enforced, answer
        assert await self.counted() == (0 if self.enforced else len(answers))

    async def counted(self):
        (port,) = (each for each in await self.exchange.http("GET", "/ports") if each["comp_id"] == "FIRM")
        return (await waived(self.exchange, port["name"])).get(self.setting, 0)


@pytest.fixture(params=["off", "alone", "strict"])
def trial(request, start_exchange):
    return Trial(start_exchange, request.param)


async def first(order):
    return (await order.reports())[0]


async def ask(client, msg_type, text):
    await client.read()
    await client.send(msg_type, [field.split("=") for field in text.split("|")])
    return (await client.read())[0]
