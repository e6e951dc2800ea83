"""series_agg and dtw_barycenter under every plan, against the server's own sort."""

import psycopg
import pytest

from harness.sql import scalar

PARALLEL = """SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
    SET min_parallel_table_scan_size = 0; SET max_parallel_workers_per_gather = 2"""
# The settings, and a node that they must bring into the plan.
PLANS = {
    "hashed": ("SET max_parallel_workers_per_gather = 0; SET enable_sort = off", "HashAggregate"),
    "sorted": ("SET max_parallel_workers_per_gather = 0; SET enable_hashagg = off", "GroupAgg"),
    "parallel": (PARALLEL, "Partial"),
    "by partition": (
        "SET max_parallel_workers_per_gather = 0; SET enable_partitionwise_aggregate = on;"
        "SET enable_sort = off",
        "Partial",
    ),
}
# Each position repeats about twice in a group.
POSITIONS = {
    "timestamptz": "timestamptz '2000-01-01' + n * interval '1 microsecond'",
    "timestamp": "timestamp '2024-03-10 02:00' + n * interval '7 seconds'",
    "date": "date '2000-01-01' + n",
    "int": "n",
    "bigint": "sign(n)::bigint * 9000000000000000000 + n",
    "numeric": "n % 7 * 1e20 + n * 10.0 ^ (n % 5 - 30)::int",
    "float8": "n / 7::float8",
}


@pytest.fixture(scope="module")
def tables(module_db):
    module_db.execute("""
        SELECT setseed(0.5);
        CREATE TABLE readings (id int, device int, n int, value float8) PARTITION BY HASH (id);
        CREATE TABLE readings_0 PARTITION OF readings FOR VALUES WITH (MODULUS 2, REMAINDER 0);
        CREATE TABLE readings_1 PARTITION OF readings FOR VALUES WITH (MODULUS 2, REMAINDER 1);
        INSERT INTO readings
        SELECT id, id % 5, random() * 2000 - 1000, CASE WHEN id % 97 > 0 THEN random() - 0.5 END
        FROM generate_series(1, 20000) id;
        ANALYZE readings""")
    return module_db


@pytest.fixture
def session(tables):
    yield tables
    tables.execute("RESET ALL")


def run_under(db, plan, query):
    settings, node = PLANS[plan]
    db.execute(f"RESET ALL; {settings}")
    assert node in "".join(line for (line,) in db.execute(f"EXPLAIN {query}", prepare=False))
    return sorted(db.execute(query, prepare=False).fetchall())


@pytest.mark.parametrize("position", POSITIONS.values(), ids=POSITIONS)
@pytest.mark.parametrize("value", ["value", "ARRAY[round(value), value]"])
def test_series_agg_equals_a_sorted_array_agg(session, position, value):
    session.execute("SET max_parallel_workers_per_gather = 0")
    real = f"{value}::real[]" if value.startswith("ARRAY") else f"{value}::real"
    expected = session.execute(f"""
        SELECT device, array_agg({real} ORDER BY {position}, {real})::text
        FROM readings WHERE value IS NOT NULL GROUP BY device ORDER BY device""").fetchall()
    query = f"SELECT device, series_agg({position}, {value})::text FROM readings GROUP BY device"
    for plan in PLANS:
        assert run_under(session, plan, query) == expected, plan


def test_barycenter_is_the_same_under_every_plan(session):
    query = """
        SELECT device, dtw_barycenter(ARRAY[value, n % 3, value * value, 1]::real[], 1)
            FILTER (WHERE id % 50 < 5 AND id < 5000 AND value IS NOT NULL)::text
        FROM readings GROUP BY device"""
    first, *others = (run_under(session, plan, query) for plan in PLANS)
    assert len(first) == 5
    assert all(center for _, center in first)
    assert all(other == first for other in others)


def test_partial_states_may_be_missing_or_disagree(session):
    one_row = "SELECT device, series_agg(id, id) FILTER (WHERE id = 5) FROM readings GROUP BY 1"
    assert run_under(session, "by partition", one_row) == [
        (0, [5]),
        *((d, None) for d in range(1, 5)),
    ]
    in_first = "tableoid = 'readings_0'::regclass"
    for aggregate, message in [
        (f"series_agg(n, array_fill(0, ARRAY[1 + ({in_first})::int]))", "1 in one row and 2"),
        (f"dtw_barycenter('{{1}}', ({in_first})::int)", "radius must be the same"),
    ]:
        with pytest.raises(psycopg.DataError, match=message):
            run_under(session, "by partition", f"SELECT {aggregate} FROM readings GROUP BY device")


def test_a_partial_state_past_its_limit_is_refused(session):
    session.execute(f"{PLANS['by partition'][0]}; SET timewarp.max_memory = '2GB'")
    with pytest.raises(psycopg.errors.ProgramLimitExceeded, match="partial aggregate state"):
        session.execute("""
            SELECT dtw_barycenter((SELECT array_fill(0::real, '{1000000}')))
                FILTER (WHERE tableoid = 'readings_0'::regclass AND id <= 600)
            FROM readings GROUP BY device > 9""")


def test_a_value_takes_36_bytes(session):
    session.execute("SET timewarp.max_memory = '18MB'")
    query = "SELECT cardinality(series_agg(-n, n)) FROM generate_series(1, %s) n"
    assert scalar(session, query, 490_000) == 490_000
    with pytest.raises(psycopg.errors.ConfigurationLimitExceeded):
        scalar(session, query, 530_000)


def test_groups_that_spill_to_disk(session):
    session.execute("SET work_mem = '64kB'; SET enable_sort = off")
    query = "SELECT n, series_agg(id, id) FROM readings GROUP BY n"
    plan = session.execute(f"EXPLAIN ANALYZE {query}").fetchall()
    assert any("Disk Usage" in line for (line,) in plan)
    expected = session.execute("SELECT n, array_agg(id ORDER BY id) FROM readings GROUP BY n")
    assert dict(session.execute(query).fetchall()) == dict(expected.fetchall())


def test_barycenter_of_many_rows_can_be_cancelled_and_leaves_no_memory(db):
    held = "SELECT sum(total_bytes) FROM pg_backend_memory_contexts"
    scalar(db, "SELECT dtw_barycenter('{1}')")
    scalar(db, held)
    before = scalar(db, held)
    db.execute("SET statement_timeout = '500ms'")
    with pytest.raises(psycopg.errors.QueryCanceled):
        db.execute("""
            SELECT dtw_barycenter(ARRAY[sin(n), cos(n), n % 7, n % 11]::real[])
            FROM generate_series(1, 100000) n""")
    db.execute("RESET statement_timeout")
    assert scalar(db, held) - before < 1_000_000
