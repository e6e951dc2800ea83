"""What each release stored and answered stays the same after each way of upgrading."""

import re
from typing import NamedTuple

import pytest

from harness import ROOT
from harness.installation import Installation
from harness.released import RELEASES, Release
from harness.server import Server
from server.backend import loaded_library
from server.index_checks import heap_faults, only
from server.upgrades import (
    CURRENT,
    ask,
    ask_after_changes,
    clone,
    copy_out,
    has_later_objects,
    psql,
    store,
    update,
    version,
)

# Each is a database. In the first, nobody has run ALTER EXTENSION.
STATES = ["library_only", "updated", "restored"]


class Past(NamedTuple):
    """What a release said, and its server, which now has this checkout's library."""

    release: Release
    server: Server
    library: bytes
    answers: dict
    answers_after_changes: dict
    # The table `queries`, by COPY's format
    copies: dict


@pytest.fixture(scope="module", params=RELEASES)
def past(request):
    release = RELEASES[request.param]
    with Installation(release.install_unoptimised) as installation:
        server = installation.server({"jit": "off", "autovacuum": "off"})
        store(server, release)
        clone(server, "empty", "template1")
        if has_later_objects(release):
            psql(server, "empty", "CREATE EXTENSION timewarp_arrays")
        with server.connect("original") as db:
            assert version(db) == release.version
            library, answers = loaded_library(db), ask(db, release)
            copies = {form: copy_out(db, "queries", form) for form in ("text", "binary")}
        answers_after_changes = ask_after_changes(server, "original", release)
        dump = server.run("pg_dump", database="original")
        clone(server, "library_only", "original")
        clone(server, "updated", "original")

        installation.upgrade()
        server.restart()
        psql(server, "updated", update(release))
        psql(server, clone(server, "restored", "template0"), dump)
        yield Past(release, server, library, answers, answers_after_changes, copies)
        assert not server.crashed(), server.log()


@pytest.fixture(params=STATES)
def state(request, past):
    with past.server.connect(request.param) as db:
        assert version(db) == (past.release.version if request.param == "library_only" else CURRENT)
        assert hash(loaded_library(db)) != hash(past.library)
    return request.param


def test_the_answers_are_the_same(past, state):
    with past.server.connect(state) as db:
        assert ask(db, past.release) == past.answers


def test_the_answers_are_the_same_after_writes(past, state):
    assert ask_after_changes(past.server, state, past.release) == past.answers_after_changes


@pytest.mark.parametrize("form", ["text", "binary"])
def test_queries_that_the_release_wrote_are_read(past, state, form):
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


def test_the_plan_nodes_give_the_answers_of_the_release(past, state):
    """They are in the library, so they and their fixes need no change to the catalog."""
    with past.server.connect(state) as db, only(db, "enable_seqscan"):
        for query in ("TABLE nearest", "TABLE nearest_to_each ORDER BY 1, 2"):
            assert "(Warp " in str(db.execute(f"EXPLAIN {query}").fetchall()), query
            assert db.execute(query).fetchall() == past.answers[query]


def definitions(server, database):
    """In this mode pg_dump spells out the members of an extension, among lines with OIDs."""
    dump = server.run("pg_dump", "--schema-only", "--binary-upgrade", database=database)
    varying = re.compile(r"--|\\(un)?restrict|SELECT pg_catalog.binary_upgrade_set_next")
    return [line for line in dump.splitlines() if not varying.match(line)]


def test_an_updated_catalog_equals_a_new_one(past):
    """The release's own scripts made the old one, the companion's among them."""
    server = past.server
    psql(server, clone(server, "fresh", "template0"), "CREATE EXTENSION timewarp_arrays CASCADE")
    psql(server, "empty", update(past.release))
    psql(server, "empty", "CREATE EXTENSION IF NOT EXISTS timewarp_arrays")
    expected = definitions(server, "fresh")
    assert any(line.startswith("CREATE AGGREGATE public.warp_nearest") for line in expected)
    assert any(line.startswith("CREATE TYPE public.warp_series") for line in expected)
    assert definitions(server, "empty") == expected


def test_the_script_of_1_0_is_unchanged():
    script = "extension/timewarp--1.0.sql"
    assert (ROOT / script).read_bytes() == RELEASES["1.0"].read(script)


def test_the_update_to_1_1_starts_with_the_released_script():
    """A check for namesakes follows. test_trusted_scripts.py compares what the scripts make."""
    script = "extension/timewarp--1.0--1.1.sql"
    assert (ROOT / script).read_bytes().startswith(RELEASES["1.1"].read(script))
