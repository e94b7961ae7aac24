"""rjieba as a whole job: python -m benchmarks.jieba TEXT.zst TAGGED.zst

It prints the CPU seconds that it spent in `rjieba.tag` alone.
"""

import sys
import time

import rjieba
import zstandard


def _tag(source: str, target: str) -> float:
    seconds = 0.0
    rjieba.tag("開始")  # loads its dictionary
    compressor = zstandard.ZstdCompressor(level=1)
    with (
        zstandard.open(source, "rt", encoding="utf-8") as text,
        zstandard.open(target, "wt", compressor, encoding="utf-8") as output,
    ):
        while lines := text.readlines(2000):
            started = time.process_time()
            tagged = list(map(rjieba.tag, lines))
            seconds += time.process_time() - started
            output.writelines(" ".join(map("/".join, pairs)) for pairs in tagged)
    return seconds


if __name__ == "__main__":
    print(_tag(*sys.argv[1:]))
