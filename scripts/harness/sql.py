"""Helpers for a connection: series from numpy, single values, and the backend's clock."""

import ctypes
import os
import struct
import time
from collections.abc import Callable, Iterable
from itertools import repeat
from typing import Any

import numpy as np
import psycopg
from numpy.typing import ArrayLike, NDArray
from psycopg import postgres, pq
from psycopg.adapt import Dumper
from psycopg.sql import SQL, Identifier

Connection = psycopg.Connection[tuple[Any, ...]]
# One point a row if there are several coordinates. A two-dimensional one may also be a table of
# series of equal length.
Series = NDArray[np.float32]

REAL = postgres.types["float4"]
COPY_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
COPY_TRAILER = struct.pack(">h", -1)
COPY_PIECE_BYTES = 1 << 20


def binary_series(series: ArrayLike) -> bytes:
    """A real[] in the server's binary form."""
    values = np.asarray(series, dtype=np.float32)
    shape = values.shape if values.size else ()
    bounds = [number for length in shape for number in (length, 1)]
    elements = np.empty((values.size, 2), dtype=">i4")
    elements[:, 0] = values.itemsize
    elements[:, 1] = values.ravel().view(np.int32)
    return (
        struct.pack(f">{3 + len(bounds)}i", len(shape), 0, REAL.oid, *bounds) + elements.tobytes()
    )


class _SeriesDumper(Dumper):
    format = pq.Format.BINARY
    oid = REAL.array_oid

    def dump(self, obj: ArrayLike) -> bytes:
        return binary_series(obj)


def send_arrays_as_series(db: Connection) -> None:
    db.adapters.register_dumper(np.ndarray, _SeriesDumper)


def scalar(db: Connection, query: str, *parameters: object) -> Any:
    """The one value that a query returns."""
    [(value,)] = db.execute(query, parameters or None).fetchall()
    return value


def cpu_clock(db: Connection) -> Callable[[], float]:
    """The backend's CPU time in seconds, which does not depend on what else the machine does."""
    clock = ctypes.c_int()
    if error := ctypes.CDLL(None).clock_getcpuclockid(db.info.backend_pid, ctypes.byref(clock)):
        raise OSError(error, os.strerror(error))
    return lambda: time.clock_gettime(clock.value)


def load_series(
    db: Connection, table: str, rows: Iterable[ArrayLike], labels: Iterable[str] | None = None
) -> None:
    """Makes the table (id bigint, label text, series real[]) if need be, and fills it.

    Ids count on from the largest there, or from 1. `rows` may be a generator.
    """
    name = Identifier(table)
    db.execute(
        SQL("CREATE TABLE IF NOT EXISTS {} (id bigint, label text, series real[])").format(name)
    )
    [(last_id,)] = db.execute(SQL("SELECT coalesce(max(id), 0) FROM {}").format(name)).fetchall()
    labelled = zip(rows, repeat(None) if labels is None else labels, strict=labels is not None)
    statement = SQL("COPY {} (id, label, series) FROM STDIN (FORMAT binary)").format(name)
    with db.cursor().copy(statement) as copy:
        piece = bytearray(COPY_HEADER)
        for row_id, (series, label) in enumerate(labelled, last_id + 1):
            piece += struct.pack(">hiq", 3, 8, row_id)
            piece += _field(None if label is None else label.encode())
            piece += _field(binary_series(series))
            if len(piece) > COPY_PIECE_BYTES:
                copy.write(bytes(piece))
                piece.clear()
        copy.write(bytes(piece + COPY_TRAILER))
    db.execute(SQL("VACUUM (FREEZE, ANALYZE) {}").format(name))


def _field(value: bytes | None) -> bytes:
    return struct.pack(">i", -1) if value is None else struct.pack(">i", len(value)) + value
