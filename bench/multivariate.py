"""The 10 nearest of 20,000 series with several coordinates, beside computing every distance.

Each set is made from a small real one. A row is a random window of a random series, with one
random shift and some noise added to each coordinate. The queries are further such rows.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from harness import data
from harness.bench import CHOSEN, Bench, Timing, at_least, figure, in_turns, print_table
from harness.sql import Series, load_series

ROWS = 20_000
QUERIES = 8
ROUNDS = 3
METRES_A_DEGREE = 111_195


class Search(NamedTuple):
    title: str
    table: str
    # With {} for the query and {} for the method
    call: str
    # Without the index, and then with it if it has a row
    targets: Sequence[float | None]


def variations(
    sources: Sequence[Series], length: int | None, shift: ArrayLike, noise: ArrayLike
) -> list[Series]:
    """Without a `length`, a window has from half to all of its series."""
    random = np.random.default_rng(0)
    rows = []
    for source in (sources[k] for k in random.integers(len(sources), size=ROWS + QUERIES)):
        size = length or random.integers((len(source) + 1) // 2, len(source) + 1)
        window = source[random.integers(len(source) - size + 1) :][:size]
        moved = window + random.standard_normal(source.shape[1]) * np.asarray(shift)
        rows.append((moved + random.standard_normal(window.shape) * np.asarray(noise)).astype("f4"))
    return rows


def both_parts(name: str) -> list[Series]:
    return [each for part in ("TRAIN", "TEST") for each in data.multivariate(name, part).series]


def tables() -> Iterator[tuple[str, list[Series]]]:
    """The sensors' shifts are a tenth of a coordinate's deviation, and their noise a twentieth."""
    accelerations = [each[:, :3] for each in both_parts("BasicMotions")]
    deviation = np.concatenate(accelerations).std(axis=0)
    yield "motions", variations(accelerations, 80, deviation / 10, deviation / 20)
    vowels = both_parts("JapaneseVowels")
    speech = np.concatenate(vowels)
    deviation = speech.std(axis=0)
    yield "speech", variations([speech], 32, deviation / 10, deviation / 20)
    yield "vowels", variations(vowels, None, deviation / 10, deviation / 20)
    tracks = [track[:, ::-1] for track in data.gps_tracks().values() if len(track) >= 10]
    yield "tracks", variations(tracks, None, 200 / METRES_A_DEGREE, 10 / METRES_A_DEGREE)


def searches() -> Iterator[Search]:
    for metric in ("l1", "sqeuclidean", "l2"):
        for title, table, radius, targets in [
            ("3 coordinates, 80 points", "motions", 8, (5, 12)),
            ("12 coordinates, 32 points", "speech", 3, (5, 12)),
            ("12 coordinates, 4 to 29 points", "vowels", 3, (None, None)),
        ]:
            call = f"dtw(series, {{}}, {radius}, '{metric}', method => '{{}}')"
            yield Search(f"{title}, radius {radius}, {metric}", table, call, targets)
    for name in ("dtw", "frechet"):
        call = f"{name}(series, {{}}, metric => 'haversine', method => '{{}}')"
        yield Search(f"GPS tracks, {name}", "tracks", call, (20,))


def nearest(bench: Bench, search: Search, queries: list[Series]) -> list[object]:
    def side(method: str, index: bool) -> Timing:
        bench.db.execute(f"SET enable_indexscan = {index}; SET enable_bitmapscan = {index}")
        order = search.call.format("%s", method)
        sql = f"SELECT id FROM {search.table} ORDER BY {order}, id LIMIT 10"
        timings = [bench.time_sql(sql, query, repeat=1) for query in queries]
        return Timing(sum(t.seconds for t in timings) / len(timings), [t.result for t in timings])

    sides = [("wavefront", False), ("auto", False), ("auto", True)][: 1 + len(search.targets)]
    every, *ours = in_turns(ROUNDS, *(partial(side, *each) for each in sides))
    line: list[object] = [search.title, every]
    for timing, target in zip(ours, search.targets, strict=True):
        if timing.result != every.result:
            raise ValueError(f"{search.title} gives {timing.result}, not {every.result}")
        ratio = every.seconds / timing.seconds
        line += [timing, at_least(ratio, target) if target else f"{figure(ratio)}×"]
    return line + [""] * (6 - len(line))


def run(bench: Bench) -> None:
    queries = {}
    for table, rows in tables():
        load_series(bench.db, table, rows[:ROWS])
        bench.db.execute(f"CREATE INDEX ON {table} USING timewarp (series); CHECKPOINT")
        queries[table] = rows[ROWS:]
    columns = ["Series", "Every distance", "No index", "Speed-up", "Index", "Speed-up"]
    for simd in bench.instruction_sets():
        bench.db.execute(f"SET timewarp.simd = {simd}")
        lines = [nearest(bench, s, queries[s.table]) for s in searches() if CHOSEN.search(s.title)]
        print_table(f"The 10 nearest of {ROWS:,}, {simd}", columns, lines)
