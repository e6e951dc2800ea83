"""Eight clients mix every function with writes, under random cancels, for SOAK_SECONDS.

Beside them two lock the rows that the index finds, and one extends the table with wide rows.
"""

import os
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait

from psycopg import errors

from harness import data
from harness.sql import load_series, scalar
from server.backend import memory
from server.calls import CALLS
from server.index_checks import heap_faults

SECONDS = float(os.environ.get("SOAK_SECONDS", 6))
MIXERS = 8
LOCKERS = 2
ROWS_EACH = 50
LENGTHS = [(9, 7), (64, 64), (400, 90), (600, 550)]
WALKS = data.random_walks(MIXERS * ROWS_EACH, 48)

# Each is one statement, so both of its sides see the same rows. All must be true.
TRUTH = "dtw(series, %(query)s, 5, method => 'textbook')"
NEAREST = f"ARRAY(SELECT {TRUTH} FROM walks ORDER BY 1 LIMIT 5)"
SEARCHES = {
    "ordered scan": f"""
        SELECT {NEAREST} = ARRAY(SELECT series <~> dtw_query(%(query)s, 5) FROM walks
                                 ORDER BY 1 LIMIT 5)""",
    "warp_nearest": f"""
        SELECT {NEAREST} = ARRAY(SELECT distance FROM unnest(
            (SELECT warp_nearest(id, series, dtw_query(%(query)s, 5), 5) FROM walks)))""",
    "threshold": f"""
        SELECT ARRAY(SELECT id FROM walks WHERE {TRUTH} <= 20 ORDER BY id)
             = ARRAY(SELECT id FROM walks WHERE dtw_within(series, %(query)s, 20, 5) ORDER BY 1)""",
}
WRITES = {
    "update": "UPDATE walks SET series = %(query)s WHERE id = %(id)s",
    "replace": """WITH gone AS (DELETE FROM walks WHERE id = %(id)s RETURNING id)
                  INSERT INTO walks (id, series) SELECT id, (%(query)s)[2:40] FROM gone""",
    "vacuum": "VACUUM (SKIP_LOCKED) walks",
}
# None waits while it holds a row, so there is no deadlock.
LOCKS = ["1 FOR UPDATE", "1 FOR SHARE", "3 FOR NO KEY UPDATE SKIP LOCKED"]
ORDERS = ["dtw(series, %s, 5)", "series <~> dtw_query(%s, 5)"]
# The row takes a page of its own, and no search finds it.
WIDE_ROW = "INSERT INTO walks (id, label) VALUES (0, repeat('x', 7000))"
PAUSE_SECONDS = 0.005


def call_query(name, pair):
    return f"SELECT {CALLS[name].sql} FROM pairs WHERE id = {pair}"


def mix(db, number, chooser, answers):
    """Does one thing at random, and returns its name."""
    arguments = {
        "query": WALKS[chooser.randrange(len(WALKS))],
        # Clients write different rows, so that none waits for another.
        "id": number * ROWS_EACH + chooser.randint(1, ROWS_EACH),
    }
    name = chooser.choice([*CALLS, *SEARCHES, *SEARCHES, *WRITES, *WRITES])
    if name in CALLS:
        pair = chooser.randrange(len(LENGTHS))
        assert scalar(db, call_query(name, pair)) == answers[name, pair], name
    elif name in SEARCHES:
        assert db.execute(SEARCHES[name], arguments).fetchall() == [(True,)], name
    else:
        db.execute(WRITES[name], arguments)
    return name


def lock(db, chooser):
    time.sleep(PAUSE_SECONDS)
    query = f"SELECT id FROM walks ORDER BY {chooser.choice(ORDERS)} LIMIT {chooser.choice(LOCKS)}"
    locked = db.execute(query, [WALKS[chooser.randrange(len(WALKS))]]).fetchall()
    assert min(locked) > (0,)
    return "lock"


def widen(db, chooser):
    time.sleep(PAUSE_SECONDS)
    db.execute(WIDE_ROW if chooser.random() < 0.995 else "DELETE FROM walks WHERE id = 0")
    return "widen"


def soak(clients, answers, seconds):
    deadline = time.monotonic() + seconds

    def act(number, chooser):
        if number < MIXERS:
            return mix(clients[number], number, chooser, answers)
        return (lock if number < MIXERS + LOCKERS else widen)(clients[number], chooser)

    def client(number):
        chooser, done = random.Random(f"{number} {seconds}"), Counter()
        while time.monotonic() < deadline:
            try:
                done[act(number, chooser)] += 1
            except errors.QueryCanceled:
                done["cancelled"] += 1
        return done

    chooser = random.Random(0)
    with ThreadPoolExecutor(len(clients)) as pool:
        running = [pool.submit(client, number) for number in range(len(clients))]
        while wait(running, timeout=chooser.uniform(0, 0.04)).not_done:
            chooser.choice(clients).cancel()
        return sum((each.result() for each in running), Counter())


def test_soak(db, connect):
    db.execute("CREATE TABLE pairs (id int, a real[], b real[])")
    for pair, (n, m) in enumerate(LENGTHS):
        a, b = data.random_walks(1, n, seed=1)[0], data.random_walks(1, m, seed=2)[0]
        db.execute("INSERT INTO pairs VALUES (%s, %s, %s)", [pair, a, b])
    load_series(db, "walks", WALKS)
    db.execute("""ALTER TABLE walks ALTER label SET STORAGE PLAIN;
                  CREATE INDEX ON walks USING timewarp (series)""")
    answers = {
        (name, pair): scalar(db, call_query(name, pair))
        for name in CALLS
        for pair in range(len(LENGTHS))
    }
    clients = [connect() for _ in range(MIXERS + LOCKERS + 1)]
    for client in clients[:MIXERS:2] + clients[MIXERS:]:
        client.execute("SET enable_seqscan = off")
    # A backend's caches fill on first use.
    for client in clients:
        for name in CALLS:
            client.execute(call_query(name, len(LENGTHS) - 1))

    done = soak(clients, answers, SECONDS / 3)
    before = [memory(client) for client in clients]
    done += soak(clients, answers, SECONDS * 2 / 3)
    growth = max(memory(client) - early for client, early in zip(clients, before, strict=True))

    print(f"{done.total():,} statements, {done['cancelled']:,} cancelled, grew {growth:,} bytes")
    assert done.keys() >= {*SEARCHES, *WRITES, "lock", "widen", "cancelled"}
    assert growth < 4 << 20
    assert scalar(db, "SELECT count(DISTINCT id) FROM walks WHERE id > 0") == len(WALKS)
    assert heap_faults(db, "walks") == []
    assert scalar(db, "SELECT pg_stat_get_numscans('walks_series_idx'::regclass)") > 0
