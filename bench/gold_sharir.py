"""The Gold-Sharir method: what it counts, and its time and memory beside the other methods."""

import json
import math
from typing import Any

import numpy as np

from harness import data
from harness.bench import Bench, Timing, at_most, figure, print_table
from harness.sql import Series, scalar

Pair = tuple[Series, Series]
RHO = 20


def noise(*shape: int) -> Pair:
    a, b = np.random.default_rng(shape).standard_normal((2, *shape), dtype=np.float32)
    return a, b


def walks(length: int) -> Pair:
    a, b = data.random_walks(2, length)
    return a, b


def cut(pair: Pair, length: int) -> Pair:
    return pair[0][:length], pair[1][:length]


def arguments(measure: str, method: str | int) -> str:
    """A number stands for gold_sharir with that box size."""
    start = f"%s, %s, {RHO}" if measure == "ged" else "%s, %s"
    if isinstance(method, str):
        return f"{start}, method => '{method}'"
    return f"{start}, method => 'gold_sharir', options => '{json.dumps({'box_size': method})}'"


def require_same(bench: Bench, measure: str, pair: Pair, found: float) -> None:
    """On integers the bits must agree. On other values the float8 methods round."""
    expected = scalar(bench.db, f"SELECT {measure}({arguments(measure, 'auto')})", *pair)
    integers = all(np.array_equal(series, series.round()) for series in pair)
    if not math.isclose(found, expected, rel_tol=0 if integers else 1e-11):
        raise ValueError(f"{measure} gives {found}, not {expected}")


def time_stats(
    bench: Bench, pair: Pair, method: str | int, repeat: int = 1, measure: str = "dtw"
) -> tuple[Timing, dict[str, Any]]:
    query = f"SELECT {measure}_stats({arguments(measure, method)})"
    timing = bench.time_sql(query, *pair, repeat=repeat)
    [(stats,)] = timing.result
    require_same(bench, measure, pair, stats["distance"])
    return timing, stats


def time_path(bench: Bench, pair: Pair, method: str | int, repeat: int = 1) -> Timing:
    query = f"SELECT sum(cost) FROM dtw_path({arguments('dtw', method)})"
    timing = bench.time_sql(query, *pair, repeat=repeat)
    require_same(bench, "dtw", pair, timing.result[0][0])
    return timing


def megabytes(stats: dict[str, Any]) -> float:
    return float(stats["peak_bytes"] / 2**20)


def compare_methods(bench: Bench, ecg: Pair) -> None:
    pair = cut(ecg, 4800)
    methods: list[str | int] = ["textbook", "wavefront", "auto", 2, 3, 4, 5]
    loop: dict[str, float] = {}
    rows = []
    for method in methods:
        row = [f"`{method}`" if isinstance(method, str) else f"`gold_sharir`, g = {method}"]
        for measure in ("dtw", "ged"):
            timing, _ = time_stats(bench, pair, method, 5, measure)
            ratio = timing.seconds / loop.setdefault(measure, timing.seconds)
            row += [str(timing), at_most(ratio, 10) if method == 3 else f"{figure(ratio)}×"]
        rows.append([*row, str(time_path(bench, pair, method, 2))])
    columns = ["Method", "`dtw`", "÷ textbook", "`ged`", "÷ textbook", "`dtw_path`"]
    print_table("Time on the ECG records, 4,800 × 4,800", columns, rows)


def compare_box_sizes(bench: Bench, ecg: Pair) -> None:
    inputs = {
        "ECG, 9,600": cut(ecg, 9600),
        "Random walk, 4,800": walks(4800),
        "White noise, 2,400": noise(2400),
        "White noise, 1,200, 2 coordinates": noise(1200, 2),
        "White noise, 600, 4 coordinates": noise(600, 4),
    }
    rows = []
    for title, pair in inputs.items():
        loop, _ = time_stats(bench, pair, "textbook", 3)
        timings = [time_stats(bench, pair, g, 3)[0] for g in (2, 3, 4)]
        rows.append([title, *(f"{figure(each.seconds / loop.seconds)}×" for each in timings)])
    print_table("Time ÷ textbook, by box size", ["Input, n", "g = 2", "g = 3", "g = 4"], rows)


def count_coordinates(bench: Bench) -> None:
    lengths = (4800, 9600, 19_200)
    found = [time_stats(bench, noise(n), 3)[1] for n in lengths]
    rows = []
    for n, stats in zip(lengths, found, strict=True):
        counts = [f"{stats[name]:,}" for name in ("boxes", "signatures", "coordinates")]
        growth = stats["coordinates"] / found[0]["coordinates"]
        exponent = at_most(math.log(growth, n / lengths[0]), 1.5, "") if n > lengths[0] else ""
        rows.append([f"{n:,}", *counts, figure(stats["coordinates"] / n**2), exponent])
    columns = ["n", "`boxes`", "`signatures`", "`coordinates`", "÷ n²", "Exponent from 4,800"]
    print_table("The first stage on white noise, g = 3", columns, rows)


def count_monge_entries(bench: Bench, ecg: Pair) -> None:
    # 840 steps make whole boxes of every size.
    pair = cut(ecg, 841)
    rows = []
    before = 0.0
    for g in range(2, 9):
        _, stats = time_stats(bench, pair, g)
        entries = stats["monge_entries"] / stats["boxes"]
        boundary = 4 * (g - 1)
        admissible = 3 * (g - 1) ** 2 + (g - 1) - 1
        step = figure(entries - before) if before else ""
        rows.append([g, admissible, figure(entries), step, at_most(entries / boundary, 3, "")])
        before = entries
    columns = ["g", "Admissible pairs", "`monge_entries` a box", "Increase", "÷ 4(g − 1)"]
    print_table("The second stage on the ECG records, 841 × 841", columns, rows)


def measure_memory(bench: Bench, ecg: Pair) -> None:
    pair = cut(ecg, 20_000)
    rows = []
    for title, series, g in (
        ("ECG", pair, 2),
        ("ECG", pair, 3),
        ("ECG", pair, 4),
        ("White noise", noise(20_000), 3),
    ):
        timing, stats = time_stats(bench, series, g)
        rows.append([title, g, timing, at_most(megabytes(stats), 256, " MB")])
    bench.db.execute("SET timewarp.max_memory = '4MB'")
    timing, stats = time_stats(bench, pair, 3)
    rows.append(["ECG, `max_memory` 4 MB", 3, timing, f"{figure(megabytes(stats))} MB"])
    bench.db.execute("SET timewarp.max_memory = '256MB'")
    rows.append(["ECG, `dtw_path`, `max_memory` 256 MB", 3, time_path(bench, pair, 3), ""])
    bench.db.execute("RESET timewarp.max_memory")
    print_table("Memory at 20,000 × 20,000", ["Input", "g", "Time", "`peak_bytes`"], rows)


def run(bench: Bench) -> None:
    count_coordinates(bench)
    ecg = data.ecg_record(119), data.ecg_record(208)
    count_monge_entries(bench, ecg)
    compare_methods(bench, ecg)
    compare_box_sizes(bench, ecg)
    measure_memory(bench, ecg)
