"""Statements that a plan node can get wrong, each with its right answer.

Series n is 50 times the value n, so it is 50 * |n - m| from series m. Order n is at 10 * n.
"""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.sql import scalar
from server.query_generator.comparison import our_counters

STOCK, ORDERS = 600, 30
TABLES = f"""
    CREATE FUNCTION level(n float8) RETURNS real[] IMMUTABLE LANGUAGE sql
        AS 'SELECT array_fill(n::real, ARRAY[50])';
    CREATE TABLE stock AS
        SELECT id, id % 7 AS shelf, level(id) AS series FROM generate_series(1, {STOCK}) id;
    CREATE TABLE orders AS SELECT id, level(10 * id) AS series FROM generate_series(1, {ORDERS}) id;
    CREATE TABLE shelved (LIKE stock) PARTITION BY RANGE (shelf);
    CREATE TABLE shelved_low PARTITION OF shelved FOR VALUES FROM (0) TO (4);
    CREATE TABLE shelved_high PARTITION OF shelved FOR VALUES FROM (4) TO (7);
    INSERT INTO shelved TABLE stock;
    CREATE INDEX ON shelved USING timewarp (series);
    ANALYZE"""


@pytest.fixture(scope="module")
def own_server(installation):
    """A crash here must not take other files' tests with it."""
    server = installation.server({"jit": "off", "statement_timeout": "1min"})
    with server.connect() as db:
        db.execute(TABLES)
    yield server
    server.remove()


@pytest.fixture(params=["on", "off"])
def db(request, own_server):
    """In a transaction that is rolled back. With the nodes off, a test checks its own answer."""
    connection = own_server.connect()
    connection.execute(f"SET timewarp.enable_nodes = {request.param}; BEGIN")
    yield connection
    has_crashed = connection.broken
    connection.close()
    if has_crashed:
        own_server.restart("immediate")


def column(db, query):
    return [value for (value,) in db.execute(query)]


def notices_of(db):
    heard = []
    db.add_notice_handler(lambda notice: heard.append(notice.message_primary))
    return heard


def test_a_correlated_subquery_sees_its_own_outer_row(db):
    """Each order looks only on the shelf that has its exact match."""
    query = """SELECT best.id FROM orders o CROSS JOIN LATERAL (
                   SELECT s.id FROM stock s
                   WHERE s.shelf = (SELECT max(shelf) FROM stock WHERE id = 10 * o.id)
                   ORDER BY dtw(s.series[2:], o.series[2:]) LIMIT 1) best"""
    assert column(db, query) == [10 * n for n in range(1, ORDERS + 1)]


def test_a_join_of_enough_relations_for_the_genetic_optimizer(db):
    chain = ", ".join(f"orders o{n}" for n in range(12))
    links = " AND ".join(f"o{n}.id = o{n + 1}.id" for n in range(11))
    query = f"""SELECT count(*) FROM shelved s, {chain}
                WHERE {links} AND dtw(s.series, o0.series) <= 50"""
    assert scalar(db, query) == 3 * ORDERS


def test_a_cutoff_that_is_a_computed_column_of_a_union(db):
    # It is 50, but no constant to the planner.
    slack = "(50 + length(current_user) / 100)::float8"
    db.execute(f"""CREATE VIEW everything AS SELECT id, series, {slack} AS slack FROM stock
                   UNION ALL SELECT -id, series, 0::float8 FROM orders""")
    query = "SELECT id, slack FROM everything WHERE dtw(series, (SELECT level(50))) <= slack"
    assert sorted(db.execute(query)) == [(-5, 0), (49, 50), (50, 50), (51, 50)]


def become_clerk_who_sees(db, condition):
    db.execute(f"""CREATE ROLE clerk;
                   GRANT SELECT ON stock TO clerk;
                   CREATE POLICY of_clerk ON stock TO clerk USING ({condition});
                   ALTER TABLE stock ENABLE ROW LEVEL SECURITY;
                   SET ROLE clerk""")


