"""A shard is planned once, unless its plan has gone stale."""

import sys

from support import made_up_text, outputs, run, statuses, write

# Notes each plan, in whichever process it is made. The first chunk with DIE kills its worker.
WATCHED = """
import os, sys, time
from stream_tagger.cli.main import main
from stream_tagger.pipeline.state.plan import Planner
from stream_tagger.pipeline.stages.worker import Worker
from stream_tagger.storage.job_folders import record_name, state_key
def noted(self, target, plan=Planner.plan):
    with open("plans", "a") as file:
        print(target.shard.name, file=file)
    return plan(self, target)
def dying(self, chunk, spec, process=Worker.process):
    if b"DIE" in chunk.data and not os.path.exists("died"):
        open("died", "w").close()
        while not os.path.exists("out/" + record_name(state_key("a"))):
            time.sleep(0.01)
        os.kill(os.getpid(), 9)
    return process(self, chunk, spec)
Planner.plan, Worker.process = noted, dying
sys.exit(main())
"""
WORDS = "--workers", 2, "--chunk-bytes", "8K", "--checkpoint-every", 0, "--start-method", "fork"


def plans_of_a_job(folder, texts):
    for name, text in texts.items():
        write(folder / "in" / name, text)
    run("in", "out", *WORDS, command=[sys.executable, "-c", WATCHED], cwd=folder)
    return sorted((folder / "plans").read_text().split())


def test_shards_that_workers_take_whole_are_planned_once(tmp_path):
    assert plans_of_a_job(tmp_path, dict.fromkeys("abcd", made_up_text(3000))) == list("abcd")


def test_a_retry_plans_again_and_resumes(tmp_path):
    text = made_up_text(3000)
    assert plans_of_a_job(tmp_path, {"a": text + "DIE\n", "b": text + "die\n"}) == list("aab")
    assert statuses(tmp_path / "out") == {"a": "resumed", "b": "tagged"}
    run("in", "alone", "--workers", 1, "--chunk-bytes", "8K", cwd=tmp_path)
    assert outputs(tmp_path / "out") == outputs(tmp_path / "alone")
