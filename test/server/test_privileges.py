"""The right to execute an overload of timewarp_arrays, whose call the planner rewrites."""

import pytest
from psycopg import errors

from harness import data
from harness.sql import load_series, scalar

OVERLOAD = "FUNCTION dtw(warp_series, warp_series, float8, text, jsonb, text)"
NEAREST = "SELECT id FROM t ORDER BY dtw(series, '{1,2,3}'::int[], 3) LIMIT 3"


@pytest.fixture
def db(db):
    db.execute("CREATE EXTENSION timewarp_arrays")
    load_series(db, "t", data.random_walks(1000, 32))
    db.execute("ALTER TABLE t ALTER series TYPE float8[]; GRANT ALL ON t TO PUBLIC; ANALYZE t")
    return db


@pytest.fixture
def roles(db):
    """The second is in the group that is the third."""
    names = [f"{name}_{db.info.dbname}" for name in ("outsider", "member", "group")]
    db.execute(
        "CREATE ROLE {0} LOGIN; CREATE ROLE {1} LOGIN; CREATE ROLE {2} ROLE {1}".format(*names)
    )
    return names


def restrict(db, group):
    """Leaves the overloads to a group, and everything else to PUBLIC."""
    overloads = scalar(
        db,
        """SELECT string_agg(oid::regprocedure::text, ', ') FROM pg_proc
           WHERE prosupport = 'timewarp_array_support'::regproc""",
    )
    db.execute(f"REVOKE EXECUTE ON FUNCTION {overloads} FROM PUBLIC")
    db.execute(f"GRANT EXECUTE ON FUNCTION {overloads} TO {group}")


def denied():
    return pytest.raises(errors.InsufficientPrivilege, match="permission denied for function")


def plan(db, sql):
    return db.execute(f"EXPLAIN (COSTS OFF, VERBOSE) {sql}").fetchall()


@pytest.mark.parametrize("has_index", [False, True])
@pytest.mark.parametrize(
    "sql",
    [
        NEAREST,
        "SELECT id FROM t ORDER BY series <~> dtw_query('{1,2,3}'::real[], 3) LIMIT 3",
        "SELECT count(*) FROM t WHERE dtw_within(series, '{1,2,3}', 40, 3)",
        "SELECT count(*) FROM t a JOIN t b ON dtw(a.series, b.series, 3) < 9 WHERE a.id < 9",
        "SELECT count(*) FROM t, dtw_path(series, '{1}') WHERE id = 1",
    ],
    ids=["order", "operator", "within", "join", "rows"],
)
def test_only_a_role_with_the_right_calls_one_and_it_keeps_its_plan(db, roles, sql, has_index):
    outsider, member, group = roles
    if has_index:
        db.execute("CREATE INDEX ON t USING timewarp (series); SET enable_seqscan = off")
    expected = plan(db, sql), db.execute(sql).fetchall()
    restrict(db, group)
    db.execute(f"SET ROLE {member}")
    assert (plan(db, sql), db.execute(sql).fetchall()) == expected
    db.execute(f"SET ROLE {outsider}")
    with denied():
        db.execute(sql)


def test_a_query_of_another_type_for_an_indexed_real_column(db, roles):
    outsider, _, group = roles
    db.execute("""ALTER TABLE t ALTER series TYPE real[]; CREATE INDEX ON t USING timewarp (series);
                  SET enable_seqscan = off""")
    restrict(db, group)
    db.execute(f"SET ROLE {outsider}")
    assert "t_series_idx" in str(plan(db, NEAREST.replace("int[]", "real[]")))
    for sql in (NEAREST, NEAREST.replace("FROM t", "FROM t, generate_series(1, 2)")):
        with denied():
            db.execute(sql)


# Each keeps a plan: how it is made, and how it is run.
CACHED = {
    "prepared": (f"PREPARE p AS {NEAREST}", "EXECUTE p"),
    "inlined": (
        """CREATE FUNCTION f(s float8[]) RETURNS float8 LANGUAGE sql AS 'SELECT dtw(s, s)';
           PREPARE p AS SELECT sum(f(series)) FROM t""",
        "EXECUTE p",
    ),
    "plpgsql": (
        """CREATE FUNCTION f(s float8[]) RETURNS float8 LANGUAGE plpgsql
           AS 'BEGIN RETURN dtw(s, s); END'""",
        "SELECT f('{1}')",
    ),
}


@pytest.mark.parametrize(("make", "run"), CACHED.values(), ids=CACHED)
def test_a_cached_plan_follows_every_change_of_rights(db, connect, roles, make, run):
    _, member, group = roles
    db.execute(f"GRANT CREATE ON SCHEMA public TO {member}")
    session = connect(member)
    session.execute(f"SET plan_cache_mode = force_generic_plan; {make}")
    expected = session.execute(run).fetchall()
    database = f"ALTER DATABASE {db.info.dbname} OWNER TO"
    db.execute(f"GRANT EXECUTE ON {OVERLOAD} TO pg_database_owner")
    for give, take in [
        (f"GRANT EXECUTE ON {OVERLOAD} TO PUBLIC", f"REVOKE EXECUTE ON {OVERLOAD} FROM PUBLIC"),
        (f"GRANT EXECUTE ON {OVERLOAD} TO {group}", f"REVOKE {group} FROM {member}"),
        (f"ALTER ROLE {member} SUPERUSER", f"ALTER ROLE {member} NOSUPERUSER"),
        (f"{database} {member}", f"{database} postgres"),
    ]:
        db.execute(give)
        assert session.execute(run).fetchall() == expected
        db.execute(take)
        with denied():
            session.execute(run)


