"""timewarp_arrays: its overloads, its one warning, and its plans."""

import psycopg
import pytest

from harness import data
from harness.sql import load_series, scalar
from server.calls import CALLS

TYPES = ["real[]", "float8[]", "numeric[]", "bigint[]", "int[]", "smallint[]"]
COUNTERS = (
    "CREATE TABLE counters AS SELECT ARRAY[5e9, 5e9 + 1]::float8[] s FROM generate_series(1, 30000)"
)


@pytest.fixture
def db(db):
    db.execute("CREATE EXTENSION timewarp_arrays")
    return db


def answers(db, a, b):
    calls = ", ".join(call.sql for call in CALLS.values() if "unnest" not in call.sql)
    pair = f"(VALUES ('{{0,2,5,1,1,4}}'::{a}, '{{1,4,4,7}}'::{b})) pair (a, b)"
    return db.execute(f"SELECT {calls} FROM {pair}").fetchone()


def warnings_of(db):
    found = []
    db.add_notice_handler(lambda notice: found.append(notice.message_hint))
    return found


def test_every_function_of_a_series_has_its_overloads(db):
    def signatures(extension):
        return db.execute(
            """SELECT proname, proargtypes::oid[]::regtype[]::text[] FROM pg_proc p
               JOIN pg_depend ON classid = 'pg_proc'::regclass AND objid = p.oid AND deptype = 'e'
               WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = %s)""",
            [extension],
        ).fetchall()

    overloads = signatures("timewarp_arrays")
    takers = [each for each in signatures("timewarp") if "real[]" in each[1]]
    assert len(takers) > 25
    for name, types in takers:
        if "timewarp_key" not in types:
            assert (name, [each.replace("real[]", "warp_series") for each in types]) in overloads
            count = sum(name == each[0] and len(types) == len(each[1]) for each in overloads)
            assert count >= 2 ** types.count("real[]") - 1, name


def test_any_mix_gives_the_values_of_real(db):
    expected = answers(db, "real[]", "real[]")
    for a, b in [*zip(TYPES, TYPES[1:] + TYPES[:1], strict=True), ("float8[]", "float8[]")]:
        assert answers(db, a, b) == expected


def test_one_warning_a_statement(db):
    db.execute(COUNTERS)
    found = warnings_of(db)
    both = "SELECT sum(dtw(s, %s)) FROM counters"
    with db.transaction():
        for count, prepare in enumerate([False, True, True], 1):
            db.execute(both, [[7e9, 7e9 + 1]], prepare=prepare)
            assert len(found) == count
    db.execute("SELECT sum(dtw(s, s)) FROM counters; SELECT sum(dtw(s, s)) FROM counters")
    assert len(found) == 5
    db.execute("CREATE INDEX ON counters USING timewarp (s)")
    assert len(found) == 6
    assert all("Subtract the level" in hint for hint in found)


def test_parallel_workers_add_no_warning(db):
    db.execute(COUNTERS)
    db.execute("""SET parallel_setup_cost = 0; SET min_parallel_table_scan_size = 0;
                  SET parallel_leader_participation = off""")
    found = warnings_of(db)
    for count, call in enumerate(
        ["sum(dtw(s, s))", "series_agg(hashtid(ctid), s[1] + length(ctid::text))"], 1
    ):
        plan = db.execute(f"EXPLAIN ANALYZE SELECT {call} FROM counters")
        assert "Workers Launched: 2" in str(plan.fetchall())
        assert len(found) == count


@pytest.mark.parametrize("mode", ["force_custom_plan", "force_generic_plan"])
def test_a_float8_parameter_gets_the_plan_of_a_real_one(db, mode):
    load_series(db, "walks", data.random_walks(3000, 64))
    db.execute(f"CREATE INDEX ON walks USING timewarp (series); SET plan_cache_mode = {mode}")
    query = scalar(db, "SELECT series::text FROM walks WHERE id = 7")

    def nodes(plan):
        return [plan["Node Type"], plan.get("Index Name"), *map(nodes, plan.get("Plans", []))]

    for sql in [
        "SELECT id FROM walks ORDER BY dtw(series, $1, 3) LIMIT 5",
        "SELECT id FROM walks ORDER BY series <~> dtw_query($1, 3) LIMIT 5 FOR SHARE",
        "SELECT id FROM walks WHERE dtw_within($1, series, 12, 3) ORDER BY id",
    ]:
        seen = []
        for kind in ("real[]", "float8[]"):
            db.execute(f"DEALLOCATE ALL; PREPARE p ({kind}) AS {sql}")
            [explained] = scalar(db, f"EXPLAIN (FORMAT json) EXECUTE p ('{query}')")
            seen.append((nodes(explained["Plan"]), db.execute(f"EXECUTE p ('{query}')").fetchall()))
        assert seen[0] == seen[1]
        assert "walks_series_idx" in str(seen[0])


