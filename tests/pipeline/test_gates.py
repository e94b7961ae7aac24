"""Gates, and what it takes to get _SUCCESS."""

import json
import os
import random
import shutil
from collections import Counter

import pytest
from support import GOLD, ROOT, made_up_text, run, stats_of, write

from stream_tagger import StreamTaggerError, tag_files
from stream_tagger.pipeline.quality import gates
from stream_tagger.stats.counts import Counts

FRENCH = "Les enfants jouaient tranquillement derrière notre vieille maison .\n" * 40
NEW_WORD = "1\tzorbling\t_\tSYM\t_\t_\t_\t_\t_\t_\n\n"  # and wrongly tagged
NUMBERS = "404 404 404\n" * 150


@pytest.mark.parametrize(
    ("gate", "passes", "fails"),
    [("--min-accuracy", 0.9, 0.999), ("--max-unknown-rate", 0.2, 0.001), ("--min-tokens", 9, 999)],
)
def test_gates(tmp_path, gate, passes, fails):
    gold = write(tmp_path / "gold.conllu", GOLD.read_text("utf-8") + NEW_WORD)
    run(gold, tmp_path / "out", gate, passes)
    assert gate in run(gold, tmp_path / "out", gate, fails, status=3).err
    assert not (tmp_path / "out/_SUCCESS").exists()
    run("eval", gold, gate, fails, status=3)


def test_a_bad_crawl_fails_until_it_is_mended(tmp_path):
    for text, status in ((made_up_text(300), 0), *[(NUMBERS, 3)] * 2, (made_up_text(300, 1), 0)):
        run(
            write(tmp_path / "a.txt", text), tmp_path / "out", "--max-tag-shift", 0.1, status=status
        )


class Nightly:
    """A folder of good English, tagged by one job or by an array of two."""

    def __init__(self, root):
        self.root, self.out = root, root / "out"
        for seed, name in enumerate("ab"):
            self.add(f"{name}.txt", made_up_text(2000, seed))

    def add(self, name, text):
        write(self.root / "in" / name, text)

    def job(self, *words, status=0):
        return self._ended(run("in", "out", *words, cwd=self.root, status=status), status)

    def tasks(self, *words, statuses=(0, 0)):
        for index, status in enumerate(statuses):
            array = "--task-index", index, "--task-count", 2
            run("in", "out", *array, *words, cwd=self.root, status=status)

    def merge(self, *words, status=0):
        before = self.last_good()
        said = self._ended(run("merge", "out", *words, cwd=self.root, status=status), status)
        assert status == 0 or self.last_good() == before
        return said

    def last_good(self):
        return [path.read_bytes() for path in self.out.glob("_state/last-good")]

    def _ended(self, done, status):
        assert (self.out / "_SUCCESS").exists() == (status == 0)
        return done.err


@pytest.fixture
def nightly(tmp_path):
    return Nightly(tmp_path)


BAD_NEWCOMERS = pytest.mark.parametrize(
    ("gate", "text"), [(("--max-unknown-rate", 0.3), FRENCH), (("--max-tag-shift", 0.1), NUMBERS)]
)


@BAD_NEWCOMERS
def test_old_shards_do_not_hide_a_bad_new_one(nightly, gate, text):
    nightly.job(*gate)
    nightly.add("bad.txt", text)
    nightly.add("good.txt", made_up_text(10, 7))
    for words in ([], [], ["--force"], ["--level", 2]):
        said = nightly.job(*gate, *words, status=3)
        assert "new since the last good run; to blame: in/bad.txt" in said
        assert [verdict["passed"] for verdict in stats_of(nightly.out)["gates"]] == [True, False]
    for _ in range(2):
        assert "in/bad.txt" in nightly.merge(status=3)
    nightly.merge(*gate, status=3)
    (nightly.root / "in/bad.txt").unlink()
    nightly.job(*gate)
    nightly.merge()


