"""series_resample, against its definition written out for one point at a time."""

import bisect
import itertools
import json
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from harness.sql import scalar

START = "timestamptz '2000-01-01 00:00Z'"
# How whole numbers become the position, the step, a bound and max_gap of each type, and its span.
KINDS = [
    (f"{START} + {{}} * interval '1 s'", "{} * interval '1 s'", "tstzrange", "{} s".format),
    ("{}::bigint", "{}", "numrange", int),
    ("{} / 10.0", "{} / 10.0", "numrange", lambda gap: gap / 10),
    ("{} / 10.0::float8", "{} / 10.0::float8", "numrange", lambda gap: gap / 10),
]
METHODS = ["previous", "linear", "time_weighted", "mean", "min", "max", "sum"]
OF_BIN = {"mean": np.mean, "min": np.min, "max": np.max, "sum": np.sum}
FILL = -77


def points(at, values, edges, method):
    times = np.unique(at)
    means = np.array([values[at == each].mean() for each in times])
    grid, bins = np.array(edges[:-1]), list(itertools.pairwise(edges))

    def held(instants):
        return means[np.maximum(np.searchsorted(times, instants, "right") - 1, 0)]

    if method == "previous":
        return held(grid)
    if method == "linear":
        return np.interp(grid, times, means)
    if method == "time_weighted":
        cuts = [[start, *times[(times > start) & (times < end)], end] for start, end in bins]
        return np.array([np.average(held(each[:-1]), weights=np.diff(each)) for each in cuts])
    inside = [values[(at >= start) & (at < end)] for start, end in bins]
    if method == "sum" or not bins:
        return np.array([each.sum() for each in inside])
    full = [k for k, each in enumerate(inside) if each.size]
    if not full:
        return np.full(len(bins), np.nan)
    return np.interp(grid, grid[full], [OF_BIN[method](inside[k]) for k in full])


def is_made_up(times, start, end, method, max_gap):
    if method == "time_weighted":
        for before, after in itertools.pairwise(times):
            if after > start and before < end and min(after, end) - before > max_gap:
                return True
    own = start + 1 if method in ("previous", "linear") else end
    if any(start <= each < own for each in times):
        return False
    place = bisect.bisect(times, start)
    around = [start, *times, start][place : place + 2]
    return around[1] - around[0] > max_gap


def resampled(at, values, edges, method, max_gap=np.inf, fill=None):
    """`values` has a column for each coordinate, with NaN where a reading lacks it."""
    columns = []
    for column in values.T:
        known = ~np.isnan(column)
        if not known.any():
            return None
        found = points(at[known], column[known], edges, method)
        for k, (start, end) in enumerate(itertools.pairwise(edges)):
            if is_made_up(sorted(set(at[known])), start, end, method, max_gap):
                if fill is None:
                    return None
                found[k] = fill
        columns.append(found)
    return None if np.isnan(columns).any() else np.array(columns).T


def check(found, expected, context):
    if expected is None:
        assert found is None, context
    else:
        assert np.ravel(found) == pytest.approx(expected.ravel(), rel=1e-6, abs=1e-9), context


