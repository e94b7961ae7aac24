"""Every codec reads whole, or fails."""

import bz2
import gzip
import lzma
import random
import shutil

import pytest
import zstandard
from support import GOLD, made_up_text, outputs, run, stats_of, write

from stream_tagger._errors import InputError
from stream_tagger.storage.compression import decompressed

CODECS = {
    "zstd": (".zst", zstandard.ZstdCompressor(write_checksum=True).compress, zstandard.decompress),
    "gzip": (".gz", gzip.compress, gzip.decompress),
    "bzip2": (".bz2", bz2.compress, bz2.decompress),
    "xz": (".xz", lzma.compress, lzma.decompress),
}
TEXT = made_up_text(30).encode()


def unpacked(data, name="", step=1 << 20):
    pieces = (data[at : at + step] for at in range(0, len(data), step))
    return b"".join(decompressed(pieces, name)[1])


@pytest.mark.parametrize("codec", CODECS)
def test_recognised_by_content_and_written_on_request(codec):
    _, compress, decompress = CODECS[codec]
    written = run("--compression", codec, "--level", 5, stdin=compress(TEXT)).stdout
    assert decompress(written) == run(stdin=TEXT).stdout


@pytest.mark.parametrize("codec", CODECS)
@pytest.mark.parametrize("step", [1, 7, 1 << 20])
def test_concatenated_files_read_whole(codec, step):
    parts = [TEXT, b"", b"x" * 700_000, TEXT]
    assert unpacked(b"".join(map(CODECS[codec][1], parts)), step=step) == b"".join(parts)


@pytest.mark.parametrize("zeros", [1, 511, 300_000])
@pytest.mark.parametrize("step", [7, 1 << 20])
def test_gzip_may_be_padded_with_zeros(zeros, step):
    padded = gzip.compress(TEXT) + bytes(zeros)
    assert unpacked(padded, step=step) == TEXT
    assert unpacked(padded * 2, step=step) == TEXT * 2


@pytest.mark.parametrize("workers", [1, 2])
def test_an_empty_download_is_pointed_out_on_every_run(tmp_path, workers):
    for name in ("a.zst", "b.txt.gz", "plain.txt"):
        write(tmp_path / "in" / name, b"")
    write(tmp_path / "in/no-text.zst", "")
    for _ in range(2):
        said = run("in", "out", "--quiet", "--workers", workers, cwd=tmp_path).err
        assert [line.split()[2] for line in said.splitlines()] == ["in/a.zst", "in/b.txt.gz"]
        assert stats_of(tmp_path / "out")["empty_shards"] == ["in/a.zst", "in/b.txt.gz"]
    run("merge", tmp_path / "out")
    assert stats_of(tmp_path / "out")["empty_shards"] == ["in/a.zst", "in/b.txt.gz"]
    for words in (["eval"], ["train", "--kind", "hmm", "-o", tmp_path / "m"]):
        assert "is empty (0 bytes)" in run(*words, GOLD, write(tmp_path / "c.conllu.xz", b"")).err


@pytest.mark.parametrize("codec", CODECS)
def test_a_bomb_comes_out_in_small_pieces(codec):
    sizes = list(map(len, decompressed(iter([CODECS[codec][1](bytes(20 << 20))]), "")[1]))
    assert sum(sizes) == 20 << 20 and max(sizes) <= 1 << 18


@pytest.mark.parametrize("garbage", [b"(x", b"Postscript\n"])
def test_garbage_that_starts_like_a_frame(garbage):
    with pytest.raises(InputError, match="trailing garbage"):
        unpacked(zstandard.compress(TEXT) + garbage)


def test_skippable_frames():
    skippable = b"\x53\x2a\x4d\x18\x03\0\0\0abc"
    assert unpacked(skippable + zstandard.compress(TEXT) + skippable) == TEXT


@pytest.mark.parametrize("tool", [["zstd", "--long=31", "-c"], ["pzstd", "-p", "2", "-c"]])
def test_the_zstd_tools(tool):
    if not shutil.which(tool[0]):
        pytest.skip(f"{tool[0]} is not installed")
    assert run(stdin=run(command=tool, stdin=TEXT).stdout).out == run(stdin=TEXT).out


@pytest.mark.parametrize("codec", CODECS)
def test_no_damage_goes_unnoticed(codec):
    suffix, compress, _ = CODECS[codec]
    data, chance = compress(TEXT), random.Random(0)
    damaged = [data[:size] for size in range(1, len(data))]
    damaged += [data + extra for extra in (b"x", b"garbage\n", b"\0x", data[:3], data[:-1])]
    if codec not in ("gzip", "bzip2"):
        damaged.append(data + b"\0")
    for at in [*(chance.randrange(30, len(data) - 30) for _ in range(50)), len(data) - 3]:
        damaged.append(data[:at] + bytes([data[at] ^ 0x55]) + data[at + 1 :])
    for variant in damaged:
        with pytest.raises(InputError, match=f"{codec} data is"):
            unpacked(variant, f"a{suffix}")


@pytest.mark.parametrize("workers", [1, 2])
def test_a_bad_shard_spares_the_others(tmp_path, workers):
    whole = zstandard.compress(made_up_text(12_000).encode())
    write(tmp_path / "in/cut.zst", whole[:-2000])
    write(tmp_path / "in/good.zst", whole)
    (tmp_path / "in/gone.txt").symlink_to("nowhere")
    done = run("in", "out", "--workers", workers, "--chunk-bytes", "64K", cwd=tmp_path, status=1)
    assert done.err.count("the zstd data is truncated") == 1
    assert "2 shards failed: in/cut.zst, in/gone.txt" in done.err
    stats = stats_of(tmp_path / "out")
    assert [row["shard"] for row in stats["failed"]] == ["in/cut.zst", "in/gone.txt"]
    assert (stats["sentences"], list(outputs(tmp_path / "out"))) == (12_000, ["good.zst"])
    assert not (tmp_path / "out/_SUCCESS").exists()


def test_bzip2_padded_with_zeros():
    assert unpacked((bz2.compress(TEXT) + bytes(513)) * 2, step=7) == TEXT * 2


def test_zstd_that_needs_a_dictionary():
    dictionary = zstandard.train_dictionary(2000, made_up_text(500).encode().splitlines())
    with pytest.raises(InputError, match="was compressed with a dictionary"):
        unpacked(zstandard.ZstdCompressor(dict_data=dictionary).compress(TEXT))
