"""`make mutants`: plants each fault of `planted` in a copy of the source, and the referee must call a foul.

A crash or one of the long runs' checks does not count, and nor does a story that fouls without the fault.
"""

import argparse
import os
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

from tests.referee import Foul
from tests.simulation.planted import FAULTS
from tests.simulation.stories.telling import Fouled, retell, tell

ROOT = Path(__file__).parents[2]
COMMANDS_A_SEED = 250

_clean_exchange = Lock()  # Its clock is the whole process's.


def main():
    parser = argparse.ArgumentParser("make mutants ARGS=...", description=__doc__)
    parser.add_argument("words", nargs="*", help="plant only the faults whose names have one of these")
    parser.add_argument("--commands", type=int, default=100_000, help="for each, before it has survived")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--hunt", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.hunt:
        return _hunt(options.hunt, options.commands)

    faults = [each for each in FAULTS if any(word in each.name for word in options.words or [""])]
    caught = 0
    with ThreadPoolExecutor(options.jobs) as pool:
        for fault, (is_caught, how) in zip(
            faults, pool.map(partial(_try, options.commands), faults), strict=True
        ):
            caught += is_caught
            print(f"{'caught' if is_caught else 'FAILED'}  {fault.name}: {how}", flush=True)
    print(f"The referee caught {caught} of {len(faults)} planted faults")
    return caught < len(faults) or not faults


def _try(commands, fault):
    source = (ROOT / fault.path).read_text()
    if source.count(fault.right) != 1:
        return False, f"{fault.path} no longer has exactly one {fault.right!r}"
    with TemporaryDirectory() as scratch:
        shutil.copytree(ROOT / "lasalle", Path(scratch, "lasalle"), ignore=shutil.ignore_patterns("examples"))
        Path(scratch, "lasalle", fault.path).write_text(source.replace(fault.right, fault.wrong))
        environment = os.environ | {"PYTHONPATH": f"{scratch}{os.pathsep}{ROOT}"}
        hunt = [sys.executable, "-m", __spec__.name, "--hunt", fault.theme, "--commands", str(commands)]
        with subprocess.Popen(hunt, cwd=scratch, env=environment, stdout=subprocess.PIPE) as hunter:
            try:
                while hunter.stdout.peek():
                    kind, spent, setting, story = pickle.load(hunter.stdout)
                    with _clean_exchange:
                        if retell(setting, story)[0] is None:
                            return True, f"{': '.join(kind)} (within {spent:,} commands)"
            finally:
                hunter.kill()
    return False, f"it survived {commands:,} commands"


def _hunt(theme, commands):
    """In the copy: writes each story that ends in a foul."""
    for seed in range(commands // COMMANDS_A_SEED):
        try:
            tell(seed, COMMANDS_A_SEED, theme)
        except Fouled as fouled:
            if isinstance(fouled.__cause__, Foul):
                found = (
                    fouled.kind,
                    (seed + 1) * COMMANDS_A_SEED,
                    fouled.setting.without(None),
                    fouled.story,
                )
                sys.stdout.buffer.write(pickle.dumps(found))
                sys.stdout.flush()


if __name__ == "__main__":
    sys.exit(main())
