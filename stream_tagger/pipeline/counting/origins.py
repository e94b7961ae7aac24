"""What a job's folder says of its outputs, which they cannot say themselves."""

import json
import os
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from ..._log import log
from ...formats.as_tagged.layouts import Layout
from ...formats.registry import FORMATS, ReadingOptions, declared_format
from ...formats.tagged import Tagged
from ...formats.text.format import Text
from ...formats.tokens import Tokens
from ...formats.xml.format import Xml
from ...model.tagsets import BLANK
from ...storage.job_folders import STATISTICS, SUCCESS, holds_a_job, record_name, state_key
from ...storage.locations import is_url
from ...storage.shards import Shard, printable


class Origin(NamedTuple):
    fields: Layout = ()  # see Naming
    format: str | None = None  # of the input, as far as its name or the job's options say

    @property
    def had_records(self) -> bool:
        return self.format is not None and FORMATS[self.format].has_records

    @property
    def had_blocks(self) -> bool:
        """Each became a record, with its document's id."""
        return self.format == Xml.name

    @property
    def may_have_had_documents(self) -> bool:
        return self.format not in (None, Text.name, Tokens.name, Tagged.name)


class _Job(NamedTuple):
    folder: str
    origins: dict[str, Origin] | None  # by the paths of its last run's outputs, if that is known

    def has_written(self, path: str) -> bool:
        record = record_name(state_key(os.path.relpath(path, self.folder)))
        return os.path.exists(os.path.join(self.folder, record))


class Origins:
    """Of local files. It warns of a job that has not ended well, and of outputs that are stale."""

    def __init__(self) -> None:
        self._job_above = cache(self._find_job)
        self._has_warned_of_stale = False

    def of(self, shard: Shard) -> Origin:
        if shard.stamp is None or is_url(shard.path):
            return Origin()
        path = os.path.abspath(shard.path)
        job = self._job_above(os.path.dirname(path))
        if job is None or job.origins is None:
            return Origin()
        if not self._has_warned_of_stale and path not in job.origins and job.has_written(path):
            self._has_warned_of_stale = True
            log.warning(
                "%s is from an earlier run than its folder's last, so its input may be gone; "
                "all such outputs are counted too",
                shard.label,
            )
        return job.origins.get(path, Origin())

    def _find_job(self, folder: str) -> _Job | None:
        if not holds_a_job(folder):
            above = os.path.dirname(folder)
            return None if above == folder else self._job_above(above)
        if not os.path.exists(os.path.join(folder, SUCCESS)):
            log.warning(
                "the job in %s has no %s, so some of its outputs may be missing or out of date",
                printable(folder),
                SUCCESS,
            )
        path = os.path.join(folder, STATISTICS)
        with suppress(OSError, ValueError, KeyError, TypeError), open(path, "rb") as file:
            return _Job(folder, _origins_in(json.load(file), folder))
        return _Job(folder, None)


def _origins_in(stats: Any, folder: str) -> dict[str, Origin]:
    options = stats["options"]
    fields = tuple(options["fields"].split(",")) if "fields" in options else (BLANK,)
    reading = ReadingOptions(input_format=options.get("input_format"))
    origins = {}
    for row in stats["per_shard"]:
        format = declared_format(row["shard"], reading)
        origins[os.path.join(folder, row["output"])] = Origin(
            fields, format.name if format else None
        )
    return origins