def test_a_function_is_not_shown_rows_that_a_policy_hides(db):
    db.execute("""CREATE FUNCTION announce(series real[]) RETURNS real[] IMMUTABLE LANGUAGE plpgsql
                  AS 'BEGIN RAISE NOTICE USING MESSAGE = series[1]; RETURN series; END'""")
    become_clerk_who_sees(db, "dtw(series, level(200)) <= 50 OR shelf IS NULL")
    announced = notices_of(db)
    query = "SELECT id FROM stock ORDER BY dtw(announce(series), level(0)) LIMIT 2"
    assert column(db, query) == [199, 200]
    assert set(announced) == {"199", "200", "201"}


def test_explain_does_not_count_rows_that_a_policy_hides(db):
    db.execute("CREATE INDEX ON stock USING timewarp (series); SET enable_seqscan = off")
    become_clerk_who_sees(db, "id <= 5")
    query = "SELECT id FROM stock WHERE dtw(series, level(1)) <= 500"
    [explained] = scalar(
        db, f"EXPLAIN (ANALYZE, BUFFERS off, COSTS off, TIMING off, FORMAT json) {query}"
    )
    assert explained["Plan"]["Actual Rows"] == 5
    assert [(name, count) for name, count, _ in our_counters(explained["Plan"]) if count > 5] == []


def test_an_update_that_waited_for_a_lock_finds_every_near_row(db, own_server):
    nearest = "SELECT id FROM shelved ORDER BY dtw(series, (SELECT level(0))) LIMIT 12"
    update = f"UPDATE picks SET state = CASE WHEN id IN ({nearest}) THEN 'near' ELSE 'far' END"
    blockers = f"SELECT pg_blocking_pids({db.info.backend_pid})"
    with ThreadPoolExecutor() as pool, own_server.connect() as other:
        other.execute("""DROP TABLE IF EXISTS picks;
                         CREATE TABLE picks AS SELECT id, text 'new' AS state FROM orders;
                         ANALYZE picks""")
        with other.transaction():
            other.execute("UPDATE picks SET state = 'held'")
            waiting = pool.submit(db.execute, update)
            while not scalar(other, blockers):
                assert not waiting.done(), waiting.result()
                time.sleep(0.01)
        waiting.result()
    assert column(db, "SELECT state FROM picks ORDER BY id") == ["near"] * 12 + ["far"] * 18


@pytest.mark.parametrize(
    "guarded",
    [
        "CASE WHEN is_valid THEN {} = 1 ELSE false END",
        "is_valid AND {} = 1",
        "EXISTS (SELECT FROM orders WHERE id = o.id AND o.is_valid) AND {} = 1",
    ],
    ids=["case", "and", "exists"],
)
def test_a_guard_protects_a_bad_series(db, guarded):
    """A flat series is normalised to zeros, so row 1 is the nearest to each."""
    db.execute("""CREATE TABLE checked AS SELECT *, true AS is_valid FROM orders;
                  INSERT INTO checked VALUES (99, level('Infinity'), false);
                  ANALYZE checked""")
    nearest = "(SELECT id FROM stock s ORDER BY dtw(s.series, znorm(o.series)) LIMIT 1)"
    query = f"SELECT {guarded.format(nearest)} FROM checked o"
    assert column(db, query) == [True] * ORDERS + [False]


def test_a_guard_protects_a_failing_filter(db):
    """The root is an error for the last order."""
    query = f"""SELECT CASE WHEN o.id < {ORDERS} THEN (
                    SELECT s.id FROM stock s WHERE s.shelf >= -sqrt({ORDERS - 1} - o.id)
                    ORDER BY dtw(s.series, o.series) LIMIT 1) END FROM orders o"""
    assert column(db, query) == [*range(10, 10 * ORDERS, 10), None]


def test_a_volatile_sort_key_runs_for_every_row(db):
    db.execute("CREATE SEQUENCE calls")
    db.execute("SELECT id FROM stock ORDER BY dtw(series, level(0)), nextval('calls') LIMIT 3")
    assert scalar(db, "SELECT currval('calls')") == STOCK


def on_the_third_row(action):
    return f"""DO $$
        DECLARE
            scored CURSOR FOR SELECT id, dtw(series, level(0), 9) AS score FROM stock LIMIT 8;
            fetched record;
        BEGIN
            OPEN scored;
            FOR n IN 1..3 LOOP FETCH scored INTO fetched; END LOOP;
            {action};
        END $$"""


