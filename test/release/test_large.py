"""The limits that come from the server's own, of a gigabyte to a value."""

import pytest
from psycopg import errors

from harness.sql import scalar

ARRAY_ELEMENTS = 134_217_727
POINT = "array_fill(1::float8, ARRAY[4096])"


@pytest.fixture(autouse=True)
def _room(db):
    db.execute("SET timewarp.max_memory = '8GB'")


def test_the_longest_series(db):
    longest = f"array_fill(1::real, ARRAY[{ARRAY_ELEMENTS}])"
    query = f"SELECT dtw(a, '{{0}}'), ged('{{1}}', a, 1) FROM (SELECT {longest} OFFSET 0) _ (a)"
    assert db.execute(query).fetchall() == [(ARRAY_ELEMENTS, ARRAY_ELEMENTS - 1)]


def test_the_longest_series_that_an_aggregate_makes(db):
    query = f"SELECT cardinality(series_agg(at, {POINT})) FROM generate_series(1, %s::int) at"
    rows = ARRAY_ELEMENTS // 4096
    assert scalar(db, query, rows) == rows * 4096
    with pytest.raises(errors.ProgramLimitExceeded, match=str(ARRAY_ELEMENTS)):
        scalar(db, query, rows + 1)


def test_the_largest_partial_state(db):
    db.execute("""
        CREATE TABLE t (at int) PARTITION BY RANGE (at);
        CREATE TABLE most PARTITION OF t FOR VALUES FROM (1) TO (70000);
        CREATE TABLE rest PARTITION OF t DEFAULT;
        INSERT INTO t SELECT generate_series(1, 66000);
        SET enable_partitionwise_aggregate = on""")
    with pytest.raises(errors.ProgramLimitExceeded, match="partial aggregate state"):
        db.execute(f"SELECT cardinality(series_agg(at, {POINT})) FROM t")


def test_the_longest_text_of_a_query(db):
    series = "array_fill(-1.2345678e-20::real, ARRAY[75000000])"
    with pytest.raises(errors.ProgramLimitExceeded, match="the limit is 1073741823"):
        db.execute(f"SELECT length(dtw_query({series})::text)")
