"""The two servers, each a process of its own with its store on disk."""

import contextlib
import gzip
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from lasalle.gateway.journal.folder import read_folder
from tests.bench.rig import namespace
from tests.bench.rig.client import PATIENCE_S, expect
from tests.gateway.cli.process import LASALLE, serving

ORDERMATCH = Path("/usr/share/doc/libquickfix-doc/examples/ordermatch/.libs/ordermatch.gz")
_ORDERMATCH_SETTINGS = """\
[DEFAULT]
ConnectionType=acceptor
SocketAcceptPort={port}
SocketNodelay=Y
FileStorePath=store
StartTime=00:00:00
EndTime=00:00:00
UseDataDictionary=N
ScreenLogShowIncoming=N
ScreenLogShowOutgoing=N
ScreenLogShowEvents=N

[SESSION]
BeginString=FIX.4.2
SenderCompID=CBOE
TargetCompID=BENCH
"""


class Lasalle:
    """`lasalle serve`, with the default configuration unless one is given."""

    def __init__(self, configuration=None, command=LASALLE):
        self._stack = contextlib.ExitStack()
        self._folder = Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="lasalle-bench-")))
        self._command = [*command, "serve", "--data-dir", "data"]
        if configuration is not None:
            (self._folder / "exchange.toml").write_text(configuration)
            self._command += ["--config", "exchange.toml"]

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self._stack.close()
            raise
        return self

    def __exit__(self, *_):
        with self._stack:
            self.kill()

    def start(self):
        running = self._stack.enter_context(serving(self._command, cwd=self._folder, patience_s=300))
        self.process, self.port, self.http_port = running.process, running.fix_port, running.http_port

    def kill(self):
        self.process.kill()
        self.process.wait()

    def resident_bytes(self):
        return 1024 * int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(self.process.pid)]))

    def journal_bytes(self):
        """Less SQLite's write-ahead log, which is written over and over."""
        files = [path for path in (self._folder / "data").rglob("*") if not path.name.endswith("-wal")]
        return sum(path.stat().st_size for path in files if path.is_file())

    def snapshots(self):
        """The first batch of the newest whole snapshot, and the newest batch."""
        with contextlib.closing(read_folder(self._folder / "data")) as store:
            return store.snapshots()[-1][0], store.last_batch()


def why_no_ordermatch():
    if not ORDERMATCH.exists():
        return "on Debian or Ubuntu, install it with: apt-get install libquickfix-doc libquickfix17"
    if not namespace.inside():
        return "it listens on every interface, so it needs a network namespace, and `unshare -rn` failed"
    return None


@contextlib.contextmanager
def ordermatch():
    """QuickFIX's example C++ matcher, with its file store on and its logs off. Yields its port."""
    expect(why_no_ordermatch() is None, why_no_ordermatch())
    with tempfile.TemporaryDirectory(prefix="lasalle-bench-") as folder:
        with socket.create_server(("127.0.0.1", 0)) as spare:
            port = spare.getsockname()[1]
        program = Path(folder, "ordermatch")
        with gzip.open(ORDERMATCH) as packed, program.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
        program.chmod(0o700)
        Path(folder, "settings").write_text(_ORDERMATCH_SETTINGS.format(port=port))
        # It reads commands from standard input, and spins if that is closed.
        with subprocess.Popen([program, "settings"], cwd=folder, stdin=subprocess.PIPE) as process:
            try:
                _await_port(process, port)
                yield port
            finally:
                process.kill()


def _await_port(process, port):
    deadline = time.monotonic() + PATIENCE_S
    while True:
        with contextlib.suppress(ConnectionRefusedError), socket.create_connection(("127.0.0.1", port)):
            return
        alive = process.poll() is None and time.monotonic() < deadline
        expect(alive, "ordermatch did not start; it needs the package libquickfix17")
        time.sleep(0.02)
