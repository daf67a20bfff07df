"""Compiles the kernels. Everything else is declared in pyproject.toml."""

import compileall
import os
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_py import build_py

# Fused multiply-add would make a model's scores depend on the processor.
FLAGS = (
    []
    if os.name == "nt"
    else [
        "-O2",
        "-ftree-vectorize",
        "--param=max-inline-insns-single=200",  # so that look-ups are inlined, as at -O3
        "-g0",
        "-ffp-contract=off",
        "-fno-math-errno",
        "-fno-trapping-math",
        "-Wno-sign-compare",
    ]
)
# Every x86-64 processor since 2008 counts bits in one instruction, and NumPy requires it too.
if FLAGS and sysconfig.get_platform() == "linux-x86_64":
    FLAGS += ["-mpopcnt"]
# Unrolling pays in the tagger and its searches, and Cython's support code is never hot.
LEVELS = {"core": "-O3", "tagger": "-O3", "analyses": "-O3", "_cython_support": "-O1"}
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
    "binding": False,
    "emit_code_comments": False,
}

CORES = os.cpu_count() or 1


def extension(name, source, kind):
    level = [LEVELS[kind]] if FLAGS and kind in LEVELS else []
    return Extension(name, [source], extra_compile_args=FLAGS + level)


def source_size(path):
    return sum(each.stat().st_size for each in path.parent.rglob("*.pxi"))


# The largest come first, so that no core is left alone with one at the end.
kernels = [
    extension(".".join(path.with_suffix("").parts), path.as_posix(), path.parent.name)
    for path in sorted(sorted(Path("spacy_hmmtag").rglob("*.pyx")), key=source_size, reverse=True)
]

# One copy of Cython's memoryview support, in place of one in every kernel.
SHARED = "spacy_hmmtag._cython_support"
shared = extension(SHARED, "build/c/_cython_support.c", "_cython_support")


class BuildWithConfigs(build_py):
    """Also puts configs/ into the package, for `hmmtag config`.

    pip byte-compiles a wheel but not an editable install, whose commands would then start slowly
    wherever Python may not write its cache.
    """

    def run(self):
        super().run()
        if self.editable_mode:
            compileall.compile_dir("spacy_hmmtag", quiet=1)
        else:
            self.copy_tree("configs", str(Path(self.build_lib, "spacy_hmmtag", "configs")))


if __name__ == "__main__":
    Path("build/c").mkdir(parents=True, exist_ok=True)
    setup(
        ext_modules=cythonize(
            [*kernels, shared],
            build_dir="build/c",
            nthreads=CORES,
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=SHARED,
        ),
        cmdclass={"build_py": BuildWithConfigs},
        options={"build_ext": {"parallel": CORES}},
    )
