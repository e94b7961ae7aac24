"""Many calls in a few processes."""

import os
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest
from support import gone, wait_until

from stream_tagger import StreamTaggerError
from stream_tagger.pipeline.executors.parallel import in_processes


def slept(seconds):
    time.sleep(seconds)
    return seconds, os.getpid()


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_results_come_in_the_order_of_the_items(method):
    items, told = [0.2, 0, 0.01, 0, 0.02], []
    results, workers = zip(*in_processes(slept, items, 2, told.append, method), strict=True)
    assert list(results) == items and told == [1, 2, 3, 4, 5]
    assert len({*workers, os.getpid()}) == 3 and not any(map(psutil.pid_exists, workers))


@pytest.mark.parametrize(
    ("failure", "error", "said"),
    [(partial(int, "x"), ValueError, "'x'"), (partial(os._exit, 1), StreamTaggerError, "died")],
)
def test_a_failure_ends_the_other_workers(failure, error, said):
    before = psutil.Process().children()
    with pytest.raises(error, match=said):
        in_processes(lambda call: call(), [partial(time.sleep, 3600), failure], 2, print)
    assert psutil.Process().children() == before


def test_an_error_comes_with_the_workers_traceback():
    with pytest.raises(ValueError) as raised:
        in_processes(slept, [-1], 1, print)
    assert "in slept" in str(raised.value.__cause__)


def test_workers_do_not_outlive_a_killed_parent():
    script = (
        "import time\n"
        "from stream_tagger.pipeline.executors.parallel import in_processes\n"
        "in_processes(time.sleep, [0.01] * 100_000, 2, int)"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as parent:
        children = psutil.Process(parent.pid).children
        wait_until(lambda: len(children()) == 2)
        workers = children()
        parent.kill()
    wait_until(lambda: gone(workers))
