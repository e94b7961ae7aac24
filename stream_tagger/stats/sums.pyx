"""Adds up tables of counts, which a job of many tiny shards does as often as it tags."""


def add_table(dict table not None, dict addition not None):
    for key, count in addition.items():
        known = table.get(key)
        table[key] = count if known is None else known + count
