"""The index under concurrent use, after a crash, on a standby, and through a dump."""

import contextlib
import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psycopg

from harness.sql import scalar
from server.index_checks import check_index, create_table, ids, insert_walks


@contextlib.contextmanager
def repeating(*tasks):
    """Runs each task over and over in a thread of its own, and raises what any of them raises."""
    stop = threading.Event()

    def repeat(task):
        task()
        while not stop.is_set():
            task()

    with ThreadPoolExecutor(len(tasks)) as pool:
        futures = [pool.submit(repeat, task) for task in tasks]
        try:
            yield
        finally:
            stop.set()
        for future in futures:
            future.result()


def writer(db):
    """It changes only its own rows, so writers never wait for each other."""

    def write():
        mine = sorted(insert_walks(db, 40))
        db.execute("UPDATE t SET series = series || 1::real WHERE id = ANY (%s)", [mine[::4]])
        db.execute("DELETE FROM t WHERE id = ANY (%s)", [mine[3:]])
        with db.transaction(force_rollback=True):
            insert_walks(db, 5, 300)

    return write


def vacuumer(db):
    return lambda: db.execute("VACUUM (TRUNCATE off) t")


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_writers_readers_and_vacuum_at_once(db, connect):
    create_table(db)
    insert_walks(db, 300)
    reader, seeds = connect(), itertools.count()
    tasks = [writer(connect()), writer(connect()), vacuumer(connect())]
    with repeating(*tasks, lambda: check_index(reader, next(seeds))):
        for seed in range(12):
            check_index(db, seed)
    db.execute("VACUUM t")
    counted = scalar(db, "SELECT reltuples FROM pg_class WHERE relname = 't_index'")
    assert len(check_index(db)) == counted > 300


def test_a_concurrent_build_misses_no_row(db, connect):
    create_table(db)
    insert_walks(db, 1000)
    db.execute("DROP INDEX t_index")
    with repeating(writer(connect()), writer(connect())):
        db.execute("CREATE INDEX CONCURRENTLY t_index ON t USING timewarp (series)")
        check_index(db)
        db.execute("REINDEX INDEX CONCURRENTLY t_index")
    assert len(check_index(db)) > 1000


def test_recovery_finds_every_committed_row(new_server):
    server = new_server()
    with server.connect() as db:
        create_table(db)
        committed = insert_walks(db, 300)
        db.execute("CHECKPOINT; REINDEX INDEX t_index")
        db.execute("""CREATE UNLOGGED TABLE fleeting AS SELECT * FROM t;
                      CREATE INDEX ON fleeting USING timewarp (series)""")

    def until_the_crash(task):
        def attempt():
            try:
                task()
            except psycopg.OperationalError:
                time.sleep(0.01)

        return attempt

    first, second, third = (server.connect() for _ in range(3))
    tasks = [lambda: committed.update(insert_walks(first, 20)), writer(second), vacuumer(third)]
    with repeating(*map(until_the_crash, tasks)):
        wait_until(lambda: len(committed) > 1000)
        server.stop("immediate")
    server.start()
    assert "automatic recovery in progress" in server.log()

    with server.connect() as db:
        assert committed <= ids(check_index(db))
        db.execute("VACUUM t")
        committed |= insert_walks(db, 300)
        assert committed <= ids(check_index(db))
        db.execute("INSERT INTO fleeting VALUES (0, '{1}'); SET enable_seqscan = off")
        assert scalar(db, "SELECT id FROM fleeting ORDER BY dtw(series, '{1}')") == 0


def test_a_standby_gives_the_same_answers(new_server):
    primary = new_server()
    # Replay waits for readers instead of cancelling them.
    standby = new_server({"max_standby_streaming_delay": -1}, standby_of=primary)
    with primary.connect() as db, primary.connect() as other, standby.connect() as copy:

        def catch_up():
            position = scalar(db, "SELECT pg_current_wal_flush_lsn()::text")
            wait_until(lambda: scalar(copy, "SELECT pg_last_wal_replay_lsn() >= %s", position))

        create_table(db)
        insert_walks(db, 300)
        db.execute("REINDEX INDEX t_index")
        catch_up()
        with repeating(writer(db), vacuumer(other)):
            for seed in range(6):
                check_index(copy, seed)
        insert_walks(db, 1)
        catch_up()
        assert sorted(check_index(copy)) == sorted(check_index(db))


def test_dump_and_restore(server, db):
    create_table(db)
    insert_walks(db, 300)
    db.execute("""CREATE INDEX ON t USING timewarp (znorm(series)) WHERE id > 10;
                  CREATE VIEW near AS SELECT id FROM t ORDER BY dtw(series, '{1,2}') LIMIT 3""")
    dump = server.run("pg_dump", database=db.info.dbname)
    db.execute("CREATE DATABASE restored_index TEMPLATE template0")
    server.run("psql", "--quiet", "--set=ON_ERROR_STOP=1", database="restored_index", stdin=dump)
    with server.connect("restored_index") as restored:
        assert check_index(restored) == check_index(db)
        for query in (
            "TABLE near",
            "SELECT indexdef FROM pg_indexes WHERE tablename = 't' ORDER BY 1",
        ):
            assert restored.execute(query).fetchall() == db.execute(query).fetchall()
    db.execute("DROP DATABASE restored_index WITH (FORCE)")
