"""A Parquet file as a table."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.limits import check_shape, check_size
from flightsift.formats.mapping import SECONDS_PER
from flightsift.formats.table import Sheet, Table, trimmed


def recognises(data: bytes) -> bool:
    """Whether the bytes are a Parquet file."""
    return data.startswith(b"PAR1")


class _Columns(Table):
    """A Parquet file's columns, decoded on demand, since a sparse file grows when decoded."""

    def __init__(self, file: pq.ParquetFile, leaves: list[int]) -> None:
        super().__init__([])
        self._file, self._leaves = file, leaves
        self.rows, self.width = file.metadata.num_rows, len(leaves)

    def _column(self, column: int) -> pa.Array:
        with _errors_as_damage():
            table = self._file.reader.read_all([self._leaves[column]], use_threads=False)
            table.validate(full=True)
            if table.num_rows != self.rows:
                raise ValueError("a column is shorter than the table")
            return _cells(table.column(0).combine_chunks())


@contextmanager
def _errors_as_damage() -> Iterator[None]:
    try:
        yield
    except UnreadableFileError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = str(error).splitlines()[0][:100]
        raise UnreadableFileError(
            f"a Parquet file that is damaged or cut short ({cause})"
        ) from None


def open_sheet(data: bytes) -> Sheet:
    """Open a Parquet file as a table, leaving out columns of neither numbers nor text."""
    with _errors_as_damage():
        source = pa.BufferReader(data)
        file = pq.ParquetFile(source, page_checksum_verification=True, pre_buffer=False)
        about = file.metadata
        check_shape(about.num_columns, about.num_columns * about.num_rows)
        check_size(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))
        unread = defaultdict(list)
        for leaf, path in enumerate(file.reader.column_paths):
            unread[path[0]].append(leaf)
        names, units, leaves, notes = [], [], [], []
        for field in file.schema_arrow:
            if _cells(pa.nulls(0, field.type)) is None or not unread[field.name]:
                notes.append(f"{field.name} is left out: it holds neither numbers nor text")
                continue
            stated = field.metadata or {}
            names.append(field.name.strip())
            units.append(stated.get(b"unit", stated.get(b"units", b"")).decode())
            leaves.append(unread[field.name].pop(0))
    if not leaves or not about.num_rows:
        raise UnreadableFileError("a Parquet file with no rows of numbers")
    return Sheet(names, units, _Columns(file, leaves), [], notes)


def _cells(column: pa.Array) -> pa.Array | None:
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _cells(column.dictionary_decode())
    if pa.types.is_duration(kind):
        return pc.multiply(_cells(column.cast(pa.int64())), SECONDS_PER[kind.unit])
    if pa.types.is_temporal(kind) or pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return trimmed(column.cast(pa.string()))
    if pa.types.is_primitive(kind) or pa.types.is_decimal(kind):
        return column.cast(pa.float64(), safe=False)
    return None
