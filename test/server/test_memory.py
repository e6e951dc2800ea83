"""Memory that outlasts a call: across calls, call sites, plans and groups."""

import numpy as np
import pytest

from harness import data
from harness.sql import load_series, scalar

# It mentions the row, so that it is computed for that row and not once before all.
HELD = "(SELECT sum(total_bytes) + 0 * {} FROM pg_backend_memory_contexts)"
MEGABYTE = 1 << 20


@pytest.mark.parametrize(
    "function",
    ["dtw_path({}, '{{1,2}}')", "dtw_find({}, '{{1}}')", "dtw_find_windows({}, '{{1}}')"],
)
@pytest.mark.parametrize("shape", ["SELECT n FROM {rows}, {call}", "SELECT n, {call} FROM {rows}"])
def test_set_returning_calls_leave_nothing(module_db, function, shape):
    calls = shape.format(
        rows="(SELECT generate_series(1, 20000) n) _", call=function.format("ARRAY[n, 1]")
    )
    early, *_, late = scalar(
        module_db,
        f"SELECT array_agg({HELD.format('n')}) FILTER (WHERE n IN (100, 20000)) FROM ({calls}) _",
    )
    assert late - early < MEGABYTE / 8


@pytest.mark.parametrize(
    "condition",
    [
        "NOT dtw_within(series, (SELECT array_fill(9::real, '{100000}')), 1, 5)",
        "dtw(series, '{0}') > 0",
        "series <~> dtw_query('{0}') > 0",
    ],
)
def test_the_call_sites_of_partitions_share_a_budget(db, condition):
    db.execute("CREATE TABLE parts (id int, series real[]) PARTITION BY LIST (id)")
    for number in range(40):
        db.execute(f"CREATE TABLE part_{number} PARTITION OF parts FOR VALUES IN ({number})")
    db.execute("""INSERT INTO parts SELECT id, array_fill(id + 20, '{100000}')
                  FROM generate_series(0, 39) id""")
    held = scalar(db, f"SELECT array_agg({HELD.format('id')}) FROM parts WHERE {condition}")
    assert len(held) == 40
    # The default work_mem, and 400 kB or more for each site.
    assert max(held) - held[0] < 5 * MEGABYTE


def test_a_dropped_cache_is_made_again(db):
    load_series(db, "walks", data.random_walks(6, 30_000))
    query = """SELECT a.id, b.id, dtw_within(a.series, b.series, 30000, 0),
                      a.series <~> dtw_query(b.series, 0), ged(a.series, b.series, 1, 0)
               FROM walks a, walks b ORDER BY 1, 2"""
    expected = db.execute(query).fetchall()
    db.execute("SET work_mem = '64kB'")
    assert db.execute(query).fetchall() == expected


def test_new_plans_of_an_expression_leave_memory_flat(db):
    db.execute(f"""
        CREATE FUNCTION growth() RETURNS numeric LANGUAGE plpgsql AS $$
        DECLARE
            query warp_query := dtw_query(array_fill(1, '{{100000}}'));
            early numeric;
        BEGIN
            FOR n IN 1..60 LOOP
                DISCARD PLANS;
                ASSERT '{{0}}'::real[] <~> query = 100000;
                IF n = 20 THEN early := {HELD.format(0)}; END IF;
            END LOOP;
            RETURN {HELD.format(0)} - early;
        END $$""")
    assert scalar(db, "SELECT growth()") < MEGABYTE


@pytest.mark.parametrize("outer", ["patterns", "beats"])
def test_a_thousand_patterns_need_no_temporary_file(db, outer):
    load_series(db, "patterns", data.random_walks(1000, 256, seed=1))
    load_series(db, "beats", data.random_walks(150, 256, seed=2))
    tables = {
        "patterns": "patterns q, LATERAL (SELECT *, q.id AS _ FROM beats OFFSET 0) b",
        "beats": "beats b, LATERAL (SELECT *, b.id AS _ FROM patterns OFFSET 0) q",
    }
    db.execute("SET temp_file_limit = 0; SET enable_sort = off")
    found = db.execute(f"""
        SELECT q.id, (warp_nearest(b.id, b.series, dtw_query(q.series, radius => 13), 3))[3].id
        FROM {tables[outer]} GROUP BY q.id""").fetchall()
    db.execute("RESET enable_sort")
    expected = db.execute("""
        SELECT id, (SELECT id FROM beats ORDER BY dtw(series, q.series, 13, method => 'wavefront')
                    OFFSET 2 LIMIT 1)
        FROM patterns q WHERE id % 10 = 0""").fetchall()
    assert len(found) == 1000
    assert set(expected) <= set(found)


def test_tied_windows_are_not_kept(module_db):
    with module_db.transaction():
        module_db.execute("SET LOCAL timewarp.max_memory = '256kB'")
        found = module_db.execute(
            "SELECT * FROM dtw_find_windows(array_fill(7, '{5000000}'), %s)", [np.float32([1, 3])]
        )
        assert found.fetchall() == [(1, 2, 2)]
