"""The window functions that label rows. test/core/cluster checks them against their definitions."""

import re

import numpy as np
import pytest
from psycopg import errors

from harness import data
from harness.sql import load_series, scalar
from server.test_readings import PARALLEL

ITEM = "dtw_query(series, 2)"
WITH_MATRIX = [f"warp_kmedoids({ITEM}, 4)", f"warp_linkage({ITEM}, 4)"]
WITHOUT_MATRIX = [
    f"warp_dbscan({ITEM}, 0.5, 4)",
    f"warp_linkage({ITEM}, 4, 'single')",
    f"warp_silhouette({ITEM}, (id % 3)::int)",
]


@pytest.fixture(scope="module")
def db(module_db):
    # So few values make many ties and duplicates.
    load_series(module_db, "tied", np.random.default_rng(3).integers(0, 3, (300, 6)))
    load_series(module_db, "walks", data.random_walks(1500, 16))
    return module_db


@pytest.mark.parametrize("call", WITH_MATRIX + WITHOUT_MATRIX)
def test_the_order_of_rows_does_not_matter(db, call):
    def labels(order):
        return dict(db.execute(f"SELECT id, {call} OVER (ORDER BY {order}) FROM tied"))

    expected = labels("id")
    assert len(set(expected.values())) > 1
    assert labels("md5(id::text)") == expected
    with db.transaction():
        db.execute("SET LOCAL work_mem = '64kB'")
        assert labels("id DESC, repeat(id::text, 300)") == expected


@pytest.mark.parametrize("call", WITH_MATRIX)
def test_too_many_rows_are_refused_at_once_with_a_number_that_fits(db, call):
    notices = []
    db.add_notice_handler(lambda notice: notices.append(notice.message_primary))
    count = f"SELECT count(l) FROM (SELECT {call} OVER () AS l FROM walks WHERE id <= %s) _"
    with db.transaction():
        db.execute("SET LOCAL timewarp.max_memory = '2MB'")
        db.execute("SET LOCAL timewarp.progress_interval = '1ms'")
        with pytest.raises(errors.ConfigurationLimitExceeded) as caught, db.transaction():
            scalar(db, count, 1500)
        assert notices == []
        [fitting] = re.findall(r"of 1500 different rows .* room for (\d+)", str(caught.value))
        assert scalar(db, count, int(fitting)) == int(fitting) > 600
        assert "measuring all pairs" in notices[0]


@pytest.mark.parametrize("call", WITHOUT_MATRIX)
def test_the_others_keep_no_matrix(db, call):
    expected = db.execute(f"SELECT {call} OVER (ORDER BY id) FROM walks").fetchall()
    with db.transaction():
        db.execute("SET LOCAL timewarp.max_memory = '1MB'")
        assert db.execute(f"SELECT {call} OVER (ORDER BY id) FROM walks").fetchall() == expected


def test_the_medoid_has_the_least_sum_in_parallel_too(db):
    least = """SELECT a.series FROM walks a, walks b WHERE a.id <= 200 AND b.id <= 200
               GROUP BY 1 ORDER BY sum(msm(a.series, b.series)) LIMIT 1"""
    medoid = "SELECT warp_medoid(msm_query(series)) FROM walks WHERE id <= 200"
    with db.transaction():
        db.execute(PARALLEL.replace("SET", "SET LOCAL"))
        assert "Partial Aggregate" in str(db.execute(f"EXPLAIN {medoid}").fetchall())
        assert scalar(db, medoid) == scalar(db, least)


@pytest.mark.parametrize("call", ["a.series, b.series", "b.series, a.series"])
def test_the_closest_pairs_of_an_equijoin_keep_one_query_for_many_rows(db, call):
    pairs = f"""SELECT a.id, b.id FROM walks a JOIN walks b ON a.id / 60 = b.id / 60 AND a.id < b.id
                ORDER BY dtw({call}, 2), 1, 2 LIMIT 10"""
    with db.transaction():
        db.execute("SET LOCAL max_parallel_workers_per_gather = 0")
        [explained] = scalar(db, f"EXPLAIN (ANALYZE, FORMAT json) {pairs}")
        found = db.execute(pairs).fetchall()
        db.execute("SET LOCAL timewarp.enable_nodes = off")
        assert found == db.execute(pairs).fetchall()
    search = explained["Plan"]["Plans"][0]["Plans"][0]
    assert search["Plans"][0]["Node Type"] in ("Hash Join", "Merge Join")
    # The lanes take only rows that share their query.
    assert search["Ruled Out by Lane Sweep"] > 100


def test_the_closest_pairs_share_one_threshold(db):
    pairs = """SELECT a.id, b.id FROM walks a JOIN walks b ON a.id < b.id
               ORDER BY dtw(a.series, b.series, 2), 1, 2 LIMIT 10"""
    with db.transaction():
        db.execute("SET LOCAL work_mem = '512kB'; SET LOCAL max_parallel_workers_per_gather = 0")
        plan = "\n".join(line for (line,) in db.execute(f"EXPLAIN ANALYZE {pairs}"))
        found = db.execute(pairs).fetchall()
        db.execute("SET LOCAL timewarp.enable_nodes = off")
        assert found == db.execute(pairs).fetchall()
    assert int(re.findall(r"Blocks of Outer Rows: (\d+)", plan)[0]) > 2
    # Without sharing, the loop would return ten rows for each of the 1,500.
    assert int(re.findall(r"Nested Loop .*actual .* rows=(\d+)", plan)[0]) < 300
