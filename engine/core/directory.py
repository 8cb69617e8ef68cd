"""Finding an order by its OrderID, its ClOrdID or, for a quote, its series and side."""

from collections.abc import Iterator

from lasalle.engine.core.finished import Finished
from lasalle.engine.core.table import Table
from lasalle.engine.orders import Order, in_time_order

QuoteKey = tuple[str, str, int]


class PortOrders:
    """A port's open orders and quotes."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.by_cl_ord_id: Table[str] = Table()
        self.quotes: dict[QuoteKey, Order] = {}
        self.open = 0
        self.efid = ""  # of its open orders, unless they are `mixed`
        self.mixed = False

    def open_orders(self) -> list[Order]:
        return in_time_order([*self.by_cl_ord_id.values(), *self.quotes.values()])


class Directory:
    def __init__(self, finished_limit: int) -> None:
        self.by_id: Table[int] = Table()  # open orders and quotes
        self.ports: dict[str, PortOrders] = {}
        self.open = 0
        self._finished = Finished(finished_limit)
        self._last_port: PortOrders | None = None
        self._outstanding: dict[str, dict[tuple[str, int], int]] = {}  # by EFID, then symbol and side

    def port(self, name: str) -> PortOrders:
        port = self._last_port  # Requests come in runs.
        if port is None or port.name != name:
            port = self._last_port = self.ports.get(name) or self.ports.setdefault(name, PortOrders(name))
        return port

    def numbered(self, order_id: int) -> Order | None:
        return self.by_id.get(order_id) or self._finished.numbered(order_id)

    def named(self, port: str, cl_ord_id: str) -> Order | None:
        """The open order of that name, or else the last that had it."""
        return self.open_named(port, cl_ord_id) or self._finished.named(port, cl_ord_id)

    def open_named(self, port: str, cl_ord_id: str) -> Order | None:
        return self.port(port).by_cl_ord_id.get(cl_ord_id)

    def find(self, port: str, cl_ord_id: str, order_id: int) -> Order | None:
        """One of the port's own orders."""
        if cl_ord_id:
            return self.named(port, cl_ord_id)
        order = self.numbered(order_id)
        return order if order is not None and order.port == port and not order.is_quote else None

    def open_orders(self) -> list[Order]:
        return list(self.by_id.values())

    def all_orders(self) -> Iterator[Order]:
        """The finished orders, oldest first, then the open ones. Commands may run between two of them."""
        yield from self._finished.orders()
        yield from self.by_id.values()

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
        self.by_id.put(order.id, order)
        if order.is_quote:
            port.quotes[quote_key(order)] = order
        else:
            port.by_cl_ord_id.put(order.cl_ord_id, order)
        port.open += 1
        self.open += 1
        self._count(order, order.entered_size)

    def reenter(self, order: Order, size: int) -> None:
        self._count(order, size - order.entered_size)
        order.entered_size = size

    def keep_outstanding(self, efids: list[str]) -> None:
        """Only these EFIDs' sums are kept, so that nobody else pays for them."""
        self._outstanding = {efid: {} for efid in efids}
        for order in self.open_under(efids):
            self._count(order, order.entered_size)

    def outstanding(self, order: Order) -> int:
        """The sizes, as last entered, of its EFID's open orders and quotes on its side, its own included."""
        size = self._outstanding[order.efid].get((order.symbol, order.side), 0)
        return size if order.leaves else size + order.entered_size

    def _count(self, order: Order, change: int) -> None:
        sums = self._outstanding.get(order.efid) if self._outstanding else None
        if sums is not None:
            key = (order.symbol, order.side)
            size = sums.pop(key, 0) + change
            if size:
                sums[key] = size

    def rename(self, order: Order, cl_ord_id: str) -> None:
        names = self.port(order.port).by_cl_ord_id
        names.remove(order.cl_ord_id)
        order.cl_ord_id = cl_ord_id
        names.put(cl_ord_id, order)

    def finish(self, order: Order) -> None:
        port = self.port(order.port)
        port.open -= 1
        self.open -= 1
        self._count(order, -order.entered_size)
        self.by_id.remove(order.id)
        if order.is_quote:
            del port.quotes[quote_key(order)]
        else:
            port.by_cl_ord_id.remove(order.cl_ord_id)
            self._finished.add(order)

    def add_finished(self, order: Order) -> None:
        """A rejected or recovered order."""
        if not order.is_quote:
            self._finished.add(order)


def quote_key(quote: Order) -> QuoteKey:
    return (quote.efid, quote.symbol, quote.side)
