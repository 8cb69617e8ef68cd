"""A few seeds of what `make simulate` runs by the thousand."""

import os
import subprocess
import sys
from collections import Counter

from tests.simulation.features import missing
from tests.simulation.run import simulate

# Short runs that between them reach every rule, order type, auction and fault.
SEEDS = (11, 38, 60, 62)
COMMANDS = 600


def test_every_invariant_holds_while_every_feature_fires():
    seen = sum((simulate(seed, COMMANDS)[0] for seed in SEEDS), Counter())
    assert missing(seen) == []


def test_the_same_seed_gives_the_same_bytes_in_another_process():
    program = "from tests.simulation.run import simulate; print(simulate(3, 300)[1])"
    # Another hash seed, so that nothing may depend on the order of a set.
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    there = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert simulate(3, 300)[1] == there.strip() != simulate(4, 300)[1]
