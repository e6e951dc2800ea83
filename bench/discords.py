"""Discords, motifs and the profile, beside a search for each window on 1.1, and beside stumpy."""

from functools import partial
from typing import NamedTuple

import numpy as np
import stumpy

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
    in_turns,
    print_table,
)
from harness.installation import Installation
from harness.released import RELEASES
from harness.sql import Connection, Series, load_series

POINTS = 100_000
SAMPLED_WINDOWS = 40
# The best match is the window itself, and the second is its neighbour.
BY_HAND = """
    SELECT max(distance)
    FROM (SELECT series[:] FROM recording OFFSET 0) _, unnest(%s::int[]) at,
         dtw_find_windows(series, series[at:at + %s::int - 1], 2, radius => %s, metric => %s)"""


class Work(NamedTuple):
    title: str
    series: Series
    target: float | None = None
    function: str = "dtw_discords"
    more: str = "k => 3,"
    length: int = 128
    radius: int = 6
    metric: str = "sqeuclidean"


def works() -> list[Work]:
    ecg = data.ecg_record(208)
    part, other = ecg[:POINTS], data.ecg_record(119)[:POINTS]
    noise = np.random.default_rng(0).standard_normal(POINTS, dtype=np.float32)
    three = np.stack([part, other, ecg[POINTS : 2 * POINTS]], axis=1)[:20_000]
    return [
        Work("3 discords of ECG", part, 250),
        Work("3 discords of a walk", noise.cumsum(), 250),
        Work("The motif of ECG", part, 45, "dtw_motifs", ""),
        Work("The profile of ECG", ecg[:20_000], 5, "dtw_profile", ""),
        Work("3 discords of white noise", noise, 10),
        Work("3 discords, length 1,024, radius 51", part, length=1024, radius=51),
        Work("3 discords, 3 coordinates", three),
        Work("3 discords, l1", part, metric="l1"),
        Work(
            "3 discords, a tenth as baseline",
            part,
            more="k => 3, options => '{\"baseline\": 10000}',",
        ),
    ]


def load(db: Connection, series: Series) -> None:
    db.execute("DROP TABLE IF EXISTS recording")
    load_series(db, "recording", [series])


def ours(bench: Bench, work: Work) -> Timing:
    call = f"{work.function}(series, {work.length}, {work.radius}, {work.more} metric => %s)"
    return bench.time_sql(f"SELECT count(*) FROM recording, {call}", work.metric, repeat=1)


def beside_a_search_for_each(bench: Bench, released: Connection, work: Work) -> list[object]:
    windows = len(work.series) - work.length + 1
    sample = [1 + (2 * n + 1) * windows // (2 * SAMPLED_WINDOWS) for n in range(SAMPLED_WINDOWS)]
    for db in (bench.db, released):
        load(db, work.series)
    arguments = sample, work.length, work.radius, work.metric
    sampled, now = in_turns(
        1 if "noise" in work.title else 2,
        partial(bench.time_sql, BY_HAND, *arguments, repeat=1, db=released),
        partial(ours, bench, work),
    )
    by_hand = sampled.seconds * windows / SAMPLED_WINDOWS
    ratio = by_hand / now.seconds
    verdict = at_least(ratio, work.target) if work.target else f"{figure(ratio)}×"
    return [work.title, f"{len(work.series):,}", duration(by_hand), now, verdict]


def growth(bench: Bench, title: str, series: Series) -> list[object]:
    timings = []
    for part in (series[:POINTS], series):
        load(bench.db, part)
        timings += in_turns(2, partial(ours, bench, Work(title, part)))
    return [title, *timings, at_most(timings[1].seconds / timings[0].seconds, 13)]


def beside_stumpy(bench: Bench, title: str, series: Series, length: int) -> list[object]:
    load(bench.db, series)
    options = f'{{"exclusion": {length // 4 + 1}}}'
    profile = f"SELECT distance FROM recording, dtw_profile(series, {length}, 0, options => %s)"
    # The first round also compiles stumpy's functions.
    theirs, now = in_turns(
        2,
        partial(bench.time, partial(stumpy.stump, series.astype(np.float64), length), 1),
        partial(bench.time_sql, profile, options, repeat=1),
    )
    if not np.allclose(np.sqrt(now.result).ravel(), theirs.result.P_, rtol=1e-4):
        raise ValueError(f"stumpy finds another profile of {title}")
    ratio = theirs.seconds / now.seconds
    return [title, theirs, now, at_least(ratio, 10) if length == 256 else f"{figure(ratio)}×"]


def run(bench: Bench) -> None:
    with Installation(RELEASES["1.1"].install) as installation:
        released = installation.server(SETTINGS).connect()
        print_table(
            "Beside one dtw_find_windows for each window, on 1.1",
            ["Work", "Points", "By hand", "Now", "Speed-up"],
            [
                beside_a_search_for_each(bench, released, w)
                for w in works()
                if CHOSEN.search(w.title)
            ],
        )
    ecg = data.ecg_record(208)
    walk = np.random.default_rng(0).standard_normal(len(ecg), dtype=np.float32).cumsum()
    if CHOSEN.search("growth"):
        print_table(
            "Growth of 3 discords",
            ["Series", "100,000 points", "650,000 points", "Ratio"],
            [growth(bench, "ECG", ecg), growth(bench, "Walk", walk)],
        )
    if CHOSEN.search("stumpy"):
        taxi = np.loadtxt(
            data.path("metrics/nyc_taxi.csv"), "f4", delimiter=",", skiprows=1, usecols=1
        )
        print_table(
            "The profile at radius 0",
            ["Series", "stumpy", "dtw_profile", "Speed-up"],
            [
                beside_stumpy(bench, "Taxi counts, length 48", taxi, 48),
                beside_stumpy(bench, "32,768 points of ECG, length 256", ecg[:32_768], 256),
                beside_stumpy(bench, "32,768 points of a walk, length 256", walk[:32_768], 256),
            ],
        )
