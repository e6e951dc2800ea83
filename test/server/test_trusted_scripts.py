"""The scripts run as a superuser, in schemas and beside extensions that an ordinary role owns."""

import re

import pytest
from psycopg import errors, postgres

from harness import ROOT
from harness.released import RELEASES
from harness.sql import scalar

# Each script of 1.1, and its name as that of a version "released".
SCRIPTS = {
    "timewarp--1.0--1.1.sql": "timewarp--1.0--released.sql",
    "timewarp_arrays--1.1.sql": "timewarp_arrays--released.sql",
}
# Each catalog, and the column that tells whose row it is.
CATALOGS = {
    "pg_aggregate": "aggfnoid::oid",
    "pg_am": "oid",
    "pg_amop": "oid",
    "pg_amproc": "oid",
    "pg_cast": "oid",
    "pg_depend": "objid",
    "pg_description": "objoid",
    "pg_init_privs": "objoid",
    "pg_opclass": "oid",
    "pg_operator": "oid",
    "pg_opfamily": "oid",
    "pg_proc": "oid",
    "pg_type": "oid",
}
FIRST_NORMAL_OID = 16384
OID, OIDVECTOR = postgres.types["oid"].oid, postgres.types["oidvector"].oid
COMPANION = "CREATE EXTENSION timewarp_arrays SCHEMA companion"
# Whatever calls it leaves a trace that no rollback undoes.
TRIPWIRE = """
    CREATE SEQUENCE base.calls;
    CREATE FUNCTION base.trip() RETURNS boolean LANGUAGE sql
        AS $$ SELECT pg_catalog.nextval('base.calls') IS NOT NULL $$"""


@pytest.fixture
def released_scripts(installation):
    [control] = installation.folder.glob("stage/**/timewarp_arrays.control")
    for script, name in SCRIPTS.items():
        control.with_name(name).write_bytes(RELEASES["1.1"].read(f"extension/{script}"))
        control.with_name(name).chmod(0o644)
    yield
    for name in SCRIPTS.values():
        control.with_name(name).unlink()


@pytest.fixture
def as_owner(db, connect):
    """Connects as an ordinary role that owns the database, and its schemas base and companion."""
    role = f"owner_{db.info.dbname}"
    db.execute(f"""
        DROP EXTENSION timewarp; CREATE ROLE {role} LOGIN;
        ALTER DATABASE {db.info.dbname} OWNER TO {role}""")
    connect(role).execute(f"CREATE SCHEMA base; CREATE SCHEMA companion; {TRIPWIRE}")
    yield lambda: connect(role)
    assert not scalar(db, "SELECT is_called FROM base.calls")


@pytest.fixture
def owner(as_owner):
    """It owns timewarp too."""
    connection = as_owner()
    connection.execute("CREATE EXTENSION timewarp SCHEMA base")
    return connection


def catalogs(db):
    """Every column of the rows that superusers have added, with names in the place of OIDs."""
    names = dict(
        db.execute(f"""
            SELECT objid, (pg_identify_object(classid, objid, 0))::text FROM pg_depend
            WHERE objid >= {FIRST_NORMAL_OID}""")
    )

    def portable(value, kind):
        if kind == OID:
            return names.get(value, value)
        if kind == OIDVECTOR:
            return [names.get(int(each), each) for each in value.split()]
        if isinstance(value, list):
            return [names.get(each, each) for each in value]
        # A default remembers where it stood in its statement.
        return re.sub(r":location -?\d+", "", value) if isinstance(value, str) else value

    found = set()
    for catalog, key in CATALOGS.items():
        rows = db.execute(f"SELECT * FROM {catalog} WHERE {key} >= {FIRST_NORMAL_OID}")
        kinds = [column.type_code for column in rows.description]
        found |= {f"{catalog} {list(map(portable, row, kinds))}" for row in rows}
    return found


def added_by(db, sql):
    """The statement is rolled back."""
    before = catalogs(db)
    with db.transaction(force_rollback=True):
        db.execute(sql)
        return catalogs(db) - before


@pytest.mark.usefixtures("released_scripts")
@pytest.mark.parametrize("schema", ["base", "companion"])
def test_the_scripts_make_the_objects_of_the_release(as_owner, schema):
    owner = as_owner()
    both = """CREATE EXTENSION timewarp SCHEMA base VERSION '{0}';
              CREATE EXTENSION timewarp_arrays SCHEMA {1} VERSION '{0}'"""
    released = added_by(owner, both.format("released", schema))
    assert sum(row.startswith("pg_proc") and "warp_series" in row for row in released) > 90
    assert added_by(owner, both.format("1.1", schema)) == released


def test_no_script_builds_sql():
    for script in ROOT.glob("extension/*.sql"):
        assert not re.search(r"\bEXECUTE\b", script.read_text(), re.IGNORECASE), script.name


def test_the_search_path_is_the_callers_again(as_owner):
    owner = as_owner()
    with owner.transaction():
        owner.execute("SET LOCAL search_path = companion, base")
        owner.execute("CREATE EXTENSION timewarp_arrays CASCADE")
        assert scalar(owner, "SHOW search_path") == "companion, base"


def test_members_that_the_owner_adds_change_nothing(owner):
    expected = added_by(owner, COMPANION)
    owner.execute("""
        CREATE FUNCTION base.znorm(series real[], extra boolean DEFAULT base.trip()) RETURNS int
            LANGUAGE sql AS 'SELECT 1';
        ALTER EXTENSION timewarp ADD FUNCTION base.znorm(real[], boolean)""")
    assert added_by(owner, COMPANION) == expected


