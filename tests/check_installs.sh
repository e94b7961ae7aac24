#!/bin/sh
# Installs a wheel built from the sdist, and this commit by its git URL, and uses each elsewhere.
# A second argument, "wheel", leaves out the latter.
set -eu
python=$1 checkout=$(pwd) scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

try() {
    "$python" -m venv --without-pip "$scratch/$1"
    cd "$scratch/$1"
    "$scratch/builder/bin/pip" --python bin/python install --quiet --no-compile "$2"
    bin/stream-tag --workers 2 "$checkout"/samples/*.zst out/
    bin/stream-tag eval --model en-xpos --min-accuracy 0.9 --top 0 "$checkout/samples/gold.conllu"
    bin/stream-tag report out/ -o report.html
    test "$(echo 'The dog slept.' | bin/stream-tag)" = "The/DET dog/NOUN slept/VERB ./PUNCT"
    test "$(echo 'Ha fatto una mossa leale' | bin/stream-tag translate)" = "He made a fair move"
    test "$(echo 'See Capt. Ash.' | bin/stream-tag --split-sentences | wc -l)" -eq 1
    bin/stream-tag info en | grep -q 'From the raw text'
    bin/stream-tag models --all | grep -q de-hdt
    echo '{"text": "Buongiorno", "l": "ita"}' | bin/stream-tag --models it --language-field l | grep -q '"it"'
    echo "The install from the $1 works."
}

# The tests run on an optimised build, and these two compile much faster without.
export STREAM_TAGGER_CFLAGS=-O0
"$python" -m venv --upgrade-deps "$scratch/builder" > /dev/null
"$scratch/builder/bin/pip" install --quiet build
"$scratch/builder/bin/python" -m build --outdir "$scratch/dist" . > "$scratch/log" 2>&1 ||
    { cat "$scratch/log"; exit 1; }
try wheel "$scratch"/dist/*.whl
[ "${2:-}" = wheel ] || try repository "git+file://$checkout"
