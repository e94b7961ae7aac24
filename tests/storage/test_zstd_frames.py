"""Workers decompress a shard of many frames, and nothing shows it but the time."""

import random

import pytest
import zstandard
from support import made_up_text, outputs, run, write

from stream_tagger._errors import InputError
from stream_tagger.storage import zstd_frames
from stream_tagger.storage.compression import read_members


def frame_of(data, chance):
    compressor = zstandard.ZstdCompressor(
        level=chance.choice([-5, 1, 9]),
        write_checksum=chance.random() < 0.5,
        write_content_size=chance.random() < 0.5,
    )
    skipped = b"\x5a\x2a\x4d\x18\x03\0\0\0abc" * (chance.random() < 0.3)
    return skipped + compressor.compress(data)


def outcome(pieces):
    text = bytearray()
    try:
        for piece in pieces:
            text += piece
    except InputError as error:
        return str(error), None
    return None, text


@pytest.mark.parametrize("seed", range(60))
def test_the_text_and_the_errors_are_the_ordinary_readers(seed, monkeypatch):
    chance, helped = random.Random(seed), []
    monkeypatch.setattr(zstd_frames, "_RUN", 5000)
    monkeypatch.setattr(zstd_frames, "_LARGEST_FRAME", 150_000)
    monkeypatch.setattr(zstd_frames, "_LONGEST_RUN", 250_000)
    contents = b"", b"a" * 300_000, chance.randbytes(140_000), made_up_text(40, seed).encode(), b"b"
    frames = [frame_of(chance.choice(contents), chance) for _ in range(chance.randint(2, 12))]
    data, damage = bytearray(b"".join(frames)), seed % 4
    if damage == 1:
        del data[chance.randrange(len(data)) + 1 :]
    elif damage == 2:
        data[chance.randrange(4, len(data))] ^= 1 << chance.randrange(8)
    elif damage == 3:
        data += chance.choice([b"garbage", frame_of(chance.randbytes(200_000), chance) * 2])
    step = chance.choice([1000, 70_000])
    pieces = [bytes(data[at : at + step]) for at in range(0, len(data), step)]

    def start(run):
        helped.append(run)
        return lambda: list(zstd_frames.text_of(run))

    shared = zstd_frames.read_with_helpers(iter(pieces), zstd_frames.Helpers(2, start))
    assert outcome(shared) == outcome(read_members(iter(pieces), "zstd"))
    if not damage:
        assert len(b"".join(helped)) >= len(data) - len(frames[-1])


def test_a_job_gives_the_same_bytes_and_the_same_line(tmp_path):
    chance, text = random.Random(0), made_up_text(3000).encode()
    data = b"".join(frame_of(text[at : at + 9000], chance) for at in range(0, len(text), 9000))
    write(tmp_path / "in/whole.txt.zst", data)
    write(tmp_path / "in/cut.txt.zst", data[: len(data) // 2])
    found = []
    for workers in (1, 3):
        out = tmp_path / str(workers)
        done = run(
            tmp_path / "in", out, "-q", "--chunk-bytes", 4000, "--workers", workers, status=1
        )
        found.append((done.err, outputs(out)))
    assert found[0] == found[1] and "truncated" in found[0][0] and len(found[0][1]) == 1
