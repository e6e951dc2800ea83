"""warp_find in half an hour of ECG: at other lengths, and under every measure."""

from functools import partial

from harness import data
from harness.bench import Bench, Timing, at_least, at_most, duration, figure, in_turns, print_table
from harness.sql import Series, load_series

SAMPLED_WINDOWS = 4000
STRETCH = '{"stretch": [0.5, 2]}'
MEASURES = {
    "ged": ", 0.3",
    "frechet": "",
    "erp": "",
    "edr": ", 0.3",
    "lcss": ", 0.3",
    "msm": "",
    "twe": "",
}


def find(
    bench: Bench, query: Series, measure: str = "dtw", options: str = "{}", row: int = 1
) -> Timing:
    item = f"{measure}_query(%s{MEASURES.get(measure, '')}, radius => 12)"
    search = (
        f"SELECT distance FROM record, warp_find(series, {item}, 1, %s::jsonb) WHERE id = {row}"
    )
    return bench.time_sql(search, query, options, repeat=1)


def under_dtw(bench: Bench, title: str, query: Series) -> list[object]:
    windows = "SELECT distance FROM record, dtw_find_windows(series, %s, radius => 12) WHERE id = 1"
    before, one, stretched, tenth = in_turns(
        4,
        partial(bench.time_sql, windows, query, repeat=1),
        partial(find, bench, query),
        partial(find, bench, query, options=STRETCH),
        partial(find, bench, query, options=STRETCH, row=2),
    )
    if before.result != one.result:
        raise ValueError(f"dtw_find_windows finds {before.result}, not {one.result}")
    return [
        *(title, one, f"{figure(before.seconds / one.seconds)}×", stretched),
        at_most(stretched.seconds / one.seconds, 15),
        at_most(stretched.seconds / tenth.seconds, 13),
    ]


def under_measure(bench: Bench, measure: str, query: Series, windows: int) -> list[object]:
    each = f"""
        SELECT min({measure}(znorm(series[at:at + 255]), znorm(%s){MEASURES[measure]},
                             radius => 12, method => 'wavefront'))
        FROM (SELECT series[:] FROM record WHERE id = 1 OFFSET 0) _,
             generate_series(1, {windows}, {windows // SAMPLED_WINDOWS + 1}) at"""
    sampled, now = in_turns(
        2, partial(bench.time_sql, each, query, repeat=1), partial(find, bench, query, measure)
    )
    seconds = sampled.seconds * (windows // SAMPLED_WINDOWS + 1)
    return [measure, duration(seconds), now, at_least(seconds / now.seconds, 5)]


def run(bench: Bench) -> None:
    record, other = data.ecg_record(208), data.ecg_record(119)
    load_series(bench.db, "record", [record, record[: len(record) // 10]])
    print_table(
        "Under DTW, with 256 points of record 119",
        ["From", "One length", "Beside dtw_find_windows", "Stretched", "Ratio", "Against a tenth"],
        [under_dtw(bench, f"{at:,}", other[at : at + 256]) for at in (10_000, 200_000, 400_000)],
    )
    query = other[10_000:10_256]
    print_table(
        "Under the other measures",
        ["Measure", "Every window by wavefront", "warp_find", "Speed-up"],
        [under_measure(bench, measure, query, len(record) - 255) for measure in MEASURES],
    )
