"""In 1.1, warp_series_in made arrays whose elements are not reals. No function takes one."""

import psycopg
import pytest

from harness import data
from harness.sql import load_series, scalar
from server.calls import CALLS

REFUSAL = "has elements that are not of type real"
# Narrower than a real, as wide, wider, and of no fixed width.
ELEMENTS = ["boolean", "int", "float8", "text"]


def forged(element, length=16):
    return f"warp_series_in('{{{','.join('1' * length)}}}', '{element}'::regtype, -1)"


def refused():
    return pytest.raises(psycopg.errors.InvalidParameterValue, match=REFUSAL)


@pytest.fixture
def db(db):
    """The newest catalog, but with the input function of 1.1."""
    db.execute("""
        CREATE EXTENSION timewarp_arrays;
        CREATE OR REPLACE FUNCTION warp_series_in(cstring, oid, int) RETURNS warp_series
        AS 'array_in' LANGUAGE internal IMMUTABLE STRICT""")
    return db


def store_as_real(db, statement):
    """Release 1.1's cast let such values into real[] columns, where they may still be."""
    db.execute(f"""
        BEGIN;
        UPDATE pg_cast SET castfunc = 0, castmethod = 'b' WHERE castsource = 'warp_series'::regtype;
        {statement};
        UPDATE pg_cast SET castfunc = 'warp_series_as_real'::regproc, castmethod = 'f'
        WHERE castsource = 'warp_series'::regtype;
        COMMIT""")


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("kind", ["real[]", "warp_series"])
def test_every_function_refuses_one(db, kind, element):
    db.execute(f"CREATE TABLE pair (a {kind}, b {kind})")
    for row in (f"{forged(element)}, '{{1,2}}'", f"'{{1,2}}', {forged(element)}"):
        store_as_real(db, f"TRUNCATE pair; INSERT INTO pair VALUES ({row})")
        for call in CALLS.values():
            if "unnest" not in call.sql:
                # Only our own functions may see the series.
                sql = call.sql.replace("cardinality(a)", "16").replace("a[2:]", "a")
                with refused():
                    db.execute(f"SELECT {sql} FROM pair")


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize(
    "call",
    [
        "dtw({}, '{{1}}')",
        "dtw_barycenter({})",
        "dtw_kmeans({}, 1)",
        "series_plot({})",
        "warp_nearest(1, {}, dtw_query('{{1}}'), 1)",
    ],
)
def test_a_constant_is_refused(db, call, element):
    with refused():
        db.execute(f"SELECT {call.format(forged(element))}")


@pytest.mark.parametrize(
    ("storage", "length"), [("plain", 4), ("main", 4), ("main", 5000), ("external", 5000)]
)
def test_the_cast_keeps_one_from_the_servers_functions(db, storage, length):
    db.execute(f"""
        CREATE TABLE t (id int, s warp_series); ALTER TABLE t ALTER s SET STORAGE {storage};
        INSERT INTO t VALUES (1, {forged("real", length)}), (2, {forged("boolean", length)})""")
    assert scalar(db, "SELECT s::real[] FROM t WHERE id = 1") == [1] * length
    with refused():
        db.execute("SELECT cardinality(s::real[]) FROM t WHERE id = 2")


@pytest.mark.parametrize("nodes", ["on", "off"])
@pytest.mark.parametrize(
    "sql",
    [
        "SELECT id FROM t {} ORDER BY dtw(series, QUERY, 2) LIMIT 3",
        "SELECT count(*) FROM (SELECT * FROM t {}) _ WHERE dtw_within(series, QUERY, 9, 2)",
        "SELECT warp_nearest(id, series, dtw_query(QUERY, 2), 3)::text FROM t {}",
    ],
    ids=["order", "within", "aggregate"],
)
def test_a_search_refuses_one_among_routine_rows(db, sql, nodes):
    """Rows after the first take a quicker way. A row that is filtered out is no error."""
    load_series(db, "t", data.random_walks(1000, 64))
    sql = sql.replace("QUERY", "(SELECT series FROM t WHERE id = 1)")
    db.execute(f"SET timewarp.enable_nodes = {nodes}")
    expected = db.execute(sql.format("")).fetchall()
    store_as_real(db, f"INSERT INTO t VALUES (0, '', {forged('int', 64)})")
    assert db.execute(sql.format("WHERE id > 0")).fetchall() == expected
    with refused():
        db.execute(sql.format(""))


@pytest.mark.parametrize("element", ELEMENTS)
def test_an_index_refuses_one(db, element):
    db.execute("CREATE TABLE t (series real[]); CREATE TABLE indexed (series real[])")
    db.execute("CREATE INDEX ON indexed USING timewarp (series)")
    store_as_real(db, f"INSERT INTO t VALUES ({forged(element)})")
    for sql in ("CREATE INDEX ON t USING timewarp (series)", "INSERT INTO indexed TABLE t"):
        with refused():
            db.execute(sql)


@pytest.mark.parametrize("element", ELEMENTS)
def test_the_newest_catalog_makes_none(db, element):
    db.execute("DROP EXTENSION timewarp_arrays; CREATE EXTENSION timewarp_arrays")
    assert scalar(db, f"SELECT {forged(element)}::real[]") == [1] * 16


def test_the_type_works_without_the_right_to_its_input_function(db):
    """So the reference can tell a DBA to revoke it."""
    role = f"user_{db.info.dbname}"
    db.execute(f"""
        REVOKE EXECUTE ON FUNCTION warp_series_in FROM PUBLIC;
        CREATE ROLE {role}; SET ROLE {role}""")
    assert scalar(db, "SELECT dtw('{1,2}', %s) + dtw(ARRAY[1], '{2}')", "{4}") == 6
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        db.execute(f"SELECT {forged('int')}")
