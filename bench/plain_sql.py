"""Nearest rows and joins in plain SQL, beside the same query computing every distance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from harness import data
from harness.bench import CHOSEN, Bench, Timing, at_least, duration, figure, in_turns, print_table
from harness.sql import Connection, Series, load_series, scalar

ROUNDS = 3
# A baseline that would compute more pairs runs on the first few outer rows, and is scaled up.
MOST_BASELINE_PAIRS = 200_000

Row = list[object]


@dataclass(frozen=True)
class Search:
    """The tables `name` and `name_q`, and a call with {} for the method."""

    title: str
    name: str
    call: str
    cutoff: float | None = None
    # For the five kinds of work, in their order.
    targets: Sequence[float | None] = (None,) * 5


def load(db: Connection, name: str, rows: Sequence[Series], queries: Sequence[Series]) -> None:
    load_series(db, name, rows)
    load_series(db, f"{name}_q", queries)
    db.execute(f"CREATE INDEX ON {name} USING timewarp (series); CHECKPOINT")


def use_index(db: Connection, wanted: bool) -> None:
    db.execute(f"SET enable_indexscan = {wanted}; SET enable_bitmapscan = {wanted}")


def ratio(theirs: float, ours: float, target: float | None) -> str:
    return at_least(theirs / ours, target) if target else f"{figure(theirs / ours)}×"


def each_query(bench: Bench, sql: str, count: int) -> Timing:
    timings = [bench.time_sql(sql.format(n=n), repeat=1) for n in range(1, count + 1)]
    return Timing(sum(t.seconds for t in timings) / count, [t.result for t in timings])


def require_same(sql: str, found: object, expected: object) -> None:
    if found != expected:
        raise ValueError(f"{sql} gives {found}, not {expected}")


def nearest(bench: Bench, search: Search, rows: int) -> Iterator[Row]:
    count = max(1, min(10, 5 * MOST_BASELINE_PAIRS // rows // 2))
    call = search.call.replace(
        "a.series", f"(SELECT series FROM {search.name}_q WHERE id = {{{{n}}}})"
    )
    sql = f"SELECT id FROM {search.name} b ORDER BY {call}, id LIMIT 10"

    def side(method: str, index: bool) -> Timing:
        use_index(bench.db, index)
        return each_query(bench, sql.format(method), count)

    sides = [("wavefront", False), ("auto", False), ("auto", True)]
    theirs, *both = in_turns(ROUNDS, *(partial(side, *each) for each in sides))
    for ours, kind, target in zip(both, ("no index", "index"), search.targets, strict=False):
        require_same(sql, ours.result, theirs.result)
        yield [f"The 10 nearest, {kind}", theirs, ours, ratio(theirs.seconds, ours.seconds, target)]


def join(bench: Bench, sql: str, rows: int, outer: int, target: float | None) -> Iterator[Row]:
    """`sql` has {} for the method, and {last} for the last outer row."""
    part = max(1, min(outer, MOST_BASELINE_PAIRS // rows))

    def side(method: str, last: int, index: bool) -> Timing:
        use_index(bench.db, index)
        return bench.time_sql(sql.format(method, last=last), repeat=1)

    sides = [("wavefront", part, False), ("auto", outer, False), ("auto", outer, True)]
    theirs, *both = in_turns(ROUNDS, *(partial(side, *each) for each in sides))
    seconds = theirs.seconds * outer / part
    for ours, kind, aim in zip(both, ("no index", "index"), (target, None), strict=True):
        require_same(sql, [row for row in ours.result if row[0] <= part], theirs.result)
        yield [kind, duration(seconds), ours, ratio(seconds, ours.seconds, aim)]


def measure(bench: Bench, search: Search) -> list[Row]:
    name, call = search.name, search.call
    rows, outer = (scalar(bench.db, f"SELECT count(*) FROM {t}") for t in (name, f"{name}_q"))
    cutoff = search.cutoff or scalar(
        bench.db,
        f"""SELECT percentile_disc(greatest(0.001, 2.0 / {rows}))
            WITHIN GROUP (ORDER BY {call.format("auto")})
            FROM {name}_q a, {name} b WHERE (a.id + b.id) % {1 + rows * outer // 50_000} = 0""",
    )
    lines = list(nearest(bench, search, rows))
    within = f"""SELECT a.id, count(*), sum(b.id) FROM {name}_q a JOIN {name} b
                 ON {call} <= {cutoff} WHERE a.id <= {{last}} GROUP BY 1 ORDER BY 1"""
    lateral = f"""SELECT a.id, b.id FROM {name}_q a,
                  LATERAL (SELECT id FROM {name} b ORDER BY {call}, id LIMIT 3) b
                  WHERE a.id <= {{last}} ORDER BY 1, 2"""
    for title, sql, target in [
        (f"Join of {outer} rows at {figure(cutoff)}", within, search.targets[2]),
        (f"The 3 nearest of {outer} rows", lateral, search.targets[3]),
    ]:
        lines += [
            [f"{title}, {kind}", *rest] for kind, *rest in join(bench, sql, rows, outer, target)
        ]
    side = 700 if search.targets[4] else 200
    matrix = f"SELECT sum({call}) FROM {name} a, {name} b WHERE a.id <= {side} AND b.id <= {side}"
    theirs, ours = in_turns(
        ROUNDS,
        *(partial(bench.time_sql, matrix.format(m), repeat=1) for m in ("wavefront", "auto")),
    )
    require_same(matrix, ours.result, theirs.result)
    speed = ratio(theirs.seconds, ours.seconds, search.targets[4])
    return [*lines, [f"All distances among {min(side, rows)} rows", theirs, ours, speed]]


