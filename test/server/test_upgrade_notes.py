"""The manual's check of a table passes a sound one, and finds damage."""

import struct

import psycopg
import pytest

from harness.sql import scalar
from server.manual import examples

[CHECK] = [each.sql for each in examples("install.md") if "verify_heapam" in each.sql]
PAGE_BYTES = 8192
LINE_POINTERS_START = 24


def findings(server):
    with server.connect() as db:
        cursor = db.execute(CHECK)
        cursor.nextset()
        return [row[:3] for row in cursor]


def test_the_check_of_a_table(new_server):
    server = new_server({"ignore_checksum_failure": "on"})
    with server.connect() as db:
        db.execute("""
            CREATE TABLE t (series real[]) PARTITION BY LIST (series);
            CREATE TABLE part PARTITION OF t DEFAULT;
            INSERT INTO t SELECT ARRAY[n] FROM generate_series(1, 500) n;
            CREATE INDEX ON t USING timewarp (series);
            CREATE INDEX ON t USING timewarp (znorm(series))""")
        file = server.data / scalar(db, "SELECT pg_relation_filepath('part')")

    def overwrite(offset, content):
        server.stop()
        with file.open("r+b") as pages:
            pages.seek(offset)
            pages.write(content)
        server.start()

    # An empty page, as a failed lock leaves
    overwrite(file.stat().st_size, bytes(PAGE_BYTES))
    assert findings(server) == []

    # In use, but with no length
    overwrite(PAGE_BYTES + LINE_POINTERS_START, struct.pack("=I", 1 << 15))
    assert findings(server) == [("part", 1, 1)]

    overwrite(PAGE_BYTES, bytes(LINE_POINTERS_START))
    with pytest.raises(psycopg.errors.DataCorrupted, match="invalid page in block 1"):
        findings(server)
