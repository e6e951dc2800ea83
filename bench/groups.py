"""Groups of heartbeats and their closest pairs, beside every distance on 1.1, and beside aeon."""

from functools import partial

from aeon.clustering import TimeSeriesKMedoids
from tslearn.metrics import cdist_dtw

from harness import data
from harness.bench import CHOSEN, SETTINGS, Bench, at_least, duration, figure, in_turns, print_table
from harness.installation import Installation
from harness.released import RELEASES
from harness.sql import Connection, Series, load_series

ITEM = "dtw_query(series, 13)"
SAMPLED_ROWS = 500
ALL_PAIRS = """SELECT sum(dtw(a.series, b.series, 13, method => 'wavefront'))
               FROM beats a JOIN beats b ON a.id < b.id"""
CLOSEST = """SELECT a.id, b.id FROM beats a JOIN beats b ON a.id < b.id
             ORDER BY dtw(a.series, b.series, 13) LIMIT 10"""


def labelled(call: str) -> str:
    return f"SELECT max(label) FROM (SELECT {call} OVER () AS label FROM beats) _"


WORKS: list[tuple[str, int, str, float | None]] = [
    ("DBSCAN within 6.7", 17_050, labelled(f"warp_dbscan({ITEM}, 6.7, 5)"), 40),
    ("k-medoids", 2000, labelled(f"warp_kmedoids({ITEM}, 6)"), 3),
    ("Average linkage", 2000, labelled(f"warp_linkage({ITEM}, 6)"), 3),
    ("Silhouettes", 2000, labelled(f"warp_silhouette({ITEM}, (id % 6)::int)"), 3),
    ("Single linkage", 2000, labelled(f"warp_linkage({ITEM}, 6, 'single')"), None),
    ("The 10 closest pairs", 17_050, CLOSEST, 40),
    ("The 10 closest pairs", 2000, CLOSEST, 40),
]


def load(db: Connection, beats: Series, count: int) -> Series:
    """An even sample, so that every record has its share."""
    rows = beats[:: len(beats) // count][:count]
    db.execute("DROP TABLE IF EXISTS beats")
    load_series(db, "beats", rows)
    return rows


def beside_all_pairs(bench: Bench, released: Connection, beats: Series) -> list[list[object]]:
    load(released, beats, SAMPLED_ROWS)
    lines: list[list[object]] = []
    for title, count, sql, target in WORKS:
        if not CHOSEN.search(title):
            continue
        load(bench.db, beats, count)
        sampled, now = in_turns(
            2,
            partial(bench.time_sql, ALL_PAIRS, repeat=2, db=released),
            partial(bench.time_sql, sql, repeat=1),
        )
        seconds = sampled.seconds * count * (count - 1) / (SAMPLED_ROWS * (SAMPLED_ROWS - 1))
        ratio = seconds / now.seconds
        verdict = at_least(ratio, target) if target else f"{figure(ratio)}×"
        lines.append([title, f"{count:,}", duration(seconds), now, verdict])
    return lines


def beside_aeon(bench: Bench, beats: Series) -> list[object]:
    """tslearn has no k-medoids, so its time is that of the distances alone."""
    rows = load(bench.db, beats, 1000).astype("f8")
    model = TimeSeriesKMedoids(6, n_init=1, distance="dtw", distance_params={"window": 13 / 256})
    peers = model.fit, partial(cdist_dtw, sakoe_chiba_radius=13, global_constraint="sakoe_chiba")
    for peer in peers:
        peer(rows[:20])
    aeon, tslearn = (bench.time(partial(peer, rows), 1) for peer in peers)
    squared = "dtw_query(series, 13, 'sqeuclidean')"
    now = bench.time_sql(labelled(f"warp_kmedoids({squared}, 6)"), repeat=2)
    return [aeon, tslearn, now, at_least(min(aeon.seconds, tslearn.seconds) / now.seconds, 20)]


def run(bench: Bench) -> None:
    beats = data.znorm(data.beats().series)
    with Installation(RELEASES["1.1"].install) as installation:
        print_table(
            "Beside all pairs by wavefront, on 1.1",
            ["Work", "Beats", "All pairs", "Now", "Speed-up"],
            beside_all_pairs(bench, installation.server(SETTINGS).connect(), beats),
        )
    if CHOSEN.search("aeon"):
        print_table(
            "k-medoids of 1,000 beats",
            ["aeon", "tslearn's distances", "warp_kmedoids", "Speed-up"],
            [beside_aeon(bench, beats)],
        )