@pytest.mark.parametrize("seed", range(24))
def test_even_grids(module_db, seed):
    random = np.random.default_rng(seed)
    at = random.integers(-60, 60, random.integers(1, 40))
    values = random.normal(size=(at.size, 2))
    values[random.random(at.size) < 0.3, seed % 2] = np.nan
    step, max_gap = map(int, random.integers(1, 14, 2))
    ends = sorted(map(int, random.choice(np.arange(-80, 80), 2, replace=False)))
    position, steps, span_type, gap = KINDS[seed % len(KINDS)]
    bound = position if span_type == "tstzrange" else f"({position})::numeric"
    for method, low, high, limits in itertools.product(
        METHODS,
        [ends[0], None],
        [ends[1], None],
        [{}, {"max_gap": max_gap}, {"max_gap": max_gap, "fill": FILL}],
    ):
        first = at.min() // step * step if low is None else low
        grid = list(range(first, at.max() + 1 if high is None else high, step))
        bounds = ", ".join(
            "NULL" if end is None else bound.format(f"({end})") for end in (low, high)
        )
        arguments = f"{steps.format(step)}, '{method}'"
        if limits or (low, high) != (None, None):
            arguments += f", {span_type}({bounds})"
        if limits:
            arguments += f", '{json.dumps(limits | {'max_gap': gap(max_gap)})}'"
        found = scalar(
            module_db,
            f"""SELECT series_resample({position.format("at")}, ARRAY[nullif(x, 'NaN'), y],
                                       {arguments})
                FROM unnest(%s::int[], %s, %s) _ (at, x, y)""",
            at.tolist(),
            *values.T.tolist(),
        )
        edges = [*grid, first + step * len(grid)]
        check(found, resampled(at, values, edges, method, **limits), arguments)


@pytest.mark.parametrize("zone", ["Europe/Madrid", "Australia/Lord_Howe", "America/Havana"])
@pytest.mark.parametrize(("step", "months", "days"), [("2 days", 0, 2), ("1 month", 1, 0)])
def test_calendars(module_db, zone, step, months, days):
    random = np.random.default_rng(days)
    at = (
        int(datetime(2024, 2, 1, tzinfo=UTC).timestamp()) + random.integers(0, 300 * 48, 900) * 1800
    )
    values = random.normal(size=(at.size, 1))
    midnights = (
        datetime(2000 + k * months // 12, k * months % 12 + 1, 1) + timedelta(k * days)
        for k in range(310 if months else 4700)
    )
    edges = [int(each.replace(tzinfo=ZoneInfo(zone)).timestamp()) for each in midnights]
    edges = edges[bisect.bisect(edges, at.min()) - 1 : bisect.bisect(edges, at.max()) + 1]
    for method in METHODS:
        found = scalar(
            module_db,
            """SELECT series_resample(to_timestamp(at), v, %s::interval, %s, '(,)', %s::jsonb)
               FROM unnest(%s::bigint[], %s) _ (at, v)""",
            step,
            method,
            json.dumps({"time_zone": zone, "max_gap": "30 hours", "fill": FILL}),
            at.tolist(),
            values.ravel().tolist(),
        )
        check(found, resampled(at, values, edges, method, 30 * 3600, FILL), method)


def arcs(angles, others):
    return abs((np.subtract(angles, others) + 180) % 360 - 180)


def resample_angles(db, at, angles, step, method):
    return np.array(
        scalar(
            db,
            """SELECT series_resample(at, v, %s, %s, '(,)', '{"period": [360]}')
               FROM unnest(%s::bigint[], %s) _ (at, v)""",
            step,
            method,
            at.tolist(),
            angles.tolist(),
        )
    )


@pytest.mark.parametrize("method", METHODS[:-1])
@pytest.mark.parametrize("low", [0, -180])
def test_angles_do_not_depend_on_where_the_circle_is_cut(module_db, method, low):
    random = np.random.default_rng(1)
    at = random.integers(0, 200, 60)
    near = random.uniform(-80, 80, (at.size, 1))
    found = resample_angles(module_db, at, near.ravel() % 360 + low, 5, method)
    edges = list(range(at.min() // 5 * 5, at.max() + 6, 5))
    assert arcs(found, resampled(at, near, edges, method).ravel() + low).max() < 1e-4
    assert low <= found.min() <= found.max() <= low + 360


def test_the_mean_of_scattered_angles_has_the_least_squared_arcs(module_db):
    angles = np.random.default_rng(2).uniform(0, 360, (50, 7))
    found = resample_angles(module_db, np.arange(angles.size), angles.ravel(), 7, "mean")
    tried = np.arange(0, 360, 0.1)[:, None]
    for mean, each in zip(found, angles, strict=True):
        assert (arcs(mean, each) ** 2).sum() <= (arcs(tried, each) ** 2).sum(axis=1).min() + 1e-6
