"""The files that describe a dataset or mark it as complete, and hold none of its text."""

import os
from collections import defaultdict
from collections.abc import Callable, Collection

from .._lazy import lazy_pattern
from .compression import split_suffix

# Of Hugging Face's datasets; and of Spark, Hadoop, Delta Lake and Databricks.
_MARKER = lazy_pattern(
    r"(?:^|/)(?:dataset_infos?\.json|dataset_dict\.json|_(?:common_)?metadata|_SUCCESS\..+"
    r"|_(?:started|committed)_[^/.]+|[^/]*_\$folder\$|(?:_temporary|_delta_log|_spark_metadata)/.+)$"
)
# Beside other text these may well be part of the corpus.
_NOTE = lazy_pattern(
    r"(?i)(?:^|/)(?:(?:readme|licen[cs]e)(?:\.md|\.txt)?|citation\.cff|state\.json)$"
)
_RECORDS = (".parquet", ".jsonl", ".ndjson", ".json", ".csv", ".tsv", ".arrow")


def side_files(names: Collection[str], is_dataset_card: Callable[[str], bool]) -> set[str]:
    """Among the names that a search found below one folder."""
    markers = set(filter(_MARKER.search, names))
    notes = set(filter(_NOTE.search, names)) - markers
    suffixes: dict[str, set[str]] = defaultdict(set)  # of the other files below each folder
    for name in set(names) - markers - notes if notes else ():
        suffix = os.path.splitext(split_suffix(name)[0])[1].lower()
        while name:
            suffixes[name := os.path.dirname(name)].add(suffix)
    marked = set(map(os.path.dirname, markers))

    def describes_a_dataset(name: str) -> bool:
        folder = os.path.dirname(name)
        others = suffixes[folder]
        if not others or ".md" in others:
            return False
        has_only_records = ".txt" not in others and not others.isdisjoint(_RECORDS)
        return has_only_records or folder in marked or is_dataset_card(name)

    return markers | set(filter(describes_a_dataset, notes))