@BAD_NEWCOMERS
@pytest.mark.parametrize("had_a_good_run", [True, False])
def test_later_nights_do_not_hide_a_failure(nightly, gate, text, had_a_good_run):
    nightly.add("bad.txt", text)
    if had_a_good_run or gate[0] == "--max-tag-shift":
        run("in/a.txt", "in/b.txt", "out", cwd=nightly.root)
    run("in/bad.txt", "out", *gate, cwd=nightly.root, status=3)
    for night in range(2):
        nightly.add(f"night{night}.txt", made_up_text(2000, 10 + night))
        assert nightly.job(*gate, status=3).endswith("to blame: in/bad.txt\n")
    run("in/a.txt", "out", *gate, cwd=nightly.root)  # a run that only leaves it out
    nightly.job(*gate, status=3)
    nightly.add("bad.txt", made_up_text(100))
    nightly.job(*gate)


def test_later_nights_do_not_hide_a_tasks_failure(nightly):
    gate = "--max-unknown-rate", 0.3
    nightly.tasks(*gate)
    nightly.merge()
    nightly.add("bad.txt", FRENCH)
    nightly.tasks(*gate, statuses=(3, 0))
    for number in range(3):  # which moves the bad shard to the other task
        nightly.add(f"{number}.txt", made_up_text(2000, 10 + number))
    nightly.tasks(*gate, statuses=(0, 3))
    nightly.merge(status=3)
    assert "running without accepts that" in nightly.job()


@pytest.mark.parametrize("damage", [os.unlink, lambda path: write(path, "junk")])
def test_a_merge_does_not_approve_a_damaged_output(nightly, damage):
    nightly.job()
    damage(nightly.out / "a.txt")
    assert "a.txt is gone, or not as its job left it" in nightly.merge(status=1)


def test_old_shards_do_not_hide_new_gold_that_is_tagged_badly(tmp_path):
    write(tmp_path / "in/old.tagged", made_up_text(3000, tagged=True))
    tag_files(tmp_path / "in", tmp_path / "out", min_accuracy=0.8)
    write(tmp_path / "in/new.tagged", "The/X dog/X slept/VERB\n" * 30)
    with pytest.raises(StreamTaggerError, match=r"0\.3333 on what is new.*new\.tagged"):
        tag_files(tmp_path / "in", tmp_path / "out", min_accuracy=0.8)


@pytest.mark.parametrize("way", ["job --accept", "job", "merge --accept", "merge wider"])
def test_an_accepted_failure_stays_accepted(nightly, way):
    gate = "--max-unknown-rate", 0.3
    nightly.job(*gate)
    nightly.add("bad.txt", FRENCH)
    nightly.job(*gate, status=3)
    if way == "job --accept":
        assert "accepted: the gate" in nightly.job(*gate, "--accept")
    elif way == "job":
        assert "running without accepts that" in nightly.job()
    else:
        nightly.merge(*(["--accept"] if way == "merge --accept" else [gate[0], 0.99]))
    nightly.merge()
    nightly.job(*gate)
    nightly.add("worse.txt", FRENCH * 2)
    assert nightly.job(*gate, status=3).endswith("to blame: in/worse.txt\n")


@BAD_NEWCOMERS
def test_a_failed_task_fails_the_merge(nightly, gate, text):
    nightly.tasks(*gate)
    nightly.merge()
    nightly.add("0-first.txt", text)  # which also moves every old shard to the other task
    for _ in range(2):
        nightly.tasks(*gate, statuses=(3, 0))
        assert "to blame: in/0-first.txt" in nightly.merge(status=3)
        nightly.merge(*gate, status=3)
    nightly.merge("--accept")
    nightly.tasks(*gate)
    nightly.merge()


@BAD_NEWCOMERS
def test_a_gate_of_the_merge_outlasts_a_rerun_of_the_tasks(nightly, gate, text):
    nightly.tasks()
    nightly.merge(*gate)
    nightly.add("bad.txt", text)
    for words in (gate, ()):
        nightly.tasks()
        assert "in/bad.txt" in nightly.merge(*words, status=3)
    nightly.add("bad.txt", made_up_text(100))
    nightly.tasks()
    nightly.merge()


