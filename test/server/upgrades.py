"""What a user of a release has stored and asks, for the tests of upgrades."""

import re

import numpy as np

from harness import ROOT, data
from harness.sql import load_series, scalar
from server.index_checks import only

CURRENT = re.search(r"default_version = '(.*)'", (ROOT / "timewarp.control").read_text())[1]

PAIR = "(VALUES ('{0,2,5,1,1,4}'::real[], '{1,4,4,7}'::real[])) pair (a, b)"
QUERIES = [
    "TABLE every_function",
    "TABLE walks ORDER BY id",
    "TABLE neighbors",
    "SELECT id, query::text, warp_query_send(query), '{1,2,3}' <~> query FROM queries ORDER BY 1",
    "SELECT id, '{0,1}' <~> as_query, '{0,1}' <~> by_default FROM walks ORDER BY id",
    "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public' ORDER BY 1",
]


def first_of(table):
    return f"(SELECT series FROM {table} WHERE id = 1)"


# With the index that each must use
SEARCHES = {
    "TABLE nearest": "plain",
    "TABLE nearest_to_each ORDER BY 1, 2": "plain",
    "TABLE pairs ORDER BY 1, 2": "plain",
    "SELECT id, series <~> ged_query('{1,0}', 0.5) FROM walks ORDER BY 2, 1": "plain",
    "SELECT id FROM walks WHERE id % 2 = 0 ORDER BY dtw(normal, '{0,1}'), id LIMIT 9": "partial",
    "SELECT id FROM walks ORDER BY dtw(znorm(series[5:]), '{0,1,0}'), id LIMIT 9": "expression",
    "SELECT id FROM walks WHERE ged(series, '{1,2}', 0.5) < 15.5 ORDER BY 1": "by_distance",
    f"""SELECT id, dtw(series, {first_of("tracks")}, 4, 'l2') FROM tracks
        ORDER BY 2, 1 LIMIT 9""": "coordinates",
    f"""SELECT id, dtw(series, {first_of("recordings")}, 10) FROM recordings
        ORDER BY 2, 1 LIMIT 3""": "long_rows",
}
CHANGES = [
    "DELETE FROM walks WHERE id % 5 = 0",
    "VACUUM walks",
    "UPDATE walks SET series = series[2:] WHERE id % 3 = 0",
    "INSERT INTO walks (id, series) SELECT id + 3000, series || 1::real FROM walks WHERE id < 200",
    "INSERT INTO tracks SELECT id + 3000, label, series[2:] FROM tracks",
    "INSERT INTO recordings SELECT id + 3000, label, series[2:] FROM recordings WHERE id = 1",
    "REFRESH MATERIALIZED VIEW neighbors",
]


# For what upgrade_from_1_1.sql adds
LATER_QUERIES = ["TABLE other_types ORDER BY id", "TABLE clusters"]
LATER_SEARCHES = {
    "TABLE nearest_doubles": "of_doubles",
    "TABLE nearest_integers": "of_integers",
    "SELECT id FROM other_types ORDER BY dtw(znorm(doubles), '{0,1}'), id LIMIT 9": (
        "of_normal_doubles"
    ),
    "SELECT id FROM walks ORDER BY erp(series_derivative(series), '{0,1}'), id LIMIT 9": (
        "of_slopes"
    ),
}
LATER_CHANGES = [
    "DELETE FROM other_types WHERE id % 5 = 0",
    "VACUUM other_types",
    "INSERT INTO other_types SELECT -id, doubles[2:], integers[2:] FROM other_types",
    "REFRESH MATERIALIZED VIEW clusters",
]


def has_later_objects(release):
    return release.version != "1.0"


def update(release):
    extensions = ["timewarp", "timewarp_arrays"] if has_later_objects(release) else ["timewarp"]
    return "".join(f"ALTER EXTENSION {name} UPDATE;" for name in extensions)


def store(server, release):
    """Makes the database `original`."""
    clone(server, "original", "template1")
    calls = {}
    exec(release.read("test/server/calls.py"), calls)
    columns = ", ".join(f'{call.sql} AS "{name}"' for name, call in calls["CALLS"].items())
    with server.connect("original") as db:
        db.execute(f"CREATE VIEW every_function AS SELECT {columns} FROM {PAIR}")
        load_series(db, "walks", data.random_walks(400, 32))
        tracks = np.random.default_rng(0).normal(size=(100, 20, 3)).cumsum(axis=1)
        load_series(db, "tracks", tracks)
        # The index has coarse copies of the longer ones.
        lengths = [7000, 100, 6999, 7001, 7100]
        load_series(db, "recordings", [data.random_walks(1, n, n)[0] for n in lengths])
    psql(server, "original", (ROOT / "test/server/upgrade.sql").read_text())
    if has_later_objects(release):
        psql(server, "original", (ROOT / "test/server/upgrade_from_1_1.sql").read_text())


def psql(server, database, script):
    server.run("psql", "--quiet", "--set=ON_ERROR_STOP=1", database=database, stdin=script)


def clone(server, name, template):
    with server.connect() as db:
        db.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    return name


def ask(db, release):
    queries, searches = QUERIES, SEARCHES
    if has_later_objects(release):
        queries, searches = QUERIES + LATER_QUERIES, SEARCHES | LATER_SEARCHES
    answers = {query: db.execute(query).fetchall() for query in queries}
    with only(db, "enable_indexscan"):
        for query, index in searches.items():
            assert f" {index} " in str(db.execute(f"EXPLAIN {query}").fetchall()), query
            answers[query] = db.execute(query).fetchall()
    assert [query for query, rows in answers.items() if not rows] == []
    return answers


def ask_after_changes(server, database, release):
    with server.connect(clone(server, f"{database}_changed", database)) as db:
        for change in CHANGES + (LATER_CHANGES if has_later_objects(release) else []):
            db.execute(change)
        return ask(db, release)


def copy_out(db, table, form):
    with db.cursor().copy(f"COPY (TABLE {table} ORDER BY id) TO STDOUT (FORMAT {form})") as copy:
        return b"".join(copy)


def version(db):
    return scalar(db, "SELECT extversion FROM pg_extension WHERE extname = 'timewarp'")
