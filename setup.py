"""Finds the packages and builds their Cython modules; all else is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

PACKAGE = Path("stream_tagger")
JOBS = os.cpu_count() or 1
# No fused multiply-add, so that training rounds the same way on every processor.
FLAGS = ["-O3", "-fwrapv", "-fno-math-errno", "-fno-strict-aliasing", "-ffp-contract=off", "-g0"]

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[str(PACKAGE / "core")],
        depends=list(map(str, PACKAGE.glob("core/*.h"))),
        extra_compile_args=FLAGS + os.environ.get("STREAM_TAGGER_CFLAGS", "").split(),
    )
    for source in sorted(PACKAGE.rglob("*.pyx"))
]

setup(
    packages=[*find_packages(include=["stream_tagger*"]), "stream_tagger.bundled"],
    ext_modules=cythonize(
        extensions,
        nthreads=JOBS,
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
