"""Exact distances under each kind of recurrence, beside 1.1 and beside each other."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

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
from harness.sql import Connection, Series, load_series, scalar

ROUNDS = 5
WAVEFRONT = ", method => 'wavefront'"


class Work(NamedTuple):
    """`sql` has {} at the end of the call's arguments, for the method."""

    title: str
    sql: str
    target: float | None = None
    their_method: str = ""
    our_method: str = ""


def tables() -> Iterator[tuple[str, Series | list[Series]]]:
    record = data.ecg_record(208)
    for length, count in [(1000, 100), (4000, 10), (16_000, 3)]:
        yield f"ecg_{length}", record[: count * length].reshape(count, length)
    yield "noise", np.random.default_rng(0).standard_normal((40, 1000), dtype=np.float32)
    yield "shapes", data.znorm(record[:40_000].reshape(40, 1000))
    yield "beats", data.znorm(data.beats().series)
    places = np.arange(100_000)
    warped = record.take(np.rint(places + 180 * np.sin(places / 900)).astype(int), mode="clip")
    yield "long", [record[:100_000], warped]
    yield "long_shapes", data.znorm([record[:100_000], warped])


def with_first_row(call: str, table: str) -> str:
    """The query adds up a distance from the first row to each other one."""
    pair = f"series, (SELECT series FROM {table} WHERE id = 1 LIMIT 1)"
    return f"SELECT count(*), sum({call.replace('…', pair)}) FROM {table} WHERE id > 1"


def pattern(name: str) -> str:
    return f"""dtw(…, options => '{{{{"step_pattern": "{name}"}}}}'{{}})"""


def beside_the_release() -> Iterator[Work]:
    for length in (1000, 4000, 16_000):
        sql = with_first_row("dtw(…{})", f"ecg_{length}")
        yield Work(f"dtw, {length:,} whole numbers, wavefront", sql, 1.7, WAVEFRONT, WAVEFRONT)
    for name in ("msm", "twe"):
        for title, table in [("noise", "noise"), ("normalised ECG", "shapes")]:
            sql = with_first_row(name + "(…{})", table)
            yield Work(f"{name}, 1,000 points of {title}", sql, 1.7)
    for name in ("asymmetric", "symmetricP05", "symmetricP1", "symmetricP2"):
        yield Work(f"{name}, 1,000 points", with_first_row(pattern(name), "noise"), 2.5)
    matrix = """SELECT count(*), sum(dtw(a.series, b.series, 13{}))
                FROM beats a, beats b WHERE a.id <= 700 AND b.id <= 700"""
    yield Work("All distances among 700 beats, against wavefront", matrix, 4, WAVEFRONT)


def beside_wavefront() -> Iterator[Work]:
    for name in ("msm", "twe"):
        sql = with_first_row(name + "(…{})", "long")
        yield Work(f"{name}, 100,000 points of ECG and a warped copy", sql, 5, WAVEFRONT)
        sql = with_first_row(name + "(…{})", "long_shapes")
        yield Work(f"{name}, the same normalised", sql, 5, WAVEFRONT)


def a_call(timing: Timing) -> str:
    return duration(timing.seconds / timing.result[0][0])


def compare(bench: Bench, theirs: Connection, work: Work, rounds: int) -> list[object]:
    before, now = in_turns(
        rounds,
        partial(bench.time_sql, work.sql.format(work.their_method), repeat=1, db=theirs),
        partial(bench.time_sql, work.sql.format(work.our_method), repeat=1),
    )
    if before.result != now.result:
        raise ValueError(f"{work.title} gives {now.result}, not {before.result}")
    ratio = before.seconds / now.seconds
    verdict = at_least(ratio, work.target) if work.target else f"{figure(ratio)}×"
    return [work.title, a_call(before), a_call(now), verdict]


def beside_plain_dtw(bench: Bench) -> Iterator[list[object]]:
    for call in (
        "erp(…, 0, 13)",
        "msm(…, 1, 13)",
        "twe(…, 0.001, 1, 13)",
        """dtw(…, 13, options => '{"relax": 8}')""",
        "frechet(…, 13)",
        "edr(…, 0.1, 13)",
    ):
        if not CHOSEN.search(call):
            continue
        sql = with_first_row(call, "beats")
        plain, ours = in_turns(
            ROUNDS,
            partial(bench.time_sql, with_first_row("dtw(…, 13)", "beats"), repeat=1),
            partial(bench.time_sql, sql, repeat=1),
        )
        checked = with_first_row(call[:-1] + WAVEFRONT + ")", "beats")
        if scalar(bench.db, f"SELECT sum FROM ({checked}) _") != ours.result[0][1]:
            raise ValueError(f"{call} does not agree with wavefront")
        yield [f"`{call}`", a_call(plain), a_call(ours), at_most(ours.seconds / plain.seconds, 2.5)]


def run(bench: Bench) -> None:
    with Installation(RELEASES["1.1"].install) as installation:
        released = installation.server(SETTINGS).connect()
        for name, rows in tables():
            for db in (released, bench.db):
                load_series(db, name, rows)
        for simd in bench.instruction_sets():
            for db in (released, bench.db):
                db.execute(f"SET timewarp.simd = {simd}")
            for theirs, title, works, rounds in [
                (released, "1.1", beside_the_release(), ROUNDS),
                (bench.db, "wavefront", beside_wavefront(), 1),
            ]:
                lines = [compare(bench, theirs, w, rounds) for w in works if CHOSEN.search(w.title)]
                print_table(f"Beside {title}, {simd}", ["A call", title, "Now", "Speed-up"], lines)
            columns = ["A row of 17,050 beats", "Plain DTW", "This", "Ratio"]
            print_table(f"Beside plain DTW, {simd}", columns, list(beside_plain_dtw(bench)))
