"""`make simulate`: many seeds, a process a core. Exits 1 if any fails."""

import argparse
import gc
import os
import resource
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from rich.console import Console
from rich.progress import track

from lasalle.gateway.build import COMPILED
from tests.simulation.features import missing
from tests.simulation.run import Failure, simulate

MEMORY_CAP = 4 << 30  # so that reactions which never settle end as a failure


def main():
    options = _options()
    seeds = [options.seed] if options.seed is not None else _seeds(options)
    run = partial(_run, commands=options.per_seed, story=options.story)
    seen = Counter()
    failures = 0
    console = Console(stderr=True)
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, resource.getrlimit(resource.RLIMIT_AS)[1]))
    gc.freeze()
    gc.set_threshold(100_000)  # The checks make short-lived objects by the million.
    with ProcessPoolExecutor(options.jobs) as pool:
        outcomes = pool.map(run, seeds)
        for outcome in track(
            outcomes, "Simulating", len(seeds), console=console, disable=not console.is_terminal
        ):
            if isinstance(outcome, str):
                failures += 1
                print(outcome, flush=True)
            else:
                seen += outcome
    if options.counts:
        print(*(f"{count:>12,}  {name}" for name, count in sorted(seen.items())), sep="\n")
    if options.seed is None and (unreached := missing(seen)):
        print("Never exercised:", ", ".join(unreached))
    build = "compiled" if COMPILED else "uncompiled"
    passed = len(seeds) - failures
    print(f"{passed:,} seeds passed with {seen['commands']:,} commands, {build}; {failures} failed")
    return failures > 0


def _options():
    parser = argparse.ArgumentParser("make simulate ARGS=...", description=__doc__)
    parser.add_argument("--commands", type=int, default=10_000_000, help="in all")
    parser.add_argument("--per-seed", type=int, default=5_000, help="commands for each seed")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seed", type=int, help="run this one alone")
    parser.add_argument("--story", type=int, default=20, help="events to show ahead of a failure")
    parser.add_argument("--counts", action="store_true", help="show how often each feature fired")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    return parser.parse_args()


def _seeds(options):
    return range(options.first_seed, options.first_seed + -(-options.commands // options.per_seed))


def _run(seed, commands, story):
    try:
        return simulate(seed, commands, story)[0]
    except Failure as failure:
        cause = failure.__cause__
        return (
            "" if isinstance(cause, AssertionError) else "".join(traceback.format_exception(cause))
        ) + str(failure)


if __name__ == "__main__":
    sys.exit(main())