@pytest.mark.parametrize("kind", TYPES[1:])
def test_an_index_on_any_type_gives_the_rows_of_a_scan(db, kind):
    load_series(db, "walks", data.random_walks(500, 32) * 100)
    db.execute(
        f"ALTER TABLE walks ALTER series TYPE {kind}; CREATE INDEX ON walks USING timewarp (series)"
    )
    db.execute("INSERT INTO walks SELECT -id, label, series[3:] FROM walks WHERE id < 50")
    db.execute("SET enable_seqscan = off")
    call = "dtw(series, (SELECT series FROM walks WHERE id = 7), 3, method => '{}')"
    for sql in [
        f"SELECT id FROM walks ORDER BY {call}, id LIMIT 5",
        f"SELECT id FROM walks ORDER BY {call} LIMIT 5 FOR UPDATE",
        f"SELECT id FROM walks WHERE {call} <= 700 ORDER BY id",
    ]:
        assert "walks_series_idx" in str(db.execute(f"EXPLAIN {sql.format('auto')}").fetchall())
        found, expected = (db.execute(sql.format(m)).fetchall() for m in ("auto", "textbook"))
        assert found == expected != []


def test_an_owner_installs_it_in_any_schema_and_a_dump_restores_it(db, connect, server):
    expected = answers(db, "real[]", "real[]")
    db.execute("DROP EXTENSION timewarp_arrays, timewarp; CREATE ROLE array_owner LOGIN")
    db.execute(f"ALTER DATABASE {db.info.dbname} OWNER TO array_owner")
    owner = connect("array_owner")
    owner.execute("""
        CREATE SCHEMA "Odd one"; CREATE SCHEMA moved;
        CREATE EXTENSION timewarp_arrays SCHEMA "Odd one" CASCADE""")
    db.execute("ALTER EXTENSION timewarp_arrays SET SCHEMA moved")
    owner.execute("""
        SET search_path = moved, "Odd one";
        CREATE TABLE t AS SELECT ARRAY[1, 2]::float8[] AS series;
        CREATE INDEX ON t USING timewarp (series);
        CREATE VIEW v AS SELECT dtw(series, '{0}'), series <~> dtw_query(ARRAY[5]) AS far FROM t""")
    assert answers(owner, "float8[]", "int[]") == expected
    db.execute("CREATE DATABASE arrays_restored TEMPLATE template0")
    dump = server.run("pg_dump", database=db.info.dbname)
    server.run("psql", "--set=ON_ERROR_STOP=1", database="arrays_restored", stdin=dump)
    with server.connect("arrays_restored") as restored:
        assert restored.execute("TABLE moved.v").fetchall() == [(3, 7)]


@pytest.mark.parametrize("version", ["1.0", "1.1"])
def test_it_asks_for_the_upgrade_of_an_old_catalog(db, version):
    db.execute(
        f"DROP EXTENSION timewarp_arrays, timewarp; CREATE EXTENSION timewarp VERSION '{version}'"
    )
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="ALTER EXTENSION"):
        db.execute("CREATE EXTENSION timewarp_arrays")


def test_a_call_as_a_plan_shows_it_means_the_same(db):
    """Citus sends that text to its workers."""
    db.execute("""
        CREATE TABLE tiny AS SELECT '{1e-60,1}'::float8[] AS series;
        CREATE INDEX ON tiny USING timewarp (series)""")
    [plan] = scalar(db, "EXPLAIN (VERBOSE, FORMAT json) SELECT dtw(series, '{0}') FROM tiny")
    again = f"SELECT {plan['Plan']['Output'][0]} FROM tiny ORDER BY 1 LIMIT 1"
    db.execute("SET enable_seqscan = off")
    assert scalar(db, again) == 1
    assert "tiny_series_idx" in str(db.execute(f"EXPLAIN {again}").fetchall())
