"""`lasalle play` on a LOBSTER message file: rows a second of CPU, the share that trades, and memory."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

from tests.bench.rig.figures import at_least, at_most
from tests.gateway.cli.process import LASALLE, environment
from tests.gateway.playback.nasdaq import NAME, write_day


def run(quick):
    rows = 20_000 if quick else 150_000
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, NAME)
        write_day(path, rows // 4)
        _, shorter = _play(path)
        visible = write_day(path, rows)
        result, usage = _play(path)
    assert result["volume"] == visible, (result["volume"], visible)
    seconds = usage.ru_utime + usage.ru_stime
    return [
        (f"Rows a second of CPU, over {rows:,}, start included", at_least(rows / seconds, 20_000, "{:,.0f}")),
        ("Visible executed volume that trades", at_least(result["volume"] / visible, 0.99, "{:.1%}")),
        ("Peak memory, to that for a quarter as many", at_most(usage.ru_maxrss / shorter.ru_maxrss, 1.1)),
    ]


def _play(path):
    with subprocess.Popen(
        [*LASALLE, "play", "--json", path], stdout=subprocess.PIPE, env=environment()
    ) as child:
        result = json.load(child.stdout)
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, result
    return result, usage