def test_a_plpgsql_cursor_moves_backward(db):
    heard = notices_of(db)
    db.execute(on_the_third_row("FETCH PRIOR FROM scored INTO fetched; RAISE NOTICE '%', fetched"))
    assert heard == ["(2,100)"]


def test_a_plpgsql_cursor_updates_its_current_row(db):
    db.execute(on_the_third_row("UPDATE stock SET shelf = NULL WHERE CURRENT OF scored"))
    assert column(db, "SELECT id FROM stock WHERE shelf IS NULL") == [3]


def test_a_worker_of_a_queue_locks_only_the_row_that_it_takes(db):
    query = """WITH free AS (SELECT id, series FROM orders FOR UPDATE SKIP LOCKED)
               SELECT id, (SELECT s.id FROM stock s ORDER BY dtw(s.series, free.series) LIMIT 1)
               FROM free LIMIT 1"""
    assert db.execute(query).fetchall() == [(1, 10)]
    assert column(db, "SELECT id FROM orders WHERE xmax = pg_current_xact_id()::xid") == [1]


NEAR_ORDER = "FROM stock s ORDER BY dtw(s.series, o.series)"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (
            f"SELECT count(CASE WHEN id <> 5 THEN (SELECT id {NEAR_ORDER} LIMIT 1 "
            "OFFSET 9 / abs(o.id - 5)) END) FROM orders o",
            ORDERS - 1,
        ),
        (
            f"SELECT count(*) FROM (SELECT FROM orders o, LATERAL (SELECT id {NEAR_ORDER} "
            "LIMIT 9 / (5 - o.id)) n LIMIT 2) first",
            2,
        ),
        (
            "SELECT count((SELECT id FROM stock s WHERE s.id < o.none AND shelf > "
            "(SELECT 1 / none FROM guarded LIMIT 1) ORDER BY dtw(s.series, o.series) LIMIT 1)) "
            "FROM guarded o",
            0,
        ),
        (
            "SELECT generate_series(0, (o.id = 1)::int - 1) + (SELECT id FROM stock s "
            "ORDER BY dtw(s.series, o.series, 99 / abs(o.id - 5)) LIMIT 1) FROM orders o",
            10,
        ),
        (
            "SELECT (SELECT min(id) FROM shelved s WHERE 1 / shelf < 9 AND shelf = o.none + 5 "
            "AND dtw(s.series, o.series) <= 100) FROM guarded o WHERE id = 1",
            12,
        ),
    ],
    ids=["offset", "limit", "later_filter", "empty_set", "pruned_partition"],
)
def test_what_the_plain_plan_never_evaluates_does_not_fail(db, query, expected):
    db.execute("""CREATE TABLE guarded AS SELECT *, 0 AS none FROM orders;
                  CREATE INDEX ON shelved (id); ANALYZE guarded""")
    assert scalar(db, query) == expected


@pytest.mark.parametrize(
    ("query", "calls"),
    [
        ("SELECT min(dtw(series, level(1)) ORDER BY nextval('calls')) FROM stock", STOCK),
        (
            "SELECT count(*) FROM shelved "
            "WHERE shelf < (SELECT nextval('calls')) AND dtw(series, level(-999)) <= 1",
            1,
        ),
    ],
    ids=["aggregate_order", "initplan"],
)
def test_a_volatile_function_is_called_as_often(db, query, calls):
    db.execute("CREATE SEQUENCE calls; SET enable_seqscan = off")
    db.execute(query)
    assert scalar(db, "SELECT currval('calls')") == calls


def test_explain_names_the_field_of_a_record(db):
    plan = column(
        db,
        """EXPLAIN VERBOSE SELECT (r).shelf
           FROM (SELECT pair AS r, series FROM (SELECT id, shelf FROM stock OFFSET 0) pair, orders
                 OFFSET 0) s ORDER BY dtw(series, level(1)) LIMIT 1""",
    )
    assert ".shelf" in plan[1]


def test_a_chain_of_ctes_is_searched_once_for_side_effects(db):
    chain = "".join(f", c{n + 1} AS (SELECT max(a.x) x FROM c{n} a, c{n} b)" for n in range(40))
    query = f"""WITH c0 AS (SELECT 1 x) {chain}
                SELECT id FROM stock, c40 ORDER BY dtw(series, level(7)) LIMIT 1"""
    assert scalar(db, query) == 7
