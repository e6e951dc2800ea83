"""Each kind of statement does the same with the index as without it."""

import contextlib
import itertools
import random
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from psycopg import errors

from harness import data
from harness.sql import load_series, scalar
from server.index_checks import heap_faults, only

ROWS = 300
INDEXED = {"column": "series", "expression": "znorm(series)"}
SPELLINGS = {"function": "dtw({}, {}, 3)", "operator": "{} <~> dtw_query({}, 3)"}
STRENGTHS = ["UPDATE", "NO KEY UPDATE", "SHARE", "KEY SHARE"]
WITHOUT_INDEX = "enable_seqscan"

# Steps are parted by semicolons, and the first must use the index. {distance} orders the rows, and
# {within} keeps the 20 nearest.
NEAREST = "FROM t ORDER BY {distance} LIMIT 5"
CURSOR = "FOR SELECT id, ctid, {distance} FROM t WHERE series IS NOT NULL ORDER BY {distance}"
JOIN = "FROM t JOIN owners o USING (id) ORDER BY {distance} LIMIT 5"
IN_PLACE = {
    **{f"for {each.lower()}": f"SELECT id, ctid {NEAREST} FOR {each}" for each in STRENGTHS},
    "lock past an offset": f"SELECT id {NEAREST} OFFSET 40 FOR UPDATE",
    "lock and filter": "SELECT id FROM t WHERE id % 3 = 0 ORDER BY {distance} LIMIT 5 FOR SHARE",
    "lock near within": "SELECT id FROM t WHERE {within} ORDER BY {distance} LIMIT 3 FOR UPDATE",
    "lock with a second key": "SELECT id FROM t ORDER BY {distance}, id LIMIT 5 FOR UPDATE",
    "lock within": "SELECT sum(id) FROM (SELECT id FROM t WHERE {within} FOR UPDATE) locked",
    "lock the other table": f"SELECT id, t.ctid, o.ctid {JOIN} FOR UPDATE OF o",
    "lock both tables": f"SELECT id {JOIN} FOR SHARE",
    "system columns within": "SELECT ctid, tableoid, xmin FROM t WHERE {within} ORDER BY 1",
    "filter on ctid": "SELECT id FROM t WHERE ctid::text < '(5' ORDER BY {distance} LIMIT 5",
    "scroll": f"""DECLARE c SCROLL CURSOR {CURSOR}; FETCH 7 c; FETCH BACKWARD 4 c; FETCH LAST c;
                  FETCH ABSOLUTE 50 c; FETCH FIRST c; FETCH ALL c""",
    "cursor that locks": f"DECLARE c CURSOR {CURSOR} FOR UPDATE; FETCH 3 c; MOVE 40 c; FETCH c",
    "delete by ctid": f"DELETE FROM t WHERE ctid IN (SELECT ctid {NEAREST})",
    "delete by an array of ctids": f"DELETE FROM t WHERE ctid = ANY (ARRAY(SELECT ctid {NEAREST}))",
    "delete within": "DELETE FROM t WHERE {within}",
}
# Only these make new versions of rows, and so may extend the table.
WRITES = {
    "update by ctid": f"UPDATE t SET series = series[3:] WHERE ctid IN (SELECT ctid {NEAREST})",
    "take from a queue": f"""UPDATE t SET label = 'taken'
                             WHERE id IN (SELECT id {NEAREST} FOR UPDATE SKIP LOCKED)""",
    # The new versions match too, and must not be updated again.
    "update within": "UPDATE t SET series = series || series[20] WHERE {within}",
    "update by a join": "UPDATE owners o SET name = 'near' FROM t WHERE t.id = o.id AND {within}",
    "current of": f"""DECLARE c CURSOR {CURSOR} FOR UPDATE;
                      FETCH 2 c; UPDATE t SET series = series || 1::real WHERE CURRENT OF c;
                      FETCH c; DELETE FROM t WHERE CURRENT OF c; FETCH 5 c""",
    "cursor under its own writes": f"""DECLARE c NO SCROLL CURSOR {CURSOR}; FETCH 2 c;
                      UPDATE t SET label = 'later' WHERE id % 2 = 1;
                      DELETE FROM t WHERE id % 2 = 0; FETCH ALL c""",
    "merge by ctid": f"""MERGE INTO t USING (SELECT ctid AS place {NEAREST}) near ON t.ctid = place
                         WHEN MATCHED AND id % 2 = 0 THEN DELETE
                         WHEN MATCHED THEN UPDATE SET label = 'merged'""",
    "merge within": """MERGE INTO t USING (VALUES ('merged')) new (name) ON {within}
                       WHEN MATCHED THEN UPDATE SET label = name""",
}

