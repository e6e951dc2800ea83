"""pg_upgrade carries indexes, stored queries and views to a newer server and this build.

OLD_PG_CONFIG and NEW_PG_CONFIG choose the two servers.
"""

import os
import subprocess

import pytest

from harness.account import as_ordinary_user
from harness.installation import Installation
from harness.released import RELEASES
from harness.sql import scalar
from server.index_checks import heap_faults
from server.upgrades import CURRENT, ask, ask_after_changes, copy_out, store, update, version

SETTINGS = {"jit": "off", "autovacuum": "off"}


def stored_queries(db):
    return [copy_out(db, "queries", form) for form in ("text", "binary")]


def index_files(db):
    """The contents of each timewarp index's file."""
    db.execute("CHECKPOINT")
    files = db.execute("""
        SELECT relname, md5(pg_read_binary_file(pg_relation_filepath(c.oid)))
        FROM pg_class c JOIN pg_am am ON am.oid = relam WHERE amname = 'timewarp'""").fetchall()
    assert files
    return dict(files)


def empty_cluster(installation, checksums):
    """It has no extension, and is stopped. pg_upgrade needs the old one's choice of checksums."""
    server = installation.server(SETTINGS)
    for database in ("template1", "postgres"):
        with server.connect(database) as db:
            db.execute("DROP EXTENSION timewarp")
            differs = scalar(db, "SHOW data_checksums") != checksums
    server.stop()
    if differs:
        change = "--enable" if checksums == "on" else "--disable"
        installation.run_as_owner("pg_checksums", change, "--no-sync", str(server.data))
    return server


@pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)
def test_what_a_release_stored_serves_on_a_newer_server(release, monkeypatch):
    monkeypatch.setenv("PG_CONFIG", os.environ["OLD_PG_CONFIG"])
    old = Installation(release.install_unoptimised)
    monkeypatch.setenv("PG_CONFIG", os.environ["NEW_PG_CONFIG"])
    with old, Installation() as new:
        source = old.server(SETTINGS)
        store(source, release)
        answers_after_changes = ask_after_changes(source, "original", release)
        with source.connect("original") as db:
            db.execute("DROP DATABASE original_changed")
            answers, queries, files = ask(db, release), stored_queries(db), index_files(db)
            old_version = db.info.server_version
            target = empty_cluster(new, scalar(db, "SHOW data_checksums"))
        source.stop()

        command = [new.bindir / "pg_upgrade", "--username=postgres"]
        command += [f"--old-bindir={old.bindir}", f"--old-datadir={source.data}"]
        command += [f"--new-bindir={new.bindir}", f"--new-datadir={target.data}"]
        # Its sockets go into the current folder, and it opens no TCP port.
        subprocess.run([*as_ordinary_user(), *command], cwd=target.host, check=True)

        target.start()
        with target.connect("original") as db:
            assert db.info.server_version // 10000 > old_version // 10000
            assert version(db) == release.version
            assert index_files(db) == files
            db.execute("ANALYZE")
            assert stored_queries(db) == queries
            assert ask(db, release) == answers
            db.execute(update(release))
            assert version(db) == CURRENT
            assert ask(db, release) == answers
            assert heap_faults(db, "walks") == []
        assert ask_after_changes(target, "original", release) == answers_after_changes
        assert not target.crashed(), target.log()
