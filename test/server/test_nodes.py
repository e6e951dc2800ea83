"""The plan nodes with workers, other sessions, cancels and little memory."""

import re
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from psycopg import errors

from harness import data
from harness.sql import load_series, scalar
from server.backend import build_module

CALL = "dtw(b.series, a.series, 5)"
QUERY = "(SELECT series FROM q WHERE id = 1)"
NEAREST = f"SELECT id FROM t b ORDER BY dtw(series, {QUERY}, 5), id LIMIT 5"
SHAPES = {
    "nearest": NEAREST,
    "join": f"SELECT count(*) FROM q a JOIN t b ON {CALL} <= 20",
    "lateral": f"SELECT sum(n.id) FROM q a, LATERAL (SELECT id FROM t b ORDER BY {CALL} LIMIT 3) n",
    "matrix": f"SELECT max({CALL}) FROM q a, t b WHERE a.id < 4",
}


@pytest.fixture
def walks(db):
    load_series(db, "t", data.random_walks(2000, 64))
    load_series(db, "q", data.random_walks(40, 64, seed=1))
    return db


def plan(db, query, options="COSTS off"):
    return "\n".join(line for (line,) in db.execute(f"EXPLAIN ({options}) {query}"))


def without_nodes(db, query):
    with db.transaction(force_rollback=True):
        db.execute("SET LOCAL timewarp.enable_nodes = off")
        assert "Warp" not in plan(db, query)
        return db.execute(query).fetchall()


@pytest.mark.parametrize("shape", SHAPES)
def test_the_first_query_of_a_connection(walks, connect, shape):
    assert "Warp" in plan(connect(), SHAPES[shape])


# The server runs no subquery with a LIMIT in a worker.
@pytest.mark.parametrize("shape", ["nearest", "join", "matrix"])
def test_workers_run_the_nodes(walks, shape):
    load_series(walks, "many", data.random_walks(150, 64, seed=2))
    query = SHAPES[shape].replace("q a", "many a").replace(" WHERE a.id < 4", "")
    walks.execute("""SET parallel_setup_cost = 0; SET min_parallel_table_scan_size = 0;
                     SET parallel_leader_participation = off""")
    before, gather, after = plan(walks, query).partition("Gather")
    assert "Warp" in after, before + gather + after
    assert walks.execute(query).fetchall() == without_nodes(walks, query)


def test_workers_find_the_nearest_of_each_through_a_function(walks):
    nearest = "ARRAY(SELECT id FROM t ORDER BY dtw(series, {}, 5), id LIMIT 3)".format
    walks.execute(f"""CREATE FUNCTION nearest(query real[]) RETURNS bigint[]
                      LANGUAGE sql STABLE PARALLEL SAFE COST 1000000 RETURN {nearest("query")};
                      CREATE INDEX ON t USING timewarp (series);
                      ALTER TABLE q SET (parallel_workers = 2)""")
    query = "SELECT id, nearest(series) FROM q"
    assert "nearest(series)" in plan(walks, query, "VERBOSE").partition("Parallel Seq Scan")[2]
    expected = without_nodes(walks, f"SELECT id, {nearest('q.series')} FROM q ORDER BY id")
    assert sorted(walks.execute(query).fetchall()) == expected


def test_tracks_are_ruled_out_by_their_boxes_and_not_by_the_index(db):
    random = np.random.default_rng(3)
    steps = random.normal(0, 1e-3, (3000, 20, 2)).cumsum(axis=1)
    load_series(db, "tracks", steps + random.uniform(-0.1, 0.1, (3000, 1, 2)) + [179.9, 60])
    db.execute("CREATE INDEX ON tracks USING timewarp (series); ANALYZE tracks")
    for measure in ("dtw", "frechet"):
        query = f"""SELECT id FROM tracks ORDER BY {measure}(series,
                        (SELECT series FROM tracks WHERE id = 7), metric => 'haversine') LIMIT 5"""
        text = plan(db, query, "ANALYZE")
        assert "Index Scan" not in text
        assert int(re.search(r"by Bounding Boxes: (\d+)", text)[1]) > 500
        assert db.execute(query).fetchall() == without_nodes(db, query)


