"""What filters, partitions, dead rows and size cost a search in plain SQL."""

from functools import partial
from pathlib import Path

from harness import data
from harness.bench import (
    CHOSEN,
    SETTINGS,
    Bench,
    Timing,
    at_most,
    duration,
    figure,
    in_turns,
    print_table,
)
from harness.sql import Connection, load_series, scalar

QUERY = "(SELECT series FROM q WHERE id = 1)"
DISTANCE = f"dtw(series, {QUERY}, 13)"


def nearest(table: str, condition: str = "true", count: int = 10, key: str = DISTANCE) -> str:
    return f"SELECT id FROM {table} WHERE {condition} ORDER BY {key} LIMIT {count}"


def within(cutoff: float) -> str:
    return f"dtw_within(series, {QUERY}, {cutoff}, 13)"


def copy(db: Connection, table: str, source: str, partitions: int = 0, index: bool = True) -> None:
    method = "PARTITION BY HASH (id)" if partitions else ""
    db.execute(f"CREATE TABLE {table} (id bigint, device int, series real[]) {method}")
    for n in range(partitions):
        bounds = f"FOR VALUES WITH (MODULUS {partitions}, REMAINDER {n})"
        db.execute(f"CREATE TABLE {table}_{n} PARTITION OF {table} {bounds}")
    db.execute(f"INSERT INTO {table} SELECT id, id % 1000, series FROM {source}")
    if index:
        db.execute(f"CREATE INDEX ON {table} USING timewarp (series)")
    db.execute(f"VACUUM (ANALYZE) {table}")


def hindrances(bench: Bench) -> None:
    db = bench.db
    load_series(db, "walks", data.random_walks(30_000, 256))
    load_series(db, "long_walks", data.random_walks(6000, 1024))
    load_series(db, "q", [*data.random_walks(1, 256, seed=2), *data.random_walks(1, 1024, seed=2)])
    copy(db, "t", "walks")
    copy(db, "bare", "walks", index=False)
    copy(db, "parts", "walks", 200)
    copy(db, "updated", "walks")
    copy(db, "long", "long_walks")
    copy(db, "long_parts", "long_walks", 4)
    first = scalar(db, nearest("t", count=1))
    db.execute("CREATE INDEX by_id ON updated (id, device)")
    for _ in range(3000):
        db.execute("UPDATE updated SET device = device + 1 WHERE id = %s", [first])
    db.execute("DROP INDEX by_id")
    db.execute("VACUUM updated")
    db.execute("CHECKPOINT")

    wide, count = "dtw(series, (SELECT series FROM q WHERE id = 2), 300)", "SELECT count(*) FROM t"
    few, none = (partial(nearest, condition=f"device = {n}", count=1) for n in (7, -1))
    lines = []
    for title, hindered, free, most in [
        ("A filter that keeps 30 rows, against no index", few("t"), few("bare"), 2),
        ("A filter that keeps none, against no index", none("t"), none("bare"), 2),
        ("A loose cutoff beside the order", nearest("t", within(200)), nearest("t"), 2),
        (
            "Two cutoffs, the loose one first",
            f"{count} WHERE {within(200)} AND {within(30)}",
            f"{count} WHERE {within(30)} AND {within(200)}",
            2,
        ),
        ("200 partitions", nearest("parts"), nearest("t"), 5),
        ("3,000 updates of the nearest row", nearest("updated"), nearest("t"), 2),
        (
            "Partitions of 1,024 points a row, radius 300",
            nearest("long_parts", key=wide),
            nearest("long", key=wide),
            2,
        ),
    ]:
        slow, fast = in_turns(7, *(partial(bench.time_sql, s, repeat=1) for s in (hindered, free)))
        if slow.result != fast.result:
            raise ValueError(f"{title}: {slow.result} and {fast.result} differ")
        lines.append([title, slow, fast, at_most(slow.seconds / fast.seconds, most)])
    print_table("On 30,000 walks, with the index", ["Hindrance", "With", "Without", "Ratio"], lines)


def private_megabytes(db: Connection) -> float:
    """The backend's peak. Pages of shared memory that it has touched stay, and are taken off."""
    lines = Path(f"/proc/{db.info.backend_pid}/status").read_text().splitlines()
    sizes = {line.split(":")[0]: int(line.split()[1]) for line in lines if line.endswith(" kB")}
    return (sizes["VmHWM"] - sizes["RssShmem"] - sizes["RssFile"]) / 1024


def growth(bench: Bench) -> None:
    small = bench.installation.server(SETTINGS | {"shared_buffers": "32MB"})
    call = "dtw(b.series, a.series, 13)"
    works = [
        nearest("b", key=DISTANCE.replace(" q ", " a ")),
        f"SELECT count(*) FROM a JOIN b ON {call} <= 30",
        f"SELECT count(*) FROM a, LATERAL (SELECT id FROM b ORDER BY {call} LIMIT 3) near",
    ]
    lines = []
    for server, rows in [(bench.server, 20_000), (bench.server, 200_000), (small, 200_000)]:
        with server.connect() as db:
            db.execute("DROP TABLE IF EXISTS a, b")
            load_series(db, "a", data.random_walks(200, 256, seed=2))
            load_series(db, "b", data.random_walks(rows, 256))
            db.execute("CHECKPOINT")
        with server.connect() as db:
            timings: list[Timing] = [bench.time_sql(sql, repeat=3, db=db) for sql in works]
            memory = f"{figure(private_megabytes(db))} MB"
            lines.append([f"{rows:,}", scalar(db, "SHOW shared_buffers"), *timings, memory])
    small.remove()
    columns = ["Walks", "`shared_buffers`", "The 10 nearest", "Join of 200", "3 nearest of 200"]
    print_table("With no index", [*columns, "Backend's memory"], lines)


