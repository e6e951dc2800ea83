"""What the manual claims beyond the output that it shows."""

import psycopg
import pytest

from harness.sql import scalar
from server.manual import examples

GUIDE = examples("guide.md")


def test_float8_arrays_need_the_cast(module_db):
    with pytest.raises(psycopg.errors.UndefinedFunction, match=r"dtw\(double precision\[\], "):
        module_db.execute("SELECT dtw(ARRAY[sqrt(4), 5], '{1,4}')")
    assert scalar(module_db, "SELECT dtw(ARRAY[2, 5], ARRAY[1.0, 4.0])") == 2


def test_a_refresh_rewrites_only_the_days_that_changed(db):
    db.execute(GUIDE[0].sql)
    for example in examples("guide.md", "Like days in a hypertable"):
        db.execute(example.sql)
    versions = "SELECT pump, day::date::text, xmin::text FROM pump_days"
    before = set(db.execute(versions))
    db.execute("UPDATE readings SET flow = 99 WHERE pump = 2 AND at::date = '2025-01-09'")
    [refresh] = examples("guide.md", "Keeping daily series current")
    db.execute(refresh.sql)
    assert [row[:2] for row in set(db.execute(versions)) - before] == [(2, "2025-01-09")]

    db.execute("SET enable_seqscan = off")
    nearest = "SELECT pump, day::date::text FROM pump_days ORDER BY dtw(series, '{99}') LIMIT 1"
    assert "pump_days_series_idx" in str(db.execute(f"EXPLAIN {nearest}").fetchall())
    assert db.execute(nearest).fetchall() == [(2, "2025-01-09")]
