"""The timewarp index through SQL, beside the in-memory baseline and computing every distance."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from _nearest import ScalarNearest
from harness import data
from harness.bench import Bench, at_least, at_most, duration, figure, print_table
from harness.sql import Series, load_series, scalar

K = 10
RADIUS = 13
# Of each query, on both sides.
RUNS = 3
# For a quick run, name fewer or smaller tables of walks, as in TIMEWARP_WALKS=200000.
WALK_COUNTS = [int(count) for count in os.environ.get("TIMEWARP_WALKS", "200000 1000000").split()]

Row = list[object]


def nearest_sql(distance: str) -> str:
    return f"SELECT id, {distance} FROM work ORDER BY 2 LIMIT {K}"


def require_same(name: str, found: object, expected: object) -> None:
    if found != expected:
        raise ValueError(f"{name}: the index gives {found}, not {expected}")


def require_index(bench: Bench, query: str, *parameters: object) -> None:
    plan = bench.db.execute(f"EXPLAIN {query}", parameters or None).fetchall()
    if "work_index" not in str(plan):
        raise ValueError(f"the planner does not choose the index for {query}")


@dataclass(frozen=True)
class Table:
    """The table `work`, with its index."""

    title: str
    rows: Series
    queries: Series
    # A line on its size and build.
    build: Row


def make_table(bench: Bench, title: str, rows: Series, queries: Series) -> Table:
    bench.db.execute("DROP TABLE IF EXISTS work")
    load_series(bench.db, "work", rows)
    bench.db.execute("CHECKPOINT")
    build = bench.time_sql("CREATE INDEX work_index ON work USING timewarp (series)", repeat=1)
    bench.db.execute("CHECKPOINT")
    size = scalar(bench.db, "SELECT pg_relation_size('work_index')")
    share = 100 * size / scalar(bench.db, "SELECT pg_table_size('work')")
    rate = len(rows) / build.seconds
    shown = at_least(rate, 100_000, "") if rows.shape[1] == 256 else figure(rate)
    line: Row = [title, f"{figure(size / 2**20)} MB", at_most(share, 40, "%"), shown]
    return Table(title, rows, queries, line)


def compare(
    bench: Bench,
    table: Table,
    distance: str,
    others: Sequence[tuple[float, object]],
    target: float | None,
) -> Row:
    """`others` has the time and the answer of the other side, for the first few queries."""
    query, queries = nearest_sql(distance), table.queries[: len(others)]
    require_index(bench, query, queries[0])
    counter = "SELECT pg_stat_get_xact_tuples_fetched('work_index'::regclass)"
    with bench.db.transaction():
        before = scalar(bench.db, counter)
        timings = [bench.time_sql(query, series, repeat=RUNS) for series in queries]
        fetched = (
            100 * (scalar(bench.db, counter) - before) / (RUNS * len(queries) * len(table.rows))
        )
    for timing, (_, expected) in zip(timings, others, strict=True):
        require_same(table.title, timing.result, expected)
    ours = sum(timing.seconds for timing in timings) / len(others)
    theirs = sum(seconds for seconds, _ in others) / len(others)
    ratio = at_least(theirs / ours, target) if target else f"{figure(theirs / ours)}×"
    return [duration(theirs), duration(ours), ratio, at_most(fetched, 1, "%")]


def against_baseline(bench: Bench, table: Table, metric: str) -> Row:
    search = partial(ScalarNearest().search, table.rows, radius=RADIUS, k=K, metric=metric)
    timings = [bench.time(partial(search, query=series), RUNS) for series in table.queries]
    others = [(timing.seconds, timing.result.neighbors) for timing in timings]
    distance = f"dtw(series, %s, radius => {RADIUS}, metric => '{metric}')"
    return [table.title, metric, *compare(bench, table, distance, others, 10)]


def against_scan(
    bench: Bench, table: Table, distance: str, count: int, target: float | None = None
) -> Row:
    query = nearest_sql(distance.replace(")", ", method => 'wavefront')"))
    timings = [bench.time_sql(query, series, repeat=RUNS) for series in table.queries[:count]]
    others = [(timing.seconds, timing.result) for timing in timings]
    title = f"`{distance.replace('series, %s', '…')}`"
    return [table.title, title, *compare(bench, table, distance, others, target)]


def run(bench: Bench) -> None:
    builds, baselines = [], []

    # The queries are beats too, with a little noise, so that none finds itself.
    beats = data.znorm(data.beats().series)
    noise = np.random.default_rng(1).normal(0, 0.02, (20, beats.shape[1]))
    table = make_table(bench, "17,050 beats", beats, data.znorm(beats[400::850] + noise))
    builds.append(table.build)
    baselines += [against_baseline(bench, table, metric) for metric in ("l1", "sqeuclidean")]

    for count in WALK_COUNTS:
        queries = data.random_walks(8 if count < 500_000 else 4, 256, seed=2)
        table = make_table(bench, f"{count:,} walks", data.random_walks(count, 256), queries)
        builds.append(table.build)
        baselines += [against_baseline(bench, table, metric) for metric in ("l1", "sqeuclidean")]

    title = "50,000 walks of 1,024 points"
    queries = data.random_walks(3, 1024, seed=2)
    table = make_table(bench, title, data.random_walks(50_000, 1024), queries)
    builds.append(table.build)
    scans = [against_scan(bench, table, "dtw(series, %s, 51)", 3, target=20)]
    bench.db.execute("DROP TABLE work")

    results = ["Index", "Speed-up", "Rows fetched"]
    print_table(
        f"The {K} nearest at radius {RADIUS}, against the baseline in memory",
        ["Table", "Metric", "Baseline", *results],
        baselines,
    )
    print_table(
        f"The {K} nearest, against computing every distance",
        ["Table", "Order", "Every distance", *results],
        scans,
    )
    print_table("Size and build", ["Table", "Size", "Of the table", "Rows a second"], builds)
