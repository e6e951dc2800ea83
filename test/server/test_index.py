"""The index against sequential scans, and what it costs in space, memory and heap fetches."""

import json
import math
import random
import struct
import threading
import time

import numpy as np
import psycopg
import pytest

from harness import data
from harness.sql import load_series, scalar
from server.backend import build_module
from server.index_checks import (
    check_index,
    check_nearest,
    check_within,
    create_table,
    ids,
    insert_walks,
    only,
    run,
    walk,
)

LARGEST = float(np.finfo(np.float32).max)


class Inputs:
    """Series of one kind of magnitude, with many duplicates and ties."""

    def __init__(self, seed, coordinates, scales):
        self.random = random.Random(seed)
        self.numbers = np.random.default_rng(seed)
        self.coordinates = coordinates
        self.scales = scales
        self.made = []

    def series(self):
        if self.made and self.random.random() < 0.2:
            return self.random.choice(self.made)
        shape = (self.random.choice([0, 1, 5, 17, 17, 17, 18, 40]), self.coordinates)
        values = self.numbers.integers(-2, 3, shape).astype(float)
        if self.random.random() < 0.5:
            values = self.numbers.normal(size=shape).cumsum(axis=0)
        scaled = np.clip(values * self.random.choice(self.scales), -LARGEST, LARGEST)
        self.made.append(scaled.astype(np.float32))
        return self.made[-1]

    def value(self):
        return None if self.random.random() < 0.03 else self.series()

    def comparison(self):
        """The function's name, and its arguments before and after max_distance."""
        choose, scale = self.random.choice, self.random.choice(self.scales)
        metric = choose(["l1", "l2", "linf", "sqeuclidean", "polyhedral"])
        options = {}
        if metric == "polyhedral":
            options["facets"] = [*np.eye(self.coordinates).tolist(), [-1.5] * self.coordinates]
        name, rho = choose([("dtw", ""), ("ged", f", {choose([-1, 0, 0.5, 2]) * scale}")])
        if name == "dtw":
            options |= choose(
                [{}, {}, {"penalty": scale}, {"diagonal_weight": choose([0, 0.5, 2])}]
            )
        elif self.random.random() < 0.3:
            options["gap_slope"] = [choose([-1, 0.25])] * self.coordinates
        radius = choose([0, 1, 4, "Infinity"])
        return name, rho, f", '{radius}', '{metric}', '{json.dumps(options)}'"


def change_rows(db, inputs):
    with db.cursor() as cursor:
        cursor.executemany(
            "INSERT INTO t (series) VALUES (%s)", [[inputs.value()] for _ in range(90)]
        )
    for _ in range(5):
        remainder = inputs.random.randrange(31)
        db.execute("UPDATE t SET series = %s WHERE id %% 31 = %s", [inputs.value(), remainder])
    db.execute("DELETE FROM t WHERE id %% 5 = %s", [inputs.random.randrange(5)])
    if inputs.random.random() < 0.7:
        db.execute("VACUUM t")


@pytest.mark.parametrize(
    ("coordinates", "scales"),
    [(1, [1]), (3, [1]), (1, [1e-44, 1e-38]), (1, [1e38]), (2, [1e-44, 1e-10, 1, 1e20, 1e38])],
)
def test_scans_agree_after_random_changes(db, coordinates, scales):
    inputs = Inputs(len(scales) + coordinates, coordinates, scales)
    create_table(db)
    for _ in range(4):
        change_rows(db, inputs)
        for _ in range(6):
            name, rho, rest = inputs.comparison()
            pair = inputs.random.choice(["series, %(q)s", "%(q)s, series"])
            spellings = [f"{name}({pair}{rho}{rest})", f"series <~> {name}_query(%(q)s{rho}{rest})"]
            parameters = {"q": inputs.series()}
            limit = inputs.random.choice([1, 10, 40, "ALL"])
            rows = check_nearest(db, inputs.random.choice(spellings), parameters, limit)
            at = rows[inputs.random.randrange(30)][1]
            parameters["max"] = inputs.random.choice([at, at, math.nextafter(at, -math.inf)])
            check_within(db, f"{name}_within({pair}{rho}, %(max)s{rest})", parameters)


