"""From rows of readings: series_resample and dtw_search, beside what people write without them."""

import math
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any

import _ucrdtw
import numpy as np
from numpy.typing import NDArray

from harness import data
from harness.bench import Bench, Timing, at_least, in_turns, print_table
from harness.sql import COPY_HEADER, COPY_TRAILER, Connection, cpu_clock

DEVICES = 100
READINGS = 50_000
# Readings come every minute or so, and so does a point of the grid.
START = datetime(2000, 1, 1, tzinfo=UTC)
END = START + timedelta(hours=READINGS // 60)
QUERY_POINTS = 128
RADIUS_SHARE = 0.05
MATCHES = 5
ROUNDS = 2
# The baselines in SQL read each device by itself, through the index. They are timed on these many,
# and scaled up.
SAMPLED_DEVICES = 10

ROW = np.dtype(
    {
        "names": ["fields", "size_1", "device", "size_2", "at", "size_3", "value"],
        "formats": [">i2", ">i4", ">i4", ">i4", ">i8", ">i4", ">f8"],
    }
)
FETCH = """
SELECT array_send(array_agg(at)), array_send(array_agg(value))
FROM (SELECT at, value FROM readings WHERE device = %s ORDER BY at) sorted"""
ARRAY_HEADER = 20

# Each gives the series of every device, as a digest so that sending it is not timed.
DIGEST = "SELECT device, hash_array(series) FROM ({}) resampled ORDER BY 1"
RESAMPLE = """
SELECT device,
       series_resample(at, value, '{step}', 'previous', tstzrange('{start}', '{end}')) AS series
FROM readings GROUP BY device"""
LATERAL = """
SELECT device, ARRAY(
    SELECT latest.value::real
    FROM generate_series('{start}', timestamptz '{end}' - interval '{step}', '{step}') t,
         LATERAL (SELECT value FROM readings r WHERE r.device = d.device AND at <= t
                  ORDER BY at DESC LIMIT 1) latest) AS series
FROM generate_series(1, {devices}) d (device)"""
# A bucket's last reading is the value at its end. So the buckets start one step early, and just
# after the instants, since a reading at an instant counts for it.
GAPFILL = """
SELECT device, array_agg(value::real) AS series
FROM (SELECT device,
             time_bucket_gapfill('{step}', at + (interval '{step}' - interval '1 microsecond'),
                                 start => '{start}'::timestamptz, finish => '{end}') AS t,
             locf(last(value, at)) AS value
      FROM readings WHERE device <= {devices} AND at <= timestamptz '{end}' - interval '{step}'
      GROUP BY 1, 2 ORDER BY 1, 2) filled
GROUP BY device"""
SEARCH = f"""
SELECT device, found[1].starts, found[1].distance, cardinality(found)
FROM (SELECT device, dtw_search(at, value, dtw_query(%s, {int(RADIUS_SHARE * QUERY_POINTS)},
                                                     'sqeuclidean'), {MATCHES}) AS found
      FROM readings GROUP BY device) searched
ORDER BY device"""


def load(db: Connection) -> None:
    """Random walks at uneven times, stored in order of time as they would arrive."""
    generator = np.random.default_rng(0)
    rows = np.empty((READINGS, DEVICES), dtype=ROW)
    rows["fields"], rows["size_1"], rows["size_2"], rows["size_3"] = 3, 4, 8, 8
    rows["device"] = np.arange(1, DEVICES + 1)
    seconds = generator.integers(1, 120, rows.shape).cumsum(axis=0)
    rows["at"] = (seconds - seconds[0]) * 1_000_000
    rows["value"] = generator.standard_normal(rows.shape).cumsum(axis=0).astype(np.float32)
    db.execute("BEGIN; CREATE UNLOGGED TABLE readings (device int, at timestamptz, value float8)")
    with db.cursor().copy("COPY readings FROM STDIN (FORMAT binary, FREEZE)") as copy:
        copy.write(COPY_HEADER)
        for piece in np.array_split(rows.ravel()[rows["at"].argsort(axis=None)], 100):
            copy.write(piece.astype(ROW).tobytes())
        copy.write(COPY_TRAILER)
    db.execute("COMMIT; SET maintenance_work_mem = '1GB'; SET work_mem = '256MB'")
    db.execute("CREATE INDEX ON readings (device, at) INCLUDE (value)")
    db.execute("ANALYZE readings")


def measure_resampling(bench: Bench, step: str, has_gapfill: bool) -> list[object]:
    def timed(statement: str, devices: int = DEVICES) -> Timing:
        filled = statement.format(step=step, start=START, end=END, devices=devices)
        timing = bench.time_sql(DIGEST.format(filled), repeat=1)
        return Timing(timing.seconds * DEVICES / devices, timing.result)

    sides = [partial(timed, RESAMPLE), partial(timed, LATERAL, SAMPLED_DEVICES)]
    if has_gapfill:
        sides.append(partial(timed, GAPFILL, SAMPLED_DEVICES))
    ours, *others = in_turns(ROUNDS, *sides)
    if any(other.result != ours.result[:SAMPLED_DEVICES] for other in others):
        raise ValueError("the series differ")
    ratio = at_least(min(other.seconds for other in others) / ours.seconds, 3)
    return [step, *others, *([] if has_gapfill else ["no TimescaleDB"]), ours, ratio]


def fetch(db: Connection, device: int) -> tuple[NDArray[Any], NDArray[np.float64]]:
    """As two binary arrays, which numpy reads with no Python object for a row."""
    [sent] = db.execute(FETCH, [device], binary=True)
    times, values = (
        np.frombuffer(each, dtype=[("size", ">i4"), ("item", kind)], offset=ARRAY_HEADER)["item"]
        for each, kind in zip(sent, (">i8", ">f8"), strict=True)
    )
    return times, values.astype(np.float64)


def search_in_python(db: Connection, query: NDArray[np.float64]) -> list[tuple[datetime, float]]:
    """The UCR Suite finds only the best match, which is less work than the best five."""
    found = []
    for device in range(1, DEVICES + 1):
        times, values = fetch(db, device)
        first, distance = _ucrdtw.ucrdtw(values, query, RADIUS_SHARE, False)
        found.append((START + timedelta(microseconds=int(times[first])), distance))
    return found


def measure_search(bench: Bench) -> list[object]:
    [query] = data.random_walks(1, QUERY_POINTS, seed=1)
    backend = cpu_clock(bench.db)

    def in_python() -> Timing:
        start = backend()
        own = bench.time(partial(search_in_python, bench.db, query.astype(np.float64)), repeat=1)
        return Timing(own.seconds + (backend() - start if bench.cpu_time else 0), own.result)

    ours, peer = in_turns(ROUNDS, partial(bench.time_sql, SEARCH, query, repeat=1), in_python)
    for (_, starts, distance, count), expected in zip(ours.result, peer.result, strict=True):
        is_close = math.isclose(math.sqrt(distance), expected[1], rel_tol=1e-4)
        if (starts, count) != (expected[0], MATCHES) or not is_close:
            raise ValueError(f"the UCR Suite finds {expected}, not {starts, distance}")
    return [f"{QUERY_POINTS} points", peer, ours, at_least(peer.seconds / ours.seconds, 3)]


def run(bench: Bench) -> None:
    has_gapfill = bench.installation.has_extension("timescaledb")
    if has_gapfill:
        bench.server.settings["shared_preload_libraries"] = "timescaledb"
        bench.server.settings["timescaledb.telemetry_level"] = "off"
        bench.db.close()
        bench.server.restart()
        bench.db = bench.server.connect()
        bench.db.execute("CREATE EXTENSION timescaledb")
    load(bench.db)
    print_table(
        f"series_resample with previous, {DEVICES * READINGS:,} readings of {DEVICES} devices",
        ["Step", "LATERAL, scaled", "Gapfill with locf, scaled", "series_resample", "Speed-up"],
        [measure_resampling(bench, step, has_gapfill) for step in ("1 minute", "1 hour")],
    )
    print_table(
        f"dtw_search, the best {MATCHES} for each device",
        ["Query", "Fetch and ucrdtw, the best 1", "dtw_search", "Speed-up"],
        [measure_search(bench)],
    )
