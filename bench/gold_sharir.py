"""The Gold-Sharir method: what it counts, and its time and memory beside the other methods."""

import json
import math
from functools import partial
from typing import Any

import numpy as np

from harness import data
from harness.bench import Bench, Timing, at_least, at_most, figure, in_turns, print_table
from harness.sql import Series, scalar

Pair = tuple[Series, Series]
RHO = 20


def noise(*shape: int) -> Pair:
    a, b = np.random.default_rng(shape).standard_normal((2, *shape), dtype=np.float32)
    return a, b


def walks(length: int) -> Pair:
    a, b = data.random_walks(2, length)
    return a, b


def steps(length: int, mean_run: int) -> Pair:
    """On 8 levels. A new level may be the old one."""
    generator = np.random.default_rng([length, mean_run])
    runs = (generator.random((2, length)) < 1 / mean_run).cumsum(axis=1)
    a, b = generator.integers(0, 8, (2, length + 1)).astype(np.float32)
    return a[runs[0]], b[runs[1]]


def integer_walks(length: int) -> Pair:
    moves = np.random.default_rng(length).integers(-9, 10, (2, length))
    a, b = moves.cumsum(axis=1).astype(np.float32)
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


def time_stored(bench: Bench, query: str, repeat: int = 1) -> Timing:
    """For calls so short that sending the series would take most of their time."""
    return bench.time_sql(f"SELECT {query} FROM pair", repeat=repeat)


def store(bench: Bench, pair: Pair) -> None:
    bench.db.execute("DROP TABLE IF EXISTS pair")
    bench.db.execute("CREATE TABLE pair (a real[], b real[])")
    bench.db.execute("ALTER TABLE pair ALTER a SET STORAGE EXTERNAL, ALTER b SET STORAGE EXTERNAL")
    bench.db.execute("INSERT INTO pair VALUES (%s, %s)", pair)


def time_methods(bench: Bench, pair: Pair, rounds: int, *calls: str) -> list[Timing]:
    store(bench, pair)
    timings = in_turns(rounds, *(partial(time_stored, bench, call) for call in calls))
    found = [timing.result[0][0] for timing in timings]
    if not all(math.isclose(each, found[0], rel_tol=1e-11) for each in found):
        raise ValueError(f"{calls} give {found}")
    return timings


def by(method: str, start: str = "dtw(a, b") -> str:
    return f"{start}, method => '{method}')"


def compare_on_steps(bench: Bench) -> None:
    rows = []
    for mean_run, target in ((100, 6), (1000, 40)):
        pair = steps(20_000, mean_run)
        sweep, auto, boxes = time_methods(
            bench, pair, 7, by("wavefront"), by("auto"), by("gold_sharir")
        )
        loop = time_stored(bench, by("textbook"))
        ratios = (
            at_least(sweep.seconds / auto.seconds, target),
            at_least(loop.seconds / boxes.seconds, 50),
        )
        rows.append([f"{mean_run:,}", "`dtw`", sweep, auto, ratios[0], boxes, ratios[1]])
        calls = (by(each, "ged(a, b, 2") for each in ("wavefront", "auto", "gold_sharir"))
        sweep, auto, boxes = time_methods(bench, pair, 3, *calls)
        ratio = f"{figure(sweep.seconds / auto.seconds)}×"
        rows.append([f"{mean_run:,}", "`ged`, `rho` 2", sweep, auto, ratio, boxes, ""])
    columns = ["Mean run", "Measure", "`wavefront`", "`auto`", "`wavefront` ÷ `auto`"]
    columns += ["`gold_sharir`", "`textbook` ÷ `gold_sharir`"]
    print_table("Steps on 8 levels, 20,000 × 20,000", columns, rows)


