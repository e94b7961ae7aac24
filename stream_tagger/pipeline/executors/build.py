"""Tells one build of the package from another, which the version number alone would not."""

import hashlib
import re
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from ..._version import __version__

_PACKAGE = Path(__file__).parents[2]
_STAMP = re.compile(rb"stream-tagger sources [0-9a-f]{64}")  # see core/stamp.h


def build_name(package: Path = _PACKAGE) -> str:
    """By its Python, its data, and the sources from which each compiled module was made."""
    digest = hashlib.sha256()
    for pattern in ("*.py", "data/[!.]*", f"*{EXTENSION_SUFFIXES[0]}"):
        for path in sorted(package.rglob(pattern)):
            if path.parent.name != "bundled":  # only a wheel has that folder
                content = path.read_bytes()
                stamp = _STAMP.search(content)
                digest.update(hashlib.sha256(stamp[0] if stamp else content).digest())
    return f"{__version__} (build {digest.hexdigest()[:8]})"
