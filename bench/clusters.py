"""dtw_kmeans beside tslearn, and dtw_barycenter beside release 1.0.

tslearn takes half an hour in all. For one fit of it, and about three minutes:
TSLEARN_SEEDS=1 TIMEWARP_WORK='barycenter|growth|sample 0' scripts/bench clusters
"""

import math
import os
import re
import time
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from psycopg.errors import Diagnostic
from tslearn.clustering import TimeSeriesKMeans

from harness import data
from harness.bench import (
    CHOSEN,
    SETTINGS,
    Bench,
    Timing,
    at_least,
    at_most,
    duration,
    figure,
    print_table,
)
from harness.clusters import adjusted_rand_index, assign, sample_of_beats, whole_ucr
from harness.installation import Installation
from harness.released import RELEASES
from harness.sql import Series, cpu_clock, load_series

MOST_SEEDS = int(os.environ.get("TSLEARN_SEEDS", 5))
RADIUS = 13
K = 6

Row = list[object]


def fit_tslearn(rows: Series, k: int, radius: float, seed: int) -> Any:
    band = {"global_constraint": "sakoe_chiba", "sakoe_chiba_radius": radius}
    parameters = None if math.isinf(radius) else band
    model = TimeSeriesKMeans(k, metric="dtw", metric_params=parameters, random_state=seed)
    return model.fit(rows.astype(np.float64)[:, :, None])


def fit_both(
    bench: Bench, rows: Series, k: int, radius: float, seeds: int
) -> tuple[Timing, list[Timing]]:
    """Our centers, and tslearn's model for each seed. The rows stay in the table `fitted`."""
    bench.db.execute("DROP TABLE IF EXISTS fitted")
    load_series(bench.db, "fitted", rows)
    query = "SELECT center FROM unnest((SELECT dtw_kmeans(series, %s, %s) FROM fitted))"
    ours = bench.time_sql(query, k, radius, repeat=1)
    centers = [np.array(center, dtype=np.float32) for (center,) in ours.result]
    # Its compiler runs first, and is not timed.
    fit_tslearn(rows[:20], 2, radius, 0)
    return Timing(ours.seconds, centers), [
        bench.time(partial(fit_tslearn, rows, k, radius, seed), repeat=1)
        for seed in range(min(seeds, MOST_SEEDS))
    ]


def measure_beats(bench: Bench, sample: int) -> Row:
    ours, theirs = fit_both(bench, sample_of_beats(sample), K, RADIUS, seeds=3)
    seconds = median(fit.seconds for fit in theirs)
    their_inertia = median(
        assign(bench.db, "fitted", fit.result.cluster_centers_, RADIUS)[1] for fit in theirs
    )
    _, inertia = assign(bench.db, "fitted", ours.result, RADIUS)
    speed_up = at_least(seconds / ours.seconds, 50)
    return [sample, duration(seconds), ours, speed_up, at_most(inertia / their_inertia, 1)]


def measure_ucr(bench: Bench, name: str) -> Row:
    series, labels = whole_ucr(name)
    ours, theirs = fit_both(bench, np.array(series), len(set(labels)), math.inf, seeds=5)
    their_index = median(adjusted_rand_index(labels, fit.result.labels_) for fit in theirs)
    index = adjusted_rand_index(labels, assign(bench.db, "fitted", ours.result, math.inf)[0])
    verdict = at_least(index, round(their_index - 0.02, 3), "")
    return [
        name,
        duration(median(fit.seconds for fit in theirs)),
        ours,
        figure(their_index),
        verdict,
    ]


def measure_growth(bench: Bench, count: int) -> Row:
    """Each round on all rows ends with a notice, which tells the time and the memory."""
    load_series(bench.db, f"beats_{count}", sample_of_beats(0, count))
    with bench.server.connect() as db:
        clock = cpu_clock(db) if bench.cpu_time else time.perf_counter
        status = Path(f"/proc/{db.info.backend_pid}/status")

        def memory() -> int:
            return 1024 * int(re.findall(r"RssAnon:\s*(\d+)", status.read_text())[0])

        def note(notice: Diagnostic) -> None:
            if re.search("clustering, [1-9]", notice.message_primary or ""):
                rounds.append((clock(), memory()))

        rounds: list[tuple[float, int]] = []
        db.add_notice_handler(note)
        db.execute("SELECT dtw_kmeans('{1}', 1); SET timewarp.progress_interval = '1ms'")
        before = memory()
        query = f"SELECT dtw_kmeans(series, {K}, {RADIUS})::text FROM beats_{count}"
        whole = bench.time_sql(query, repeat=1, db=db)
    times, memories = zip(*rounds, strict=True)
    each = median(np.diff(times))
    held = f"{figure((max(memories) - before) / 1e6)} MB"
    return [f"{count:,}", whole, len(rounds), duration(each), duration(each / count), held]


def measure_barycenter(bench: Bench) -> list[Row]:
    groups = {"The first 4,000": data.znorm(data.beats(4000).series)}
    groups["A sample of 4,000"] = sample_of_beats(0, 4000)
    results: list[Row] = []
    with Installation(RELEASES["1.0"].install) as installation:
        sides = [installation.server(SETTINGS).connect(), bench.db]
        for number, (title, rows) in enumerate(groups.items()):
            for db in sides:
                load_series(db, f"group_{number}", rows)
            query = f"SELECT dtw_barycenter(series, {RADIUS}) FROM group_{number}"
            before, now = (bench.time_sql(query, repeat=1, db=db) for db in sides)
            if before.result != now.result:
                raise ValueError(f"{title}: the barycenter is not that of 1.0")
            results.append([title, before, now, at_least(before.seconds / now.seconds, 4)])
    return results


def run(bench: Bench) -> None:
    job = f"z-normalised beats, k = {K}, radius {RADIUS}"
    if CHOSEN.search("barycenter"):
        print_table(
            f"`dtw_barycenter` of z-normalised beats, radius {RADIUS}",
            ["Beats", "1.0", "Now", "Speed-up"],
            measure_barycenter(bench),
        )
    if CHOSEN.search("growth"):
        print_table(
            f"`dtw_kmeans` of {job}",
            ["Beats", "In all", "Rounds", "A round", "For each beat", "Memory"],
            [measure_growth(bench, count) for count in (1000, 4000, 17050)],
        )
    if samples := [sample for sample in range(3) if CHOSEN.search(f"sample {sample}")]:
        print_table(
            f"1,000 {job}, beside the median of tslearn's fits",
            ["Sample", "tslearn", "`dtw_kmeans`", "Speed-up", "Inertia over tslearn's"],
            [measure_beats(bench, sample) for sample in samples],
        )
    if names := [name for name in ("CBF", "Trace", "SyntheticControl") if CHOSEN.search(name)]:
        print_table(
            "Labelled sets, with no radius, beside the median of tslearn's fits",
            ["Set", "tslearn", "`dtw_kmeans`", "Its adjusted Rand index", "Ours"],
            [measure_ucr(bench, name) for name in names],
        )
