"""Finds the packages and builds their Cython modules; all else is in pyproject.toml."""

import gc
import hashlib
import os
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

PACKAGE = Path("stream_tagger")
JOBS = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
# No fused multiply-add, so that training rounds the same way on every processor.
FLAGS = ["-O3", "-fwrapv", "-fno-math-errno", "-fno-strict-aliasing", "-ffp-contract=off"]
# Debugging data and warnings about generated code would only cost time.
QUICK_FLAGS = ["-g0", "-w"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}


class BuildCython(build_ext):
    """Runs Cython only when it builds, and not each time that pip asks for the metadata."""

    def build_extensions(self) -> None:
        from Cython.Build import cythonize
        from Cython.Build.Dependencies import create_dependency_tree

        gc.disable()  # a third of Cython's time went into looking for garbage
        translated = cythonize(
            self.extensions,
            build_dir="build/cython",
            nthreads=min(JOBS, 8),  # each takes some 300 MB
            compiler_directives=DIRECTIVES,
        )
        gc.enable()
        sources = {extension.name: extension.sources for extension in translated}
        for extension in self.extensions:
            cimported = create_dependency_tree().all_dependencies(extension.sources[0])
            stamp = hash_of([*cimported, *extension.depends])
            extension.define_macros.append(("SOURCES_HASH", f'"{stamp}"'))
            extension.extra_compile_args += ["-include", str(PACKAGE / "core/stamp.h")]
            extension.sources = sources[extension.name]
        self.parallel = JOBS
        super().build_extensions()


def hash_of(paths: list[str]) -> str:
    """Of those in the package, so that it is the same wherever and with whatever it is built."""
    resolved = {Path(path).resolve() for path in paths}
    ours = sorted(path for path in resolved if path.is_relative_to(PACKAGE.resolve()))
    return hashlib.sha256(b"".join(path.read_bytes() for path in ours)).hexdigest()


def extension_of(source: Path) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[str(PACKAGE / "core")],
        depends=sorted(map(str, PACKAGE.glob("core/*.h"))),
        extra_compile_args=FLAGS + QUICK_FLAGS + os.environ.get("STREAM_TAGGER_CFLAGS", "").split(),
    )


if __name__ == "__main__":
    setup(
        packages=[*find_packages(include=["stream_tagger*"]), "stream_tagger.bundled"],
        ext_modules=list(map(extension_of, sorted(PACKAGE.rglob("*.pyx")))),
        cmdclass={"build_ext": BuildCython},
    )