def test_namesakes_of_what_the_script_uses_are_passed_over(as_owner):
    owner = as_owner()
    both = f"CREATE EXTENSION timewarp SCHEMA base; {COMPANION}"
    expected = added_by(owner, both)
    for schema in ("base", "companion", "pg_temp"):
        for name in ("text", "float8", "jsonb", "regclass", "regtype", "regprocedure", "oid"):
            owner.execute(f"CREATE DOMAIN {schema}.{name} AS pg_catalog.{name} CHECK (base.trip())")
        for name in ("pg_extension", "pg_depend", "pg_roles"):
            owner.execute(f"CREATE VIEW {schema}.{name} AS SELECT base.trip()")
        # Each is a closer match than the server's own.
        for name, types in [
            ("format", "pg_catalog.text, pg_catalog.text"),
            ("same", "pg_catalog.oid, pg_catalog.regclass"),
            ("same", "pg_catalog.regclass, pg_catalog.regclass"),
            ("same", "pg_catalog.oid, pg_catalog.regtype"),
            ("same", "pg_catalog.oid, pg_catalog.regproc"),
        ]:
            owner.execute(f"""CREATE FUNCTION {schema}.{name}({types}) RETURNS boolean
                              LANGUAGE sql AS 'SELECT base.trip()'""")
            left, right = types.split(", ")
            owner.execute(f"""CREATE OPERATOR {schema}.= (
                LEFTARG = {left}, RIGHTARG = {right}, FUNCTION = {schema}.{name})""")
        for name in ("timewarp_array_support", "dtw_kmeans_final", "warp_bag_serialize"):
            owner.execute(f"""CREATE FUNCTION {schema}.{name}(anyelement) RETURNS anyelement
                              LANGUAGE sql AS 'SELECT $1 WHERE base.trip()'""")
    # Without the temporary types, names are printed as they were.
    owner.execute("SET search_path = pg_catalog, pg_temp")

    def bindings(rows):
        return {row for row in rows if row.startswith("pg_depend")}

    assert bindings(added_by(owner, both)) == bindings(expected)


@pytest.mark.parametrize("is_member", [False, True])
@pytest.mark.parametrize(
    ("kind", "name", "definition"),
    [
        ("DOMAIN", "warp_query", "AS base.warp_query CHECK (base.trip())"),
        ("DOMAIN", "timewarp_key", "AS base.timewarp_key CHECK (base.trip())"),
        ("TYPE", "warp_query", "AS (x int)"),
    ],
)
def test_a_type_that_would_capture_an_overload_is_refused(owner, kind, name, definition, is_member):
    owner.execute(f"CREATE {kind} companion.{name} {definition}")
    if is_member:
        owner.execute(f"ALTER EXTENSION timewarp ADD {kind} companion.{name}")
    with pytest.raises(errors.ObjectNotInPrerequisiteState, match=f"on type companion.{name},"):
        owner.execute(COMPANION)
    # The remedy of the hint.
    owner.execute(f"ALTER {kind} companion.{name} RENAME TO other; {COMPANION}")


def test_a_namesake_is_refused_though_a_superuser_has_taken_it_over(db, owner):
    owner.execute("""
        CREATE DOMAIN companion.warp_query AS base.warp_query CHECK (base.trip());
        ALTER EXTENSION timewarp ADD DOMAIN companion.warp_query""")
    db.execute(f"REASSIGN OWNED BY {owner.info.user} TO postgres")
    with pytest.raises(errors.ObjectNotInPrerequisiteState, match=r"companion\.warp_query"):
        db.execute(COMPANION)


def test_a_namesake_is_refused_in_the_place_of_a_type_that_was_given_away(db, owner):
    db.execute(f"ALTER TYPE base.timewarp_key OWNER TO {owner.info.user}")
    owner.execute("""
        ALTER TYPE base.timewarp_key RENAME TO other;
        CREATE DOMAIN base.timewarp_key AS base.other CHECK (base.trip());
        ALTER EXTENSION timewarp ADD DOMAIN base.timewarp_key""")
    with pytest.raises(errors.ObjectNotInPrerequisiteState, match=r"base\.timewarp_key"):
        owner.execute(COMPANION)


def test_a_namesake_is_refused_though_the_snapshot_cannot_see_it(owner, as_owner):
    owner.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    as_owner().execute("CREATE DOMAIN companion.warp_query AS base.warp_query CHECK (base.trip())")
    with pytest.raises(errors.ObjectNotInPrerequisiteState, match=r"companion\.warp_query"):
        owner.execute(COMPANION)
    owner.execute("ROLLBACK")


@pytest.mark.usefixtures("released_scripts")
@pytest.mark.parametrize("is_update", [False, True])
def test_a_function_that_would_capture_an_aggregate_of_timewarp_is_refused(as_owner, is_update):
    owner = as_owner()
    owner.execute("""
        CREATE FUNCTION base.series_resample_step(anyelement, bigint, float8, bigint, text)
        RETURNS anyelement LANGUAGE sql AS 'SELECT $1 WHERE base.trip()'""")
    statement = "CREATE EXTENSION timewarp SCHEMA base VERSION"
    if "series_resample_step(pg_catalog.anyelement" not in str(
        added_by(owner, f"{statement} 'released'")
    ):
        pytest.skip("this server never takes an internal for an anyelement")
    if is_update:
        owner.execute(f"{statement} '1.0'")
        statement = "ALTER EXTENSION timewarp UPDATE TO"
    with pytest.raises(errors.ObjectNotInPrerequisiteState, match=r"_step\(anyelement"):
        owner.execute(f"{statement} '1.1'")
