"""Works out what the job state of earlier releases did not record."""

from ...formats.common.base import Schemas
from ...formats.parquet.format import require_pyarrow
from ...storage.files import as_os_errors, open_binary
from ...storage.job_folders import STATE, SUCCESS
from .folder import Folder
from .history import read_last_good, write_last_good


def upgrade_last_good(folder: Folder) -> None:
    """Format 1 did not list the run's shards. While _SUCCESS stands, the records do."""
    last = read_last_good(folder)
    if last is None or last.shards or not folder.stamp(SUCCESS):
        return
    keys = [name.removesuffix(".shard") for name in folder.names(STATE) if name.endswith(".shard")]
    found = map(folder.record, keys)
    shards = sorted({record.input.content for record in found if record and record.done})
    if folder.stamp(SUCCESS):  # or another task of the array has begun to change them
        write_last_good(folder, last._replace(shards=shards))


def unrecorded_schemas(path: str) -> Schemas:
    """Of a Parquet output. Up to format 3, its record had none."""
    require_pyarrow()
    from ...formats.parquet.file.opening import stored_schema

    with open_binary(path) as file, as_os_errors():
        schema = stored_schema(file)
    return Schemas(schema, schema)
