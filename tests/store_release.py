"""Stores what this release writes, for later ones to open: python tests/store_release.py NUMBER

It needs the extra `teacher`. All the text is made up, and the models are as small as they can be.
"""

import os
import pickle
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

import encoders
import inflected
import languages
import treebanks
from encoders import text_of
from support import GOLD, ROOT, held, run, wait_until, write

from stream_tagger import Tagger

STORED_AS = "--split-sentences", "--output-format", "jsonl", "--nbest", 2, "--confidence"
JOBS = {  # by their folders: the inputs and the options of each
    "out": "in --model joint.model --metadata table.csv --output-format conllu --chunk-bytes 100",
    "out-many": "many --model layers.model",
    "out-routed": "routed --models en=layers.model,zh=unspaced.model --language-field lang "
    "--output-format parquet",
}


def store_models(data):
    def train(name, treebank, *options):
        treebank = write(data / f"{name}.conllu", treebank)
        run("train", treebank, "-o", f"{name}.model", *options)

    pairs = (row for rows in inflected.sentences(40, seed=1) for row in rows)
    forms = "".join(
        f"{form.lower()}\t{lemma}\t{upos}\t{feats}\n" for form, lemma, upos, _, feats in pairs
    )
    train(
        "joint",
        inflected.conllu(inflected.sentences(120)),
        *("--column", "all", "--max-size", "500K"),
        *("--dictionary", write(data / "forms.tsv", forms)),
        *("--untagged", write(data / "plain.txt", text_of(inflected.sentences(400, seed=2)))),
    )
    train(
        "joint-adapted", inflected.conllu(inflected.sentences(9, seed=3)), "--base", "joint.model"
    )
    train("layers", GOLD.read_text("utf-8"), "--column", "all")
    corrected = (ROOT / "samples/corrected.conllu").read_text("utf-8")
    train("layers-adapted", corrected, "--base", "layers.model")
    train("hmm", GOLD.read_text("utf-8"), "--kind", "hmm")
    written = {
        "unspaced": lambda count, seed: treebanks.unspaced(treebanks.HAN, count, seed),
        "spaced": treebanks.with_spaces_in_words,
        "prefixes": treebanks.with_prefixes,
    }
    for name, sentences in written.items():
        train(name, treebanks.treebank(sentences(150, 0)))
    lesson = text_of(encoders.sentences(list(encoders.WORDS), 1200, seed=1))
    train(
        "taught",
        inflected.conllu(encoders.sentences(encoders.IN_THE_TREEBANK, 520)),
        *("--teacher", encoders.make_encoder(data / "tiny"), "--teacher-epochs", 6, "--epochs", 4),
        *("--untagged", write(data / "text.txt", lesson), "--teacher-work", data / "work"),
        *("--max-size", "300K"),
    )
    lines = [treebanks.raw_text(sentences(1, 9)[0]) for sentences in written.values()]
    lines += text_of(
        inflected.sentences(1, seed=1) + encoders.sentences(encoders.NEW, 1)
    ).splitlines()
    write(Path("text.txt"), "\n\n".join([*lines, "We didn't see the ferry. It's late!\n"]))


def store_results(frozen):
    pages = frozen.parent / "prose.txt", frozen.parent / "messages.txt"
    for model in Path().glob("*.model"):
        write(model.with_suffix(".jsonl"), run("text.txt", "--model", model, *STORED_AS).out)
        fields = ("--fields", "upos,xpos,lemma") if model.stem == "joint" else ()
        tagged = run(*pages, "-", "--split-sentences", "--model", model, *fields).out
        write(frozen / f"{model.stem}.tagged", tagged)
    tagger = Tagger.load("layers.model")
    write(Path("tokens.pickle"), pickle.dumps(tagger.tag_text("It's late!", confidence=True)))


def interrupt_first_job():
    """It gains a second input, and is killed at that one's last line."""
    half = text_of(inflected.sentences(8, seed=5))
    write(Path("in/half.txt"), half)
    words = *JOBS["out"].split(), "-o", "out", "--workers", 1, "--checkpoint-every", 0.001
    with held(half.splitlines()[-1], Path("hold"), *words) as job:
        wait_until(lambda: len(list(Path("out/_state").glob("*.shard"))) == 2)
        job.kill()
    Path("hold-reached").unlink()


def store_jobs():
    write(Path("table.csv"), "file,year\ndone.txt,1901\nhalf.txt,1902\n")
    write(Path("in/done.txt"), text_of(inflected.sentences(5, seed=4)))
    for number, sentence in enumerate(languages.SENTENCES["en"] * 17):  # enough for a group
        write(Path(f"many/{number}.txt"), f"{number}. {sentence}\n")
    write(Path("routed/mixed.jsonl"), languages.jsonl(languages.documents(3, ["en", "zh", "de"])))
    for folder, words in JOBS.items():
        run(*words.split(), "-o", folder, "--workers", 1)
    interrupt_first_job()
    with tarfile.open("many.tar.gz", "w:gz") as archive:  # which keeps hard links, as git does not
        for folder in ("many", "out-many"):
            archive.add(folder)
            shutil.rmtree(folder)
    write(Path("gold.conllu"), inflected.conllu(inflected.sentences(5, seed=6)))
    run("eval", "gold.conllu", "--model", "joint.model", "--stats", "stats.json")


def main(number):
    folder = ROOT / f"tests/release-{number}"
    if folder.exists():
        sys.exit(f"{folder} is never made again")
    # Jobs store their inputs' whole paths, which should not be those of anyone's checkout.
    with tempfile.TemporaryDirectory() as data, tempfile.TemporaryDirectory() as work:
        os.chdir(work)
        store_models(Path(data))
        store_results(ROOT / "tests/frozen" / folder.name)
        store_jobs()
        shutil.copytree(work, folder)


if __name__ == "__main__":
    main(int(sys.argv[1]))
