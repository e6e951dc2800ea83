"""The aggregate warp_nearest."""

from functools import partial

import numpy as np

from _nearest import ScalarNearest
from harness import data
from harness.bench import Bench, Timing, at_least, duration, figure, in_turns, print_table
from harness.sql import Series, load_series, scalar

RADIUS = 13
K = 10
QUERIES = 10
METRICS = ("l1", "sqeuclidean")


def nearest_sql(table: str, metric: str = "l1") -> str:
    return (
        f"SELECT * FROM unnest((SELECT warp_nearest(id, series, "
        f"dtw_query(%s, {RADIUS}, '{metric}'), {K}) FROM {table}))"
    )


def require_same(found: object, expected: object) -> None:
    if found != expected:
        raise AssertionError(f"answers differ: {found} and {expected}")


def nearest_rows(
    bench: Bench, table: str, rows: Series, queries: Series, target: float
) -> list[list[str]]:
    baseline = ScalarNearest()
    visits = len(rows) * len(queries)
    # It reads each row's header, but none of its values.
    bare_scan = bench.time_sql(f"SELECT count(series) FROM {table}").seconds / len(rows)
    lines = []
    for metric in METRICS:
        ours = theirs = computed = 0.0
        for query in queries:
            expected = bench.time(partial(baseline.search, rows, query, RADIUS, K, metric), 3)
            found = bench.time_sql(nearest_sql(table, metric), query, repeat=3)
            require_same(found.result, expected.result.neighbors)
            ours += found.seconds
            theirs += expected.seconds
            computed += expected.result.computed
        times = [duration(each) for each in (theirs / visits, bare_scan, ours / visits)]
        lines.append(
            [
                f"{len(rows):,} {table}",
                metric,
                f"{computed / visits:.0%}",
                *times,
                at_least(theirs / ours, target),
            ]
        )
    return lines


def other_searches(bench: Bench, query: Series, count: int) -> None:
    lines = []
    for made in (
        f"dtw_query(%s, {RADIUS})",
        f"dtw_query(%s, {RADIUS}, options => '{{\"diagonal_weight\": 2}}')",
        f"ged_query(%s, 0.25, {RADIUS})",
        "dtw_query(%s)",
    ):
        aggregate = (
            f"SELECT * FROM unnest((SELECT warp_nearest(id, series, {made}, {K}) FROM beats))"
        )
        found = bench.time_sql(aggregate, query, repeat=3)
        ordered = f"SELECT id, series <~> {made} FROM beats ORDER BY 2, 1 LIMIT {K}"
        expected = bench.time_sql(ordered, query, repeat=3)
        require_same(found.result, expected.result)
        times = [duration(each.seconds / count) for each in (expected, found)]
        ratio = f"{figure(expected.seconds / found.seconds)}×"
        lines.append([f"`{made.replace('%s', 'q')}`", *times, ratio])
    columns = ["Query", "`ORDER BY` with `<~>`", "`warp_nearest`", "Speed-up"]
    print_table("Other queries on the beats, time a row", columns, lines)


def scaling(bench: Bench, walks: Series, queries: Series) -> None:
    def measure(table: str) -> Timing:
        timings = [bench.time_sql(nearest_sql(table), query, repeat=1) for query in queries]
        mean = sum(each.seconds for each in timings) / len(timings)
        return Timing(mean, [each.result for each in timings])

    def memory(table: str) -> str:
        # The server reports an aggregate's memory only for a hashed group.
        with bench.db.transaction():
            bench.db.execute("SET LOCAL enable_sort = off")
            [plan] = scalar(
                bench.db,
                f"EXPLAIN (ANALYZE, FORMAT json) SELECT warp_nearest(id, series, "
                f"dtw_query(%s, {RADIUS}), {K}) FROM {table} GROUP BY label",
                queries[0],
            )
        return f"{plan['Plan']['Peak Memory Usage']} kB"

    load_series(bench.db, "fewer_walks", walks[: len(walks) // 10])
    fewer, serial = in_turns(5, partial(measure, "fewer_walks"), partial(measure, "walks"))
    growth = f"{serial} ({figure(serial.seconds / fewer.seconds)}× the time)"
    lines = [
        [f"{len(walks) // 10:,}", str(fewer), memory("fewer_walks")],
        [f"{len(walks):,}", growth, memory("walks")],
    ]
    print_table("Scaling of `warp_nearest`", ["Walks", "Time", "Memory"], lines)


def two_workers(bench: Bench, query: Series) -> None:
    def measure(workers: int, sql: str, *parameters: object) -> Timing:
        bench.db.execute(f"SET max_parallel_workers_per_gather = {workers}")
        return bench.time_sql(sql, *parameters, repeat=1)

    bench.db.execute("SET parallel_leader_participation = off")
    unconstrained = nearest_sql("walks").replace(f", {RADIUS},", ", 'Infinity',")
    lines = []
    for title, work in (
        ("Bare scan", ("SELECT count(series) FROM walks",)),
        (f"`warp_nearest`, radius {RADIUS}", (nearest_sql("walks"), query)),
        ("`warp_nearest`, no radius", (unconstrained, query)),
    ):
        serial, parallel = in_turns(7, partial(measure, 0, *work), partial(measure, 2, *work))
        require_same(parallel.result, serial.result)
        lines.append([title, serial, parallel, f"{figure(serial.seconds / parallel.seconds)}×"])
    print_table("Two workers on 200,000 walks", ["Work", "Serial", "Parallel", "Speed-up"], lines)


def run(bench: Bench) -> None:
    beats = data.znorm(np.array(data.beats().series))
    beat_queries = beats[len(beats) // QUERIES // 2 :: len(beats) // QUERIES]
    walks = data.random_walks(200_000, 256)
    walk_queries = data.random_walks(QUERIES, 256, seed=1)
    load_series(bench.db, "beats", beats)
    load_series(bench.db, "walks", walks)
    print_table(
        f"The {K} nearest at radius {RADIUS}, time a row over {QUERIES} queries",
        [
            "Rows",
            "Metric",
            "Left by LB_Keogh",
            "Baseline",
            "Bare scan",
            "`warp_nearest`",
            "Speed-up",
        ],
        nearest_rows(bench, "beats", beats, beat_queries, 5)
        + nearest_rows(bench, "walks", walks, walk_queries, 3),
    )
    other_searches(bench, beat_queries[0], len(beats))
    scaling(bench, walks, walk_queries[:3])
    if not bench.cpu_time:
        two_workers(bench, walk_queries[1])
