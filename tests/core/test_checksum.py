import random
import zlib

from stream_tagger.core.checksum import crc32


def test_the_checksum_is_zlibs():
    chance = random.Random(0)
    data = memoryview(chance.randbytes(100_000))
    for start, size in [*enumerate(range(300)), (1, 99_999)]:
        piece, before = data[start : start + size], chance.getrandbits(32)
        assert crc32(piece) == zlib.crc32(piece)
        assert crc32(piece, before) == zlib.crc32(piece, before)
