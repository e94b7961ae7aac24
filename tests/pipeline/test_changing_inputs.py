"""An input that changes under a job never gives a mixture."""

import os
import subprocess

import pytest
from support import (
    held,
    held_command,
    made_up_text,
    outputs,
    run,
    start,
    wait_until,
    write,
)


def cut_at_a_line(path):
    text = path.read_bytes()
    os.truncate(path, text.index(b"\n", len(text) * 3 // 4) + 1)


def overwrite_in_place(path):
    with open(path, "r+b") as file:
        file.write(path.read_bytes().upper())


def replace_by_renaming(path):
    os.replace(write(path.with_name(".new"), path.read_bytes().upper()), path)


def reading(tmp_path, *words):
    """The job has read the start of in/a.txt, and reads on when the block ends."""
    words = *words, "--workers", 1, "--chunk-bytes", "64K"
    return held("HALT", tmp_path / "hold", *words, cwd=tmp_path, stdout=subprocess.DEVNULL)


def long_text(tagged=False):
    return made_up_text(3000, 0, tagged) + "HALT/X\n" + made_up_text(1000, 1, tagged) * 30


@pytest.mark.parametrize("change", [cut_at_a_line, overwrite_in_place, replace_by_renaming])
def test_an_input_that_changes_while_it_is_read(tmp_path, change):
    path, words = write(tmp_path / "in/a.txt", long_text()), ("in", "out", "--checkpoint-every", 0)
    with reading(tmp_path, *words) as process:
        change(path)
    assert (
        process.returncode == 1 and "in/a.txt: it changed while it was being read" in process.said
    )
    assert not outputs(tmp_path / "out") and not (tmp_path / "out/_SUCCESS").exists()
    run(*words, "--chunk-bytes", "64K", cwd=tmp_path)
    assert outputs(tmp_path / "out") == {"a.txt": run(path).stdout}
    assert not list(tmp_path.glob("out/_state/*.part"))


@pytest.mark.parametrize("command", ["tag", "eval"])
def test_a_changing_input_fails_without_a_folder_too(tmp_path, command):
    path = write(tmp_path / "a.tagged", long_text(tagged=True))
    with reading(tmp_path, command, path) as process:
        cut_at_a_line(path)
    assert process.returncode == 1 and "changed while it was being read" in process.said


def test_touching_an_input_or_replacing_it_before_its_turn_is_harmless(tmp_path):
    first, second = write(tmp_path / "in/a.txt", long_text()), write(tmp_path / "in/b.txt", "Old\n")
    with reading(tmp_path, "in", "out") as process:
        os.utime(first)
        write(second, "Newer\n")
    assert process.returncode == 0 and outputs(tmp_path / "out")["b.txt"].startswith(b"Newer/")
    assert "2 skipped" in run("in", "out", "--chunk-bytes", "64K", cwd=tmp_path).err


def test_an_input_that_is_replaced_between_the_plan_and_the_resumption(tmp_path):
    text = long_text().replace("HALT", "STOP")
    path, words = write(tmp_path / "in/b.txt", text.encode() + b"\xff"), ("in", "out")
    run(*words, "--chunk-bytes", "64K", cwd=tmp_path, status=1)  # which leaves a checkpoint
    write(tmp_path / "in/a.txt", long_text() * 2)
    with reading(tmp_path, *words) as process:
        write(path, text.upper() + "\n")
    assert process.returncode == 1 and "in/b.txt: it changed" in process.said
    run(*words, "--chunk-bytes", "64K", cwd=tmp_path)
    assert outputs(tmp_path / "out")["b.txt"] == run(path).stdout


def test_a_resumption_on_a_replaced_input_leaves_no_checkpoint_of_both(tmp_path):
    start_of_text, rest = made_up_text(3000), made_up_text(1000, 1) * 30
    path = write(tmp_path / "b.txt", start_of_text.encode() + b"\xff\n" + rest.encode() + b"stop\n")
    words = "-o", "out", "--chunk-bytes", "64K", "--workers", 1
    run(path, *words, cwd=tmp_path, status=1)  # which leaves a checkpoint
    os.mkfifo(tmp_path / "pipe")
    command = held_command("HALT", tmp_path / "hold")
    with start("pipe", path, *words, command=command, cwd=tmp_path) as process:
        with open(tmp_path / "pipe", "w"):  # the job has made its plan, and waits here
            write(path, f"{start_of_text.swapcase()}x\n{rest}HALT\n")
        wait_until(lambda: (tmp_path / "hold-reached").exists() or process.poll() is not None)
        process.terminate()
    run(path, *words, cwd=tmp_path)
    assert outputs(tmp_path / "out")["b.txt"] == run(path).stdout
