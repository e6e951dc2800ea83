"""What the manual claims beyond the output that it shows."""

import datetime

import psycopg
import pytest

from harness.sql import scalar
from server.manual import examples

GUIDE = examples("guide.md")


def test_float8_arrays_need_the_cast(module_db):
    with pytest.raises(psycopg.errors.UndefinedFunction, match=r"dtw\(double precision\[\], "):
        module_db.execute("SELECT dtw(ARRAY[sqrt(4), 5], '{1,4}')")
    assert scalar(module_db, "SELECT dtw(ARRAY[2, 5], ARRAY[1.0, 4.0])") == 2


def test_daily_series_follow_their_readings(db):
    [recipe] = [each.sql for each in GUIDE if "CREATE TABLE daily_series" in each.sql]
    db.execute(recipe)
    db.execute("""
        SET timezone = 'Asia/Tokyo';
        INSERT INTO readings VALUES
            (1, '2025-01-01 23:00Z', 2), (1, '2025-01-01 01:00Z', 1), (1, '2025-01-02 00:00Z', 3),
            (2, '2025-01-02 05:00Z', 4), (3, '2025-01-02 05:00Z', 5),
            (4, '2025-01-02 05:00Z', NULL);
        CALL refresh_daily_series('-infinity')""")
    version = "SELECT xmin::text FROM daily_series WHERE device = 3"
    unchanged = scalar(db, version)
    db.execute("""
        INSERT INTO readings VALUES (1, '2025-01-02 09:00Z', 9);
        DELETE FROM readings WHERE device = 2 OR value = 1;
        CALL refresh_daily_series('2025-01-02');
        SET enable_seqscan = off""")

    nearest = "SELECT * FROM daily_series ORDER BY series <~> dtw_query('{3,9}') LIMIT 9"
    assert "daily_series_series_idx" in str(db.execute(f"EXPLAIN {nearest}").fetchall())
    assert db.execute(nearest).fetchall() == [
        (1, datetime.date(2025, 1, 2), [3, 9]),
        (3, datetime.date(2025, 1, 2), [5]),
        (1, datetime.date(2025, 1, 1), [1, 2]),
    ]
    assert scalar(db, version) == unchanged
