"""Runs the benchmarks: every module in this folder that has `run(quick) -> [(label, figure)]`."""

import argparse
import importlib
import os
import platform
import re
import sys
import traceback
from pathlib import Path

from lasalle.gateway.build import COMPILED
from tests.bench.rig import chart, namespace, peer

FIRST = ["plain", "watched", "options", "growth", "latency", "resend", "scale", "churn"]


def benchmarks():
    paths = Path(__file__).parent.glob("*.py")
    names = {path.stem for path in paths if re.search(r"^def run\(", path.read_text(), re.MULTILINE)}
    return [name for name in FIRST if name in names] + sorted(names - set(FIRST))


def machine():
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    build = "compiled" if COMPILED else "UNCOMPILED: `make bench` runs the compiled build"
    processor = f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"
    return f"{processor}, {platform.system()}, Python {platform.python_version()}, {build}"


def main():
    known = benchmarks()
    parser = argparse.ArgumentParser(prog="python -m tests.bench")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}; all by default")
    parser.add_argument("--quick", action="store_true", help="small sizes: checks the results, not the speed")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="draw plain and options as SVG")
    parser.add_argument("--peer", metavar="COMMIT", help="build that commit too, and run it beside plain")
    options = parser.parse_args()
    if unknown := set(options.names) - set(known):
        parser.error(f"no benchmark is named {', '.join(sorted(unknown))}; there are {', '.join(known)}")
    if options.peer:
        peer.build(options.peer)
    namespace.enter()

    print(machine(), flush=True)
    results = {}
    names = options.names or known
    for name in names:
        print(f"\n{name}", flush=True)
        try:
            results[name] = importlib.import_module(f"tests.bench.{name}").run(options.quick)
        except Exception:
            traceback.print_exc()
            continue
        width = max(len(label) for label, _ in results[name])
        for label, figure in results[name]:
            print(f"  {label:<{width}}  {figure}", flush=True)
    if failed := [name for name in names if name not in results]:
        sys.exit(f"\nFailed: {', '.join(failed)}")
    if options.chart:
        options.chart.write_text(chart.draw({name: dict(rows) for name, rows in results.items()}, machine()))


if __name__ == "__main__":
    main()