# Another session commits one of these while a statement waits for the row.
CHANGES = {
    "hot update": "UPDATE t SET label = 'changed' WHERE id = %s",
    "stays near": "UPDATE t SET series[1] = series[1] + 0.001 WHERE id = %s",
    "moves away": "UPDATE t SET series = array_fill(9, '{40}') || -90 WHERE id = %s",
    "becomes null": "UPDATE t SET series = NULL WHERE id = %s",
    "delete": "DELETE FROM t WHERE id = %s",
}
WAITERS = {
    "lock": "SELECT id, label, {distance} FROM t WHERE {within} ORDER BY 3 LIMIT 5 FOR UPDATE",
    "lock unfiltered": f"SELECT id, label, {{distance}} {NEAREST} FOR SHARE",
    "lock in a join": f"SELECT id, label, name {JOIN} FOR UPDATE",
    "update": "UPDATE t SET label = label || '!' WHERE {within}",
}


class Scene:
    """Seeded tables and a query, the session under test, and another session."""

    def __init__(self, db, other, seed, indexed, spelling):
        self.db, self.other, self.seed, self.indexed = db, other, seed, indexed
        self.walks = data.random_walks(ROWS + 1, 24, seed)
        self.fill()
        query = f"'{{{','.join(map(str, self.walks[ROWS]))}}}'"
        distance = spelling.format(indexed, query)
        with only(db, WITHOUT_INDEX):
            rows = db.execute(f"SELECT id, {distance} FROM t ORDER BY 2 LIMIT 21").fetchall()
        self.nearest = [row_id for row_id, _ in rows]
        within = f"dtw_within({indexed}, {query}, {(rows[19][1] + rows[20][1]) / 2}, 3)"
        self.parts = {"distance": distance, "within": within}

    def fill(self):
        """The index then points at HOT chains and at dead rows, as well as at plain ones."""
        self.db.execute("""
            DROP TABLE IF EXISTS t, owners;
            CREATE TABLE t (id bigint PRIMARY KEY, label text, series real[])
                WITH (fillfactor = 40, autovacuum_enabled = off)""")
        load_series(self.db, "t", self.walks[:ROWS], ["first"] * ROWS)
        self.db.execute(f"""CREATE INDEX t_index ON t USING timewarp ({self.indexed});
                            CREATE TABLE owners (id bigint PRIMARY KEY, name text);
                            INSERT INTO owners SELECT id, 'owner ' || id FROM t;
                            ANALYZE owners""")
        chooser, hot = (
            random.Random(self.seed),
            "pg_stat_get_xact_tuples_hot_updated('t'::regclass)",
        )
        for change, count in [
            ("UPDATE t SET label = 'second'", 150),
            ("UPDATE t SET label = 'third'", 100),
            ("UPDATE t SET series = series[2:]", 30),
            ("UPDATE t SET series = NULL", 10),
            ("DELETE FROM t", 30),
        ]:
            with self.db.transaction():
                self.db.execute(
                    f"{change} WHERE id = ANY (%s)", [chooser.sample(range(ROWS), count)]
                )
                assert "label" not in change or scalar(self.db, f"SELECT {hot}") > 0

    @contextlib.contextmanager
    def planned(self, scan, template):
        """Yields the steps, once the plan of the first is seen to use the index, or not to."""
        steps = template.format(**self.parts).split(";")
        with only(self.db, scan):
            plan = str(self.db.execute(f"EXPLAIN {steps[0]}").fetchall())
            assert ("t_index" in plan) == (scan != WITHOUT_INDEX), plan
            yield steps

    def run(self, steps):
        cursors = [self.db.execute(step) for step in steps]
        assert cursors[-1].rowcount > 0
        return [each.fetchall() if each.description else each.rowcount for each in cursors]

    def contents(self):
        return self.db.execute("SELECT * FROM t FULL JOIN owners USING (id) ORDER BY id").fetchall()

    def free_rows(self):
        """Those that the other session can lock, at each strength."""
        return [
            self.other.execute(
                f"SELECT id FROM {table} ORDER BY id FOR {each} SKIP LOCKED"
            ).fetchall()
            for table in ("t", "owners")
            for each in STRENGTHS
        ]

    def effects(self, scan, template):
        """What the steps return, write and lock. They are rolled back."""
        with self.planned(scan, template) as steps, self.db.transaction(force_rollback=True):
            return self.run(steps), self.contents(), self.free_rows()

    def heap_bytes(self):
        return scalar(self.db, "SELECT pg_relation_size('t')")


def index_scans(template):
    return ["enable_indexscan"] + ([] if "{distance}" in template else ["enable_bitmapscan"])


@pytest.fixture(scope="module")
def other(server, module_db):
    with server.connect(module_db.info.dbname) as connection:
        connection.execute("SET lock_timeout = '10s'")
        yield connection


@pytest.fixture(params=itertools.product(INDEXED, SPELLINGS), ids="-".join)
def scene(request, module_db, other):
    indexed, spelling = request.param
    seed = random.Random(request.node.name).randrange(2**32)
    yield Scene(module_db, other, seed, INDEXED[indexed], SPELLINGS[spelling])
    module_db.execute("CLOSE ALL; RESET ALL")
    assert heap_faults(module_db) == []


