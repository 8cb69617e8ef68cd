"""A few of the long runs that `make simulate` makes."""

import os
import subprocess
import sys
from collections import Counter

from tests.simulation.features import missing
from tests.simulation.run import simulate
from tests.simulation.stories.telling import tell

COMMANDS = 600
# These reach most features between them. A change to the exchange may divert them, so others follow.
SEEDS = (141, 166, 131, 127, 167, 142, *range(100, 140))


def test_every_invariant_holds_while_every_feature_fires():
    seen = Counter()
    for seed in SEEDS:
        seen += simulate(seed, COMMANDS)[0]
        if not missing(seen):
            break
    assert missing(seen) == []


def digests(seed):
    _, stage = tell(seed, 100)
    return f"{simulate(seed, 300)[1]} {stage.clients['DROP'].received.hexdigest()}"


def test_the_same_seed_gives_the_same_bytes_in_another_process():
    program = "from tests.simulation.test_simulation import digests; print(digests(3))"
    # Another hash seed, so that nothing may depend on the order of a set.
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    there = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert digests(3) == there.strip()
    assert not set(digests(4).split()) & set(there.split())
