"""What the clients ask for. Each method gives one request: a client, a message type and its fields."""

from collections import deque

from tests.simulation.world import Package


class Traders:
    def __init__(self, dice, world, tickets, ledgers):
        self._dice = dice
        self._world = world
        self._tickets = tickets
        self._ledgers = ledgers
        self._options = [listing for listing in world.listings if listing.is_option]
        self._auctioned = [listing for listing in self._options if listing.root == "XYZ"] + world.packages
        self._notices = deque(maxlen=2)
        self._weights = dice.leaning(
            complex_order=12 * bool(world.packages),
            quotes=12 * bool(self._options),
            cancel_quotes=0.5 * bool(self._options),
            cross=5 * bool(self._auctioned),
            respond=8 * bool(self._auctioned),
            replace=8,
            status=1,
            mass_cancel=0.3,
        ) | {"order": dice.choice((10, 30)), "cancel": dice.choice((6, 15))}

    def request(self, client):
        [kind] = self._dice.choices(list(self._weights), list(self._weights.values()))
        msg_type, fields = getattr(self, kind)(client) or self.order(client)
        self._ledgers[client.name].expect(msg_type, fields)
        return msg_type, fields

    def hear_notice(self, message, pairs):
        symbols, ratios, sides = (
            [value for tag, value in pairs if tag == of] for of in ("600", "623", "624")
        )
        if symbols:
            series = self._series_named(pairs)
            legs = zip(series, ratios, sides, strict=True)
            product = Package([(leg, int(ratio) * (1 if side == "1" else -1)) for leg, ratio, side in legs])
        else:
            product = self._by_strike(message["55"], message["202"])
        self._notices.append((product, -1 if message["54"] == "1" else 1, message["9370"]))

    def order(self, client):
        return self._tickets.order(client, self._dice.choice(self._world.listings))

    def complex_order(self, client):
        return self._tickets.order(client, self._tickets.either_way(self._dice.choice(self._world.packages)))

    def quotes(self, client):
        if client.seat.settings.get("role") == "bulk":
            return self._tickets.quotes(
                self._dice.sample(self._options, self._dice.randint(1, len(self._options)))
            )
        return self.respond(client)

    def cancel_quotes(self, client):
        return "Z", {117: self._tickets.name(), 298: 4}

    def cross(self, client):
        return self._tickets.cross(self._tickets.either_way(self._dice.choice(self._auctioned)))

    def respond(self, client):
        if not self._notices:
            return None
        notice = self._notices.popleft() if self._dice.chance(0.3) else self._notices[-1]
        return self._tickets.response(*notice)

    def cancel(self, client):
        standing = self._own_order(client)
        return standing and ("F", {11: self._tickets.name(), 41: standing.cl_ord_id})

    def replace(self, client):
        standing = self._own_order(client)
        return standing and self._tickets.replacement(standing)

    def status(self, client):
        standing = self._own_order(client)
        return standing and ("H", {11: standing.cl_ord_id})

    def mass_cancel(self, client):
        return self._tickets.mass_cancel()

    def _own_order(self, client):
        """Often the newest, which is the likeliest to be in an auction or under a timer."""
        orders = list(self._ledgers[client.name].open.values())
        return orders and (orders[-1] if self._dice.chance(0.4) else self._dice.choice(orders))

    def _series_named(self, pairs):
        roots, strikes = ([value for tag, value in pairs if tag == of] for of in ("600", "612"))
        return list(map(self._by_strike, roots, strikes))

    def _by_strike(self, root, strike):
        ending = f"{round(float(strike) * 1000):08d}"
        return next(each for each in self._options if each.root == root and each.symbol.endswith(ending))