def spellings(bench: Bench) -> None:
    table, query = "beats b", "(SELECT series FROM beats_q WHERE id = {{n}})"
    call = "dtw(b.series, {}, 13, method => '{{}}')".format
    distance, joined, one = call(query), call("a.series"), "beats_q a WHERE a.id = {{n}}"
    made = f"b.series <~> dtw_query({query}, 13)"
    ordered, kept = f"SELECT b.id FROM {table} ORDER BY", f"SELECT sum(id) FROM {table} WHERE"
    nearest_ten, within = f"{ordered} {distance}, id LIMIT 10", f"{kept} {distance} <= 6.7"
    lines = []
    use_index(bench.db, True)
    for title, sql, baseline in [
        ("`ORDER BY dtw(…), id`", nearest_ten, None),
        ("`ORDER BY sqrt(dtw(…))`", f"{ordered} sqrt({distance}), id LIMIT 10", None),
        ("`OFFSET`", f"{ordered} {distance}, id LIMIT 5 OFFSET 5", None),
        ("`ORDER BY series <~> …`", f"{ordered} {made}, id LIMIT 10", nearest_ten),
        ("`min(dtw(…))`", f"SELECT min({distance}) FROM {table}", None),
        ("`FROM t, q`", f"SELECT b.id FROM {table}, {one} ORDER BY {joined}, 1 LIMIT 10", None),
        ("`dtw(…) <= 6.7`", within, None),
        ("`BETWEEN`", f"{kept} {distance} BETWEEN 3 AND 6.7", None),
        ("`series <~> … <= 6.7`", f"{kept} {made} <= 6.7", within),
    ]:
        sides = (baseline or sql).format("wavefront"), sql.format("auto")
        theirs, ours = in_turns(ROUNDS, *(partial(each_query, bench, each, 5) for each in sides))
        require_same(sql, ours.result, theirs.result)
        lines.append([title, theirs, ours, ratio(theirs.seconds, ours.seconds, 20)])
    print_table("Spellings, with the index", ["Spelling", "Baseline", "Plain", "Speed-up"], lines)


