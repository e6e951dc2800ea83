"""series_resample and dtw_search, against definitions written in numpy and in SQL."""

import datetime
import itertools

import numpy as np
import pytest

from harness.sql import scalar

START = "timestamptz '2000-01-01 00:00Z'"
# How whole numbers become the position, the step and the span of each type.
KINDS = [
    (
        f"{START} + at * interval '1 s'",
        "{} * interval '1 s'",
        f"tstzrange({START} + {{}} * interval '1 s', {START} + {{}} * interval '1 s')",
    ),
    ("at::bigint", "{}", "numrange({}, {})"),
    ("at / 10.0", "{} / 10.0", "numrange({} / 10.0, {} / 10.0)"),
    ("at / 10.0::float8", "{} / 10.0::float8", "numrange({} / 10.0, {} / 10.0)"),
]
PARALLEL = """SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
              SET min_parallel_table_scan_size = 0; SET parallel_leader_participation = off"""


def resampled(at, values, grid, step, method):
    if method in ("previous", "linear"):
        times = np.unique(at)
        means = np.array([values[at == each].mean() for each in times])
        if method == "linear":
            return np.interp(grid, times, means)
        return means[np.maximum(np.searchsorted(times, grid, "right") - 1, 0)]
    bins = [values[(at >= each) & (at < each + step)] for each in grid]
    if method == "sum":
        return np.array([each.sum() for each in bins])
    full = [k for k, each in enumerate(bins) if each.size]
    return np.interp(grid, grid[full], [bins[k].mean() for k in full]) if full else None


@pytest.mark.parametrize("seed", range(12))
def test_resampling_follows_its_definition(module_db, seed):
    random = np.random.default_rng(seed)
    at = random.integers(-60, 60, random.integers(1, 40))
    values = random.normal(size=at.size)
    step = int(random.integers(1, 12))
    low, high = map(int, sorted(random.choice(np.arange(-80, 80), 2, replace=False)))
    for (position, steps, span), method, has_span in itertools.product(
        KINDS, ["previous", "linear", "mean", "sum"], [False, True]
    ):
        grid = (
            np.arange(low, high, step)
            if has_span
            else np.arange(at.min() // step * step, at.max() + 1, step)
        )
        arguments = f"{steps.format(step)}, '{method}'" + has_span * f", {span.format(low, high)}"
        found = scalar(
            module_db,
            f"SELECT series_resample({position}, v, {arguments}) "
            "FROM unnest(%s::int[], %s) _ (at, v)",
            at.tolist(),
            values.tolist(),
        )
        expected = resampled(at, values, grid, step, method)
        assert found == (None if expected is None else pytest.approx(expected, rel=1e-6, abs=1e-12))


@pytest.fixture(scope="module")
def readings(module_db):
    module_db.execute(f"""
        SELECT setseed(0.3);
        CREATE TABLE readings AS
        SELECT {START} + (n + n / 700 * 5) * interval '1 s' AS at, n / 700 AS part,
               sin(n / 9.0) + random() AS value
        FROM generate_series(0, 4999) n ORDER BY random();
        ANALYZE readings""")
    return module_db


@pytest.mark.parametrize("any_length", [False, True])
def test_a_search_is_the_best_of_its_parts(readings, any_length):
    query = [0.5, 1, 1.5, 1.5, 1, 0.5, 0, 0]
    find = "dtw_find" if any_length else "dtw_find_windows"
    expected = readings.execute(
        f"""SELECT times[first_point], times[last_point], distance
            FROM (SELECT series_agg(at, value) AS series, array_agg(at ORDER BY at) AS times
                  FROM readings GROUP BY part) parts, {find}(series, %s::real[], 40)
            ORDER BY 3, 1 LIMIT 40""",
        [list(map(float, query))],
    ).fetchall()
    found = readings.execute(
        """SELECT * FROM unnest((SELECT dtw_search(at, value, dtw_query(%s::real[]), 40,
           jsonb_build_object('max_gap', '5 s', 'any_length', %s)) FROM readings))""",
        [list(map(float, query)), any_length],
    ).fetchall()
    assert found == expected
    assert len(found) == 40
    assert isinstance(found[0][0], datetime.datetime)


@pytest.mark.parametrize(
    "call",
    [
        "series_resample(at, ARRAY[value, part], '7 s', 'mean')",
        "dtw_search(at, value, dtw_query('{1,2,1}'), 9)",
    ],
)
def test_order_and_workers_change_no_bit(readings, call):
    expected = scalar(
        readings, f"SELECT {call}::text FROM (SELECT * FROM readings ORDER BY at OFFSET 0) _"
    )
    with readings.transaction(force_rollback=True):
        readings.execute(PARALLEL)
        sql = f"SELECT {call}::text FROM readings"
        assert "Partial Aggregate" in str(readings.execute(f"EXPLAIN {sql}").fetchall())
        assert scalar(readings, sql) == expected
