"""Builds the wheel, compiling the modules that pyproject.toml lists under [tool.lasalle] with mypyc.

Everything built goes under build/, and an editable install is never compiled, so no extension can shadow an
edit. LASALLE_COMPILE=0 skips compiling; LASALLE_OPTIMIZE=0 builds quickly and runs slowly.
"""

import os
import shutil
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from setuptools import Extension, find_namespace_packages, setup
from setuptools.command.build import build
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

# config/ travels inside the gateway package, so the wheel claims no top-level `config` import name.
SHIPPED_CONFIG = "gateway.settings.shipped"


def compiled_sources() -> list[str]:
    lists = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["tool"]["lasalle"]
    compiled, interpreted = (
        {path for pattern in lists[key] for path in Path().glob(pattern)}
        for key in ("compiled", "interpreted")
    )
    return sorted(path.as_posix() for path in compiled - interpreted if path.name != "__init__.py")


def can_compile() -> bool:
    """Whether there is a C compiler, and Python's headers for it."""
    from distutils import ccompiler, sysconfig  # setuptools' own copy

    compiler = ccompiler.new_compiler()
    sysconfig.customize_compiler(compiler)
    with tempfile.TemporaryDirectory() as folder:
        probe = Path(folder, "probe.c")
        probe.write_text("#include <Python.h>\n")
        try:
            compiler.compile([str(probe)], folder, include_dirs=[sysconfig.get_python_inc()])
        except (CCompilerError, ExecError, PlatformError, OSError):
            return False
    return True


def extensions() -> list[Extension]:
    # pip also runs this file just to read the metadata; generating C for that would double the wait.
    if "bdist_wheel" not in sys.argv or os.environ.get("LASALLE_COMPILE") == "0":
        return []
    if not can_compile():
        print("lasalle: no C compiler or Python headers; building uncompiled (slower)", file=sys.stderr)
        return []

    from mypyc.build import mypycify

    # Compiled modules use no third-party types, so the C is the same whatever else is installed.
    mypy_flags = ["--config-file=", "--no-site-packages", "--ignore-missing-imports"]
    library, *shims = mypycify(
        [*mypy_flags, "--follow-imports=silent", "--cache-dir=build/mypy", *compiled_sources()],
        opt_level=os.environ.get("LASALLE_OPTIMIZE", "2"),
        debug_level="0",
        multi_file=True,
        target_dir="build/c",
        group_name="lasalle",
    )
    # A newer compiler's warnings about generated code must not fail a user's install.
    library.extra_compile_args = [*library.extra_compile_args, "-w"]
    for shim in shims:
        shim.extra_compile_args = ["-O0", "-g0", "-w"]
    return [library, *shims]


class CleanBuild(build):
    """Start from nothing, so that a module since deleted or left uncompiled cannot reach the wheel."""

    def run(self) -> None:
        shutil.rmtree(self.build_lib, ignore_errors=True)
        super().run()


class ParallelBuild(build_ext):
    """Use every core. setuptools runs extensions side by side, but not the files of one extension."""

    def build_extensions(self) -> None:
        compile_serially = self.compiler.compile
        with ThreadPoolExecutor(os.cpu_count()) as pool:

            def compile_in_parallel(sources: list[str], **options: Any) -> list[str]:
                largest_first = sorted(sources, key=os.path.getsize, reverse=True)
                jobs = [pool.submit(compile_serially, [source], **options) for source in largest_first]
                return [built for job in jobs for built in job.result()]

            self.compiler.compile = compile_in_parallel
            self.parallel = (os.cpu_count() or 1) + 1
            super().build_extensions()


setup(
    packages=[
        *find_namespace_packages(include=["engine*", "gateway*"], exclude=["*__pycache__"]),
        SHIPPED_CONFIG,
        f"{SHIPPED_CONFIG}.profiles",
    ],
    package_dir={SHIPPED_CONFIG: "config"},
    package_data={"": ["py.typed", "*.css", "*.csv", "*.html", "*.js", "*.sql", "*.svg", "*.toml", "*.xml"]},
    ext_modules=extensions(),
    cmdclass={"build": CleanBuild, "build_ext": ParallelBuild},
)