@pytest.mark.parametrize(
    ("call", "shape"),
    [
        ("dtw({}, 3)", (3,)),
        ("dtw({}, 3, 'sqeuclidean')", ()),
        ("erp({}, -0.5, 3)", ()),
        ("msm({}, 0.5, 3)", ()),
        ("twe({}, 0.1, 1, 3)", ()),
        ("""dtw({}, 3, options => '{{"relax": [2, 0, 0, 3]}}')""", ()),
    ],
)
def test_every_distance_in_lanes(db, call, shape):
    random = np.random.default_rng(4)
    load_series(db, "s", [random.normal(size=(40 + n // 20, *shape)) for n in range(40)])
    db.execute("INSERT INTO s VALUES (41, NULL, NULL), (42, NULL, '{}')")
    for pair in ("a.series, b.series", "b.series, a.series"):
        query = f"SELECT a.id, b.id, {call.format(pair)} FROM s a, s b"
        assert int(re.search(r"in Lanes: (\d+)", plan(db, query, "ANALYZE"))[1]) > 800
        assert set(db.execute(query).fetchall()) == set(without_nodes(db, query))


def test_a_cutoff_on_a_subquery_that_gives_another_row_the_second_time(walks):
    walks.execute("INSERT INTO t SELECT -id, label, series FROM q")
    walks.execute("""CREATE SEQUENCE turns; CREATE FUNCTION turn() RETURNS bigint STABLE
                     LANGUAGE plpgsql AS $$ BEGIN RETURN nextval('turns') % 2 + 1; END $$""")
    distance = "dtw(series, (SELECT series FROM q WHERE id = {}), 5)".format
    query = f"SELECT id FROM t WHERE {distance('{}')} < 25 ORDER BY {distance('{}')} LIMIT 3"
    either = [without_nodes(walks, query.format(*pair)) for pair in [(1, 2), (2, 1)]]
    assert all(either)
    twice = query.replace("(SELECT series FROM q WHERE id = {})", "(SELECT pick())")
    walks.execute("""CREATE FUNCTION pick() RETURNS real[] STABLE LANGUAGE plpgsql AS
                     'DECLARE n int := turn(); BEGIN RETURN series FROM q WHERE id = n; END'""")
    assert "Cutoff: CASE" in plan(walks, twice)
    assert walks.execute(twice).fetchall() in either


@pytest.mark.parametrize("indexed", [False, True])
@pytest.mark.parametrize("change", ["series[1] + 0.001", "series[1] + 1000"])
@pytest.mark.parametrize(
    "statement",
    [
        f"SELECT id FROM t WHERE dtw(series, {QUERY}, 5) <= 25 FOR UPDATE",
        f"UPDATE t b SET label = 'near' FROM q a WHERE a.id < 20 AND {CALL} <= 25 RETURNING b.id",
        f"SELECT b.id FROM q a JOIN t b ON a.id < 20 AND {CALL} <= 25 FOR UPDATE",
        f"""SELECT a.id FROM t a, LATERAL (SELECT id FROM q b ORDER BY {CALL} LIMIT 1) n
            WHERE n.id = 1 FOR UPDATE OF a""",
    ],
)
def test_a_row_that_changes_meanwhile_is_checked_again(walks, connect, indexed, change, statement):
    walks.execute(f"INSERT INTO t VALUES (0, NULL, {QUERY})")
    if indexed:
        walks.execute("CREATE INDEX ON t USING timewarp (series); SET enable_seqscan = off")
    assert "Warp" in plan(walks, statement)
    other = connect()
    with ThreadPoolExecutor() as pool:
        with other.transaction():
            other.execute(f"UPDATE t SET series[1] = {change} WHERE id = 0")
            found = pool.submit(lambda: walks.execute(statement).fetchall())
            while not found.done() and not scalar(
                other, "SELECT bool_or(NOT granted) FROM pg_locks"
            ):
                time.sleep(0.01)
        assert sorted(found.result()) == sorted(without_nodes(walks, statement))


@pytest.mark.parametrize("cutoff", [15, 1000])
def test_a_join_keeps_within_work_mem(db, cutoff):
    load_series(db, "t", data.random_walks(3000, 64))
    db.execute("""CREATE FUNCTION held(bigint) RETURNS numeric STABLE LANGUAGE plpgsql AS
                  'BEGIN RETURN sum(total_bytes) FROM pg_backend_memory_contexts; END'""")
    db.execute("SET work_mem = '1MB'; SET enable_material = off")
    query = f"""SELECT max(held(a.id)) FILTER (WHERE a.id = b.id AND a.id % 50 = 0)
                FROM t a JOIN t b ON {CALL} <= {cutoff}
                WHERE a.id <= {1500 if cutoff < 99 else 50}"""
    assert "Warp Read Ahead" in plan(db, query)
    few = f"{query} AND a.id = 50"
    db.execute(few)
    [(plain,)] = without_nodes(db, few)
    # Each of the two nodes may take work_mem. The queries with their envelopes are more than that.
    assert scalar(db, query) - plain < 2 << 20


@pytest.mark.parametrize("shape", ["join", "lateral", "matrix"])
def test_a_cancel_leaves_the_session_sound(walks, shape):
    endless = SHAPES[shape].replace("q a", "(SELECT t.* FROM t, generate_series(1, 99999)) a")
    expected = without_nodes(walks, SHAPES[shape])
    for milliseconds in (20, 45, 70):
        walks.execute(f"SET statement_timeout = {milliseconds}")
        with pytest.raises(errors.QueryCanceled):
            walks.execute(endless)
        walks.execute("RESET statement_timeout")
        assert walks.execute(SHAPES[shape]).fetchall() == expected


def test_searches_inside_one_another(walks):
    walks.execute("""
        CREATE FUNCTION nearest_to(query real[]) RETURNS bigint STABLE LANGUAGE plpgsql AS
        'BEGIN RETURN (SELECT id FROM q ORDER BY dtw(series, query, 5) LIMIT 1); END'""")
    query = f"""SELECT a.id, b.id, nearest_to(b.series), {CALL} FROM q a JOIN t b
                ON {CALL} <= 20 AND nearest_to(b.series) = a.id WHERE b.id < 200 ORDER BY 1, 2"""
    found = walks.execute(query).fetchall()
    assert found
    assert found == without_nodes(walks, query)


def test_two_open_portals_take_turns(walks):
    query = f"SELECT a.id, b.id, {CALL} FROM q a JOIN t b ON {CALL} <= 20"
    expected = sorted(without_nodes(walks, query))
    with walks.transaction():
        walks.execute(f"DECLARE one CURSOR FOR {query}; DECLARE two SCROLL CURSOR FOR {query}")
        found = {"one": [], "two": []}
        for _ in range(len(expected) // 7 + 1):
            for name, rows in found.items():
                rows += walks.execute(f"FETCH 7 {name}")
        assert walks.execute("FETCH BACKWARD ALL two").fetchall() == found["two"][::-1]
    assert sorted(found["one"]) == sorted(found["two"]) == expected


@pytest.mark.parametrize("nodes", ["on", "off"])
def test_rows_that_another_extension_adds_are_not_missed(walks, connect, installation, nodes):
    walks.execute("CREATE TABLE twice AS TABLE t; CREATE INDEX ON twice USING timewarp (series)")
    db = connect()
    db.execute(f"LOAD '{build_module(installation, 'rows_twice')}'")
    db.execute(f"SET timewarp.enable_nodes = {nodes}")
    for query in [
        NEAREST.replace("LIMIT 5", "LIMIT {}"),
        f"SELECT id FROM t b WHERE dtw(series, {QUERY}, 5) <= 25 ORDER BY 1",
        f"SELECT b.id FROM q a JOIN t b ON a.id = 1 AND {CALL} <= 25 ORDER BY 1",
    ]:
        once = db.execute(query.format(3)).fetchall()
        found = db.execute(query.format(6).replace(" t b", " twice b")).fetchall()
        assert found[::2] == found[1::2] == once != []


@pytest.mark.parametrize(("argument", "is_served"), [("0", True), ("a.id", False)])
def test_a_volatile_function_in_from_stops_the_nodes_only_if_lateral(walks, argument, is_served):
    walks.execute("""
        CREATE SEQUENCE calls;
        CREATE FUNCTION counted(bigint) RETURNS SETOF bigint VOLATILE ROWS 1 LANGUAGE plpgsql
        AS $$ BEGIN RETURN NEXT nextval('calls'); END $$""")
    query = f"SELECT count(*) FROM q a, counted({argument}), t b WHERE {CALL} <= 20"
    assert ("Warp Search" in plan(walks, query)) == is_served
    found = walks.execute(query).fetchall()
    assert not is_served or scalar(walks, "SELECT currval('calls')") == 1
    assert found == without_nodes(walks, SHAPES["join"])


def test_an_index_on_the_distance_itself_is_still_used(walks):
    distance = "dtw(series, '{0,1}')"
    walks.execute(
        f"CREATE INDEX by_distance ON t ({distance}); ANALYZE t; SET enable_seqscan = off"
    )
    walks.execute("CREATE INDEX ON t USING timewarp (series)")
    for rest in (f"WHERE {distance} < 45", f"ORDER BY {distance} LIMIT 3"):
        assert "by_distance" in plan(walks, f"SELECT id FROM t {rest}")


@pytest.mark.parametrize("statement", ["DELETE FROM t", "UPDATE t SET id = 0"])
def test_the_scan_of_a_table_that_is_changed_keeps_its_conditions(walks, statement):
    [found] = scalar(walks, f"EXPLAIN (FORMAT json) {statement} WHERE dtw(series, '{{0}}') < 9")
    [scan] = found["Plan"]["Plans"]
    assert scan["Node Type"] == "Seq Scan"
    assert "dtw" in scan["Filter"]


@pytest.mark.parametrize("indexed", [False, True])
@pytest.mark.parametrize(
    "change",
    [
        f"UPDATE parted b SET id = -b.id FROM q a WHERE {CALL} <= 20",
        f"DELETE FROM parted a USING t b WHERE {CALL} <= 20",
    ],
)
def test_a_join_that_changes_a_partitioned_table(walks, change, indexed):
    walks.execute("""CREATE TABLE parted (LIKE t) PARTITION BY HASH (id);
                     CREATE TABLE even PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
                     CREATE TABLE odd PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
                     INSERT INTO parted SELECT * FROM t WHERE id <= 200; ANALYZE parted""")
    if indexed:
        walks.execute("CREATE INDEX ON parted USING timewarp (series)")
    assert "tableoid" in plan(walks, change, "VERBOSE")
    query = f"WITH changed AS ({change} RETURNING {change.split(' parted ')[1][0]}.id) "
    query += "SELECT id FROM changed ORDER BY id"
    expected = without_nodes(walks, query)
    assert len(expected) > 0
    assert walks.execute(query).fetchall() == expected


@pytest.mark.parametrize("shape", ["join", "lateral"])
@pytest.mark.parametrize("work_mem", ["1MB", "4MB", "64MB"])
def test_a_block_meets_enough_rows_at_once_to_fill_the_lanes(walks, shape, work_mem):
    walks.execute(f"SET work_mem = '{work_mem}'")
    analysed = plan(walks, SHAPES[shape].replace("<= 20", "<= 40"), "ANALYZE")
    assert "Blocks of Outer Rows" in analysed
    assert "Ruled Out by Lane Sweep" in analysed


@pytest.mark.parametrize(("verb", "is_bounded"), [("SELECT", True), ("DELETE", False)])
def test_no_index_chooses_the_match_that_a_semi_join_rechecks(walks, verb, is_bounded):
    walks.execute("CREATE INDEX ON t USING timewarp (series); SET enable_seqscan = off")
    found = plan(walks, f"{verb} FROM q a WHERE EXISTS (SELECT FROM t b WHERE {CALL} <= 20)")
    assert ("Index Scan" in found) == is_bounded