def partitions(bench: Bench) -> None:
    db, rows = bench.db, 20_000
    load_series(db, "outer_walks", data.random_walks(200, 256, seed=2))
    load_series(db, "ranges_1", data.random_walks(rows, 256))
    for count in (100, 1000):
        table, size = f"ranges_{count}", rows // count
        db.execute(f"CREATE TABLE {table} (LIKE ranges_1) PARTITION BY RANGE (id)")
        for n in range(count):
            bounds = f"FOR VALUES FROM ({n * size + 1}) TO ({(n + 1) * size + 1})"
            db.execute(f"CREATE TABLE {table}_{n} PARTITION OF {table} {bounds}")
        db.execute(f"INSERT INTO {table} TABLE ranges_1; ANALYZE {table}")

    def measure(count: int, nodes: bool) -> tuple[float, float]:
        """The seconds beyond planning, and the peak of a fresh backend."""
        sql = f"""EXPLAIN (ANALYZE, TIMING off, FORMAT json)
            SELECT * FROM (SELECT * FROM outer_walks WHERE id <= {200 if nodes else 2}) a, LATERAL
            (SELECT id FROM ranges_{count} b ORDER BY dtw(b.series, a.series, 13) LIMIT 3) near"""
        with bench.server.connect() as fresh:
            fresh.execute(f"SET timewarp.enable_nodes = {nodes}")
            seconds = min(scalar(fresh, sql)[0]["Execution Time"] for _ in range(3)) / 1000
            return seconds, private_megabytes(fresh)

    lines, single = [], None
    for count in (1, 100, 1000):
        (seconds, memory), (_, plain_memory) = measure(count, True), measure(count, False)
        single = single or seconds
        more = at_most(memory - plain_memory, 100, " MB")
        lines.append([f"{count:,}", duration(seconds), at_most(seconds / single, 5), more])
    columns = ["Partitions", "Time", "Against one table", "Memory over the plain plan's"]
    print_table("The 3 nearest of 200 rows among 20,000 walks", columns, lines)


def many_matches(bench: Bench) -> None:
    db = bench.db
    load_series(db, "probes", data.random_walks(200, 256, seed=2))
    for rows in (10_000, 100_000):
        load_series(db, f"inner_{rows}", data.random_walks(rows, 256))
    call = "dtw(b.series, a.series, 13)"
    lines = []
    for share in (0.001, 0.01, 0.1):
        cutoff = scalar(
            db,
            f"""SELECT percentile_disc({share}) WITHIN GROUP (ORDER BY {call})
                FROM probes a, inner_10000 b WHERE b.id <= 1000""",
        )
        joins = [
            f"SELECT count(*) FROM probes a JOIN inner_{rows} b ON {call} <= {cutoff}"
            for rows in (10_000, 100_000)
        ]
        few, many = in_turns(2, *(partial(bench.time_sql, sql, repeat=1) for sql in joins))
        lines.append([f"{share:.1%}", few, many, at_most(many.seconds / few.seconds, 13)])
    columns = ["Pairs that match", "10,000 walks", "100,000 walks", "Ratio"]
    print_table("A join of 200 rows", columns, lines)


def many_outer_rows(bench: Bench) -> None:
    db, beats = bench.db, data.znorm(data.beats().series)
    lines = []
    for title, rows, queries in [
        ("17,050 beats", beats, beats[::85]),
        ("100,000 walks", data.random_walks(100_000, 256), data.random_walks(200, 256, seed=2)),
    ]:
        db.execute("DROP TABLE IF EXISTS searched, asking")
        load_series(db, "searched", rows)
        load_series(db, "asking", queries)
        db.execute("CREATE INDEX ON searched USING timewarp (series)")
        sql = """SELECT sum(near.id) FROM asking a, LATERAL
            (SELECT id FROM searched b ORDER BY dtw(b.series, a.series, 13), id LIMIT 3) near"""

        def side(index: bool, sql: str = sql) -> Timing:
            db.execute(f"SET enable_indexscan = {index}")
            return bench.time_sql(sql, repeat=1)

        without, with_it = in_turns(2, partial(side, False), partial(side, True))
        lines.append([title, with_it, without, f"{figure(with_it.seconds / without.seconds)}×"])
    columns = ["Rows", "By the index", "In blocks", "Gain of blocks"]
    print_table("The 3 nearest of 200 rows", columns, lines)


def other_statements(bench: Bench) -> None:
    bench.db.execute("CREATE TABLE keys AS SELECT id, id AS next FROM generate_series(1, 1000) id")
    bench.db.execute("ALTER TABLE keys ADD PRIMARY KEY (id); ANALYZE keys")
    tables = " ".join(f"JOIN keys k{n} ON k{n}.id = k{n - 1}.id" for n in range(1, 8))
    sql = f"EXPLAIN (SUMMARY, FORMAT json) SELECT k7.next FROM keys k0 {tables}"
    with bench.server.connect() as bare, bench.server.connect() as loaded:
        loaded.execute("SELECT dtw('{1}', '{1}')")

        def planning(db: Connection) -> Timing:
            return Timing(scalar(db, sql)[0]["Planning Time"] / 1000, None)

        without, with_it = in_turns(100, partial(planning, bare), partial(planning, loaded))
    line = [without, with_it, at_most(with_it.seconds / without.seconds, 1.05)]
    columns = ["Without the library", "With it", "Ratio"]
    print_table("Planning a join of 8 tables that has no distance", columns, [line])


def run(bench: Bench) -> None:
    for work in (hindrances, growth, partitions, many_matches, many_outer_rows, other_statements):
        if CHOSEN.search(work.__name__):
            work(bench)
