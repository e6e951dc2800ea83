"""This checkout beside the last release, on the work of the other suites. The two take turns."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from harness import data
from harness.bench import CHOSEN, SETTINGS, Bench, figure, in_turns, print_table
from harness.installation import Installation
from harness.released import LAST_RELEASE
from harness.sql import Connection, Series, load_series

LEAST_ROUNDS = 5
# Short work gets more rounds, so that one slow spell of the machine cannot cover them all.
SECONDS_A_SIDE = 1.5


@dataclass(frozen=True)
class Work:
    title: str
    sql: str
    settings: str = ""


def noise(*shape: int) -> Series:
    return np.random.default_rng(shape).standard_normal(shape, dtype=np.float32)


def tables() -> Iterator[tuple[str, Series | list[Series]]]:
    record, other = data.ecg_record(208), data.ecg_record(119)
    places = np.arange(100_000)
    warped = record.take(np.rint(places + 180 * np.sin(places / 900)).astype(int), mode="clip")
    beats = data.znorm(data.beats().series)
    yield "noise_16000", noise(2, 16_000)
    yield "noise_1000", noise(50, 1000)
    yield "noise_128", noise(3000, 128)
    yield "noise_256", noise(5000, 256)
    yield "space", noise(30, 1000, 3)
    yield "long", [record[:100_000], warped]
    yield "ecg", [record[:2000], other[:2000]]
    yield "record", [record, other[10_000:10_256], other[10_000:11_024]]
    yield "beats", beats
    yield "beats_queries", data.znorm(beats[400::1700] + 0.02 * noise(10, 256))
    yield "walks", data.random_walks(200_000, 256)
    yield "walks_queries", data.random_walks(4, 256, seed=2)


def row(table: str, number: int = 1) -> str:
    return f"(SELECT series FROM {table} WHERE id = {number})"


def distances() -> Iterator[Work]:
    for simd in ("avx512", "avx2"):
        for title, table, call in [
            ("dtw, 16,000 points", "noise_16000", "dtw({}, method => 'wavefront')"),
            ("dtw, 1,000 points", "noise_1000", "dtw({})"),
            ("dtw, 128 points", "noise_128", "dtw({})"),
            ("dtw, 256 points, radius 13", "noise_256", "dtw({}, 13)"),
            ("ged, 1,000 points", "noise_1000", "ged({}, 0.5)"),
            ("dtw, 3 coordinates", "space", "dtw({})"),
        ]:
            sql = f"SELECT sum({call.format(f'series, {row(table)}')}) FROM {table}"
            yield Work(f"{title}, {simd}", sql, f"SET timewarp.simd = {simd}")
    ecg, long = (f"{row(table)}, {row(table, 2)}" for table in ("ecg", "long"))
    space = f"{row('space')}, {row('space', 2)}"
    yield Work("dtw by textbook", f"SELECT dtw({ecg}, method => 'textbook')")
    yield Work("ged by textbook", f"SELECT ged({ecg}, 20, method => 'textbook')")
    yield Work("dtw by textbook, 3 coordinates", f"SELECT dtw({space}, method => 'textbook')")
    yield Work("dtw by gold_sharir", f"SELECT dtw({ecg}, method => 'gold_sharir')")
    yield Work(
        "dtw by gold_sharir, g = 3",
        f"""SELECT dtw({ecg}, method => 'gold_sharir', options => '{{"box_size": 3}}')""",
    )
    yield Work("dtw_path", f"SELECT sum(cost) FROM dtw_path({ecg})")
    yield Work(
        "dtw_path by textbook", f"SELECT sum(cost) FROM dtw_path({ecg}, method => 'textbook')"
    )
    yield Work("dtw of a long warped copy", f"SELECT dtw({long})")
    yield Work("ged of a long warped copy", f"SELECT ged({long}, 20)")
    yield Work("dtw_plot", f"SELECT md5(dtw_plot({long}, 200))")


def searches() -> Iterator[Work]:
    for table in ("beats", "walks"):
        for title, made in [
            ("l1", "dtw_query(q.series, 13)"),
            ("sqeuclidean", "dtw_query(q.series, 13, 'sqeuclidean')"),
            ("weighted", """dtw_query(q.series, 13, options => '{"diagonal_weight": 2}')"""),
            ("ged", "ged_query(q.series, 0.25, 13)"),
            ("no radius", "dtw_query(q.series)"),
        ][: 2 if table == "walks" else None]:
            each = f"FROM (SELECT {made} AS query FROM {table}_queries q OFFSET 0) q"
            nearest = f"SELECT warp_nearest(id, series, query, 10)::text FROM {table}"
            ordered = f"SELECT id FROM {table} ORDER BY series <~> query LIMIT 10"
            yield Work(f"warp_nearest, {table}, {title}", f"SELECT ({nearest}) {each}")
            yield Work(f"index, {table}, {title}", f"SELECT ARRAY({ordered}) {each}")
    join = "SELECT count(*) FROM beats a, beats b WHERE dtw_within(a.series, b.series, 6.7, 13)"
    no_index = "SET enable_indexscan = off; SET enable_bitmapscan = off"
    yield Work("join by dtw_within", f"{join} AND a.id <= 500 AND b.id <= 500", no_index)
    yield Work("index, join by dtw_within", f"{join} AND a.id % 256 = 0")
    for number, title, radius in [(2, "256", 12), (3, "1,024", 51)]:
        pair = f"{row('record')}, {row('record', number)}"
        yield Work(
            f"dtw_find_windows, {title} points",
            f"SELECT * FROM dtw_find_windows({pair}, radius => {radius}, metric => 'sqeuclidean')",
        )
    yield Work("dtw_find", f"SELECT * FROM dtw_find({row('record')}, {row('record', 2)}, 10)")


def others() -> Iterator[Work]:
    yield Work("dtw_barycenter", "SELECT dtw_barycenter(series, 13) FROM beats WHERE id <= 400")
    yield Work(
        "series_agg", "SELECT hash_array(series_agg(-n, n)) FROM generate_series(1, 300000) n"
    )
    yield Work("znorm", "SELECT sum(cardinality(znorm(series))) FROM beats")
    yield Work("building an index", "REINDEX TABLE beats")


def compare(bench: Bench, sides: list[Connection], work: Work) -> list[object]:
    for db in sides:
        db.execute(f"RESET ALL; {work.settings}")
    timers = [partial(bench.time_sql, work.sql, repeat=1, db=db) for db in sides]
    rounds = max(LEAST_ROUNDS, round(SECONDS_A_SIDE / timers[0]().seconds))
    before, now = in_turns(rounds, *timers)
    if before.result != now.result:
        answers = f"{LAST_RELEASE.version} gives {before.result}, and this {now.result}"
        raise ValueError(f"{work.title}: {answers}")
    return [work.title, before, now, f"{figure(before.seconds / now.seconds)}×"]


def run(bench: Bench) -> None:
    with Installation(LAST_RELEASE.install) as installation:
        sides = [installation.server(SETTINGS).connect(), bench.db]
        for name, rows in tables():
            for db in sides:
                load_series(db, name, rows)
        for db in sides:
            for table in ("beats", "walks"):
                db.execute(f"CREATE INDEX ON {table} USING timewarp (series)")
            db.execute("CHECKPOINT")
        works = [*distances(), *searches(), *others()]
        results = [compare(bench, sides, work) for work in works if CHOSEN.search(work.title)]
    version = LAST_RELEASE.version
    print_table(f"Beside release {version}", ["Work", version, "Now", "Speed-up"], results)
