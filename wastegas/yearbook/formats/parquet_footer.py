"""How large a Parquet file's table is, as its footer says. polars tells that only by reading the table.

The footer is a FileMetaData struct in Thrift's compact protocol.
"""

import io
from typing import Any, NamedTuple

# Thrift's types, and the numbers that Parquet gives to the fields needed.
_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET, _STRUCT = *range(1, 11), 12
_ROW_GROUPS = 4
_COLUMNS, _UNPACKED_BYTES, _ROWS = 1, 2, 3


class Size(NamedTuple):
    cells: int
    unpacked_bytes: int


def size_of(data: bytes) -> Size:
    """Raises ValueError if the footer is damaged."""
    if not data.endswith(b"PAR1"):
        raise ValueError("its end is missing")
    length = int.from_bytes(data[-8:-4], "little")
    try:
        groups = _value(io.BytesIO(data[-8 - length : -8]), _STRUCT)[_ROW_GROUPS]
        return Size(
            sum(abs(group[_ROWS]) * len(group[_COLUMNS]) for group in groups),
            sum(abs(group[_UNPACKED_BYTES]) for group in groups),
        )
    except (LookupError, TypeError, OverflowError, RecursionError):
        raise ValueError("its footer is damaged") from None


def _value(stream: io.BytesIO, kind: int) -> Any:
    if kind in (_I16, _I32, _I64):
        zigzag = _unsigned(stream)
        return (zigzag >> 1) ^ -(zigzag & 1)
    if kind in (_LIST, _SET):
        length, of_items = divmod(stream.read(1)[0], 16)
        return [_value(stream, of_items) for _ in range(_unsigned(stream) if length == 15 else length)]
    if kind == _STRUCT:
        return _fields(stream)
    length = _unsigned(stream) if kind == _BINARY else {_TRUE: 1, _FALSE: 1, _BYTE: 1, _DOUBLE: 8}[kind]
    if len(raw := stream.read(length)) < length:
        raise IndexError
    return raw


def _fields(stream: io.BytesIO) -> dict[int, Any]:
    fields, number = {}, 0
    while header := stream.read(1)[0]:
        step, kind = divmod(header, 16)
        number = number + step if step else _value(stream, _I16)
        fields[number] = kind == _TRUE if kind in (_TRUE, _FALSE) else _value(stream, kind)
    return fields


def _unsigned(stream: io.BytesIO) -> int:
    """Seven bits to a byte, lowest first."""
    number = 0
    for shift in range(0, 70, 7):
        byte = stream.read(1)[0]
        number |= (byte & 127) << shift
        if byte < 128:
            return number
    raise OverflowError
