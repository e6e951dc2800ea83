"""The Gold-Sharir method under a cancel and under timewarp.max_memory."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psycopg
import pytest

from harness.sql import scalar

METHOD = "method => 'gold_sharir', options => %s"
DISTANCE = f"SELECT dtw(%s, %s, {METHOD})"
STATS = f"SELECT dtw_stats(%s, %s, {METHOD})"
PATH = f"SELECT * FROM dtw_path(%s, %s, {METHOD})"


def boxes_of(size):
    return json.dumps({"box_size": size})


def integers(*shape):
    return np.float32(np.random.default_rng(shape).integers(0, 1000, shape))


def mixed_magnitudes(*shape):
    return integers(*shape) * np.float32(2) ** np.float32(integers(*shape) % 250 - 140)


def walks(*shape):
    return np.float32(np.random.default_rng(shape).integers(-9, 10, shape).cumsum(axis=1))


def steps(count, length, run):
    return np.repeat(integers(count, length // run), run, axis=1)


def context_bytes(db):
    return scalar(db, "SELECT sum(total_bytes) FROM pg_backend_memory_contexts")


def cpu_seconds(db):
    """Of the backend. Unlike the time that passes, it does not depend on the machine's load."""
    return int(Path(f"/proc/{db.info.backend_pid}/schedstat").read_text().split()[0]) / 1e9


@pytest.mark.parametrize(
    ("query", "series", "box_size"),
    [
        pytest.param(DISTANCE, integers(2, 60_000), 2, id="second stage"),
        pytest.param(DISTANCE, integers(2, 20_000), 5, id="first stage"),
        pytest.param(DISTANCE, integers(2, 5000, 12), 3, id="many coordinates"),
        pytest.param(DISTANCE, mixed_magnitudes(2, 20_000), 3, id="wide integers"),
        pytest.param(PATH, integers(2, 60_000), 3, id="path"),
        pytest.param(DISTANCE, walks(2, 1_000_000), "auto", id="boxes of one sign"),
        pytest.param(DISTANCE, steps(2, 400_000, 40), "auto", id="constant boxes"),
        pytest.param(PATH, steps(2, 400_000, 40), "auto", id="path through boxes that grow"),
    ],
)
def test_a_cancel_is_prompt_and_leaves_no_memory(module_db, query, series, box_size):
    db = module_db
    db.execute(query, (series[0][:9], series[1][:9], boxes_of(box_size)))
    memory = context_bytes(db)
    start = cpu_seconds(db)
    with ThreadPoolExecutor() as pool:
        call = pool.submit(db.execute, query, (*series, boxes_of(box_size)))
        while cpu_seconds(db) < start + 0.3 and not call.done():
            time.sleep(0.01)
        db.cancel()
        cancelled = cpu_seconds(db)
        with pytest.raises(psycopg.errors.QueryCanceled):
            call.result()
    assert cpu_seconds(db) - cancelled < 0.1
    assert context_bytes(db) < memory + 200_000


@pytest.mark.parametrize(("box_size", "length"), [(3, 1500), (4, 400), (5, 150)])
def test_works_in_tiles_under_the_memory_limit(db, box_size, length):
    arguments = (*integers(2, length), boxes_of(box_size))
    whole = scalar(db, STATS, *arguments)
    steps = db.execute(PATH, arguments).fetchall()
    assert whole["distance"] == scalar(db, "SELECT dtw(%s, %s)", *arguments[:2])

    db.execute("SET timewarp.max_memory = '512kB'")
    tiled = scalar(db, STATS, *arguments)
    assert tiled["peak_bytes"] <= 512 * 1024 < whole["peak_bytes"]
    assert (tiled["distance"], tiled["boxes"]) == (whole["distance"], whole["boxes"])
    assert db.execute(PATH, arguments).fetchall() == steps


def test_boxes_that_grow_fit_the_memory_limit(db):
    a, b = integers(2, 20_000)
    arguments = (a, b + 1000, boxes_of("auto"))
    whole = scalar(db, STATS, *arguments)
    assert whole["distance"] == scalar(db, "SELECT dtw(%s, %s)", *arguments[:2])

    db.execute("SET timewarp.max_memory = '4MB'")
    halved = scalar(db, STATS, *arguments)
    assert halved["peak_bytes"] <= 4 * 2**20 < whole["peak_bytes"]
    assert halved["distance"] == whole["distance"]
    assert halved["one_sign_boxes"] > whole["one_sign_boxes"] == 1


@pytest.mark.parametrize("query", [DISTANCE, STATS, PATH])
def test_refuses_with_the_name_of_the_limit(db, query):
    db.execute("SET timewarp.max_memory = '64kB'")
    with pytest.raises(psycopg.Error, match=r"timewarp\.max_memory allows \(64 kB\)") as raised:
        db.execute(query, (*integers(2, 5000), boxes_of(3)))
    assert raised.value.sqlstate[:2] in ("53", "54")
    assert scalar(db, DISTANCE, np.float32([1, 2]), np.float32([4]), boxes_of(3)) == 5
