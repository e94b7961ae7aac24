"""Decides which shards the workers share by chunks, and which one worker takes whole.

Sharing keeps every worker busy on one shard, but this process must then decompress it alone.
"""

from collections.abc import Iterable, Sequence

from ..storage.locations import DESCRIPTORS
from ..storage.shards import Shard

_MOST_FED = 6  # workers that one producer keeps busy
_SHARING_COST = 1.15  # for the producer's own time, and the copies
_LEAST_WHOLE_BYTES = 1 << 16  # syncing a smaller shard takes longer than tagging it


def largest_first(shards: Iterable[Shard]) -> list[Shard]:
    """The order of work and of merging, whatever the number of workers. Pipes lead, as given."""
    return sorted(shards, key=lambda shard: (1, -shard.size, shard.name) if shard.stamp else (0,))


def taken_whole(pending: Sequence[Shard], workers: int) -> set[str]:
    """Paths, from shards in the order above. The largest are shared if that ends the job sooner."""
    large = [shard for shard in pending if _may_be_taken_whole(shard)]
    sizes = [shard.size for shard in large]

    def duration(shared: int) -> float:
        rest = sizes[shared:]
        # Of the first n * workers + 1 shards, some worker gets n + 1.
        crowded = ((n + 1) * size for n, size in enumerate(rest[::workers]))
        sharing = _SHARING_COST * sum(sizes[:shared]) / min(workers, _MOST_FED)
        return sharing + max([sum(rest) / workers, *crowded])

    shared = min(range(min(workers, len(large)) + 1), key=duration) if workers > 1 else len(large)
    return {shard.path for shard in large[shared:]}


def _may_be_taken_whole(shard: Shard) -> bool:
    return shard.size >= _LEAST_WHOLE_BYTES and not shard.path.startswith(DESCRIPTORS)
