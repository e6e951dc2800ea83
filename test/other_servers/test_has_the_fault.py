"""A server that is run for its faulty reorder queue proves nothing unless it has one."""


def test_the_reorder_queue_loses_ctids(db):
    # The index bounds a circle by its box, so the server puts the rows in order itself.
    db.execute("""
        CREATE TABLE t AS SELECT circle(point(n, n), 1) AS shape FROM generate_series(1, 1000) n;
        CREATE INDEX ON t USING gist (shape);
        SET enable_seqscan = off""")
    rows = db.execute("SELECT ctid FROM t ORDER BY shape <-> point(-5, -5) LIMIT 3").fetchall()
    assert rows == [("(4294967295,0)",)] * 3
