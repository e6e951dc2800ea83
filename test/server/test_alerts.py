"""The recipe of docs/alerts.md. test_timescaledb.py runs its job."""

import threading
import time

import numpy as np
import pytest

from harness.sql import scalar
from server.manual import examples

PAGE = examples("alerts.md")
DEVICES, MINUTES = 3, 400
# Dips of several widths, with some readings missing, NULL, NaN or huge, and an outage.
ARRIVING = f"""
    CREATE TABLE arriving AS
    SELECT row_number() OVER (ORDER BY minute, device) AS n, device,
           timestamptz '2025-03-01' + minute * interval '1 minute' AS at,
           CASE minute % 83 WHEN 20 THEN NULL WHEN 21 THEN 'NaN'
           WHEN 22 THEN '-Infinity' WHEN 23 THEN 1e39
           ELSE 9 * device + sin(minute * minute) / 9
                - 30 * exp(((minute + 7 * device) % 45 - 22) ^ 2 / (-5.0 - minute / 20))
           END::float8 AS value
    FROM generate_series(1, {DEVICES}) device, generate_series(1, {MINUTES}) minute
    WHERE minute NOT BETWEEN 195 AND 203"""
INSERT = "INSERT INTO readings SELECT device, at, value FROM arriving WHERE n > %s AND n <= %s"
ROWS = DEVICES * MINUTES


def alerts(db):
    return db.execute("SELECT * FROM alerts ORDER BY 1, 2").fetchall()


def found_at_once(db):
    found = db.execute("""
        SELECT device, match.*
        FROM (SELECT device, dtw_search(at, value, query, 1000, options) AS matches
              FROM arriving JOIN watched USING (device) WHERE abs(value) < 1000 GROUP BY 1) _,
             unnest(matches) match
        ORDER BY 1, 2""").fetchall()
    assert len(found) > 15
    return found


def set_up(db):
    for example in PAGE[:-1]:
        db.execute(example.sql)
    db.execute(ARRIVING)


@pytest.fixture
def db(db):
    set_up(db)
    return db


def test_an_infinite_time_fails_no_insert_and_changes_no_alert(db):
    db.execute("INSERT INTO readings VALUES (1, 'infinity', 1), (2, '-infinity', 1)")
    db.execute(INSERT, [0, ROWS])
    assert alerts(db) == found_at_once(db)


@pytest.mark.parametrize("largest", [1, 7, 100, 10 * ROWS])
def test_any_batches_give_the_same_alerts_without_delay(db, largest):
    expected, random, done = found_at_once(db), np.random.default_rng(largest), 0
    while done < ROWS:
        end = done + int(random.integers(1, largest + 1))
        if random.random() < 0.1:
            with db.transaction(force_rollback=True):
                db.execute(INSERT, [done, ROWS])
        db.execute(INSERT, [done, end])
        newest = dict(db.execute("SELECT device, max(at) FROM readings GROUP BY 1"))
        due = [each for each in expected if each[0] in newest and each[2] <= newest[each[0]]]
        assert alerts(db) == due
        done = end


def test_alerts_go_on_after_a_restart(new_server):
    server = new_server()
    with server.connect() as db:
        set_up(db)
        middle_of_first = found_at_once(db)[0][1]
        cut = scalar(db, "SELECT max(n) + 9 FROM arriving WHERE at <= %s", middle_of_first)
        db.execute(INSERT, [0, cut])
    server.restart()
    with server.connect() as db:
        db.execute(INSERT, [cut, ROWS])
        assert alerts(db) == found_at_once(db)


@pytest.mark.parametrize("cut", [30, 48, 600])
def test_two_writers_do_not_double_or_lose_an_alert(db, connect, cut):
    other = connect()
    second = threading.Thread(target=other.execute, args=(INSERT, [cut, ROWS]))
    with db.transaction():
        db.execute(INSERT, [0, cut])
        second.start()
        deadline = time.monotonic() + 30
        while not scalar(db, "SELECT pg_blocking_pids(%s)", other.info.backend_pid):
            assert time.monotonic() < deadline
            time.sleep(0.01)
    second.join()
    assert alerts(db) == found_at_once(db)


def test_late_readings(db):
    first, second, *_ = found_at_once(db)
    insert = "INSERT INTO readings SELECT device, at, value FROM arriving WHERE device = 1 AND "
    db.execute(f"{insert} at > %s AND at <= %s", [second[1], second[2]])
    assert alerts(db) == []
    db.execute(f"{insert} at = %s", [second[1]])
    assert alerts(db) == [second]
    db.execute(f"{insert} at < %s", [second[1]])
    assert alerts(db) == [second]
    db.execute("DELETE FROM alerts; SELECT raise_alerts(1, '-infinity')")
    assert alerts(db) == [first, second]
