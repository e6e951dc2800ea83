"""series_agg and dtw_barycenter beside the plain SQL that they replace, and the cost of a plot."""

import math

import numpy as np

from harness import data
from harness.bench import Bench, figure, print_table
from harness.sql import load_series, scalar

READINGS = 1_000_000
RADIUS = 13


def measure_series_agg(bench: Bench, title: str, at: str, order: str, groups: int) -> list[object]:
    bench.db.execute(f"""
        CREATE TABLE readings AS SELECT n % {groups} AS device, {at} AS at, sin(n) AS value
        FROM generate_series(1, {READINGS}) n ORDER BY {order}""")
    bench.db.execute("VACUUM (FREEZE, ANALYZE) readings")
    grouping = "GROUP BY device" if groups > 1 else ""
    plain, ours = (
        bench.time_sql(
            f"SELECT sum(hash_array(s)) FROM (SELECT {call} s FROM readings {grouping}) t", repeat=3
        )
        for call in ("array_agg(value::real ORDER BY at)", "series_agg(at, value)")
    )
    bench.db.execute("DROP TABLE readings")
    if plain.result != ours.result:
        raise ValueError(f"series_agg differs from array_agg on {title}")
    return [title, plain, ours, f"{figure(plain.seconds / ours.seconds)}×"]


def measure_barycenter(bench: Bench, count: int) -> list[object]:
    load_series(bench.db, "walks", data.random_walks(count, 256))
    medoid = bench.time_sql(
        f"""SELECT min(total) FROM (SELECT sum(dtw(a.series, b.series, {RADIUS})) AS total
            FROM walks a, walks b GROUP BY a.id) t""",
        repeat=1,
    )
    ours = bench.time_sql(f"SELECT dtw_barycenter(series, {RADIUS}) FROM walks", repeat=1)
    center = np.array(ours.result[0][0], dtype=np.float32)
    total = scalar(bench.db, f"SELECT sum(dtw(%s, series, {RADIUS})) FROM walks", center)
    bench.db.execute("DROP TABLE walks")
    if total > medoid.result[0][0]:
        raise ValueError("the barycenter is worse than the medoid")
    return [f"{count:,}", medoid, ours, figure(total / medoid.result[0][0])]


def measure_plot(bench: Bench, length: int, radius: float) -> list[object]:
    a, b = data.random_walks(2, length)
    plot = bench.time_sql("SELECT length(dtw_plot(%s, %s, %s))", a, b, radius, repeat=3)
    shown = "none" if math.isinf(radius) else f"{radius:,g}"
    return [f"{length:,}", shown, plot, f"{plot.result[0][0] / 1000:.0f} kB"]


def run(bench: Bench) -> None:
    bench.db.execute("SET work_mem = '256MB'")
    time = "timestamptz '2025-01-01' + n * interval '1 second'"
    works = [
        ("One series, in order", time, "n", 1),
        ("One series, shuffled", time, "hashint4(n)", 1),
        ("One series, shuffled, `numeric` positions", "1.7e9 + n * 0.01", "hashint4(n)", 1),
        ("1,000 series, interleaved", time, "n", 1000),
    ]
    print_table(
        "A million readings",
        ["Work", "`array_agg(… ORDER BY at)`", "`series_agg`", "Speed-up"],
        [measure_series_agg(bench, *work) for work in works],
    )
    print_table(
        f"Random walks of 256 points, radius {RADIUS}",
        ["Rows", "Medoid alone, by a self-join", "`dtw_barycenter`", "Its sum over the medoid's"],
        [measure_barycenter(bench, count) for count in (100, 1000, 2000)],
    )
    print_table(
        "A plot of two random walks",
        ["Points", "Radius", "`dtw_plot`", "Size"],
        [measure_plot(bench, *work) for work in ((1000, math.inf), (100_000, 1000.0))],
    )
