"""Search inside half an hour of ECG, beside the UCR Suite and beside one plain sweep."""

import math
from functools import partial

import _ucrdtw
import numpy as np

from harness import data
from harness.bench import Bench, at_least, at_most, print_table
from harness.sql import Series, load_series

QUERY_START = 10_000
LENGTHS = (256, 1024)
RADIUS_SHARE = 0.05


def measure_windows(bench: Bench, record: Series, query: Series) -> list[object]:
    radius = int(RADIUS_SHARE * len(query))
    doubles = record.astype(np.float64), query.astype(np.float64)
    peer = bench.time(partial(_ucrdtw.ucrdtw, *doubles, RADIUS_SHARE, False))
    search = (
        "SELECT first_point, distance FROM record, "
        f"dtw_find_windows(series, %s, %s::int, radius => {radius}, metric => 'sqeuclidean')"
    )
    best, ten = (bench.time_sql(search, query, k) for k in (1, 10))
    first_point, distance = best.result[0]
    if first_point != peer.result[0] + 1 or not math.isclose(
        math.sqrt(distance), peer.result[1], rel_tol=1e-5
    ):
        raise ValueError(f"the UCR Suite finds {peer.result}, not {best.result}")
    ratio = at_least(peer.seconds / best.seconds, 5)
    return [f"{len(query):,} points, radius {radius}", peer, best, ratio, ten]


def measure_spans(bench: Bench, query: Series) -> list[object]:
    sweep = bench.time_sql("SELECT dtw(%s, series, method => 'wavefront') FROM record", query)
    search = bench.time_sql("SELECT distance FROM record, dtw_find(series, %s, 10)", query)
    return [f"{len(query):,} points", sweep, search, at_most(search.seconds / sweep.seconds, 3)]


def run(bench: Bench) -> None:
    record = data.ecg_record(208)
    queries = [data.ecg_record(119)[QUERY_START : QUERY_START + length] for length in LENGTHS]
    load_series(bench.db, "record", [record])
    print_table(
        "dtw_find_windows",
        ["Query", "UCR Suite", "k = 1", "Speed-up", "k = 10"],
        [measure_windows(bench, record, query) for query in queries],
    )
    print_table(
        "dtw_find",
        ["Query", "One sweep", "k = 10", "Ratio"],
        [measure_spans(bench, query) for query in queries],
    )
