"""dtw and ged through SQL, beside the textbook loop and other libraries, on unrelated series."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import aeon.distances
import numpy as np
import tsdistances
from dtaidistance import dtw, dtw_ndim
from numpy.typing import NDArray

from harness.bench import (
    Baseline,
    Bench,
    Timing,
    at_least,
    at_most,
    duration,
    figure,
    in_turns,
    print_table,
)
from harness.sql import Series, load_series, scalar

Doubles = NDArray[np.float64]
NAMES = {"avx512": "AVX-512", "avx2": "AVX2"}


@dataclass(frozen=True)
class Work:
    """One query against each row of a table."""

    title: str
    rows: int
    length: int
    targets: dict[str, float]
    coordinates: int = 1
    radius: float = math.inf
    rho: float | None = None

    def call(self, metric: str = "l1") -> str:
        common = f"radius => '{self.radius}', metric => '{metric}'"
        if self.rho is None:
            return f"dtw(series, %s, {common})"
        return f"ged(series, %s, {self.rho}, {common})"

    def cells(self) -> float:
        outside = max(self.length - 1 - self.radius, 0)
        return self.length**2 - outside * (outside + 1)


WORKS = [
    Work("dtw, 16,000 × 16,000", 1, 16_000, {"avx512": 17, "avx2": 8}),
    Work("dtw, 1,000 × 1,000", 50, 1000, {"avx512": 14, "avx2": 7}),
    Work("dtw, 128 × 128, rows of a table", 3000, 128, {"avx512": 7, "avx2": 5}),
    Work("dtw, 256 × 256, radius 13, rows", 5000, 256, {"avx512": 4, "avx2": 3}, radius=13),
    Work("ged, 1,000 × 1,000", 50, 1000, {"avx512": 12, "avx2": 6}, rho=0.5),
    Work("dtw, 1,000 × 1,000, 3 coordinates", 30, 1000, {"avx512": 8, "avx2": 4}, coordinates=3),
]


# Each peer returns the sum of its distances, with squared differences and no root. None of them has
# a compiled l1 for every work here, so each is checked against `sqeuclidean`.
def with_dtaidistance(work: Work, rows: Doubles, query: Doubles) -> float:
    distance = dtw.distance_fast if work.coordinates == 1 else dtw_ndim.distance_fast
    window = None if math.isinf(work.radius) else int(work.radius) + 1
    return math.fsum(distance(row, query, window=window) ** 2 for row in rows)


def with_aeon(work: Work, rows: Doubles, query: Doubles) -> float:
    window = None if math.isinf(work.radius) else (work.radius + 0.5) / work.length
    found = aeon.distances.dtw_pairwise_distance(
        by_coordinate(rows), by_coordinate(query[np.newaxis]), window=window
    )
    return float(found.sum())


def with_tsdistances(work: Work, rows: Doubles, query: Doubles) -> float:
    band = 1.0 if math.isinf(work.radius) else (work.radius - 0.5) / work.length
    return float(np.sum(tsdistances.dtw_distance(rows, query[np.newaxis], band, par=False)))


def by_coordinate(rows: Doubles) -> Doubles:
    return np.ascontiguousarray(np.atleast_3d(rows).transpose(0, 2, 1))


PEERS: dict[str, Callable[[Work, Doubles, Doubles], float]] = {
    "dtaidistance": with_dtaidistance,
    "aeon": with_aeon,
    "tsdistances": with_tsdistances,
}

# For every side. The first finds the caches as the side before left them.
RUNS_A_TURN = 2


def noise(*shape: int) -> Series:
    return np.random.default_rng(shape).standard_normal(shape, dtype=np.float32)


def require_same(name: str, found: float, expected: float) -> None:
    if not math.isclose(found, expected, rel_tol=1e-9):
        raise ValueError(f"{name} gives {found}, not {expected}")


def peer_calls(work: Work, rows: Series, query: Series) -> dict[str, Callable[[], float]]:
    """Of the libraries that have a call for this work."""
    doubles = rows.astype(np.float64), query.astype(np.float64)
    return {
        name: partial(peer, work, *doubles)
        for name, peer in PEERS.items()
        if work.rho is None and (name != "tsdistances" or work.coordinates == 1)
    }


def instruction_sets(bench: Bench) -> list[str]:
    """The widest, and AVX2 too if that is narrower."""
    widest = bench.instruction_set()
    return [widest, "avx2"] if widest == "avx512" else [widest]


def measure(bench: Bench, work: Work, sets: list[str]) -> tuple[list[str], list[str]]:
    """A row of each table."""
    point = () if work.coordinates == 1 else (work.coordinates,)
    rows, query = noise(work.rows, work.length, *point), noise(work.length, *point)
    load_series(bench.db, "work", rows)
    rho = math.nan if work.rho is None else work.rho
    shape = (work.length, work.coordinates, float(work.radius), rho)
    loop = partial(Baseline("textbook").call, "total_distance", rows, work.rows, query, *shape)
    calls = peer_calls(work, rows, query)

    def through_sql(simd: str) -> Timing:
        bench.db.execute(f"SET timewarp.simd = {simd}")
        return bench.time_sql(f"SELECT sum({work.call()}) FROM work", query, repeat=RUNS_A_TURN)

    textbook, *others = in_turns(
        5 if work.rows == 1 else 10,
        partial(bench.time, loop, RUNS_A_TURN),
        *(partial(bench.time, call, RUNS_A_TURN) for call in calls.values()),
        *(partial(through_sql, simd) for simd in sets),
    )
    peers, ours = dict(zip(calls, others, strict=False)), others[len(calls) :]
    for name, timing in peers.items():
        squared = scalar(bench.db, f"SELECT sum({work.call('sqeuclidean')}) FROM work", query)
        require_same(name, timing.result, squared)
    bench.db.execute("RESET timewarp.simd; DROP TABLE work")
    fastest = min(timing.seconds for timing in (textbook, *peers.values()))

    ratios = []
    for simd, timing in zip(sets, ours, strict=True):
        require_same(simd, timing.result[0][0], textbook.result)
        ratio = fastest / timing.seconds
        shown = at_least(ratio, work.targets[simd]) if simd in work.targets else f"{figure(ratio)}×"
        ratios += [duration(timing.seconds / work.rows), shown]

    cells = work.rows * work.cells()
    timings = [*ours, textbook, *map(peers.get, PEERS)]
    return (
        [work.title, *ratios],
        [work.title, *(figure(each.seconds / cells * 1e9) if each else "" for each in timings)],
    )


def measure_path(bench: Bench) -> list[Any]:
    a, b = noise(2, 4000)
    distance = bench.time_sql("SELECT dtw(%s, %s)", a, b, repeat=15)
    path = bench.time_sql("SELECT sum(cost) FROM dtw_path(%s, %s)", a, b, repeat=15)
    require_same("dtw_path", path.result[0][0], distance.result[0][0])
    return ["4,000 × 4,000", distance, path, at_most(path.seconds / distance.seconds, 3)]


def run(bench: Bench) -> None:
    warnings.filterwarnings("ignore", module="aeon")
    sets = instruction_sets(bench)
    names = [NAMES.get(simd, simd) for simd in sets]
    speedups, costs = zip(*(measure(bench, work, sets) for work in WORKS), strict=True)
    columns = [column for name in names for column in (f"A call, {name}", "Speed-up")]
    print_table(
        "Against the fastest of the textbook loop and the peers", ["Work", *columns], speedups
    )
    print_table("Nanoseconds a cell", ["Work", *names, "Textbook loop", *PEERS], costs)
    print_table("An alignment", ["Work", "dtw", "dtw_path", "Ratio"], [measure_path(bench)])
