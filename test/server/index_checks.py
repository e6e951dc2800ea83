"""What the tests of the index share. Their table is t (id, series), with the index t_index."""

import contextlib

import numpy as np

SCAN_SETTINGS = ("enable_seqscan", "enable_indexscan", "enable_bitmapscan")


def create_table(db, persistence=""):
    db.execute(f"""CREATE {persistence} TABLE t (id bigserial, series real[]);
                   CREATE INDEX t_index ON t USING timewarp (series)""")


def insert_walks(db, count, length=24):
    """Returns their ids. A walk's id is its seed, whichever session inserts it and when."""
    rows = db.execute(f"""
        INSERT INTO t (id, series)
        SELECT id, array(SELECT sum(hashint8(id * 10007 + at) / 2 ^ 32) OVER (ORDER BY at)
                         FROM generate_series(1, {length} + n % 3) at)
        FROM (SELECT n, nextval('t_id_seq') AS id FROM generate_series(1, {count}) n) new
        RETURNING id""")
    return {row_id for (row_id,) in rows}


def walk(seed, length=24):
    return np.random.default_rng(seed).uniform(-0.5, 0.5, length).cumsum().astype(np.float32)


@contextlib.contextmanager
def only(db, setting):
    db.execute(";".join(f"SET {name} = {name == setting}" for name in SCAN_SETTINGS))
    yield
    db.execute(";".join(f"RESET {name}" for name in SCAN_SETTINGS))


def run(db, setting, query, parameters=None):
    """With one kind of scan, which the plan is checked to have."""
    with only(db, setting):
        plan = str(db.execute(f"EXPLAIN {query}", parameters).fetchall())
        assert ("t_index" in plan) == (setting != "enable_seqscan"), plan
        return db.execute(query, parameters).fetchall()


def check_nearest(db, distance, parameters, limit="ALL"):
    """Returns every row as (id, distance), nearest first. Ties may come in any order."""
    query = f"SELECT id, {distance} FROM t ORDER BY 2"
    expected = run(db, "enable_seqscan", query, parameters)
    found = run(db, "enable_indexscan", f"{query} LIMIT {limit}", parameters)
    wanted = expected if limit == "ALL" else expected[:limit]
    assert [value for _, value in found] == [value for _, value in wanted]
    assert len(set(found)) == len(found)
    assert set(found) <= set(expected)
    return expected


def check_within(db, condition, parameters):
    query = f"SELECT id FROM t WHERE {condition} ORDER BY id"
    expected = run(db, "enable_seqscan", query, parameters)
    assert run(db, "enable_indexscan", query, parameters) == expected
    assert run(db, "enable_bitmapscan", query, parameters) == expected


def check_index(db, seed=0):
    """In one snapshot. Returns every row, as check_nearest does."""
    with db.transaction():
        db.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        check_nearest(db, "ged(series, %s, 0.5, 3)", [walk(seed)], 5)
        check_within(db, "dtw_within(series, %s, 8, 3)", [walk(seed)])
        return check_nearest(db, "dtw(series, %s, 3)", [walk(seed)])


def heap_faults(db, table="t"):
    db.execute("CREATE EXTENSION IF NOT EXISTS amcheck")
    return db.execute("SELECT * FROM verify_heapam(%s, check_toast => true)", [table]).fetchall()


def ids(rows):
    return {row_id for row_id, _ in rows}
