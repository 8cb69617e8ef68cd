"""`make fuzz`: atheris against the build that Python finds.

    python -m tests.faults.fuzz [libFuzzer's flags, such as -max_total_time=600]
    python -m tests.faults.fuzz build/fuzz/crash-...     plays a failed input again

An input is one byte that picks the FIX version and dialect, and then a script (see `samples`). atheris
sees no coverage inside compiled modules, so run the source first: both keep one corpus.
"""

import asyncio
import random
import shutil
import sys
from pathlib import Path

import atheris
import uvloop

with atheris.instrument_imports(include=["lasalle"]):
    from lasalle.gateway.build import COMPILED
    from lasalle.gateway.cli import logs
    from tests.faults.arena import Arena

from tests.faults.mutation import mutate
from tests.faults.samples import SCRIPTS

FOLDER = Path("build/fuzz")
_STRANGER = 0xF0  # With this first byte or a higher one, the client does not log on first.


@atheris.instrument_func  # libFuzzer will not run with no coverage at all.
def play(runner, arena, data):
    if data:
        runner.run(arena.play(data[1:].decode("latin-1"), data[0], logs_on=data[0] < _STRANGER))


def mutated(data, most_bytes, seed):
    seeded = random.Random(seed)
    if not data or seeded.random() < 0.3:
        return atheris.Mutate(data, most_bytes)
    script = mutate(data[1:].decode("latin-1"), seeded)
    return (data[:1] + script.encode("latin-1"))[:most_bytes]


def main(arguments):
    logs.configure("error")
    corpus = FOLDER / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for name, script in {**SCRIPTS, "logon": "A|98=0|108=30|141=Y|553=user|554=word\n1|112=t"}.items():
        for style in range(4):
            first = _STRANGER + style if name == "logon" else style
            (corpus / f"{name} {style}").write_bytes(bytes([first]) + script.encode())

    runner = asyncio.Runner(loop_factory=uvloop.new_event_loop)
    shutil.rmtree(FOLDER / "data", ignore_errors=True)
    arena = runner.run(Arena(FOLDER / "data").__aenter__())
    print(f"Fuzzing the {'compiled build' if COMPILED else 'source'}", flush=True)
    if all(argument.startswith("-") for argument in arguments):
        arguments = ["-max_total_time=60", "-max_len=8192", "-verbosity=0", *arguments, str(corpus)]
    flags = [f"-artifact_prefix={FOLDER}/", "-timeout=30", "-print_final_stats=1"]
    atheris.Setup(
        [sys.argv[0], *flags, *arguments], lambda data: play(runner, arena, data), custom_mutator=mutated
    )
    atheris.Fuzz()


if __name__ == "__main__":
    main(sys.argv[1:])
