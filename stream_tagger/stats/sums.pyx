"""Adds up tables of counts, which a job of many tiny shards does as often as it tags."""


def add_table(dict table not None, dict addition not None):
    for key, count in addition.items():
        known = table.get(key)
        table[key] = count if known is None else known + count


def commonest_of(dict table not None, size_t limit):
    """The commonest lead, and among equals the first seen. Few counts differ, so those are sorted."""
    cdef dict by_count = {}, kept = {}
    for key, count in table.items():
        keys = by_count.get(count)
        if keys is None:
            by_count[count] = [key]
        else:
            (<list>keys).append(key)
    for count in sorted(by_count, reverse=True):
        for key in <list>by_count[count]:
            if <size_t>len(kept) == limit:
                return kept
            kept[key] = count
    return kept
