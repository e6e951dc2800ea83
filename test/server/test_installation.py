"""Who can install the extension, where, and what survives a dump."""

import json
import re

import pytest

from harness import ROOT, data
from harness.sql import load_series, scalar
from server.calls import CALLS

PAIR = "FROM (VALUES ('{0,2,5,1,1,4}'::real[], '{1,4,4,7}'::real[])) pair (a, b)"
OURS = re.compile(r"\b(dtw|ged|frechet|erp|edr|lcss|msm|twe|warp_|znorm|series_|span_)")
SEARCH = "SELECT id FROM public.walks ORDER BY dtw(series, '{1,0,-1,0}', 3) LIMIT 3"


def qualified(sql, schema):
    return OURS.sub(rf"{schema}.\1", sql).replace("<~>", f"OPERATOR({schema}.<~>)")


def answers(db, schema="public"):
    return [scalar(db, qualified(f"SELECT {call.sql} {PAIR}", schema)) for call in CALLS.values()]


def search_by_index(db, schema):
    db.execute("SET enable_seqscan = off")
    assert "Index Scan" in str(db.execute(f"EXPLAIN {qualified(SEARCH, schema)}").fetchall())
    return db.execute(qualified(SEARCH, schema)).fetchall()


@pytest.fixture(scope="module")
def expected(module_db):
    return answers(module_db)


def test_an_owner_who_is_no_superuser_can_install_it(db, connect, expected):
    db.execute("DROP EXTENSION timewarp")
    db.execute("CREATE ROLE plain_owner LOGIN")
    db.execute(f"ALTER DATABASE {db.info.dbname} OWNER TO plain_owner")
    owner = connect("plain_owner")
    owner.execute("CREATE EXTENSION timewarp")
    owner.execute("SET timewarp.max_memory = '10MB'")
    assert answers(owner) == expected
    load_series(owner, "walks", data.random_walks(20, 16))
    owner.execute("CREATE INDEX ON walks USING timewarp (series)")
    assert len(search_by_index(owner, "public")) == 3
    owner.execute("DROP EXTENSION timewarp CASCADE")
    assert scalar(db, "SELECT count(*) FROM pg_am WHERE amname = 'timewarp'") == 0


def test_any_schema_with_an_empty_search_path(db, connect, expected):
    load_series(db, "walks", data.random_walks(200, 16))
    nearest = db.execute(SEARCH).fetchall()
    db.execute('DROP EXTENSION timewarp; CREATE SCHEMA "Odd one"; CREATE SCHEMA moved')
    db.execute("SET search_path = ''")
    db.execute('CREATE EXTENSION timewarp SCHEMA "Odd one"')
    db.execute("CREATE INDEX ON public.walks USING timewarp (series)")
    assert answers(db, '"Odd one"') == expected
    assert search_by_index(db, '"Odd one"') == nearest

    # This session has seen the old schema, and the other has not.
    db.execute('ALTER EXTENSION timewarp SET SCHEMA moved; DROP SCHEMA "Odd one"')
    for session in (db, connect()):
        session.execute("SET search_path = ''")
        assert answers(session, "moved") == expected
        assert search_by_index(session, "moved") == nearest


def test_dump_and_restore(db, server, expected):
    load_series(db, "walks", data.random_walks(200, 16))
    columns = ", ".join(f'{call.sql} AS "{name}"' for name, call in CALLS.items())
    db.execute(f"""
        CREATE VIEW everything AS SELECT {columns} {PAIR};
        ALTER TABLE walks
            ADD from_flat float8 GENERATED ALWAYS AS (dtw(series, '{{0}}')) STORED,
            ADD normal real[] GENERATED ALWAYS AS (znorm(series[1:8])) STORED,
            ADD query warp_query DEFAULT ged_query('{{0.1,3e38}}', -0.3, 2, 'l2'),
            ADD CHECK (dtw_within(series, '{{0}}', 1000));
        CREATE INDEX ON walks USING timewarp (series);
        CREATE INDEX ON walks USING timewarp (znorm(series)) WHERE id > 100;
        CREATE INDEX ON walks (ged(series, '{{1,2}}', 0.5));
        CREATE MATERIALIZED VIEW nearest AS
            SELECT warp_nearest(id, series, dtw_query('{{1,2}}'), 3) FROM walks;
        CREATE SCHEMA tools;
        ALTER EXTENSION timewarp SET SCHEMA tools""")
    dump = server.run("pg_dump", database=db.info.dbname)
    db.execute("CREATE DATABASE restored TEMPLATE template0")
    server.run("psql", "--set=ON_ERROR_STOP=1", database="restored", stdin=dump)

    with server.connect("restored") as restored:
        assert list(restored.execute("TABLE everything").fetchone()) == expected
        for query in ("TABLE walks ORDER BY id", "TABLE nearest"):
            assert restored.execute(query).fetchall() == db.execute(query).fetchall()
        assert search_by_index(restored, "tools") == search_by_index(db, "tools")
        assert scalar(restored, "SELECT count(*) FROM pg_indexes WHERE tablename = 'walks'") == 3


def test_the_readme_runs(db, server):
    db.execute("DROP EXTENSION timewarp")
    blocks = re.findall(r"```sql\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    options = ["--set=ON_ERROR_STOP=1", "--quiet", "--no-align", "--tuples-only"]
    output = server.run("psql", *options, database=db.info.dbname, stdin="".join(blocks))
    assert output.startswith("6|5\n")


MEMBERS = """
    pg_depend WHERE deptype = 'e'
                AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'timewarp')"""


def test_every_object_has_a_comment(module_db):
    """But for the array types that the server makes by itself."""
    bare = module_db.execute(f"""
        SELECT pg_describe_object(classid, objid, 0) FROM {MEMBERS}
        AND obj_description(objid, classid::regclass::name) IS NULL""")
    assert [name for (name,) in bare if not re.fullmatch(r"type \w+\[\]", name)] == []


def test_functions_are_immutable_and_parallel_safe(module_db):
    """Those that the server alone can call, since they take its pointers, need not be.

    The server ignores STRICT on aggregates and window functions.
    """
    others = module_db.execute(f"""
        SELECT oid::regprocedure::text FROM pg_proc
        WHERE oid IN (SELECT objid FROM {MEMBERS})
          AND NOT 'internal'::regtype = ANY (proargtypes::oid[])
          AND NOT (provolatile = 'i' AND proparallel = 's' AND (proisstrict OR prokind <> 'f'))""")
    assert others.fetchall() == []


def test_the_versions_agree(module_db):
    meta = json.loads((ROOT / "META.json").read_text())
    installed = scalar(module_db, "SELECT extversion FROM pg_extension WHERE extname = 'timewarp'")
    assert meta["version"].startswith(f"{installed}.")
    assert meta["provides"]["timewarp"]["version"] == meta["version"]
    script = ROOT / meta["provides"]["timewarp"]["file"]
    assert script.exists()
    assert script.name.endswith(f"--{installed}.sql")
    assert (ROOT / "debian/changelog").read_text().startswith(f"timewarp ({meta['version']})")
