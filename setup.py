"""Builds the Cython kernel; everything else about the package is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNEL = Path("stream_tagger/kernel")
JOBS = os.cpu_count() or 1
# No fused multiply-add, so that training rounds the same way on every processor.
FLAGS = ["-O3", "-fwrapv", "-fno-math-errno", "-fno-strict-aliasing", "-ffp-contract=off", "-g0"]

extensions = [
    Extension(
        f"stream_tagger.kernel.{source.stem}",
        [str(source)],
        include_dirs=[str(KERNEL)],
        depends=[str(KERNEL / "vector.h")],
        extra_compile_args=FLAGS + os.environ.get("STREAM_TAGGER_CFLAGS", "").split(),
    )
    for source in sorted(KERNEL.glob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,
        },
    ),
    options={"build_ext": {"parallel": JOBS}},
)
