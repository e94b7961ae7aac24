"""Arrow's types: how they nest, their plain forms, and one that holds the values of two."""

from collections.abc import Callable, Iterator

import pyarrow as pa

_WITHOUT_VIEWS = {pa.string_view().id: pa.string(), pa.binary_view().id: pa.binary()}
_WITH_SMALL_OFFSETS = {pa.large_string().id: pa.string(), pa.large_binary().id: pa.binary()}
_WIDER_NUMBERS = {  # only where no value can change
    frozenset({narrow, wide}): wide
    for narrow, wides in {
        pa.int8(): (pa.int16(), pa.int32(), pa.int64(), pa.float64()),
        pa.int16(): (pa.int32(), pa.int64(), pa.float64()),
        pa.int32(): (pa.int64(), pa.float64()),
        pa.float32(): (pa.float64(),),
    }.items()
    for wide in wides
}
_LISTS = {
    pa.ListType: pa.list_,
    pa.LargeListType: pa.large_list,
    pa.ListViewType: pa.list_view,
    pa.LargeListViewType: pa.large_list_view,
}


class Misfit(Exception):
    """No one type holds them."""


def changed(
    type: pa.DataType, change: Callable[[pa.DataType], pa.DataType], keeps_metadata: bool = True
) -> pa.DataType:
    """At every level, the innermost first."""

    def inner(field: pa.Field) -> pa.Field:
        field = field if keeps_metadata else field.remove_metadata()
        return field.with_type(changed(field.type, change, keeps_metadata))

    if pa.types.is_struct(type):
        type = pa.struct(map(inner, type))
    elif pa.types.is_map(type):
        type = pa.map_(inner(type.key_field), inner(type.item_field), type.keys_sorted)
    elif pa.types.is_fixed_size_list(type):
        type = pa.list_(inner(type.value_field), type.list_size)
    elif make := _LISTS.get(type.__class__):
        type = make(inner(type.value_field))
    return change(type)


def fields_in(field: pa.Field) -> Iterator[pa.Field]:
    """Itself, and those at every level below it."""
    yield field
    for at in range(field.type.num_fields):
        yield from fields_in(field.type.field(at))


def types_in(type: pa.DataType) -> Iterator[pa.DataType]:
    return (field.type for field in fields_in(pa.field("", type)))


def without_extensions(type: pa.DataType) -> pa.DataType:
    def change(type: pa.DataType) -> pa.DataType:
        is_extension = isinstance(type, pa.BaseExtensionType)
        return without_extensions(type.storage_type) if is_extension else type

    return changed(type, change)


def leaf_count(type: pa.DataType) -> int:
    """The columns that Parquet makes of it."""
    return sum(not each.num_fields for each in types_in(without_extensions(type)))


def flat(type: pa.DataType) -> pa.DataType:
    """Without dictionaries and views, of which even one row holds on to all that is shared."""

    def change(type: pa.DataType) -> pa.DataType:
        if pa.types.is_dictionary(type):
            type = type.value_type
        if isinstance(type, pa.ListViewType | pa.LargeListViewType):
            return pa.large_list(type.value_field)
        return _WITHOUT_VIEWS.get(type.id, type)

    return changed(type, change)


def plain(type: pa.DataType) -> pa.DataType:
    """The same for all the types that Parquet stores in the same way."""

    def change(type: pa.DataType) -> pa.DataType:
        if pa.types.is_large_list(type):
            return pa.list_(type.value_field)
        return _WITH_SMALL_OFFSETS.get(type.id, type)

    return changed(of_any_length(flat(type)), change, keeps_metadata=False)


def of_any_length(type: pa.DataType) -> pa.DataType:
    """pyarrow writes a null in place of a list of fixed size, but cannot always read it."""
    return changed(
        type, lambda each: pa.list_(each.value_field) if pa.types.is_fixed_size_list(each) else each
    )


def wider(first: pa.DataType, second: pa.DataType) -> pa.DataType:
    """One that holds every value of both as it is. Raises Misfit."""
    if first == second or pa.types.is_null(second):
        return first
    if pa.types.is_null(first):
        return second
    if pa.types.is_list(first) and pa.types.is_list(second):
        return pa.list_(wider(first.value_type, second.value_type))
    if pa.types.is_struct(first) and pa.types.is_struct(second):
        members = {field.name: field.type for field in first}
        for field in second:
            members[field.name] = wider(members.get(field.name, field.type), field.type)
        return pa.struct(members)
    are_numbers = pa.types.is_primitive(first) and pa.types.is_primitive(second)
    if are_numbers and (both := frozenset({first, second})) in _WIDER_NUMBERS:
        return _WIDER_NUMBERS[both]
    raise Misfit
