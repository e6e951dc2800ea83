"""The other measures, step patterns and haversine through SQL, beside other libraries."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import aeon.distances as aeon
import dtw
import numpy as np
import tsdistances
import tslearn.metrics
from numpy.typing import NDArray

from harness import data
from harness.bench import CHOSEN, Baseline, Bench, Timing, at_least, figure, in_turns, print_table
from harness.sql import Series, load_series

LENGTH = 1000
ROWS = 40
ROUNDS = 3
# The libraries take this many of the rows.
PEER_ROWS = 2

Doubles = NDArray[np.float64]
Peer = Callable[[Doubles, Doubles], Any]


@dataclass(frozen=True)
class Work:
    title: str
    call: str
    peers: dict[str, Peer]
    # Those that define it as we do, and so must give our number.
    checked: set[str] = field(default_factory=set)
    targets: tuple[float, float | None] = (20, 12)


def ts(function: Callable[..., Any], **arguments: float) -> Peer:
    return lambda a, b: np.sum(function(a[np.newaxis], b[np.newaxis], par=False, **arguments))


def with_pattern(name: str) -> Work:
    def peer(a: Doubles, b: Doubles) -> float:
        return float(dtw.dtw(a, b, "cityblock", name, distance_only=True).distance)

    call = f"""dtw(series, %s, options => '{{"step_pattern": "{name}"}}')"""
    return Work(name, call, {"dtw-python": peer}, {"dtw-python"}, (20, None))


WORKS = [
    Work("frechet", "frechet(series, %s)", {"tslearn": tslearn.metrics.frechet}, {"tslearn"}),
    Work(
        "erp",
        "erp(series, %s)",
        {"aeon": aeon.erp_distance, "tsdistances": ts(tsdistances.erp_distance)},
    ),
    Work("edr", "edr(series, %s, 0.25)", {"aeon": partial(aeon.edr_distance, epsilon=0.25)}),
    Work(
        "lcss",
        "lcss(series, %s, 0.25)",
        {
            "aeon": partial(aeon.lcss_distance, epsilon=0.25),
            "tsdistances": ts(tsdistances.lcss_distance, epsilon=0.25),
            "tslearn": lambda a, b: 1 - tslearn.metrics.lcss(a, b, 0.25),
        },
        {"aeon", "tslearn"},
    ),
    Work(
        "msm",
        "msm(series, %s)",
        {"aeon": aeon.msm_distance, "tsdistances": ts(tsdistances.msm_distance)},
        {"aeon"},
    ),
    Work(
        "twe",
        "twe(series, %s)",
        {"aeon": aeon.twe_distance, "tsdistances": ts(tsdistances.twe_distance)},
        {"aeon"},
    ),
    *map(with_pattern, ["symmetric2", "asymmetric", "symmetricP05", "symmetricP1", "symmetricP2"]),
]

NEAREST = [
    ("frechet({}, 13, method => '{}')", 8),
    ("erp({}, 0, 13, method => '{}')", 8),
    ("edr({}, 0.1, 13, method => '{}')", 8),
    ("lcss({}, 0.1, 13, method => '{}')", 8),
    ("""dtw({}, 13, 'l1', '{{"normalize": true}}', '{}')""", 8),
    ("""dtw({}, 13, 'l1', '{{"relax": 8}}', '{}')""", None),
    ("msm({}, 1, 13, method => '{}')", 3),
    ("twe({}, 0.001, 1, 13, method => '{}')", 3),
]


def ratio(theirs: float, ours: float, target: float | None) -> str:
    return at_least(theirs / ours, target) if target else f"{figure(theirs / ours)}×"


def require_close(what: str, found: list[float], expected: list[float]) -> None:
    if not all(math.isclose(x, y, rel_tol=1e-9) for x, y in zip(found, expected, strict=False)):
        raise ValueError(f"{what} gives {found}, not {expected}")


def ours_on(bench: Bench, simd: str, sql: str, query: Series) -> Timing:
    bench.db.execute(f"SET timewarp.simd = {simd}")
    timing = bench.time_sql(sql, query, repeat=2)
    bench.db.execute("RESET timewarp.simd")
    return Timing(timing.seconds / ROWS, [value for (value,) in timing.result])


def theirs_on(bench: Bench, peer: Peer, rows: NDArray[Any], query: NDArray[Any]) -> Timing:
    timing = bench.time(lambda: [float(peer(row, query)) for row in rows[:PEER_ROWS]], repeat=2)
    return Timing(timing.seconds / PEER_ROWS, timing.result)


def one_distance(bench: Bench) -> Iterator[list[object]]:
    series = np.random.default_rng(0).standard_normal((ROWS + 1, LENGTH), dtype=np.float32)
    load_series(bench.db, "noise", series[1:])
    doubles = series.astype(np.float64)
    for work in WORKS:
        sql = f"SELECT {work.call} FROM noise"
        widest, avx2, *peers = in_turns(
            ROUNDS,
            *(partial(ours_on, bench, simd, sql, series[0]) for simd in ("auto", "avx2")),
            *(
                partial(theirs_on, bench, peer, doubles[1:], doubles[0])
                for peer in work.peers.values()
            ),
        )
        named = dict(zip(work.peers, peers, strict=True))
        for name in work.checked:
            require_close(f"{name}'s {work.title}", named[name].result, widest.result)
        name, fastest = min(named.items(), key=lambda each: each[1].seconds)
        yield [
            work.title,
            f"{name}, {fastest}",
            widest,
            ratio(fastest.seconds, widest.seconds, work.targets[0]),
            avx2,
            ratio(fastest.seconds, avx2.seconds, work.targets[1]),
        ]


def places(bench: Bench) -> Iterator[list[object]]:
    baseline = Baseline("haversine")
    for table, spread in [("city", 0.2), ("continent", 20)]:
        tracks = np.random.default_rng(1).uniform(
            -spread, spread, (ROWS + 1, LENGTH, 2)
        ) + np.array([10, 45])
        series = tracks.astype(np.float32)
        load_series(bench.db, table, series[1:])
        sql = f"SELECT dtw(series, %s, metric => 'haversine') FROM {table}"
        ours, theirs = in_turns(
            ROUNDS,
            partial(ours_on, bench, "auto", sql, series[0]),
            partial(
                theirs_on,
                bench,
                lambda a, b: baseline.call("haversine_dtw", a, b, LENGTH),
                series[1:],
                series[0],
            ),
        )
        require_close("the scalar loop", theirs.result, ours.result)
        yield [f"Across a {table}", theirs, ours, ratio(theirs.seconds, ours.seconds, 15)]


def nearest(bench: Bench) -> Iterator[list[object]]:
    beats = data.znorm(data.beats().series)
    load_series(bench.db, "beats", beats)
    bench.db.execute("CREATE INDEX ON beats USING timewarp (series); CHECKPOINT")
    queries = beats[100::3500]

    def side(call: str, method: str) -> Timing:
        sql = f"SELECT id FROM beats ORDER BY {call.format('series, %s', method)}, id LIMIT 10"
        timings = [bench.time_sql(sql, query, repeat=1) for query in queries]
        return Timing(sum(t.seconds for t in timings) / len(timings), [t.result for t in timings])

    for call, target in NEAREST:
        theirs, ours = in_turns(2, partial(side, call, "wavefront"), partial(side, call, "auto"))
        if ours.result != theirs.result:
            raise ValueError(f"{call} gives {ours.result}, not {theirs.result}")
        title = re.sub(r", (method => )?''\)", ")", call.format("…", ""))
        yield [f"`{title}`", theirs, ours, ratio(theirs.seconds, ours.seconds, target)]


TABLES = [
    (
        "One distance, 1,000 × 1,000",
        ["Work", "Fastest library", "A call", "Speed-up", "A call, AVX2", "Speed-up"],
        one_distance,
    ),
    ("dtw under haversine, 1,000 × 1,000", ["Places", "Scalar loop", "A call", "Speed-up"], places),
    ("The 10 nearest of 17,050 beats", ["Order", "Every distance", "Search", "Speed-up"], nearest),
]


def run(bench: Bench) -> None:
    for title, columns, rows in TABLES:
        if CHOSEN.search(title):
            print_table(title, columns, list(rows(bench)))
