"""Two QuickFIX sessions trade a call, in Cboe's dialect and with validation on.

    lasalle serve
    lasalle dictionary > lasalle-FIX42.xml
    python examples/quickfix_client.py [SETTINGS_FILE]

It needs the `quickfix` extra.
"""

import sys
from pathlib import Path
from queue import Queue

import quickfix as fix

PATIENCE_S = 30
# The XYZ 100 call of 21 June 2030, as Cboe's clients name it. `lasalle demo` leaves this series alone.
CALL = {55: "XYZ", 167: "OPT", 200: "203006", 205: "21", 201: "1", 202: "100"}


class Trader(fix.Application):
    """QuickFIX calls these on its own thread, so they hand what they learn to queues."""

    def __init__(self) -> None:
        super().__init__()
        self.logons: Queue[str] = Queue()
        self.reports: dict[str, Queue[fix.Message]] = {"SELLER": Queue(), "BUYER": Queue()}

    def onCreate(self, session: fix.SessionID) -> None:
        pass

    def onLogon(self, session: fix.SessionID) -> None:
        self.logons.put(session.getSenderCompID().getValue())

    def onLogout(self, session: fix.SessionID) -> None:
        pass

    def toAdmin(self, message: fix.Message, session: fix.SessionID) -> None:
        self.toApp(message, session)

    def toApp(self, message: fix.Message, session: fix.SessionID) -> None:
        # This asks for Cboe's dialect. Without it the exchange sends only what the stock FIX42.xml allows.
        message.getHeader().setField(fix.TargetSubID("TEST"))

    def fromAdmin(self, message: fix.Message, session: fix.SessionID) -> None:
        pass

    def fromApp(self, message: fix.Message, session: fix.SessionID) -> None:
        self.reports[session.getSenderCompID().getValue()].put(fix.Message(message))

    def order(self, comp_id: str, side: str, size: int, price: str) -> None:
        order = fix.Message()
        order.getHeader().setField(fix.MsgType(fix.MsgType_NewOrderSingle))
        order.setField(fix.TransactTime())
        terms = {11: "order-1", 54: side, 38: str(size), 40: fix.OrdType_LIMIT, 44: price, 47: "F", 77: "O"}
        for tag, value in (CALL | terms).items():
            order.setField(tag, value)
        fix.Session.sendToTarget(order, fix.SessionID("FIX.4.2", comp_id, "CBOE"))
        answer = self.reports[comp_id].get(timeout=PATIENCE_S)
        if answer.getField(150) != fix.ExecType_NEW:
            sys.exit(f"{comp_id}: refused: {answer.getField(58)}")
        print(f"{comp_id}: accepted as {answer.getField(37)}")


def main(settings_file: str) -> None:
    trader, store, settings = Trader(), fix.MemoryStoreFactory(), fix.SessionSettings(settings_file)
    initiator = fix.SocketInitiator(trader, store, settings)
    initiator.start()
    try:
        for _ in trader.reports:
            trader.logons.get(timeout=PATIENCE_S)
        trader.order("SELLER", fix.Side_SELL, 10, "1.05")
        trader.order("BUYER", fix.Side_BUY, 10, "1.10")
        for comp_id in ("BUYER", "SELLER"):
            fill = trader.reports[comp_id].get(timeout=PATIENCE_S)
            print(f"{comp_id}: filled {fill.getField(32)} at {fill.getField(31)}")
    finally:
        initiator.stop()


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else str(Path(__file__).with_suffix(".cfg")))