@pytest.fixture(scope="module")
def walks(module_db):
    load_series(module_db, "t", data.random_walks(8000, 256))
    module_db.execute("CREATE INDEX t_index ON t USING timewarp (series)")
    return module_db


def test_the_index_is_small(walks):
    assert scalar(walks, "SELECT pg_relation_size('t_index')::float8 / pg_table_size('t')") <= 0.4


@pytest.mark.parametrize(
    "clause",
    [
        "ORDER BY dtw(series, %(q)s, 13) LIMIT 10",
        "ORDER BY series <~> ged_query(%(q)s, 0.25, 13) LIMIT 10",
        "WHERE dtw_within(%(q)s, series, 20, 13)",
        "WHERE dtw_within(series, %(q)s, 20, 13) ORDER BY dtw(series, %(q)s, 13) LIMIT 10",
    ],
)
def test_the_planner_takes_it_and_few_rows_are_fetched(walks, clause):
    read = "SELECT pg_stat_get_xact_tuples_returned('t_index'::regclass)"
    with walks.transaction():
        before = scalar(walks, read)
        walks.execute(f"SELECT id FROM t {clause}", {"q": data.random_walks(1, 256)[0]})
        assert 0 < scalar(walks, read) - before < 80


def test_memory_is_flat_across_rescans(db):
    create_table(db)
    insert_walks(db, 1000)
    total = "SELECT sum(total_bytes) FROM pg_backend_memory_contexts"
    with only(db, "enable_indexscan"), db.transaction():
        db.execute("""DECLARE c NO SCROLL CURSOR FOR SELECT b.id FROM t a, LATERAL (
                          SELECT id FROM t ORDER BY dtw(series, a.series, 3) LIMIT 1) b""")
        sizes = []
        for count in (50, 900):
            assert db.execute(f"MOVE {count} IN c").rowcount == count
            sizes.append(scalar(db, total))
    assert sizes[1] < sizes[0] + 100_000


def test_a_scan_obeys_the_memory_limit_and_a_cancel(walks):
    query = "SELECT id FROM t ORDER BY dtw(series, array_fill(0, '{20000}')) LIMIT 1"
    for setting, error in [
        ("timewarp.max_memory = '64kB'", psycopg.errors.ConfigurationLimitExceeded),
        ("statement_timeout = 50", psycopg.errors.QueryCanceled),
    ]:
        with only(walks, "enable_indexscan"), pytest.raises(error), walks.transaction():
            walks.execute(f"SET LOCAL {setting}")
            walks.execute(query)


def test_vacuum_lets_space_be_used_again(db):
    create_table(db)
    db.execute("ALTER TABLE t SET (autovacuum_enabled = off)")
    sizes = []
    for length in (24, 24, 10, 24):
        insert_walks(db, 1000, length)
        sizes.append(scalar(db, "SELECT pg_relation_size('t_index')"))
        db.execute("DELETE FROM t WHERE id % 100 <> 0")
        db.execute("VACUUM t")
    assert sizes[-1] <= sizes[0] + 2 * 8192
    assert len(check_index(db)) == 40


def test_a_cursor_outlives_vacuum_and_reuse(db, connect):
    """Rows that it cannot see give up their slots, copies and heap addresses in mid-scan."""
    create_table(db)
    insert_walks(db, 1500)
    db.execute("DELETE FROM t WHERE id % 3 <> 0")
    expected = run(db, "enable_seqscan", "SELECT id FROM t ORDER BY dtw(series, %s, 3)", [walk(1)])
    reader = connect()
    with only(reader, "enable_indexscan"), reader.transaction():
        reader.execute(
            "DECLARE c NO SCROLL CURSOR FOR SELECT id FROM t ORDER BY dtw(series, %s, 3)", [walk(1)]
        )
        found = reader.execute("FETCH 3 FROM c").fetchall()
        db.execute("VACUUM t")
        # PostgreSQL 14 leaves the dead rows of the page that the cursor has pinned.
        assert scalar(db, "SELECT reltuples FROM pg_class WHERE relname = 't_index'") in range(
            500, 550
        )
        insert_walks(db, 1000)
        found += reader.execute("FETCH ALL FROM c").fetchall()
    assert found == expected


