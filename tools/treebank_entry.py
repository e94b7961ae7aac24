"""Makes a treebank's entry in the catalogue of `stream-tag install`, from a clone of it.

    git clone --branch r2.18 https://github.com/UniversalDependencies/UD_Welsh-CCG
    python tools/treebank_entry.py UD_Welsh-CCG --update stream_tagger/model/data/treebanks.json

It reads the commit that is checked out, and not the working tree, since that is what the host
serves. Without --update it prints the entry.
"""

import argparse
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

PART = re.compile(r"([a-z]+)_(\w+)-ud-(train|dev|test)(?:-[\w-]+)?\.conllu")
WORD = re.compile(r"^\d+\t", re.MULTILINE)
Entry = dict[str, Any]


def git(clone: Path, *words: str) -> str:
    done = subprocess.run(["git", "-C", clone, *words], capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(f"{clone}: git {words[0]}: {done.stderr.strip()}")
    return done.stdout


def metadata_in(clone: Path, names: list[str]) -> dict[str, str]:
    """The machine-readable block that ends every treebank's README."""
    readmes = (git(clone, "show", f"HEAD:{name}") for name in names if name.startswith("README"))
    block = "".join(readmes).rpartition("Machine-readable metadata")[2]
    found = {key: value.strip() for key, value in re.findall(r"(?m)^([\w ]+): *(.*)", block)}
    if missing := [key for key in ("License", "Genre", "Contributors") if not found.get(key)]:
        sys.exit(f"{clone}: the README's metadata has no {', '.join(missing)}")
    if found.get("Includes text", "yes") != "yes":
        sys.exit(f"{clone}: the treebank does not include its text")
    return found


def entry_for(clone: Path) -> Entry:
    repository = clone.resolve().name
    if not (named := re.fullmatch(r"UD_(\w+)-\w+", repository)):
        sys.exit(f"{clone}: the folder must have the repository's name, such as UD_Welsh-CCG")
    hashes = {
        name: blob for blob, name in re.findall(r"blob (\w+)\t(.*)", git(clone, "ls-tree", "HEAD"))
    }
    parts = list(filter(None, map(PART.fullmatch, sorted(hashes))))
    if missing := {"train", "test"} - {part[3] for part in parts}:
        sys.exit(f"{clone}: the treebank has no {' or '.join(sorted(missing))} part")
    metadata, code = metadata_in(clone, list(hashes)), parts[0][1]
    train = (git(clone, "show", f"HEAD:{part[0]}") for part in parts if part[3] == "train")
    return {
        "name": f"{code}-{parts[0][2]}",
        "code": code,
        "language": named[1].replace("_", " "),
        "default": True,
        "repository": repository,
        "release": git(clone, "describe", "--tags", "--always").strip(),
        "commit": git(clone, "rev-parse", "HEAD").strip(),
        "licence": metadata["License"],
        "contributors": metadata["Contributors"],
        "genres": metadata["Genre"],
        "train_words": sum(len(WORD.findall(text)) for text in train),
        "files": {part[0]: hashes[part[0]] for part in parts},
    }


def updated(catalogue: list[Entry], entry: Entry) -> list[Entry]:
    """A language's default stays the treebank that it was, since --model de relies on that."""
    others = [old for old in catalogue if old["name"] != entry["name"]]
    entry["default"] = not any(old["default"] and old["code"] == entry["code"] for old in others)
    entries = {old["name"]: old for old in catalogue} | {entry["name"]: entry}
    return sorted(entries.values(), key=lambda each: each["language"])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("clone", type=Path)
    parser.add_argument("--update", type=Path, metavar="CATALOGUE", help="put the entry in this")
    arguments = parser.parse_args()
    entry = entry_for(arguments.clone)
    if catalogue := arguments.update:
        entries = updated(json.loads(catalogue.read_text("utf-8")), entry)
        catalogue.write_text(json.dumps(entries, indent=1, ensure_ascii=False) + "\n", "utf-8")
    else:
        print(json.dumps(entry, indent=1, ensure_ascii=False))


if __name__ == "__main__":
    main()
