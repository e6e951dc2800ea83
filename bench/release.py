"""This checkout beside the last release, on the work of the other suites. The two take turns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from statistics import geometric_mean

import numpy as np

from harness import data
from harness.bench import CHOSEN, SETTINGS, Bench, Timing, at_least, in_turns, print_table
from harness.installation import Installation
from harness.released import LAST_RELEASE
from harness.sql import Connection, Series, load_series

NO_INDEX = "SET enable_indexscan = off; SET enable_bitmapscan = off"
LEAST_ROUNDS = 5
# Short work gets more rounds, so that one slow spell of the machine cannot cover them all.
SECONDS_A_SIDE = 1.5
READINGS = """
    CREATE TABLE readings AS
    SELECT to_timestamp(n) AS at, value, ARRAY[value, -value, n % 7] AS point
    FROM generate_series(1, 300000) n, sin(n::float8 * n) value"""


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
    for title, table, call in [
        ("dtw, 16,000 points", "noise_16000", "dtw({}, method => 'wavefront')"),
        ("dtw, 1,000 points", "noise_1000", "dtw({})"),
        ("dtw, 128 points", "noise_128", "dtw({})"),
        ("dtw, 256 points, radius 13", "noise_256", "dtw({}, 13)"),
        ("ged, 1,000 points", "noise_1000", "ged({}, 0.5)"),
        ("dtw, 3 coordinates", "space", "dtw({})"),
    ]:
        sql = f"SELECT sum({call.format(f'series, {row(table)}')}) FROM {table}"
        yield Work(title, sql)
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
    yield Work("join by dtw_within", f"{join} AND a.id <= 500 AND b.id <= 500", NO_INDEX)
    yield Work("index, join by dtw_within", f"{join} AND a.id % 256 = 0")
    for number, title, radius in [(2, "256", 12), (3, "1,024", 51)]:
        pair = f"{row('record')}, {row('record', number)}"
        yield Work(
            f"dtw_find_windows, {title} points",
            f"SELECT * FROM dtw_find_windows({pair}, radius => {radius}, metric => 'sqeuclidean')",
        )
    yield Work("dtw_find", f"SELECT * FROM dtw_find({row('record')}, {row('record', 2)}, 10)")


def plain_sql() -> Iterator[Work]:
    query = row("beats_queries")
    outer, pair = "(SELECT * FROM beats WHERE id % 170 = 0) a", "dtw(b.series, a.series, 13)"
    for kind, settings in [("no index", NO_INDEX), ("index", "")]:
        for title, sql in [
            ("10 nearest", f"SELECT id FROM beats ORDER BY dtw(series, {query}, 13), id LIMIT 10"),
            ("cutoff", f"SELECT count(*) FROM beats WHERE dtw(series, {query}, 13) <= 6.7"),
            ("join", f"SELECT count(*) FROM {outer} JOIN beats b ON {pair} <= 6.7"),
            (
                "3 nearest of each",
                f"""SELECT sum(n.id) FROM {outer}, LATERAL
                    (SELECT id FROM beats b WHERE b.id <> a.id ORDER BY {pair}, id LIMIT 3) n""",
            ),
        ]:
            yield Work(f"plain SQL, {title}, {kind}", sql, settings)
    shapes = f"dtw(znorm(series), znorm({query}), 13)"
    yield Work("plain SQL, znorm", f"SELECT id FROM beats ORDER BY {shapes}, id LIMIT 10")
    yield Work("plain SQL, matrix", f"SELECT max({pair}) FROM {outer}, beats b WHERE b.id <= 300")


def others() -> Iterator[Work]:
    yield Work(
        "dtw_kmeans", "SELECT md5(dtw_kmeans(series, 5, 13)::text) FROM beats WHERE id < 300"
    )
    yield Work(
        "dtw_barycenter, 1,500 rows",
        "SELECT dtw_barycenter(series, 13) FROM beats WHERE id <= 1500",
    )
    yield Work("dtw_barycenter", "SELECT dtw_barycenter(series, 13) FROM beats WHERE id <= 400")
    yield Work(
        "series_agg", "SELECT hash_array(series_agg(-n, n)) FROM generate_series(1, 300000) n"
    )
    for title, call in [
        ("series_resample", "series_resample(at, value, '3 s', 'linear')"),
        ("series_resample, 3 coordinates", "series_resample(at, point, '9 s', 'mean')"),
        ("dtw_search", "dtw_search(at, value, dtw_query('{0,1,3,7,3,1,0,0}', 1), 5)"),
    ]:
        yield Work(title, f"SELECT ({call})[1:3]::text FROM readings")
    yield Work("znorm", "SELECT sum(cardinality(znorm(series))) FROM beats")
    yield Work("building an index", "REINDEX TABLE beats")


def compare(bench: Bench, sides: list[Connection], work: Work, simd: str) -> list[Timing]:
    for db in sides:
        db.execute(f"RESET ALL; SET timewarp.simd = {simd}; {work.settings}")
    timers = [partial(bench.time_sql, work.sql, repeat=1, db=db) for db in sides]
    rounds = max(LEAST_ROUNDS, round(SECONDS_A_SIDE / timers[0]().seconds))
    before, now = in_turns(rounds, *timers)
    if before.result != now.result:
        answers = f"{LAST_RELEASE.version} gives {before.result}, and this {now.result}"
        raise ValueError(f"{work.title}: {answers}")
    return [before, now]


def run(bench: Bench) -> None:
    with Installation(LAST_RELEASE.install) as installation:
        sides = [installation.server(SETTINGS).connect(), bench.db]
        works = [*distances(), *searches(), *plain_sql(), *others()]
        works = [work for work in works if CHOSEN.search(work.title)]
        needed = {word for work in works for word in re.findall(r"\w+", work.sql)}
        for name, rows in tables():
            for db in sides if name in needed else []:
                load_series(db, name, rows)
        for db in sides:
            for table in needed & {"beats", "walks"}:
                db.execute(f"CREATE INDEX ON {table} USING timewarp (series)")
            if "readings" in needed:
                db.execute(READINGS)
            db.execute("CHECKPOINT")
        version = LAST_RELEASE.version
        for simd in bench.instruction_sets():
            lines, ratios = [], []
            for work in works:
                before, now = compare(bench, sides, work, simd)
                ratios.append(before.seconds / now.seconds)
                lines.append([work.title, before, now, at_least(ratios[-1], 0.9)])
            lines.append(["Geometric mean", "", "", at_least(geometric_mean(ratios), 1)])
            print_table(f"Beside {version}, {simd}", ["Work", version, "Now", "Speed-up"], lines)
