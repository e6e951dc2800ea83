"""Memory stays flat and cancels are prompt, for every function."""

import re
import threading
import time

import numpy as np
import pytest
from psycopg import errors

from harness.sql import cpu_clock, scalar
from server.backend import SANITIZED, context_bytes, memory
from server.calls import CALLS

# In the backend's CPU time, so that a busy machine cannot fail a test.
CANCEL_SECONDS = 1 if SANITIZED else 0.1
SLACK_BYTES = 512 * 1024


def noise(*shape):
    return np.random.default_rng(shape).standard_normal(shape, dtype=np.float32)


@pytest.fixture(scope="module")
def pairs(module_db):
    module_db.execute("CREATE TABLE pairs (size int[], a real[], b real[])")
    module_db.execute(
        "ALTER TABLE pairs ALTER a SET STORAGE EXTERNAL, ALTER b SET STORAGE EXTERNAL"
    )
    for n, m in {call.long for call in CALLS.values()} | {(6, 5), (700, 600)}:
        insert = "INSERT INTO pairs VALUES (%s, %s, %s)"
        module_db.execute(insert, [[n, m], noise(n), noise(m + 1)[1:]])
    return module_db


def query(name, size):
    return f"SELECT {CALLS[name].sql} FROM pairs WHERE size = ARRAY{list(size)}"


def cancel_after(db, sql, seconds):
    """Cancels once the backend has worked that long. Returns how long it went on working."""
    clock = cpu_clock(db)
    due = clock() + seconds
    ended = threading.Event()
    sent = []

    def cancel():
        while clock() < due:
            if ended.wait(0.001):
                return
        db.cancel()
        sent.append(clock())

    canceller = threading.Thread(target=cancel)
    canceller.start()
    try:
        with pytest.raises(errors.QueryCanceled, match="user request"):
            db.execute(sql)
    finally:
        ended.set()
        canceller.join()
    return clock() - sent[0]


def test_the_calls_cover_every_function(module_db):
    """But for those that only a type, an operator, an aggregate or an index calls."""
    public = module_db.execute("""
        SELECT DISTINCT proname FROM pg_proc p
        WHERE pronamespace = 'public'::regnamespace
          AND NOT 'internal'::regtype = ANY (proargtypes::oid[] || prorettype)
          AND NOT EXISTS (SELECT FROM pg_depend WHERE refobjid = p.oid)""")
    called = set(re.findall(r"(\w+)\(", " ".join(call.sql for call in CALLS.values())))
    assert {name for (name,) in public} - called == set()


@pytest.mark.parametrize("name", CALLS)
def test_a_cancel_is_prompt_and_leaves_nothing(pairs, name):
    expected = scalar(pairs, query(name, (6, 5)))
    before = context_bytes(pairs)
    # A server with assertions overwrites all that it frees, which is up to a gigabyte here.
    allowed = 2 if scalar(pairs, "SHOW debug_assertions") == "on" else CANCEL_SECONDS
    for seconds in (0.01, 0.15):
        assert cancel_after(pairs, query(name, CALLS[name].long), seconds) < allowed
    assert context_bytes(pairs) < before + SLACK_BYTES
    assert scalar(pairs, query(name, (6, 5))) == expected


def test_statement_timeout_is_prompt(pairs):
    clock = cpu_clock(pairs)
    start = clock()
    with pytest.raises(errors.QueryCanceled, match="timeout"), pairs.transaction():
        pairs.execute("SET LOCAL statement_timeout = '50ms'")
        pairs.execute(query("dtw", CALLS["dtw"].long))
    assert clock() - start < 0.05 + CANCEL_SECONDS


def test_an_interrupt_that_is_no_cancel_changes_nothing(db, connect, server):
    arguments = noise(2, 6000)
    sql = "SELECT dtw(%s, %s, method => 'textbook')"
    expected = scalar(db, sql, *arguments)
    other, ended = connect(), threading.Event()

    def interrupt():
        while not ended.is_set():
            scalar(other, "SELECT pg_log_backend_memory_contexts(%s)", db.info.backend_pid)
            time.sleep(0.01)

    interrupter = threading.Thread(target=interrupt)
    interrupter.start()
    try:
        for _ in range(50):
            assert scalar(db, sql, *arguments) == expected
            if "timewarp call" in server.log():
                return
    finally:
        ended.set()
        interrupter.join()
    pytest.fail("no interrupt arrived during a call")


