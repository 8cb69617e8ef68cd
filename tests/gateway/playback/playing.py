"""Runs `lasalle play`, and writes the logs of a venue that is not Lasalle."""

import asyncio
import json
import subprocess
from datetime import datetime, timedelta

from typer.testing import CliRunner

from lasalle.gateway.cli import application
from tests.gateway.cli.process import LASALLE, environment

START = datetime(2026, 1, 5, 15)
CALL = "55=XYZ|167=OPT|200=203001|205=18|201=1|202=100"


def lasalle(*arguments):
    done = CliRunner().invoke(application(), [str(each) for each in arguments])
    if not isinstance(done.exception, SystemExit | None):
        raise done.exception
    return done


def play(*arguments):
    done = lasalle("play", "--json", *arguments)
    result = json.loads(done.stdout)
    assert done.exit_code == bool(result["differences"] or result["unreadable"])
    return result


async def play_into(exchange, *arguments):
    command = [*LASALLE, "play", "--json", "--url", f"http://127.0.0.1:{exchange.http_port}", *arguments]
    done = await asyncio.to_thread(subprocess.run, command, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return totals(json.loads(done.stdout))


def totals(result):
    return result["sent"], result["refused"], result["trades"], result["volume"]


def clean(*arguments):
    result = play(*arguments)
    assert result["differences"] == result["unchecked"] == result["unreadable"] == []
    return totals(result)


class Log:
    """A message every 10 ms, with a stale length and checksum. Each order is for IBM unless it says."""

    def __init__(self, begin="FIX.4.4", client="OMS"):
        self.lines = []
        self.begin, self.client = begin, client
        self.seq = {client: 0, "NYSE": 0}
        self.orders = {}

    def sent(self, kind, fields=""):
        return self._line(self.client, "NYSE", kind, fields)

    def received(self, kind, fields=""):
        return self._line("NYSE", self.client, kind, fields)

    def order(self, name, side, size, price, more="55=IBM", kind="D", ack=True):
        terms = f"40=2|44={price}" if price else "40=1"
        self.orders[name] = {"id": name, "terms": f"{more}|54={side}", "size": size, "filled": 0}
        self.sent(kind, f"11={name}|21=1|{more}|54={side}|38={size}|{terms}")
        if ack:
            self.report(name, "0", "0")

    def report(self, name, kind, status, more=""):
        order = self.orders[name]
        leaves = 0 if status in "48C" else order["size"] - order["filled"]
        sizes = f"38={order['size']}|151={leaves}|14={order['filled']}"
        ids = f"37=V{order['id']}|17=E{len(self.lines)}|11={name}"
        return self.received("8", f"{ids}|150={kind}|39={status}|{order['terms']}|{sizes}|{more}")

    def fill(self, name, size, price, more=""):
        order = self.orders[name]
        order["filled"] += size
        status = "2" if order["filled"] == order["size"] else "1"
        kind = status if self.begin == "FIX.4.2" else "F"
        return self.report(name, kind, status, f"32={size}|31={price}|{more}")

    def cancel(self, name, answer=True):
        self.orders[f"x{name}"] = self.orders[name]
        self.sent("F", f"11=x{name}|41={name}|37=V{self.orders[name]['id']}|{self.orders[name]['terms']}")
        if answer:
            self.report(f"x{name}", "4", "4", f"41={name}")

    def replace(self, name, new, size, price):
        order = self.orders[new] = self.orders[name]
        self.sent("G", f"11={new}|41={name}|{order['terms']}|38={size}|40=2|44={price}")
        self.report(new, "E", "E", f"41={name}")
        order["size"] = size
        self.report(new, "5", "1" if order["filled"] else "0", f"41={name}|44={price}")

    def write(self, path, form=lambda line: line):
        path.write_text("".join(f"{form(line)}\n" for line in self.lines))
        return path

    def _line(self, sender, target, kind, fields):
        self.seq[sender] += 1
        time = (START + timedelta(milliseconds=10 * sum(self.seq.values()))).strftime("%Y%m%d-%H:%M:%S.%f")
        header = f"8={self.begin}|9=1|35={kind}|34={self.seq[sender]}|49={sender}|56={target}|52={time[:-3]}"
        self.lines.append("|".join(filter(None, f"{header}|{fields}|10=000".split("|"))) + "|")
        return self.lines[-1]