def two_workers(bench: Bench) -> None:
    sql = """SELECT count(*) FROM beats a JOIN beats b
             ON a.id < b.id AND dtw(a.series, b.series, 13) <= 6.7"""

    def side(workers: int) -> Timing:
        bench.db.execute(f"SET max_parallel_workers_per_gather = {workers}")
        return bench.time_sql(sql, repeat=1)

    use_index(bench.db, False)
    # The server would give a table of this size one worker, beside the leader.
    bench.db.execute("""ALTER TABLE beats SET (parallel_workers = 2);
                        SET parallel_leader_participation = off;
                        SET max_parallel_workers_per_gather = 2""")
    if "Workers Planned: 2" not in str(bench.db.execute(f"EXPLAIN {sql}").fetchall()):
        raise ValueError("the plan does not have two workers")
    two, one = in_turns(2, partial(side, 2), partial(side, 0))
    require_same(sql, two.result, one.result)
    line = [one, two, at_least(one.seconds / two.seconds, 1.6)]
    print_table("The self-join of all beats", ["One process", "Two workers", "Speed-up"], [line])


def nearest_of_each_on_two_cores(bench: Bench) -> None:
    nearest = "ARRAY(SELECT id FROM beats ORDER BY dtw(series, {}, 13), id LIMIT 3)".format
    bench.db.execute(f"""
        RESET ALL;
        CREATE TABLE probes WITH (parallel_workers = 1) AS SELECT * FROM beats WHERE id % 17 = 0;
        ANALYZE probes;
        CREATE FUNCTION nearest(query real[]) RETURNS bigint[]
        LANGUAGE sql STABLE PARALLEL SAFE COST 1000000 RETURN {nearest("query")}""")

    def side(workers: int, call: str) -> Timing:
        bench.db.execute(f"SET max_parallel_workers_per_gather = {workers}")
        return bench.time_sql(f"SELECT id, {call} FROM probes p", repeat=1)

    sides = partial(side, 0, nearest("p.series")), partial(side, 1, "nearest(series)")
    one, two = in_turns(ROUNDS, *sides)
    require_same("nearest", sorted(two.result), sorted(one.result))
    columns = ["A subquery", "A function, in the leader and a worker", "Speed-up"]
    line = [one, two, at_least(one.seconds / two.seconds, 1.6)]
    print_table("The 3 nearest of 1,002 beats, with the index", columns, [line])


def searches(db: Connection) -> Iterator[Search]:
    call = "dtw(b.series, a.series, 13, method => '{}')"
    unconstrained = call.replace(" 13,", "")
    # The queries are beats too, with a little noise, so that none finds itself.
    beats = data.znorm(data.beats().series)
    noise = np.random.default_rng(1).normal(0, 0.02, (200, beats.shape[1]))
    load(db, "beats", list(beats), list(data.znorm(beats[np.arange(200) * 1785 % 17_000] + noise)))
    yield Search("17,050 beats, radius 13", "beats", call, 6.7, (6, 20, 50, 35, 2.5))
    yield Search("The beats, GED", "beats", "ged(b.series, a.series, 0.25, 13, method => '{}')")
    yield Search("The beats, no radius", "beats", unconstrained)
    if CHOSEN.search("200,000 walks"):
        queries = data.random_walks(200, 256, seed=2)
        load(db, "walks", list(data.random_walks(200_000, 256)), list(queries))
        yield Search("200,000 walks", "walks", call, targets=(None, None, 25, None, None))
    tracks = list(data.gps_tracks().values())
    load(db, "tracks", tracks, tracks)
    yield Search(f"{len(tracks)} GPS tracks, no radius", "tracks", unconstrained)
    motions = [data.multivariate("BasicMotions", part).series for part in ("TRAIN", "TEST")]
    load(db, "motions", [*motions[0], *motions[1]], list(motions[1]))
    yield Search("80 rows of BasicMotions, radius 13", "motions", call)


def run(bench: Bench) -> None:
    for search in searches(bench.db):
        if CHOSEN.search(search.title):
            columns = ["Work", "Baseline", "Plain", "Speed-up"]
            print_table(search.title, columns, measure(bench, search))
    if CHOSEN.search("Spellings"):
        spellings(bench)
    if CHOSEN.search("Two workers") and not bench.cpu_time:
        two_workers(bench)
        nearest_of_each_on_two_cores(bench)
