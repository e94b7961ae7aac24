"""Puts pyarrow's errors into words. A file is called damaged only on signs of damage."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa

from ...._errors import InputError, reason

ERRORS = (pa.ArrowException, OSError, UnicodeError, MemoryError)
_NO_MEMORY = re.compile(r"(?i)out of memory|not enough memory|bad_alloc|alloc\w* of size")
_NO_FOOTER = re.compile(r"magic bytes|file size is")
_DAMAGE = re.compile(
    r"(?i)corrupt|checksum|CRC|deserializ|decompress|inflate|unexpected end|smaller than|footer"
    r"|page header|invalid (?:column metadata|number of|or )|tried reading|out of bounds"
)


def complaint(error: Exception) -> str:
    """Of an error in reading a file."""
    detail = _detail(error)
    if isinstance(error, MemoryError) or _NO_MEMORY.search(detail):
        return "out of memory in reading the Parquet file; a page of it must fit whole"
    if isinstance(error, OSError) and error.errno:
        return f"cannot read: {reason(error)}"
    if _NO_FOOTER.search(detail):
        return damaged("it has no footer")
    if isinstance(error, pa.ArrowNotImplementedError | pa.ArrowTypeError) or "size limit" in detail:
        return f"pyarrow {pa.__version__} cannot read this Parquet file ({detail})"
    if _DAMAGE.search(detail):
        return damaged(detail)
    return (
        f"pyarrow {pa.__version__} cannot read this Parquet file ({detail}); "
        "try a newer pyarrow, or see whether another tool can"
    )


def damaged(detail: str) -> str:
    return f"the Parquet data is truncated or corrupt ({detail}); fetch or write the file again"


@contextmanager
def writing_table() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError("out of memory in writing the rows as Parquet") from None
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"the rows cannot be written as Parquet ({_detail(error)})") from error


def _detail(error: Exception) -> str:
    return str(error).strip().partition("\n")[0].rstrip(".")
