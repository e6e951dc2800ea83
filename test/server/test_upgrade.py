"""What the released 1.0 stored and answered stays the same after each way of upgrading."""

import re
from typing import NamedTuple

import numpy as np
import pytest

from harness import ROOT, data
from harness.installation import Installation
from harness.released import RELEASES
from harness.server import Server
from harness.sql import load_series, scalar
from server.backend import loaded_library
from server.index_checks import heap_faults, only

CURRENT = re.search(r"default_version = '(.*)'", (ROOT / "timewarp.control").read_text())[1]
# Each is a database, with the version of its catalog.
STATES = {"library_only": "1.0", "updated": CURRENT, "restored": CURRENT}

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


class Past(NamedTuple):
    """What 1.0 said, and its server, which now has this checkout's library."""

    server: Server
    library: bytes
    answers: dict
    answers_after_changes: dict
    # The table `queries`, by COPY's format
    copies: dict


def store(server):
    calls = {}
    exec(RELEASES["1.0"].read("test/server/calls.py"), calls)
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


def psql(server, database, script):
    server.run("psql", "--quiet", "--set=ON_ERROR_STOP=1", database=database, stdin=script)


def clone(server, name, template):
    with server.connect() as db:
        db.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    return name


def ask(db):
    answers = {query: db.execute(query).fetchall() for query in QUERIES}
    with only(db, "enable_indexscan"):
        for query, index in SEARCHES.items():
            assert f" {index} " in str(db.execute(f"EXPLAIN {query}").fetchall()), query
            answers[query] = db.execute(query).fetchall()
    assert [query for query, rows in answers.items() if not rows] == []
    return answers


def ask_after_changes(server, database):
    with server.connect(clone(server, f"{database}_changed", database)) as db:
        for change in CHANGES:
            db.execute(change)
        return ask(db)


def copy_out(db, table, form):
    with db.cursor().copy(f"COPY (TABLE {table} ORDER BY id) TO STDOUT (FORMAT {form})") as copy:
        return b"".join(copy)


def version(db):
    return scalar(db, "SELECT extversion FROM pg_extension WHERE extname = 'timewarp'")


@pytest.fixture(scope="module")
def past():
    with Installation(RELEASES["1.0"].install_unoptimised) as installation:
        server = installation.server({"jit": "off", "autovacuum": "off"})
        clone(server, "original", "template1")
        store(server)
        with server.connect("original") as db:
            assert version(db) == "1.0"
            library, answers = loaded_library(db), ask(db)
            copies = {form: copy_out(db, "queries", form) for form in ("text", "binary")}
        answers_after_changes = ask_after_changes(server, "original")
        dump = server.run("pg_dump", database="original")
        clone(server, "library_only", "original")
        clone(server, "updated", "original")

        installation.upgrade()
        server.restart()
        psql(server, "updated", "ALTER EXTENSION timewarp UPDATE")
        psql(server, clone(server, "restored", "template0"), dump)
        yield Past(server, library, answers, answers_after_changes, copies)
        assert not server.crashed(), server.log()


@pytest.fixture(params=STATES)
def state(request, past):
    with past.server.connect(request.param) as db:
        assert version(db) == STATES[request.param]
        assert hash(loaded_library(db)) != hash(past.library)
    return request.param


def test_the_answers_are_the_same(past, state):
    with past.server.connect(state) as db:
        assert ask(db) == past.answers


def test_the_answers_are_the_same_after_writes(past, state):
    assert ask_after_changes(past.server, state) == past.answers_after_changes


@pytest.mark.parametrize("form", ["text", "binary"])
def test_queries_that_1_0_wrote_are_read(past, state, form):
    with past.server.connect(state) as db:
        db.execute("CREATE TEMPORARY TABLE received (LIKE queries)")
        with db.cursor().copy(f"COPY received FROM STDIN (FORMAT {form})") as copy:
            copy.write(past.copies[form])
        assert {each: copy_out(db, "received", each) for each in past.copies} == past.copies


def test_rows_can_be_locked_through_an_old_index(past, state):
    """On most servers 1.0 could not do this, so it has no answer of its own."""
    query = "SELECT id, ctid FROM walks ORDER BY dtw(series, '{1,0,-1,0}', 3) LIMIT 5 FOR UPDATE"
    with past.server.connect(state) as db:
        with only(db, "enable_seqscan"):
            expected = db.execute(query).fetchall()
        with only(db, "enable_indexscan"):
            assert " plain " in str(db.execute(f"EXPLAIN {query}").fetchall())
            assert db.execute(query).fetchall() == expected
        assert heap_faults(db, "walks") == []


def definitions(server, database):
    """In this mode pg_dump spells out the members of an extension, among lines with OIDs."""
    dump = server.run("pg_dump", "--schema-only", "--binary-upgrade", database=database)
    varying = re.compile(r"--|\\(un)?restrict|SELECT pg_catalog.binary_upgrade_set_next")
    return [line for line in dump.splitlines() if not varying.match(line)]


def test_an_updated_catalog_equals_a_new_one(past):
    server = past.server
    psql(server, clone(server, "old", "template1"), "ALTER EXTENSION timewarp UPDATE")
    psql(server, clone(server, "fresh", "template0"), "CREATE EXTENSION timewarp")
    expected = definitions(server, "fresh")
    assert any(line.startswith("CREATE AGGREGATE public.warp_nearest") for line in expected)
    assert definitions(server, "old") == expected


def test_the_released_script_is_unchanged():
    script = "extension/timewarp--1.0.sql"
    assert (ROOT / script).read_bytes() == RELEASES["1.0"].read(script)
