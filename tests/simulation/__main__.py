"""`make simulate`: stories for the referee, and long runs for the invariants. Exits 1 if any fails."""

import argparse
import gc
import os
import resource
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from rich.console import Console
from rich.progress import track

from lasalle.gateway.build import COMPILED
from tests.referee import Foul
from tests.simulation import features
from tests.simulation.run import Failure, simulate
from tests.simulation.stories import meetings, scenario
from tests.simulation.stories.telling import Fouled, shrink, tell

MEMORY_CAP = 4 << 30  # so that reactions which never settle end as a failure
COMMANDS_A_SEED = 2_000
COMMANDS_A_RUN = 5_000
ENOUGH_TO_MEET = 1_000_000  # With this many commands, a pair that has not met is a failure.
MOST_FAILURES = 10


def main():
    options = _options()
    jobs = _jobs(options)
    seen = Counter()
    failures = 0
    console = Console(stderr=True)
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, resource.getrlimit(resource.RLIMIT_AS)[1]))
    gc.freeze()
    gc.set_threshold(100_000)  # The checks make short-lived objects by the million.
    began = time.monotonic()
    with ProcessPoolExecutor(options.jobs) as pool:
        outcomes = pool.map(_work, jobs)
        for outcome in track(
            outcomes, "Simulating", len(jobs), console=console, disable=not console.is_terminal
        ):
            if not isinstance(outcome, str):
                seen.update(outcome)
                continue
            failures += 1
            print(outcome, flush=True)
            if failures == MOST_FAILURES:
                pool.shutdown(cancel_futures=True)
                break
    if options.counts:
        names = {
            name if isinstance(name, str) else " with ".join(name): count for name, count in seen.items()
        }
        print(*(f"{count:>12,}  {name}" for name, count in sorted(names.items())), sep="\n")
    is_incomplete = False
    if seen["stories"] and options.seed is None:
        unmet = [" with ".join(pair) for pair in meetings.missing(seen)]
        print(f"Of {len(meetings.POSSIBLE)} pairs of a term and a process, {len(unmet)} never met")
        unreached = features.missing(seen) if seen["commands"] else []
        if unmet or unreached:
            print("Never reached:", ", ".join(unmet + unreached))
        is_incomplete = bool(unmet or unreached) and options.commands >= ENOUGH_TO_MEET
    print(
        f"The referee passed {seen['refereed']:,} commands in {seen['stories']:,} stories, "
        f"and long runs passed {seen['commands']:,}, {'compiled' if COMPILED else 'uncompiled'}, "
        f"in {time.monotonic() - began:.0f} s; {failures} failed"
    )
    return failures > 0 or is_incomplete


def _options():
    parser = argparse.ArgumentParser("make simulate ARGS=...", description=__doc__)
    parser.add_argument("--commands", type=int, default=10_000_000, help="for the referee to judge")
    parser.add_argument(
        "--long-runs", type=float, default=2, help="commands in long runs, as a percentage of those"
    )
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seed", type=int, help="tell this seed's stories alone")
    parser.add_argument("--run", type=int, metavar="SEED", help="make this long run alone")
    parser.add_argument("--per-seed", type=int, default=COMMANDS_A_RUN, help="commands in each long run")
    parser.add_argument("--story", type=int, default=20, help="events to show ahead of a long run's failure")
    parser.add_argument(
        "--counts", action="store_true", help="show how often each pair met and each feature fired"
    )
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    return parser.parse_args()


def _jobs(options):
    if options.seed is not None:
        return [(_stories, options.seed)]
    if options.run is not None:
        return [(_long_run, options.run, options.per_seed, options.story)]

    def seeds(commands, each):
        return range(options.first_seed, options.first_seed + int(-(-commands // each)))

    runs = seeds(options.commands * options.long_runs / 100, options.per_seed)
    return [
        *((_long_run, seed, options.per_seed, options.story) for seed in runs),
        *((_stories, seed) for seed in seeds(options.commands, COMMANDS_A_SEED)),
    ]


def _work(job):
    """What it exercised, or the text of its failure."""
    return job[0](*job[1:])


def _stories(seed):
    try:
        return tell(seed, COMMANDS_A_SEED)[0]
    except Fouled as fouled:
        cause = fouled.__cause__
        trace = "" if isinstance(cause, Foul) else "".join(traceback.format_exception(cause))
        again = f'# Seed {seed} failed. Tell it again with: make simulate ARGS="--seed {seed}"'
        return f"{trace}---\n{again}\n{scenario.write(*shrink(fouled))}"


def _long_run(seed, commands, story):
    try:
        return simulate(seed, commands, story)[0]
    except Failure as failure:
        cause = failure.__cause__
        return (
            "" if isinstance(cause, AssertionError) else "".join(traceback.format_exception(cause))
        ) + str(failure)


if __name__ == "__main__":
    sys.exit(main())
