"""Thrift's compact protocol, in which a Parquet file has its footer and its pages' headers."""

from typing import IO, Any, NamedTuple

_TRUE, _FALSE, _BYTE, _I16, I32, I64, _DOUBLE, BINARY, LIST, _SET, _MAP, STRUCT = range(1, 13)
_FIXED_SIZES = {_BYTE: 1, _DOUBLE: 8}
_LONGEST = 1 << 27  # bytes of a value; only damage claims more
MALFORMED = (ValueError, KeyError, RecursionError)  # what reading damage raises


class Value(NamedTuple):
    type: int
    content: Any  # an int, bytes, a list's type and items, or a Struct


Struct = dict[int, Value]  # by the fields' numbers


def read_struct(file: IO[bytes], last_field: int | None = None) -> Struct:
    """From where the file stands."""
    fields, number = {}, 0
    while number != last_field and (head := _byte(file)):
        step, type = divmod(head, 16)
        number = number + step if step else _read_signed(file)
        fields[number] = _read_value(file, type)
    return fields


def _read_value(file: IO[bytes], type: int) -> Value:
    if type in (_I16, I32, I64):
        return Value(type, _read_signed(file))
    if type == BINARY:
        return Value(type, file.read(min(_read_unsigned(file), _LONGEST)))
    if type in (LIST, _SET):
        count, item_type = divmod(_byte(file), 16)
        count = _read_unsigned(file) if count == 15 else count
        if count > _LONGEST:
            raise ValueError("a list is too long")
        stored_type = _BYTE if item_type in (_TRUE, _FALSE) else item_type
        return Value(type, (item_type, [_read_value(file, stored_type) for _ in range(count)]))
    if type == STRUCT:
        return Value(type, read_struct(file))
    if type in (_TRUE, _FALSE):  # a field's type is its value
        return Value(type, b"")
    return Value(type, bytes(_byte(file) for _ in range(_FIXED_SIZES[type])))


def _byte(file: IO[bytes]) -> int:
    [byte] = file.read(1)
    return byte


def _read_unsigned(file: IO[bytes]) -> int:
    number = 0
    for shift in range(0, 70, 7):
        byte = _byte(file)
        number |= (byte & 127) << shift
        if byte < 128:
            return number
    raise ValueError("a number is too long")


def _read_signed(file: IO[bytes]) -> int:
    number = _read_unsigned(file)
    return number >> 1 ^ -(number & 1)


def _unsigned(number: int) -> bytes:
    data = bytearray()
    while number >= 128:
        data.append(number & 127 | 128)
        number >>= 7
    data.append(number)
    return bytes(data)


def _signed(number: int) -> bytes:
    return _unsigned(number << 1 ^ number >> 63)


def encoded(value: Value) -> bytes:
    """Bytes in place of any other content are taken to be encoded already."""
    type, content = value
    if type == BINARY:
        return _unsigned(len(content)) + bytes(content)
    if isinstance(content, bytes):
        return content
    if isinstance(content, int):
        return _signed(content)
    if isinstance(content, tuple):
        item_type, items = content
        count = b"" if len(items) < 15 else _unsigned(len(items))
        return b"".join(
            [bytes([min(len(items), 15) << 4 | item_type]), count, *map(encoded, items)]
        )
    parts, previous = [], 0
    for number, field in content.items():
        if 0 < number - previous <= 15:
            parts.append(bytes([number - previous << 4 | field.type]))
        else:
            parts += [bytes([field.type]), _signed(number)]
        parts.append(encoded(field))
        previous = number
    return b"".join([*parts, b"\0"])