def growth_within_a_query(db, expression, size, calls):
    """From a tenth of the way through to the last call."""
    sample = (
        "SELECT sum(used_bytes) FROM pg_backend_memory_contexts WHERE n > 0"
        if SANITIZED
        else r"SELECT 1024 * substring(pg_read_file('/proc/self/status'), 'RssAnon:\s*(\d+)')::int8"
        " WHERE n > 0"
    )
    rows = f"SELECT generate_series(1, {calls}) n, a, b FROM pairs WHERE size = ARRAY{list(size)}"
    [(done, (early, late))] = db.execute(f"""
        SELECT count({expression}),
               array_agg(({sample})) FILTER (WHERE n IN ({calls // 10}, {calls}))
        FROM ({rows}) calls""").fetchall()
    assert done == calls
    return late - early


def test_a_million_calls_leave_memory_flat(pairs):
    # The options change with each call, so they are parsed a million times too.
    expression = (
        "dtw(a, b, options => CASE n % 2 WHEN 0 THEN '{\"penalty\": 1}'::jsonb ELSE '{}' END)"
    )
    calls = 50_000 if SANITIZED else 1_000_000
    assert growth_within_a_query(pairs, expression, (6, 5), calls) < SLACK_BYTES


@pytest.mark.parametrize("name", CALLS)
def test_many_calls_leave_memory_flat(pairs, name):
    assert growth_within_a_query(pairs, CALLS[name].sql, (6, 5), 3000) < 128 * 1024


def test_a_thousand_errors_leave_memory_flat(pairs):
    def fail(count):
        for _ in range(count // len(CALLS) + 1):
            for call in CALLS.values():
                with pytest.raises(errors.InvalidParameterValue, match="NaN element"):
                    pairs.execute(f"""
                        SELECT {call.sql} FROM (SELECT a, b || 'NaN'::real FROM pairs
                                                WHERE size = '{{700,600}}' OFFSET 0) _ (a, b)""")

    fail(50)
    before = memory(pairs)
    fail(1000)
    assert memory(pairs) < before + SLACK_BYTES


def test_a_hundred_cancels_leave_memory_flat(pairs):
    def cancel(count):
        for _ in range(count // len(CALLS) + 1):
            for name, call in CALLS.items():
                cancel_after(pairs, query(name, call.long), 0.008)

    cancel(20)
    before = memory(pairs)
    cancel(100)
    # malloc may keep the room of a call or two. A hundred would be forty times this.
    assert memory(pairs) < before + 8 * SLACK_BYTES


@pytest.mark.parametrize("name", CALLS)
def test_max_memory_refuses_a_call_or_changes_nothing(pairs, name):
    expected = scalar(pairs, query(name, (700, 600)))
    for limit in ("64kB", "256kB", "4MB"):
        try:
            with pairs.transaction():
                pairs.execute(f"SET LOCAL timewarp.max_memory = '{limit}'")
                assert scalar(pairs, query(name, (700, 600))) == expected
        except errors.ConfigurationLimitExceeded as error:
            assert "timewarp.max_memory" in str(error)
            assert limit != "4MB"


@pytest.mark.parametrize("method", ["textbook", "wavefront", "auto"])
def test_a_distance_takes_linear_memory(module_db, method):
    sql = "SELECT (dtw_stats(%s, %s, method => %s) ->> 'peak_bytes')::bigint"
    assert scalar(module_db, sql, *noise(2, 5000), method) < 64 * 10_000


@pytest.mark.parametrize("method", ["wavefront", "auto"])
def test_the_count_of_cells_passes_32_bits(module_db, method):
    # No cell costs more than the last, so none can be pruned. This metric has no boxes.
    length = 2**16 + 1
    ones, zeros = np.ones(length), np.zeros(length)
    sql = "SELECT dtw_stats(%s, %s, metric => 'sqeuclidean', method => %s)"
    stats = scalar(module_db, sql, ones, zeros, method)
    assert stats["distance"] == length
    search_for_a_bound = length**2 // 16 if method == "auto" else 0
    assert length**2 <= stats["cells"] <= length**2 + search_for_a_bound