@pytest.mark.parametrize("name", IN_PLACE | WRITES)
def test_a_statement_has_the_same_effects(scene, name):
    template = (IN_PLACE | WRITES)[name]
    if template.startswith("MERGE") and scene.db.info.server_version < 150000:
        pytest.skip("MERGE is new in PostgreSQL 15")
    size = scene.heap_bytes()
    found = [scene.effects(scan, template) for scan in index_scans(template)]
    assert name in WRITES or scene.heap_bytes() == size
    assert found == [scene.effects(WITHOUT_INDEX, template)] * len(found)


def test_system_columns_are_the_same(scene):
    """Apart from the other statements, since their probe for locks changes xmax."""
    template = f"SELECT ctid, tableoid, xmin, xmax, cmin, cmax, t {NEAREST}"
    with scene.planned(WITHOUT_INDEX, template) as steps:
        expected = scene.run(steps)
    with scene.planned("enable_indexscan", template) as steps:
        assert scene.run(steps) == expected


def test_current_of_needs_no_lock(scene):
    """A sort cannot tell where it stands, so the plan without the index does need one."""
    steps = "; FETCH 3 c; DELETE FROM t WHERE CURRENT OF c"
    found = scene.effects("enable_indexscan", f"DECLARE c NO SCROLL CURSOR {CURSOR} {steps}")
    expected = scene.effects(WITHOUT_INDEX, f"DECLARE c CURSOR {CURSOR} FOR SHARE {steps}")
    assert found[:2] == expected[:2]


@pytest.mark.parametrize("kind", ["SCROLL", "NO SCROLL"])
def test_a_held_cursor_outlives_its_transaction(scene, kind):
    def fetch(scan):
        with scene.planned(scan, f"DECLARE c {kind} CURSOR WITH HOLD {CURSOR}") as steps:
            with scene.db.transaction():
                early = scene.run([*steps, "FETCH 4 c"])
            late = scene.run(["FETCH ALL c"])
            scene.db.execute("CLOSE c")
        return early, late

    assert fetch("enable_indexscan") == fetch(WITHOUT_INDEX)


@pytest.mark.parametrize("strength", ["UPDATE", "SHARE"])
def test_rows_that_another_session_holds(scene, strength):
    lock, size = f"SELECT id {NEAREST} FOR {strength}", scene.heap_bytes()
    with scene.other.transaction():
        scene.other.execute("SELECT FROM t WHERE id = ANY (%s) FOR UPDATE", [scene.nearest[1:4:2]])
        for scan in ("enable_indexscan", WITHOUT_INDEX):
            with scene.planned(scan, f"{lock} SKIP LOCKED") as steps:
                assert scene.run(steps) == [[(scene.nearest[at],) for at in (0, 2, 4, 5, 6)]]
            with (
                scene.planned(scan, f"{lock} NOWAIT") as steps,
                pytest.raises(errors.LockNotAvailable),
            ):
                scene.run(steps)
    with scene.planned("enable_indexscan", f"{lock} NOWAIT") as steps:
        assert scene.run(steps) == [[(row_id,) for row_id in scene.nearest[:5]]]
    assert scene.heap_bytes() == size


def run_behind(scene, steps, change):
    """Runs steps that must wait for the other session's change of the third nearest row."""
    blocked = f"SELECT pg_blocking_pids({scene.db.info.backend_pid}) <> '{{}}'"
    with ThreadPoolExecutor(1) as pool:
        with scene.other.transaction():
            scene.other.execute(change, [scene.nearest[2]])
            running = pool.submit(scene.run, steps)
            while not scalar(scene.other, blocked):
                assert not running.done(), f"it did not wait: {running.result()}"
                time.sleep(0.002)
        return running.result()


@pytest.mark.parametrize("change", CHANGES)
def test_a_row_is_rechecked_after_a_concurrent_change(scene, change):
    [row] = scene.db.execute("SELECT * FROM t WHERE id = %s", [scene.nearest[2]]).fetchall()

    def outcome(scan, template):
        with scene.planned(scan, template) as steps, scene.db.transaction(force_rollback=True):
            seen = run_behind(scene, steps, CHANGES[change]), scene.contents()
        scene.db.execute("DELETE FROM t WHERE id = %s", row[:1])
        scene.db.execute("INSERT INTO t VALUES (%s, %s, %s)", row)
        return seen

    for name, template in WAITERS.items():
        expected = outcome(WITHOUT_INDEX, template)
        for scan in index_scans(template):
            assert outcome(scan, template) == expected, (name, scan)


def test_repeatable_read_refuses_a_row_that_changed(scene):
    scene.db.execute("SET default_transaction_isolation = 'repeatable read'")
    for scan in ("enable_indexscan", WITHOUT_INDEX):
        planned = scene.planned(scan, WAITERS["lock"])
        with planned as steps, pytest.raises(errors.SerializationFailure):
            run_behind(scene, steps, CHANGES["hot update"])
