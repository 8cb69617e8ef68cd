"""Builds the wheel, compiling the modules that pyproject.toml lists under [tool.lasalle] with mypyc.

Everything built goes under build/, and an editable install is never compiled, so no extension can shadow an
edit. LASALLE_COMPILE=0 skips compiling; LASALLE_OPTIMIZE=0 builds quickly and runs slowly.
"""

import os
import re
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

SETTINGS = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["tool"]["lasalle"]
GENERATED = Path("build/c")
OTHER_UNITS = 6
# gcc takes each `unlikely` error check for one in ten, and so the end of a long function for dead code.
FLAGS = ["-fno-plt", "--param=builtin-expect-probability=99"]
HOT_FLAGS = ["-O2", "--param=max-inline-insns-auto=70", "--param=inline-unit-growth=100"]
# What runs once, at import, or only when interpreted code calls in: half of the C, and not worth optimising.
GLUE = r"PyObject \*CPyPy_|char CPyDef_\w+_top_level__\(|static .*\n\w+_[gs]et_\w+\(.*closure\)"
INLINED = rf"\w.*CPyDef_\w*(?:{'|'.join(SETTINGS['inlined']).replace('.', '___')})\(.*\{{$"
HINTS = {GLUE: 'optimize("O0")', INLINED: "always_inline"}

# What the C compiler reads ahead of mypyc's output, whose version is pinned. It changes no result.
PREAMBLE = """\
#include "CPy.h"
#include "bytes_extra_ops.h"
#include "byteswriter_extra_ops.h"
#include "str_extra_ops.h"

/* Name the error paths, so that the compiler keeps them out of the way and inlines what is left. */
#define COLD(function) extern __typeof__(function) function __attribute__((cold));
COLD(CPy_AddTraceback) COLD(CPy_AttributeError) COLD(CPy_TypeErrorTraceback) COLD(CPyLong_AsInt64_)
COLD(CPyTagged_IncRef) COLD(CPyTagged_DecRef) COLD(CPyTagged_IsEq_) COLD(CPyTagged_IsLt_)

/* mypyc multiplies a negative number on the heap, and a side is +1 or -1. */
static inline CPyTagged multiply_inline(CPyTagged left, CPyTagged right) {
    Py_ssize_t product;
    if (likely(CPyTagged_CheckShort(left) && CPyTagged_CheckShort(right)
               && !__builtin_mul_overflow((Py_ssize_t)left, CPyTagged_ShortAsSsize_t(right), &product)))
        return (CPyTagged)product;
    return CPyTagged_Multiply_(left, right);
}
#define CPyTagged_Multiply multiply_inline

/* The usual case of primitives that are otherwise calls into another unit or library. */
static inline char truncate_inline(PyObject *out, int64_t size) {
    if (unlikely((uint64_t)size > (uint64_t)((BytesWriterObject *)out)->len))
        return LibRTStrings_BytesWriter_truncate_internal(out, size);
    ((BytesWriterObject *)out)->len = size;
    return 1;
}
#undef LibRTStrings_BytesWriter_truncate_internal
#define LibRTStrings_BytesWriter_truncate_internal truncate_inline

static inline CPyTagged character_inline(PyObject *text, int64_t at) {
    if (likely(PyUnicode_IS_COMPACT_ASCII(text)))
        return (CPyTagged)((unsigned char *)((PyASCIIObject *)text + 1))[at] << 1;
    return CPyStr_GetItemUnsafeAsInt(text, at);
}
#define CPyStr_GetItemUnsafeAsInt character_inline

/* An index that is already in range costs one comparison, not three. */
#define WITHIN(at, size) likely((uint64_t)(at) < (uint64_t)(size))
#define CPyBytes_AdjustIndex(data, at) (WITHIN(at, Py_SIZE(data)) ? (at) : (CPyBytes_AdjustIndex)(data, at))
#define CPyBytes_RangeCheck(data, at) WITHIN(at, Py_SIZE(data))
#define CHARACTERS(text) PyUnicode_GET_LENGTH(text)
#define CPyStr_AdjustIndex(text, at) (WITHIN(at, CHARACTERS(text)) ? (at) : (CPyStr_AdjustIndex)(text, at))
#define CPyStr_RangeCheck(text, at) WITHIN(at, CHARACTERS(text))

/* Most events and commands are one class below the type that they are checked against. */
static inline int is_instance_inline(PyObject *object, PyTypeObject *type) {
    return Py_TYPE(object)->tp_base == type || PyObject_TypeCheck(object, type);
}
#undef PyObject_TypeCheck
#define PyObject_TypeCheck(object, type) is_instance_inline((PyObject *)(object), type)
"""


def listed(key: str) -> set[Path]:
    paths = {path for pattern in SETTINGS[key] for path in Path().glob(pattern)}
    return {"lasalle" / path for path in paths if path.name != "__init__.py"}


def compiled_sources() -> list[str]:
    return sorted(path.as_posix() for path in listed("compiled") - listed("interpreted"))


def units(sources: list[str]) -> list[str]:
    """Join the C files into a few. The first has mypyc's runtime and the hot modules, so that calls
    between them inline; the others are compiled lightly, which takes half as long."""
    names = {f"__native_{'___'.join(path.with_suffix('').parts)}.c" for path in listed("hot")}
    others = [source for source in sources if "__native_" in source and Path(source).name not in names]
    members = {"hot": [source for source in sources if source not in others]}
    members |= {f"other{number}": others[number::OTHER_UNITS] for number in range(OTHER_UNITS)}
    for unit, included in members.items():
        (GENERATED / f"{unit}.c").write_text(PREAMBLE + "".join(map(with_hints, included)))
    return [str(GENERATED / f"{unit}.c") for unit in members]


def with_hints(source: str) -> str:
    if "__native_" not in source:
        return f'#include "{Path(os.path.relpath(source, GENERATED)).as_posix()}"\n'
    text = Path(source).read_text(encoding="utf-8")
    for definition, hint in HINTS.items():
        text = re.sub(f"(?m)^(?={definition})", f"__attribute__(({hint})) ", text)
    return text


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
        opt_level=os.environ.get("LASALLE_OPTIMIZE", "1"),
        debug_level="0",
        multi_file=True,
        target_dir=str(GENERATED),
        group_name="lasalle",
    )
    library.depends = [*library.depends, *library.sources]
    library.sources = units(library.sources)
    # A newer compiler's warnings about generated code must not fail a user's install.
    library.extra_compile_args = [*library.extra_compile_args, "-w", *FLAGS]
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

            def compile_one(source: str, extra_postargs: list[str], **options: Any) -> list[str]:
                is_hot = Path(source).name == "hot.c" and "-O0" not in extra_postargs
                return compile_serially(
                    [source], extra_postargs=extra_postargs + HOT_FLAGS * is_hot, **options
                )

            def compile_in_parallel(sources: list[str], **options: Any) -> list[str]:
                jobs = [pool.submit(compile_one, source, **options) for source in sources]
                return [built for job in jobs for built in job.result()]

            self.compiler.compile = compile_in_parallel
            self.parallel = (os.cpu_count() or 1) + 1
            super().build_extensions()


setup(
    packages=find_namespace_packages(include=["lasalle*"], exclude=["*__pycache__"]),
    package_data={"": ["py.typed", "*.css", "*.csv", "*.html", "*.js", "*.sql", "*.svg", "*.toml", "*.xml"]},
    ext_modules=extensions(),
    cmdclass={"build": CleanBuild, "build_ext": ParallelBuild},
)