def test_a_merge_that_fails_takes_success_away(nightly):
    nightly.job()
    nightly.merge("--max-unknown-rate", 0.001, status=3)
    nightly.merge(status=3)


def test_a_sum_of_jobs_keeps_their_failures(nightly):
    nightly.job()
    french = write(nightly.root / "fr.txt", FRENCH)
    run(french, nightly.root / "fr", "--max-unknown-rate", 0.3, status=3)
    assert "fr.txt" in run("merge", "out", "fr", cwd=nightly.root, status=3).err


def test_the_least_tokens_are_those_of_the_whole_array(nightly):
    tokens = len((made_up_text(2000, 0) + made_up_text(2000, 1)).split())
    for least, status in ((tokens, 0), (tokens + 1, 3)):
        nightly.tasks("--input-format", "tokens", "--min-tokens", least)
        nightly.merge(status=status)
    for path in (nightly.root / "in").iterdir():
        path.unlink()
    nightly.tasks("--min-tokens", 1, statuses=(3, 3))


def test_an_empty_night_is_not_the_last_good_run(nightly):
    nightly.job()
    before = nightly.last_good()
    (nightly.root / "nothing").mkdir()
    run("nothing", "out", cwd=nightly.root)
    assert nightly.last_good() == before


def test_a_small_ordinary_shard_is_not_held_against_the_job(nightly):
    words = "--max-unknown-rate", 0.3, "--max-tag-shift", 0.05
    nightly.job(*words)
    nightly.add("note.txt", "Thanks , Zorblat Quux .\n")
    nightly.job(*words)


@pytest.mark.parametrize("tokens", [5, 50, 500, 5000])
def test_chance_alone_seldom_fails_the_gate_on_new_shards(tokens):
    chance, last = random.Random(tokens), {f"T{rank}": 10_000 // rank for rank in range(1, 18)}
    rows = [{"shard": name, "content": name} for name in ("old", "new")]
    stats = {
        "per_shard": rows,
        "tag_counts": last,
        "accuracy": None,
        "unknown_rate": 0,
        "tokens": 1,
        "languages": {},
    }

    def failures(weights):
        total = 0
        for _ in range(100):
            sample = Counter(chance.choices(list(last), weights, k=tokens))
            history = gates.History(last, {"old"}, lambda row, tags=sample: Counts({"tags": tags}))
            total += not gates.judge(stats, {"max_tag_shift": 0.0}, history)[1]["passed"]
        return total

    assert failures(list(last.values())) <= 5
    assert tokens < 500 or failures(sorted(last.values())) == 100


def test_the_first_releases_last_good_run_is_not_diluted_either(tmp_path):
    """The fixture's job was interrupted, so it is cut down to the shard that it finished."""
    shutil.copytree(ROOT / "tests/release-1", tmp_path, dirs_exist_ok=True)
    write(tmp_path / "out/_SUCCESS", "")
    write(tmp_path / "in/half.txt", "Zzq qqz xqx qxq zxz xzx .\n" * 2)
    words = "in", "out", "--model", "crf.model", "--chunk-bytes", 100, "--max-unknown-rate", 0.3
    for _ in range(2):
        assert "to blame: in/half.txt" in run(*words, cwd=tmp_path, status=3).err
        assert stats_of(tmp_path / "out")["gates"][0]["passed"]


def test_a_failure_in_the_first_releases_statistics_stands(tmp_path):
    stats = json.loads((ROOT / "tests/release-1/stats.json").read_text())
    stats["gates"] = [{"gate": "max_unknown_rate", "limit": 0.01, "value": 0.0667, "passed": False}]
    write(tmp_path / "_stats.json", json.dumps(stats))
    assert "measured 0.0667" in run("merge", tmp_path, status=3).err
    assert not (tmp_path / "_SUCCESS").exists()
