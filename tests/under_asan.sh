#!/bin/sh
# Builds a copy of the package with gcc's AddressSanitizer, and runs the tests and a longer fuzz on it.
set -eu
python=$1 copy=build/asan
rm -rf "$copy"
mkdir -p "$copy"
cp -R stream_tagger models samples jobs docs tests tools benchmarks setup.py pyproject.toml \
    README.md CONTRIBUTING.md LICENSE "$copy"
cd "$copy"
find stream_tagger -name '*.so' -delete
STREAM_TAGGER_CFLAGS="-O1 -g -fsanitize=address -DSTREAM_TAGGER_TIGHT" "$python" setup.py --quiet build_ext --inplace
# Python itself is not instrumented, and keeps memory until it exits.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)" \
    ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 PYTHONMALLOC=malloc PYTHONPATH="$(pwd)" \
    STREAM_TAGGER_FUZZ_ROUNDS="${STREAM_TAGGER_FUZZ_ROUNDS:-3000}" \
    "$python" -m pytest -n 2 --dist worksteal -m "not system and not teacher and not libraries"
