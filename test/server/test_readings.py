"""The aggregates over readings: dtw_search against its definition in SQL, workers and warnings."""

import datetime

import pytest

from harness.sql import scalar
from server.manual import examples

START = "timestamptz '2000-01-01 00:00Z'"
PARALLEL = """SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
              SET min_parallel_table_scan_size = 0; SET parallel_leader_participation = off"""


@pytest.fixture(scope="module")
def readings(module_db):
    module_db.execute(f"""
        SELECT setseed(0.3);
        CREATE TABLE readings AS
        SELECT {START} + (n + n / 700 * 5) * interval '1 s' AS at, n / 700 AS part,
               sin(n / 9.0) + random() AS value
        FROM generate_series(0, 4999) n ORDER BY random();
        ANALYZE readings""")
    return module_db


@pytest.mark.parametrize("any_length", [False, True])
def test_a_search_is_the_best_of_its_parts(readings, any_length):
    query = [0.5, 1, 1.5, 1.5, 1, 0.5, 0, 0]
    find = "dtw_find" if any_length else "dtw_find_windows"
    expected = readings.execute(
        f"""SELECT times[first_point], times[last_point], distance
            FROM (SELECT series_agg(at, value) AS series, array_agg(at ORDER BY at) AS times
                  FROM readings GROUP BY part) parts, {find}(series, %s::real[], 40)
            ORDER BY 3, 1 LIMIT 40""",
        [list(map(float, query))],
    ).fetchall()
    found = readings.execute(
        """SELECT * FROM unnest((SELECT dtw_search(at, value, dtw_query(%s::real[]), 40,
           jsonb_build_object('max_gap', '5 s', 'any_length', %s)) FROM readings))""",
        [list(map(float, query)), any_length],
    ).fetchall()
    assert found == expected
    assert len(found) == 40
    assert isinstance(found[0][0], datetime.datetime)


@pytest.mark.parametrize(
    "call",
    [
        "series_resample(at, ARRAY[value, part], '7 s', 'mean')",
        """series_resample(at, ARRAY[nullif(part, 3), 5 * value], '7 s', 'time_weighted', '(,)',
           '{"period": [0, 4], "max_gap": "3 s", "fill": 0, "time_zone": "Asia/Kathmandu"}')""",
        "dtw_search(at, value, dtw_query('{1,2,1}'), 9)",
        """dtw_search(extract(epoch FROM at), 1e9 + value, dtw_query('{1,2,1}'), 9,
                      '{"max_gap": 2}')""",
    ],
)
def test_order_and_workers_change_no_bit(readings, call):
    expected = scalar(
        readings, f"SELECT {call}::text FROM (SELECT * FROM readings ORDER BY at OFFSET 0) _"
    )
    with readings.transaction(force_rollback=True):
        readings.execute(PARALLEL)
        sql = f"SELECT {call}::text FROM readings"
        assert "Partial Aggregate" in str(readings.execute(f"EXPLAIN {sql}").fetchall())
        assert scalar(readings, sql) == expected


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("series_agg(at, ARRAY[value, nullif(part, 3)])", "series_resample"),
        (
            "dtw_search(at, ARRAY[value, nullif(part, 3)], dtw_query('{{1,2}}'), 1)",
            "series_resample",
        ),
        ("series_agg(date_trunc('minute', at), value)", "GROUP BY"),
    ],
)
def test_one_warning_a_statement_whatever_the_workers_and_groups(readings, call, cause):
    hints = []

    def note(notice):
        hints.append(notice.message_hint)

    readings.add_notice_handler(note)
    with readings.transaction(force_rollback=True):
        readings.execute(PARALLEL)
        for count, grouping in enumerate(["", "GROUP BY part"], 1):
            readings.execute(f"SELECT {call} FROM readings {grouping}")
            assert [cause in hint for hint in hints] == [True] * count
    readings.remove_notice_handler(note)


def test_the_manuals_slices_fetch_a_long_series_once(db):
    [example] = [
        each.sql for each in examples("reference/subsequences.md") if "OFFSET 0" in each.sql
    ]
    statement = example[example.index("SELECT fetched") :].replace("k => 1000000", "k => 50")
    db.execute("""CREATE TABLE recordings AS
                  SELECT ARRAY(SELECT 4 * random() FROM generate_series(1, 50000))::real[]
                         AS series""")

    def pages(sql):
        [explained] = scalar(db, f"EXPLAIN (ANALYZE, BUFFERS, FORMAT json) {sql}")
        assert explained["Plan"]["Actual Rows"] == 50
        return explained["Plan"]["Shared Hit Blocks"]

    assert 10 * pages(statement) < pages(statement.replace("SELECT fetched.", "SELECT recordings."))
