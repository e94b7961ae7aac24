"""A catalogue of made-up treebanks, and a server of our own on 127.0.0.1 that has their files."""

import json
import subprocess
import sys
from contextlib import suppress
from http.server import BaseHTTPRequestHandler

import inflected
from support import ROOT, run, write

README = """A made-up treebank.
=== Machine-readable metadata (DO NOT REMOVE!) ===
License: {licence}
Includes text: yes
Genre: fiction news
Contributors: A language model
"""
# Neither the package's catalogue nor its host is used.
WITH_CATALOGUE = """
import sys
from stream_tagger.model import treebanks
from stream_tagger.treebanks import fetching
from stream_tagger.cli.main import main
treebanks.CATALOGUE, fetching.HOST = sys.argv.pop(1), sys.argv.pop(1)
{patch}
sys.exit(main())
"""


def git(folder, *words):
    settings = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    subprocess.run(["git", "-C", folder, *settings, *words], check=True, capture_output=True)


def make_clone(root, repository, prefix, parts, licence="CC BY-SA 4.0", without=()):
    folder = root / repository
    write(folder / "README.md", README.format(licence=licence))
    for seed, part in enumerate(parts):
        sentences = inflected.sentences(120 if part.startswith("train") else 30, seed)
        write(folder / f"{prefix}-ud-{part}.conllu", inflected.conllu(sentences, without))
    git(folder, "init")
    commit(folder, "r2.18")
    return folder


def commit(folder, tag):
    git(folder, "add", ".")
    git(folder, "commit", "-m", tag)
    git(folder, "tag", tag)


def make_entry(*words, **options):
    return run(*words, command=[sys.executable, ROOT / "tools/treebank_entry.py"], **options)


def make_release(root):
    """German has two treebanks, one in pieces. Latin has no dev part, no lemmas and no trade."""
    catalogue, usual = write(root / "catalogue.json", "[]"), ("train", "dev", "test")
    for clone in (
        make_clone(root, "UD_German-GSD", "de_gsd", usual),
        make_clone(root, "UD_German-HDT", "de_hdt", ("train-a", "train-b", "dev", "test")),
        make_clone(
            root, "UD_Latin-Perseus", "la_perseus", usual[::2], "CC BY-NC-SA 2.5", [inflected.LEMMA]
        ),
    ):
        make_entry(clone, "--update", catalogue)
    return catalogue


class Host(BaseHTTPRequestHandler):
    """`server.faults` has, by a file's part, a function that makes the answer of the content."""

    def log_message(self, *details):
        pass

    def do_GET(self):
        site = self.server
        site.requests.append((self.path, self.headers))
        repository, commit, name = self.path.partition("?")[0].split("/")[-3:]
        entries = json.loads(site.catalogue.read_text())
        if not any((repository, commit) == (e["repository"], e["commit"]) for e in entries):
            self.send_error(404)
            return
        body = (site.catalogue.parent / repository / name).read_bytes()
        body = site.faults.get(name.split("-ud-")[1].removesuffix(".conllu"), bytes)(body)
        if isinstance(body, int):
            self.send_error(body)
            return
        self.send_response(200)
        self.end_headers()
        with suppress(ConnectionError):
            self.wfile.write(body)
