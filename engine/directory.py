"""Finding an order by its OrderID, its ClOrdID or, for a quote, its series and side.

Finished orders stay for a while, so that a late cancel or a status request gets a true answer.
"""

from engine.orders import Order

QuoteKey = tuple[str, str, int]


class PortOrders:
    def __init__(self) -> None:
        self.by_cl_ord_id: dict[str, Order] = {}
        self.quotes: dict[QuoteKey, Order] = {}
        self.open = 0
        self.efid = ""  # of its open orders, unless they are `mixed`
        self.mixed = False

    def open_orders(self) -> list[Order]:
        return [order for order in self.by_cl_ord_id.values() if order.leaves] + list(self.quotes.values())


class Directory:
    def __init__(self, finished_limit: int) -> None:
        self.by_id: dict[int, Order] = {}
        self.ports: dict[str, PortOrders] = {}
        self.open = 0
        self._finished: list[Order] = []  # a ring, once full
        self._finished_limit = max(finished_limit, 1)
        self._oldest = 0

    def port(self, name: str) -> PortOrders:
        port = self.ports.get(name)
        if port is None:
            port = self.ports[name] = PortOrders()
        return port

    def find(self, port: str, cl_ord_id: str, order_id: int) -> Order | None:
        """One of the port's own orders."""
        if cl_ord_id:
            return self.port(port).by_cl_ord_id.get(cl_ord_id)
        order = self.by_id.get(order_id)
        return order if order is not None and order.port == port and not order.is_quote else None

    def open_orders(self) -> list[Order]:
        return [order for order in self.by_id.values() if order.leaves]

    def open_under(self, efids: list[str]) -> list[Order]:
        """The EFIDs' open orders and quotes on every port, without reading other firms' ports."""
        wanted = set(efids)
        ports = [port for port in self.ports.values() if port.open and (port.mixed or port.efid in wanted)]
        return [order for port in ports for order in port.open_orders() if order.efid in wanted]

    def add(self, order: Order) -> None:
        port = self.port(order.port)
        if order.efid != port.efid:
            port.efid = order.efid
            port.mixed = port.open > 0
        self.by_id[order.id] = order
        if order.is_quote:
            port.quotes[quote_key(order)] = order
        else:
            port.by_cl_ord_id[order.cl_ord_id] = order
        port.open += 1
        self.open += 1

    def rename(self, order: Order, cl_ord_id: str) -> None:
        names = self.port(order.port).by_cl_ord_id
        del names[order.cl_ord_id]
        order.cl_ord_id = cl_ord_id
        names[cl_ord_id] = order

    def finish(self, order: Order) -> None:
        port = self.ports[order.port]
        port.open -= 1
        self.open -= 1
        if order.is_quote:
            del port.quotes[quote_key(order)]
            del self.by_id[order.id]
        else:
            self._remember(order)

    def add_finished(self, order: Order) -> None:
        """A rejected or recovered order. It never hides an open one of the same name."""
        if order.is_quote:
            return
        self.by_id[order.id] = order
        names = self.port(order.port).by_cl_ord_id
        namesake = names.get(order.cl_ord_id)
        if namesake is None or not namesake.leaves:
            names[order.cl_ord_id] = order
        self._remember(order)

    def _remember(self, order: Order) -> None:
        ring = self._finished
        if len(ring) < self._finished_limit:
            ring.append(order)
            return
        forgotten = ring[self._oldest]
        ring[self._oldest] = order
        self._oldest = (self._oldest + 1) % self._finished_limit
        del self.by_id[forgotten.id]
        names = self.ports[forgotten.port].by_cl_ord_id
        if names.get(forgotten.cl_ord_id) is forgotten:
            del names[forgotten.cl_ord_id]


def quote_key(quote: Order) -> QuoteKey:
    return (quote.efid, quote.symbol, quote.side)
