"""Runs the real command, and makes up text for it."""

import json
import os
import random
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import zstandard

ROOT = Path(__file__).parent.parent
FAULTS = ROOT / "tests" / "faults"
GOLD = ROOT / "samples" / "gold.conllu"
MARKUP = "<img/src=x/onerror=alert(1)>"
COMMAND = [sys.executable, "-m", "stream_tagger"]
HELD = """
import os, sys, time
from stream_tagger.cli.main import main
from stream_tagger.pipeline.stages.worker import Worker
text, hold = sys.argv.pop(1).encode(), sys.argv.pop(1)
process = Worker.process
def held(self, chunk, spec):
    while text in chunk.data and os.path.exists(hold):
        open(hold + "-reached", "w").close()
        time.sleep(0.01)
    return process(self, chunk, spec)
Worker.process = held
sys.exit(main())
"""


def run(*words, stdin=b"", status=0, command=COMMAND, verbose=False, **options):
    """The finished process, with its output as text too. Only a `verbose` one has a traceback."""
    data = stdin.encode() if isinstance(stdin, str) else stdin
    done = subprocess.run(
        [*command, *map(str, words)], input=data, capture_output=True, timeout=300, **options
    )
    done.out, done.err = (part.decode("utf-8", "replace") for part in (done.stdout, done.stderr))
    assert done.returncode == status, done.err
    assert (verbose or "Traceback" not in done.err) and "unexpected" not in done.err, done.err
    return done


def start(*words, command=COMMAND, **options):
    options.setdefault("stderr", subprocess.PIPE)
    return subprocess.Popen([*command, *map(str, words)], start_new_session=True, **options)


def held_command(text, hold):
    """The command, which waits at a chunk that holds the text until the file `hold` is removed."""
    return [sys.executable, "-c", HELD, text, str(write(hold, ""))]


@contextmanager
def held(text, hold, *words, **options):
    """A job that has reached that chunk, and goes on when the block ends. `said` is its stderr."""
    reached = hold.with_name(f"{hold.name}-reached")
    reached.unlink(missing_ok=True)
    with start(*words, command=held_command(text, hold), **options) as process:
        try:
            wait_until(reached.exists)
            yield process
        finally:
            hold.unlink()
        process.said = process.communicate(timeout=120)[1].decode()


def with_private_mounts(script, *words, command=COMMAND):
    """Runs a shell script, in which "$@" is the command, where it may mount what it likes."""
    unshare = ["unshare", "--map-root-user", "--mount"]
    if (
        not shutil.which("unshare")
        or subprocess.run([*unshare, "true"], capture_output=True).returncode
    ):
        pytest.skip("this system has no mount namespaces")
    return run(*words, command=[*unshare, "sh", "-ec", script, "sh", *command])


def evaluate(*words, **options):
    return json.loads(run("eval", "--json", *words, **options).out)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return found


def gone(processes):
    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    return not any(map(alive, processes))


def gold_sentences(column=3, path=GOLD):
    blocks = path.read_text("utf-8").strip().split("\n\n")
    rows = ([line.split("\t") for line in block.split("\n")] for block in blocks)
    return [[(row[1], row[column]) for row in block if row[0].isdigit()] for block in rows]


def made_up_text(lines, seed=0, tagged=False):
    """The gold sentences in random order, with many words that no model knows."""
    chance, sentences = random.Random(seed), gold_sentences()

    def token(word, tag):
        if chance.random() < 0.1:
            word = "".join(chance.choices("bdgklmnaeiou", k=chance.randint(3, 6)))
        return f"{word}/{tag}" if tagged else word

    picked = (chance.choice(sentences) for _ in range(lines))
    return "".join(" ".join(token(*pair) for pair in sentence) + "\n" for sentence in picked)


def write(path, content):
    data = content.encode() if isinstance(content, str) else content
    path.parent.mkdir(parents=True, exist_ok=True)
    compress = path.suffix == ".zst" and isinstance(content, str)
    path.write_bytes(
        zstandard.ZstdCompressor(write_checksum=True).compress(data) if compress else data
    )
    return path


def read(path):
    with zstandard.open(path, "rb") if path.suffix == ".zst" else open(path, "rb") as file:
        return file.read().decode()


def outputs(folder):
    """The bytes of everything but the job's own files."""
    files = {str(path.relative_to(folder)): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in files.items() if not name.startswith("_")}


def stats_of(folder):
    return json.loads((folder / "_stats.json").read_text("utf-8"))


def statuses(folder):
    return {row["output"]: row["status"] for row in stats_of(folder)["per_shard"]}


def words_of(tagged_line):
    return [token.rpartition("/")[0] for token in tagged_line.split()]


def sentences_in(*words, stdin=""):
    """Each line that the command writes, less its tags."""
    return [" ".join(words_of(line)) for line in run(*words, stdin=stdin).out.splitlines()]


def tags_of(tagged_text):
    return [token.rpartition("/")[2] for token in tagged_text.split()]


def corpus(name):
    root = os.environ.get("STREAM_TAGGER_CORPORA")
    if not root:
        pytest.skip("STREAM_TAGGER_CORPORA does not name the public corpora")
    return Path(root) / name


def wet(texts, info=True):
    """As Common Crawl writes them."""

    def record(kind, text, *more):
        headers = "WARC/1.0", f"WARC-Type: {kind}", *more, f"Content-Length: {len(text.encode())}"
        return "".join(f"{line}\r\n" for line in (*headers, "", text, "")).encode()

    pages = (
        record(
            "conversion",
            text,
            f"WARC-Target-URI: https://example.org/{number}",
            "WARC-Date: 2024-02-21T01:02:03Z",
            f"WARC-Record-ID: <urn:uuid:{number}>",
            "WARC-Identified-Content-Language: eng,ita",
        )
        for number, text in enumerate(texts)
    )
    return record("warcinfo", "isPartOf: a crawl\r\n") * info + b"".join(pages)
