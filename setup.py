"""Builds the wheel. mypyc turns the modules under [tool.lasalle] in pyproject.toml into C, in build/.

If any stage of that fails, the wheel is built uncompiled. An editable install is never compiled, so that
no extension can shadow an edit. LASALLE_COMPILE=0 skips compiling; LASALLE_OPTIMIZE=0 does it quickly.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from setuptools import Extension, setup
from setuptools.command.build import build
from setuptools.command.build_ext import build_ext

PACKAGE = Path("lasalle")
GENERATED = Path("build/c")
SETTINGS = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["tool"]["lasalle"]
LITTER = {"__pycache__", "node_modules", "lasalle-data"}
OPTIMIZE = os.environ.get("LASALLE_OPTIMIZE", "1")
# With these, -O1 runs within a few percent of -O2 and builds in 60% of the time. Each is used if it is known.
TUNING = [
    "-fno-plt",
    "-finline-functions",
    "-finline-small-functions",
    # gcc counts mypyc's error checks in a function's size, and would not inline even a two-line one.
    "--param=max-inline-insns-auto=120",
    "--param=inline-unit-growth=100",
    # It takes each check for failing one time in ten, and so the end of a long function for dead code.
    "--param=builtin-expect-probability=99",
    # Keep the error paths out of the instruction cache.
    "-freorder-blocks-algorithm=stc",
    "-freorder-blocks-and-partition",
    "-freorder-functions",
]


def shipped_files() -> Iterator[str]:
    """Everything under lasalle/, through its links, but for what running it leaves behind."""
    for folder, folders, files in os.walk(PACKAGE, followlinks=True):
        folders[:] = [name for name in folders if name not in LITTER and not name.startswith(".")]
        yield from (os.path.relpath(Path(folder, name), PACKAGE) for name in files)


def modules(key: str) -> set[str]:
    paths = (path for pattern in SETTINGS[key] for path in PACKAGE.glob(pattern))
    return {path.as_posix() for path in paths if path.name != "__init__.py"}


def units(sources: list[str]) -> list[str]:
    """Join the C files into one for the engine and one for the rest, so that calls within each inline."""
    texts = dict.fromkeys(("engine.c", "gateway.c"), f'#include "{PACKAGE.resolve()}/mypyc_tuning.h"\n')
    for source in sources:
        unit = "engine.c" if "lasalle___engine___" in source else "gateway.c"
        texts[unit] += f'#include "{os.path.relpath(source, GENERATED)}"\n'
    for unit, text in texts.items():
        (GENERATED / unit).write_text(text, encoding="utf-8")
    return [str(GENERATED / unit) for unit in texts]


def extensions() -> list[Extension]:
    """One library with all the code, and for each module a stub that loads it."""
    # pip also runs this file just to read the metadata; generating C for that would add to the wait.
    if "bdist_wheel" not in sys.argv or os.environ.get("LASALLE_COMPILE") == "0":
        return []
    # Compiled modules use no third-party types, so the C is the same whatever else is installed.
    mypy = ["--config-file=", "--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
    try:
        from mypyc.build import mypycify

        library, *stubs = mypycify(
            [*mypy, "--cache-dir=build/mypy", *sorted(modules("compiled") - modules("interpreted"))],
            opt_level=OPTIMIZE,
            debug_level="0",
            multi_file=True,
            target_dir=str(GENERATED),
            group_name="lasalle",
        )
    except (Exception, SystemExit) as error:
        say_uncompiled(f"mypyc failed: {error!r}")
        return []
    # A newer compiler's warnings about generated code must not fail it.
    library.extra_compile_args = [*library.extra_compile_args, "-w"]
    for stub in stubs:
        stub.extra_compile_args = ["-O0", "-g0", "-w"]
    library.sources = units(library.sources)
    return [library, *stubs]


def say_uncompiled(reason: object) -> None:
    print(f"lasalle: building UNCOMPILED, which runs much slower, because {reason}", file=sys.stderr)


class Build(build):
    def run(self) -> None:
        # From nothing, so that a module since deleted or left uncompiled cannot reach the wheel.
        shutil.rmtree(self.build_lib, ignore_errors=True)
        super().run()
        Path(self.build_lib, "lasalle.pth").write_text("lasalle/aliases\n")  # See the README there.


class Compile(build_ext):
    def run(self) -> None:
        self.parallel = (os.cpu_count() or 1) + 1
        try:
            super().run()
            # A library can link and yet not load.
            load = "import sys; sys.path.insert(0, ''); import lasalle.gateway.build"
            subprocess.run([sys.executable, "-B", "-c", load], cwd=self.build_lib, check=True)
        except Exception as error:
            say_uncompiled(f"the C compile failed: {error}")
            for built in Path(self.build_lib).rglob("*.so"):
                built.unlink()

    def knows(self, flag: str) -> bool:
        trial = [*self.compiler.compiler_so, "-Werror", flag, "-fsyntax-only", "-x", "c", os.devnull]
        return subprocess.run(trial, capture_output=True).returncode == 0

    def build_extensions(self) -> None:
        self.extensions[0].extra_compile_args += filter(self.knows, TUNING)
        # setuptools builds extensions side by side, but not the files of one extension.
        compile_in_turn = self.compiler.compile

        def compile_side_by_side(sources: list[str], **options: Any) -> list[str]:
            with ThreadPoolExecutor() as pool:
                return list(pool.map(lambda source: compile_in_turn([source], **options)[0], sources))

        self.compiler.compile = compile_side_by_side
        super().build_extensions()


if not (PACKAGE / "engine").is_dir():
    sys.exit("lasalle/engine must be a link to ../engine. Install from git, an sdist or a tar, not a zip.")

setup(
    # An editable install has no lasalle.pth, and the checkout's own folder answers to the earlier name.
    packages=["lasalle", "gateway"] if "editable_wheel" in sys.argv else ["lasalle"],
    package_data={"lasalle": list(shipped_files())},
    include_package_data=False,
    ext_modules=extensions(),
    cmdclass={"build": Build, "build_ext": Compile},
)