def compare_on_walks(bench: Bench) -> None:
    """The shorter walks are the longest, thinned, so that each length has the same shapes."""
    lengths = (25_000, 100_000, 400_000)
    longest = data.random_walks(8, lengths[-1])
    # Neither baseline's time depends on the values, and both are quadratic.
    [loop] = time_methods(bench, walks(10_000), 3, by("textbook"))
    [sweep] = time_methods(bench, walks(50_000), 2, by("wavefront"))
    rows = []
    means: list[float] = []
    for n in lengths:
        thinned = np.ascontiguousarray(longest[:, :: lengths[-1] // n])
        timings = []
        for pair in zip(thinned[::2], thinned[1::2], strict=True):
            store(bench, pair)
            timings.append(time_stored(bench, by("gold_sharir"), 3 if n == lengths[0] else 1))
            if n < lengths[-1]:
                require_same(bench, "dtw", pair, timings[-1].result[0][0])
        means.append(sum(timing.seconds for timing in timings) / len(timings))
        over_loop = loop.seconds * (n / 10_000) ** 2 / means[-1]
        over_sweep = sweep.seconds * (n / 50_000) ** 2 / means[-1]
        growth = means[-1] / means[0]
        rows.append(
            [
                f"{n:,}",
                Timing(means[-1], None),
                at_least(over_loop, 4) if n == 100_000 else f"{figure(over_loop)}×",
                f"{figure(over_sweep)}×",
                at_most(math.log(growth, n / lengths[0]), 1.7, "") if n > lengths[0] else "",
            ]
        )
    columns = ["n", "`gold_sharir`", "`textbook` ÷ that, scaled from 10,000"]
    columns += ["`wavefront` ÷ that, scaled from 50,000", "Exponent from 25,000"]
    print_table("Independent random walks, mean of 4 pairs", columns, rows)


def compare_without_closed_forms(bench: Bench, ecg: Pair) -> None:
    fixed = by("gold_sharir", """dtw(a, b, options => '{"box_size": 2}'""")
    rows = []
    for title, pair, rounds in (
        ("ECG, 4,800", cut(ecg, 4800), 5),
        ("ECG, 20,000", cut(ecg, 20_000), 1),
        ("White noise, 4,800", noise(4800), 5),
    ):
        before, now = time_methods(bench, pair, rounds, fixed, by("gold_sharir"))
        # The same boxes may run on both sides, so this allows for the clock.
        rows.append([title, before, now, at_most(now.seconds / before.seconds, 1.05)])
    columns = ["Input, n", "g = 2", '`"auto"`', "Ratio"]
    print_table("`gold_sharir` where boxes do not grow", columns, rows)


def measure_choosing(bench: Bench, ecg: Pair) -> None:
    """A radius that excludes no cell only keeps auto from looking for boxes."""
    walk = integer_walks(40_000)[0]
    inputs = {
        "White noise, 1,024": noise(1024),
        "ECG, 40,000": cut(ecg, 40_000),
        "Steps, mean run 10, 2,000": steps(2000, 10),
        "Steps, mean run 10, 20,000": steps(20_000, 10),
        "Walks of reals, 40,000": walks(40_000),
        "A walk of integers and its noisy copy, 40,000": (walk, walk + steps(40_000, 1)[0]),
        "A walk of integers and itself 1,000 later, 39,000": (walk[1000:], walk[:-1000]),
        "Independent walks of integers, 100,000": integer_walks(100_000),
    }
    rows = []
    for title, pair in inputs.items():
        rounds = min(100, 2 + 400_000 // len(pair[0]) // 2)
        sweep, auto = time_methods(bench, pair, rounds, "dtw(a, b, '1e9')", "dtw(a, b, 'inf')")
        took_boxes = scalar(bench.db, "SELECT dtw_stats(a, b) ? 'boxes' FROM pair")
        ratio = at_most(auto.seconds / sweep.seconds, 1.05)
        rows.append([title, sweep, auto, "Boxes" if took_boxes else "The sweep", ratio])
    columns = ["Input, n", "The sweep alone", "`auto`", "It chose", "Ratio"]
    print_table("What it costs `auto` to choose", columns, rows)


def compare_methods(bench: Bench, ecg: Pair) -> None:
    pair = cut(ecg, 4800)
    methods: list[str | int] = ["textbook", "wavefront", "auto", 2, 3, 4, 5]
    loop: dict[str, float] = {}
    rows = []
    for method in methods:
        row = [f"`{method}`" if isinstance(method, str) else f"`gold_sharir`, g = {method}"]
        for measure in ("dtw", "ged"):
            timing, _ = time_stats(bench, pair, method, 1 if method in (4, 5) else 5, measure)
            ratio = timing.seconds / loop.setdefault(measure, timing.seconds)
            row += [str(timing), at_most(ratio, 10) if method == 3 else f"{figure(ratio)}×"]
        rows.append([*row, str(time_path(bench, pair, method))])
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
        timings = [time_stats(bench, pair, g, 1 if g == 4 else 3)[0] for g in (2, 3, 4)]
        rows.append([title, *(f"{figure(each.seconds / loop.seconds)}×" for each in timings)])
    print_table("Time ÷ textbook, by box size", ["Input, n", "g = 2", "g = 3", "g = 4"], rows)


def count_coordinates(bench: Bench) -> None:
    lengths = (4800, 9600, 19_200)
    found = [time_stats(bench, noise(n), 3)[1] for n in lengths]
    names = ("boxes", "signatures", "coordinates", "sort_comparisons", "path_costs")
    rows = []
    for n, stats in zip(lengths, found, strict=True):
        counts = [f"{stats[name]:,}" for name in names]
        work, first_work = (sum(each[name] for name in names[2:]) for each in (stats, found[0]))
        growth = work / first_work
        exponent = at_most(math.log(growth, n / lengths[0]), 1.5, "") if n > lengths[0] else ""
        rows.append([f"{n:,}", *counts, figure(work / n**2), exponent])
    columns = ["n", *(f"`{name}`" for name in names), "The last three ÷ n²", "Exponent from 4,800"]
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
    compare_on_steps(bench)
    compare_on_walks(bench)
    ecg = data.ecg_record(119), data.ecg_record(208)
    compare_without_closed_forms(bench, ecg)
    measure_choosing(bench, ecg)
    count_coordinates(bench)
    count_monge_entries(bench, ecg)
    compare_methods(bench, ecg)
    compare_box_sizes(bench, ecg)
    measure_memory(bench, ecg)