@pytest.mark.parametrize(("make", "run"), CACHED.values(), ids=CACHED)
def test_a_cached_plan_follows_the_role(db, roles, make, run):
    outsider, member, group = roles
    restrict(db, group)
    db.execute(f"SET plan_cache_mode = force_generic_plan; {make}")
    for _ in range(2):
        db.execute(f"BEGIN; SET LOCAL ROLE {member}; {run}; SET LOCAL ROLE {outsider}")
        with denied():
            db.execute(run)
        db.execute("ROLLBACK")


def test_a_later_grant_brings_the_index_back(db, connect, roles):
    outsider, _, group = roles
    db.execute("CREATE INDEX ON t USING timewarp (series)")
    restrict(db, group)
    session = connect(outsider)
    session.execute(f"SET enable_seqscan = off; PREPARE p AS {NEAREST}")
    with denied():
        session.execute("EXECUTE p")
    db.execute(f"GRANT {group} TO {outsider}")
    assert "t_series_idx" in str(plan(session, "EXECUTE p"))


def test_a_security_definer_calls_with_its_owners_rights(db, roles):
    outsider, member, group = roles
    restrict(db, group)
    db.execute(f"""
        CREATE FUNCTION f() RETURNS bigint SECURITY DEFINER LANGUAGE plpgsql
            AS $$ BEGIN RETURN ({NEAREST.replace("LIMIT 3", "LIMIT 1")}); END $$;
        ALTER FUNCTION f OWNER TO {member};
        SET ROLE {outsider}; SELECT f(); RESET ROLE;
        ALTER FUNCTION f OWNER TO {outsider}""")
    with denied():
        db.execute("SELECT f()")


@pytest.mark.parametrize(
    "sql",
    [
        "EXECUTE p (dtw(ARRAY[random()], ARRAY[1]))",
        "INSERT INTO checked VALUES ('{1}')",
    ],
    ids=["parameter", "constraint"],
)
def test_an_expression_outside_a_query_needs_the_right_too(db, roles, sql):
    outsider, member, group = roles
    restrict(db, group)
    db.execute(f"""
        PREPARE p (float8) AS SELECT $1;
        CREATE TABLE checked (s float8[] CHECK (dtw(s, s) = 0)); GRANT ALL ON checked TO PUBLIC;
        SET ROLE {member}; {sql}; SET ROLE {outsider}""")
    with denied():
        db.execute(sql)


def test_a_role_without_the_right_costs_the_next_one_no_index(db, connect, roles):
    outsider, member, group = roles
    db.execute("""CREATE INDEX ON t USING timewarp (series_derivative(series))
                  WHERE dtw(series, '{0}') > 1""")
    restrict(db, group)
    sql = """SELECT id FROM t WHERE dtw(series, '{0}') > 1
             ORDER BY dtw(series_derivative(series), '{1}'::real[]) LIMIT 3"""
    session = connect()
    session.execute(f"SET ROLE {outsider}; SELECT count(*) FROM t; SET enable_seqscan = off")
    with denied():
        session.execute(sql)
    session.execute(f"SET ROLE {member}")
    assert "t_series_derivative_idx" in str(plan(session, sql))
    assert session.execute(sql).fetchall() == db.execute(sql).fetchall()


@pytest.mark.parametrize(
    "function",
    [
        OVERLOAD,
        "FUNCTION dtw(real[], real[], float8, text, jsonb, text)",
        "FUNCTION warp_series_of(float8[])",
    ],
)
def test_a_call_needs_the_rights_that_the_reference_lists(db, roles, function):
    db.execute(f"""
        REVOKE EXECUTE ON ALL FUNCTIONS IN SCHEMA public FROM PUBLIC;
        GRANT EXECUTE ON {OVERLOAD}, dtw(real[], real[], float8, text, jsonb, text),
            warp_series_of(float8[]) TO {roles[0]}""")
    sql = f"SET ROLE {roles[0]}; {NEAREST.replace('int[]', 'float8[]')}; RESET ROLE"
    db.execute(sql)
    db.execute(f"REVOKE EXECUTE ON {function} FROM {roles[0]}")
    with denied():
        db.execute(sql)


def test_a_users_operator_does_not_stand_in_for_a_call(db, roles):
    db.execute(f"CREATE SCHEMA theirs AUTHORIZATION {roles[0]}")
    sql = "SELECT series <~> dtw_query('{1}'), warp_plot(series, dtw_query('{1}')) FROM t"
    expected = plan(db, sql)
    for function in ("warp_plot", "warp_distance"):
        db.execute(f"""
            SET ROLE {roles[0]};
            DROP OPERATOR IF EXISTS theirs.<~> (real[], warp_query);
            CREATE OPERATOR theirs.<~> (
                LEFTARG = real[], RIGHTARG = warp_query, FUNCTION = {function});
            RESET ROLE""")
        assert plan(db, sql) == expected


def test_a_call_of_constants_needs_only_the_overload(db, roles):
    db.execute(f"""
        REVOKE EXECUTE ON ALL FUNCTIONS IN SCHEMA public FROM PUBLIC;
        GRANT EXECUTE ON {OVERLOAD} TO {roles[0]}; SET ROLE {roles[0]}""")
    assert scalar(db, "SELECT dtw('{1}', '{3}')") == 2
