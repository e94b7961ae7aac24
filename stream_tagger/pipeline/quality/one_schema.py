"""Gives a folder's outputs one schema, or says why they cannot have one.

What a shard needs is known only when it has been read. So each is first written in its own schema,
and those that then differ from the common one are tagged again. Usually none does.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from ..._errors import UsageError
from ..._log import log
from ...formats.common.base import Schemas
from ...formats.parquet.format import Parquet, require_pyarrow
from ...storage.shards import list_shards, printable
from ..common.options import JobOptions
from ..common.outputs import Target, shards_of
from ..stages.job_statistics import JobStatistics
from ..state.folder import Folder
from ..state.legacy import unrecorded_schemas
from ..state.records import Record

Tag = Callable[[Sequence[Target], JobStatistics, bytes], None]


def give_one_schema(
    targets: Sequence[Target],
    folder: Folder,
    options: JobOptions,
    statistics: JobStatistics,
    tag: Tag,
) -> None:
    if not (statistics.has_schemas or any(target.format.has_schema for target in targets)):
        return
    from ...formats.parquet.file import schemas

    finished = {row["shard"] for row in statistics.shards}
    ours = {target.name: target for target in targets if target.shard.label in finished}
    repeatable = {name: target for name, target in ours.items() if target.shard.stamp}
    is_task = (options.task_count or 1) > 1
    present = [] if is_task else [output.name for output in list_shards([folder.root]).shards]
    outputs = schemas_of(folder.records({*ours, *present}), folder)
    # An output that cannot be redone keeps its columns. So do a task's, which may suit the others'.
    sources: dict[bytes, str] = {}
    for name, found in outputs.items():
        draft = found.needed if name in repeatable and not is_task else found.written
        sources.setdefault(draft, printable(name))
    drafts = {name: schemas.unpacked(draft) for draft, name in sources.items() if draft}
    if not drafts:
        return
    try:
        common = schemas.common_schema(drafts)
    except schemas.Conflict as conflict:
        has_older = not all(record.schemas for _, record in folder.records(outputs))
        advice = "; an earlier release wrote some, which --force would redo" if has_older else ""
        statistics.warn(f"the outputs cannot have one schema: {conflict}{advice}")
        return
    written = {found.written for found in outputs.values()}
    unfit = {each for each in written if schemas.difference(schemas.unpacked(each), common)}
    names = [name for name in outputs if name in repeatable and outputs[name].written in unfit]
    if redone := [repeatable[name] for name in names]:
        log.info("Tagging %d of the shards again, so that all outputs have one schema", len(redone))
        with statistics.repeating(shards_of(redone)) as again:
            tag(redone, again, schemas.packed(common))
        outputs |= schemas_of(folder.records(names), folder)
    if mismatch := mismatch_among(outputs):
        statistics.warn(f"{mismatch}; only a file that is among this run's inputs can be redone")


def schemas_of(records: Iterable[tuple[str, Record]], folder: Folder) -> dict[str, Schemas]:
    """Of the outputs that have one."""
    found = {}
    for name, record in records:
        if record.schemas:
            found[name] = record.schemas
        elif record.done and name.endswith(Parquet.suffixes):
            with suppress(OSError, UsageError):  # it is in another format, or pyarrow is missing
                found[name] = unrecorded_schemas(folder.path(name))
    return found


def mismatch_among(outputs: dict[str, Schemas]) -> str | None:
    firsts = {found.written: name for name, found in reversed(outputs.items())}
    if len(firsts) < 2:
        return None
    try:
        require_pyarrow()
    except UsageError:
        return "the outputs may have different schemas, which takes pyarrow to tell"
    from ...formats.parquet.file.schemas import difference, unpacked

    (name, schema), *others = sorted((name, unpacked(each)) for each, name in firsts.items())
    for other_name, other in others:
        if found := difference(schema, other):
            return f"{printable(name)} and {printable(other_name)} have different schemas: {found}"
    return None