def test_a_build_reports_its_progress(db, connect):
    db.execute("""
        CREATE TABLE t AS SELECT id, ARRAY[id]::real[] series FROM generate_series(1, 2000) id;
        CREATE FUNCTION pausing(series real[]) RETURNS real[] IMMUTABLE LANGUAGE plpgsql AS $$
        BEGIN
            IF series[1] = 1501 THEN PERFORM pg_advisory_xact_lock(1); END IF;
            RETURN series;
        END $$;
        SELECT pg_advisory_lock(1)""")
    statement = "CREATE INDEX ON t USING timewarp (public.pausing(series))"
    builder = threading.Thread(target=connect().execute, args=[statement])
    builder.start()
    progress = """SELECT phase, blocks_done BETWEEN 1 AND blocks_total - 1
                  FROM pg_stat_progress_create_index WHERE tuples_done = 1500"""
    deadline = time.monotonic() + 30
    while not (seen := db.execute(progress).fetchall()) and time.monotonic() < deadline:
        time.sleep(0.01)
    db.execute("SELECT pg_advisory_unlock(1)")
    builder.join()
    assert seen == [("building index", True)]


def test_an_unknown_version_asks_for_reindex(new_server):
    server = new_server({"ignore_checksum_failure": "on"})
    with server.connect() as db:
        create_table(db)
        rows = insert_walks(db, 50)
        file = server.data / scalar(db, "SELECT pg_relation_filepath('t_index')")
    server.stop()
    with file.open("r+b") as pages:
        pages.seek(28)
        assert struct.unpack("=I", pages.read(4)) == (1,)
        pages.seek(28)
        pages.write(struct.pack("=I", 2))
    server.start()
    with server.connect() as db:
        for use in (check_index, lambda db: insert_walks(db, 1), lambda db: db.execute("VACUUM t")):
            with pytest.raises(psycopg.errors.FeatureNotSupported, match="version 2") as raised:
                use(db)
            assert "REINDEX" in raised.value.diag.message_hint
        db.execute("REINDEX INDEX t_index")
        assert ids(check_index(db)) == rows


@pytest.mark.parametrize(
    "clause",
    [
        "ORDER BY dtw(series, '{0,1,0}') LIMIT 3",
        "WHERE dtw_within(series, '{0,1,0}', 9) ORDER BY 1",
    ],
    ids=["order", "threshold"],
)
def test_a_role_needs_only_the_functions_that_it_names(db, clause):
    create_table(db)
    insert_walks(db, 200)
    expected = run(db, "enable_seqscan", f"SELECT id FROM t {clause}")
    role = f"reader_{db.info.dbname}"
    db.execute(f"""
        CREATE ROLE {role};
        GRANT SELECT ON t TO {role};
        REVOKE ALL ON ALL FUNCTIONS IN SCHEMA public FROM PUBLIC;
        GRANT EXECUTE ON FUNCTION dtw, dtw_within TO {role};
        SET enable_seqscan = off;
        PREPARE search AS SELECT id FROM t {clause}""")
    # The plan is made for a superuser first.
    assert "t_index" in str(db.execute("EXPLAIN EXECUTE search").fetchall())
    db.execute(f"SET ROLE {role}")
    assert db.execute("EXECUTE search").fetchall() == expected != []


def test_a_snapshot_that_is_not_mvcc_is_refused(db, installation):
    """No statement asks for one, so a module does."""
    module = build_module(installation, "scan_with_snapshot")
    create_table(db)
    insert_walks(db, 5)
    db.execute(f"""CREATE FUNCTION scan_with_snapshot(regclass, mvcc boolean) RETURNS bigint
                   AS '{module}' LANGUAGE C""")
    assert scalar(db, "SELECT scan_with_snapshot('t_index', true)") == 5
    with pytest.raises(psycopg.errors.FeatureNotSupported, match="non-MVCC"):
        db.execute("SELECT scan_with_snapshot('t_index', false)")
