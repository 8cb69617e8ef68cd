"""A FIX 4.2 client in plain asyncio, with no library: log on, buy a call, wait for the fill, log out.

    lasalle serve
    python examples/asyncio_client.py [FIX_PORT]

It sells the call first, from a second connection, so that there is something to buy.
"""

import asyncio
import sys
from datetime import UTC, datetime

SOH = "\x01"
# The XYZ 100 call of 21 June 2030, as Cboe's clients name it. `lasalle demo` leaves this series alone.
CALL = {55: "XYZ", 167: "OPT", 200: "203006", 205: "21", 201: "1", 202: "100"}


def now() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


class Session:
    """Enough of a session for a short visit. A lasting one also needs heartbeats and gap recovery."""

    def __init__(self, comp_id: str, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.comp_id = comp_id
        self.reader = reader
        self.writer = writer
        self.sent = 0

    @classmethod
    async def log_on(cls, comp_id: str, port: int) -> "Session":
        session = cls(comp_id, *await asyncio.open_connection("127.0.0.1", port))
        session.send("A", {98: "0", 108: "30", 141: "Y"})  # ResetSeqNumFlag(141): start both ends from 1
        await session.receive()
        return session

    def send(self, msg_type: str, fields: dict[int, str]) -> None:
        self.sent += 1
        # TargetSubID(57) asks for Cboe's dialect; without it the exchange sends only standard tags.
        header = {35: msg_type, 49: self.comp_id, 56: "CBOE", 57: "TEST", 34: str(self.sent), 52: now()}
        body = "".join(f"{tag}={value}{SOH}" for tag, value in (header | fields).items())
        message = f"8=FIX.4.2{SOH}9={len(body)}{SOH}{body}".encode()
        self.writer.write(message + f"10={sum(message) % 256:03}{SOH}".encode())

    async def receive(self) -> dict[int, str]:
        await self.reader.readuntil(f"{SOH}9=".encode())
        length = int((await self.reader.readuntil(SOH.encode()))[:-1])
        body = await self.reader.readexactly(length + len(f"10=000{SOH}"))
        fields = (field.partition("=") for field in body.decode("latin-1").split(SOH)[:-1])
        return {int(tag): value for tag, _, value in fields}

    async def order(self, side: str, size: int, price: str) -> None:
        terms = {54: side, 38: str(size), 40: "2", 44: price, 47: "F", 77: "O", 60: now()}
        self.send("D", {11: f"order-{self.sent}"} | CALL | terms)
        answer = await self.receive()
        if answer.get(150) != "0":
            sys.exit(f"{self.comp_id}: refused: {answer.get(58)}")
        print(f"{self.comp_id}: accepted as {answer[37]}")

    async def log_out(self) -> None:
        self.send("5", {})
        while (await self.receive())[35] != "5":
            pass
        self.writer.close()


async def main(port: int) -> None:
    seller, buyer = await Session.log_on("SELLER", port), await Session.log_on("BUYER", port)
    await seller.order("2", 10, "1.05")
    await buyer.order("1", 10, "1.10")
    for session in (buyer, seller):
        fill = await session.receive()
        print(f"{session.comp_id}: filled {fill[32]} at {fill[31]}")
        await session.log_out()


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1]) if len(sys.argv) > 1 else 9878))
