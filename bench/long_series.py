"""Long series: what pruning saves, what it costs when it fails, and how paths grow."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

# The package itself would fall back on pure Python, which is 80 times slower.
from fastdtw._fastdtw import fastdtw

from harness import data
from harness.bench import Bench, Timing, at_least, at_most, duration, figure, in_turns, print_table
from harness.sql import Series

LENGTH = 100_000
RHO = 20


def warped(series: Series) -> Series:
    i = np.arange(len(series))
    places = np.rint(i + 180 * np.sin(i / 900)).astype(int)
    return np.asarray(series.take(places, mode="clip"), dtype=np.float32)


def edited(series: Series, edits: int) -> Series:
    """Half of the edits drop a point, and half insert one from elsewhere."""
    random = np.random.default_rng(1)
    shorter = np.delete(series, random.choice(len(series), edits // 2, replace=False))
    places = random.choice(len(shorter), edits // 2)
    return np.insert(shorter, places, random.choice(series, edits // 2))


def store(bench: Bench, a: Series, b: Series) -> None:
    bench.db.execute("TRUNCATE pair")
    bench.db.execute("INSERT INTO pair VALUES (%s, %s)", (a, b))


def stats(bench: Bench, call: str, repeat: int) -> tuple[Timing, dict[str, Any]]:
    timing = bench.time_sql(f"SELECT {call} FROM pair", repeat=repeat)
    return timing, timing.result[0][0]


def against_wavefront(
    bench: Bench, title: str, a: Series, b: Series, target: float
) -> list[object]:
    store(bench, a, b)
    full, expected = stats(bench, "dtw_stats(a, b, method => 'wavefront')", repeat=2)
    pruned, found = stats(bench, "dtw_stats(a, b)", repeat=2)
    if found["distance"] != expected["distance"]:
        raise ValueError(f"auto gives {found}, and wavefront {expected}")
    share = f"{figure(100 * found['cells'] / expected['cells'])}%"
    return [title, full, pruned, share, at_least(full.seconds / pruned.seconds, target)]


def slowdown(bench: Bench, a: Series, b: Series) -> str:
    store(bench, a, b)
    calls = max(1, 10_000_000 // (len(a) * len(b)))
    query = "SELECT sum(dtw(a, b, 'Infinity'::float8 + i, method => %s)) FROM pair, " + (
        f"generate_series(1, {calls}) i"
    )
    auto, wavefront = in_turns(
        100 if len(a) < 10_000 else 20,
        *(partial(bench.time_sql, query, method, repeat=1) for method in ("auto", "wavefront")),
    )
    return at_most(auto.seconds / wavefront.seconds, 1.1)


def worst_case(bench: Bench, length: int) -> list[object]:
    a, b = np.random.default_rng(length).standard_normal((2, length), dtype=np.float32)
    # Every path pays for the last pair, so no cell is ever over the bound.
    spiked = np.append(a[:-1], np.float32(1e12))
    return [f"{length:,}", slowdown(bench, a, b), slowdown(bench, spiked, b)]


def edit_distance(bench: Bench) -> list[object]:
    a = np.concatenate([data.ecg_record(208), data.ecg_record(119)])[:1_000_000]
    store(bench, a[:50_000], a[50_000:100_000])
    sample, swept = stats(bench, f"ged_stats(a, b, {RHO}, method => 'wavefront')", repeat=2)
    b = edited(a, 1000)
    store(bench, a, b)
    timing, found = stats(bench, f"ged_stats(a, b, {RHO})", repeat=2)
    grid = len(a) * len(b)
    whole = sample.seconds * grid / swept["cells"]
    fewer, quicker = at_least(grid / found["cells"], 100), at_least(whole / timing.seconds, 100)
    return [timing, fewer, duration(whole), quicker]


def private_megabytes_at_peak(bench: Bench, query: str) -> float:
    """How far the query raises a new backend's peak resident size, less shared buffers."""
    with bench.server.connect() as db:

        def kilobytes(field: str) -> int:
            status = Path(f"/proc/{db.info.backend_pid}/status").read_text()
            return int(re.findall(rf"{field}:\s*(\d+)", status)[0])

        db.execute("SET timewarp.max_memory = '256MB'; SELECT dtw('{1}', '{1}')")
        before = kilobytes("VmHWM") - kilobytes("RssShmem")
        db.execute(query)
        return (kilobytes("VmHWM") - kilobytes("RssShmem") - before) / 1024


def growth(bench: Bench, length: int) -> list[object]:
    record = data.ecg_record(208)
    a = record[:length]
    b = warped(a)
    store(bench, a, b)
    timing, found = stats(bench, "dtw_stats(a, b)", repeat=2)
    path_query = "SELECT sum(cost) FROM pair, dtw_path(a, b)"
    path = bench.time_sql(path_query, repeat=2)
    if path.result[0][0] != found["distance"]:
        raise ValueError(f"the path costs {path.result}, not {found['distance']}")
    ratio = path.seconds / timing.seconds
    rough = bench.time(partial(fastdtw, a.astype(np.float64), b.astype(np.float64)), repeat=2)
    return [
        f"{length:,}",
        timing,
        f"{figure(found['peak_bytes'] / 2**20)} MB",
        f"{path}, {at_most(ratio, 3) if length == len(record) else f'{figure(ratio)}×'}",
        at_most(private_megabytes_at_peak(bench, path_query), 256, " MB"),
        rough,
        f"+{figure(100 * (rough.result[0] / found['distance'] - 1))}%",
    ]


def run(bench: Bench) -> None:
    # Uncompressed, so that neither side's time is padded with the same decompression.
    bench.db.execute("CREATE TABLE pair (a real[], b real[])")
    bench.db.execute("ALTER TABLE pair ALTER a SET STORAGE EXTERNAL, ALTER b SET STORAGE EXTERNAL")
    record = data.ecg_record(208)
    a = record[:LENGTH]
    noise = np.random.default_rng(0).integers(-3, 4, LENGTH).astype(np.float32)
    print_table(
        f"{LENGTH:,} points of ECG",
        ["Against", "wavefront", "auto", "Cells", "Speed-up"],
        [
            against_wavefront(bench, "their warped copy", a, warped(a), 20),
            against_wavefront(bench, "the same with noise of ±3", a, warped(a) + noise, 5),
            against_wavefront(bench, "the next 100,000", a, record[LENGTH : 2 * LENGTH], 1.3),
        ],
    )
    print_table(
        "The time of auto over that of wavefront",
        ["Points", "White noise", "Nothing to prune"],
        [worst_case(bench, length) for length in (100, 1000, 2048, 5000, 16_384, 30_000)],
    )
    print_table(
        "GED of a million points against a copy with 1,000 edits",
        ["auto", "Fewer cells", "wavefront, scaled from 50,000 points", "Speed-up"],
        [edit_distance(bench)],
    )
    print_table(
        "ECG against its warped copy",
        ["Points", "dtw", "Its memory", "dtw_path", "Its memory", "fastdtw", "Its error"],
        [growth(bench, length) for length in (65_000, 200_000, 650_000)],
    )
