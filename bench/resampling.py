"""What the options of series_resample cost, and series_stats and series_scale beside znorm."""

import json
from functools import partial

import numpy as np

from harness import data
from harness.bench import Bench, Timing, at_most, in_turns, print_table
from harness.sql import load_series

ROWS = 500_000
ROUNDS = 3
# A reading about every minute. The headings are all round the compass, which is the worst case.
READINGS = """
    CREATE TABLE {} AS
    SELECT timestamptz '2025-01-01Z' + (n + random()) * interval '1 minute' AS at,
           360 * random() AS value
    FROM generate_series(1, {}) n"""
EVERY_OPTION = {"max_gap": "100 s", "fill": 0, "period": [360], "time_zone": "Europe/Madrid"}
CASES: list[tuple[str, str, dict[str, object]]] = [
    ("1 minute", "linear", {"max_gap": "100 s", "fill": 0}),
    ("1 minute", "linear", {"period": [360]}),
    ("1 minute", "linear", {"time_zone": "Europe/Madrid"}),
    ("1 minute", "time_weighted", EVERY_OPTION),
    ("1 hour", "mean", {"period": [360]}),
    ("1 day", "mean", {"time_zone": "Europe/Madrid"}),
    ("1 day", "mean", EVERY_OPTION),
]


def resample(bench: Bench, table: str, step: str, method: str, options: object) -> Timing:
    more = "" if options is None else f", '(,)', '{json.dumps(options)}'"
    call = f"series_resample(at, value, '{step}', '{method}'{more})"
    return bench.time_sql(f"SELECT cardinality({call}) FROM {table}", repeat=1)


def measure_options(
    bench: Bench, step: str, method: str, options: dict[str, object]
) -> list[object]:
    plain, given, tenth = in_turns(
        ROUNDS,
        partial(resample, bench, "readings", step, method, None),
        partial(resample, bench, "readings", step, method, options),
        partial(resample, bench, "fewer", step, method, options),
    )
    cost, growth = given.seconds / plain.seconds, given.seconds / tenth.seconds
    return [step, method, ", ".join(options), plain, at_most(cost, 1.5), at_most(growth, 13)]


def measure_scaling(bench: Bench, table: str, coordinates: int) -> list[object]:
    numbers = f"array_fill(2.0, '{{{coordinates}}}')"
    calls = [
        "sum(cardinality(znorm(series)))",
        "(series_stats(series)).points",
        f"sum(cardinality(series_scale(series, {numbers}, {numbers})))",
    ]
    znorm, *others = in_turns(
        ROUNDS,
        *(partial(bench.time_sql, f"SELECT {call} FROM {table}", repeat=1) for call in calls),
    )
    return [coordinates, znorm, *(at_most(each.seconds / znorm.seconds, 2) for each in others)]


def run(bench: Bench) -> None:
    for table, rows in (("readings", ROWS), ("fewer", ROWS // 10)):
        bench.db.execute(READINGS.format(table, rows))
        bench.db.execute(f"VACUUM (FREEZE, ANALYZE) {table}")
    print_table(
        f"series_resample of {ROWS:,} readings",
        ["Step", "Method", "Options", "Without", "With them", "Against a tenth of the rows"],
        [measure_options(bench, *case) for case in CASES],
    )
    walks = data.random_walks(30_000, 240)
    load_series(bench.db, "walks", walks)
    load_series(bench.db, "points", np.reshape(walks, (-1, 20, 12)))
    print_table(
        f"{len(walks):,} rows of 240 values",
        ["Coordinates", "znorm", "series_stats", "series_scale"],
        [measure_scaling(bench, "walks", 1), measure_scaling(bench, "points", 12)],
    )
