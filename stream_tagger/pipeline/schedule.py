"""Decides which shards the workers share by chunks, and which one worker takes whole.

Sharing keeps every worker busy on one shard, but all its text then passes through this process.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from ..storage.locations import DESCRIPTORS
from ..storage.shards import Shard
from .common.outputs import Target
from .state.plan import ShardPlan

_MOST_FED = 6  # workers that one producer keeps busy; a cautious guess from its share of the time
_SHARING_COST = 1.15  # for the producer's own time, and the copies
_LEAST_WHOLE_BYTES = 1 << 16  # syncing a smaller shard takes longer than tagging it
_MANY = 64  # such tiny shards, from which they are taken in groups that share their records
_GROUP = 128


def largest_first(targets: Iterable[Target]) -> list[Target]:
    """The order of work and of merging, whatever the number of workers. Pipes lead, as given."""

    def place(target: Target) -> tuple[int, int, str]:
        shard = target.shard
        return (1, -shard.size, shard.name) if shard.stamp else (0, 0, "")

    return sorted(targets, key=place)


def in_groups(
    plans: Sequence[ShardPlan], workers: int
) -> Iterator[tuple[tuple[ShardPlan, ...], bool]]:
    """In the order above, each with whether one worker takes it whole. A shared shard is alone."""
    tiny = list(takewhile(lambda plan: _is_tiny(plan.shard), reversed(plans)))[::-1]
    # Those that need nothing would go with their group, so that counts merge in order.
    if len(_to_tag(tiny)) < (_MANY if workers == 1 else max(_MANY, len(tiny) // 2)):
        tiny = []
    others = plans[: len(plans) - len(tiny)]
    whole = taken_whole(_to_tag(others), workers)
    for plan in others:
        yield (plan,), plan.shard.path in whole
    size = min(_GROUP, 1 + len(tiny) // (2 * workers))
    for start in range(0, len(tiny), size):
        yield tuple(tiny[start : start + size]), True


def _to_tag(plans: Sequence[ShardPlan]) -> list[Shard]:
    return [plan.shard for plan in plans if plan.action in ("tag", "resume")]


def _is_tiny(shard: Shard) -> bool:
    """A server's file has no size if that is unknown."""
    is_known = shard.size > 0 or shard.identity is not None
    return is_known and shard.size < _LEAST_WHOLE_BYTES and _opens_anywhere(shard)


def _opens_anywhere(shard: Shard) -> bool:
    return shard.stamp is not None and not shard.path.startswith(DESCRIPTORS)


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
    return shard.size >= _LEAST_WHOLE_BYTES and _opens_anywhere(shard)
