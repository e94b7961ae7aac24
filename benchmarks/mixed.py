"""A corpus in several languages: where its documents go, and what choosing their models costs."""

import json
import random
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import zstandard

from .corpora import corpus
from .measure import STREAM_TAG, job, output_of, print_table, timed, with_range

_MODELS = ["en", "cs", "it", "pt"]
_SENTENCES = 5  # in a document
_TIMED_DOCUMENTS = 25_000  # of each language
_NEWS_FOR_TUNING = 1000  # sentences; the rest are for testing
_TESTS = {
    "en": ["en_ewt/test.conllu", "untagged/en/ntrex-news.txt.zst"],
    "cs": ["cs/test.conllu", "untagged/cs/ntrex-news.txt.zst"],
    "it": ["it_partut/test.conllu", "untagged/it/ntrex-news.txt.zst"],
    "pt": ["pt_bosque/test.conllu", "untagged/pt/ntrex-news.txt.zst"],
    "af": ["ud-2.5/UD_Afrikaans-AfriBooms/af_afribooms-ud-test.conllu"],
    "hu": ["ud-2.5/UD_Hungarian-Szeged/hu_szeged-ud-test.conllu"],
    "he": ["he/test.conllu", "untagged/he/ntrex-news.txt.zst"],
    "fr": ["ud-2.5/UD_French-Sequoia/fr_sequoia-ud-test.conllu"],
    "la": ["ud-2.5/UD_Latin-Perseus/la_perseus-ud-test.conllu"],
}


def _text_of(path: Path) -> str:
    with zstandard.open(path, "rt", encoding="utf-8") as file:
        return file.read()


def _documents(sentences: list[str], size: int = _SENTENCES) -> list[str]:
    return [" ".join(sentences[at : at + size]) for at in range(0, len(sentences) - size + 1, size)]


def _test_sentences(name: str) -> list[str]:
    if name.endswith(".zst"):
        return _text_of(corpus(name)).splitlines()[_NEWS_FOR_TUNING:]
    return re.findall(r"(?m)^# text = (.*)", corpus(name).read_text("utf-8"))


def _written(path: Path, documents: list[tuple[str, str]]) -> Path:
    with zstandard.open(path, "wt", encoding="utf-8") as file:
        for language, text in documents:
            print(json.dumps({"lang": language, "text": text}, ensure_ascii=False), file=file)
    return path


def _routes(scratch: Path) -> Iterator[list[str]]:
    for language, names in _TESTS.items():
        row = [language, language if language in _MODELS else "none"]
        for size in (_SENTENCES, 1):
            texts = [text for name in names for text in _documents(_test_sentences(name), size)]
            source = _written(scratch / "test.jsonl.zst", [(language, text) for text in texts])
            lines = output_of([STREAM_TAG, "-q", "--models", ",".join(_MODELS), source]).split("\n")
            went = Counter(json.loads(line)["model"] or "none" for line in lines if line)
            row += [f"{len(texts):,}", f"{100 * went[row[1]] / len(texts):.1f}"]
        yield row


def _costs(scratch: Path, rounds: int) -> Iterator[list[str]]:
    everything, apart, out = [], [], scratch / "out"
    for language in _MODELS:
        novels = _text_of(corpus(f"untagged/{language}/eltec-novels.txt.zst"))
        texts = _documents(re.split(r"(?<=[.!?])\s+(?=[A-ZÀ-Ž])", novels))[:_TIMED_DOCUMENTS]
        own = [(language, text) for text in texts]
        apart.append([_written(scratch / f"{language}.jsonl.zst", own), "--model", language])
        everything += own
    random.Random(0).shuffle(everything)
    together = [_written(scratch / "all.jsonl.zst", everything), "--models", ",".join(_MODELS)]
    runs = {"By their words": together, "By a field": [*together, "--language-field", "lang"]}
    ratios: dict[str, list[float]] = {title: [] for title in runs}
    for _ in range(rounds):
        seconds = sum(timed(job(out, *words)).cpu_seconds for words in apart)
        for title, words in runs.items():
            ratios[title].append(timed(job(out, *words)).cpu_seconds / seconds)
    return ([title, *with_range(values, 2)] for title, values in ratios.items())


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    headings = ["Language", "Goes to", "Documents", "Right, %", "Single sentences", "Right, %"]
    print_table("Choosing by the words", headings, _routes(scratch))
    headings = ["Choosing the models", "Time ÷ that of four jobs", "Range"]
    print_table("The same documents, together and apart", headings, _costs(scratch, rounds))
