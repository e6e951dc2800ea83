"""The throwaway server itself."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from harness import ROOT
from harness.sql import load_series, scalar


def test_series_arrive_whole(db):
    rows = [np.float32([0.1, -3e38, 1e-45]), np.float32([[1, 2], [3, 4]]), np.float32([])]
    load_series(db, "t", rows, ["a", "é", ""])
    assert db.execute("SELECT id, label, series::text FROM t ORDER BY id").fetchall() == [
        (1, "a", "{0.1,-3e+38,1e-45}"),
        (2, "é", "{{1,2},{3,4}}"),
        (3, "", "{}"),
    ]
    assert scalar(db, "SELECT id FROM t WHERE series = %s", rows[1]) == 2


def test_recovery_and_standby(new_server):
    primary = new_server({"work_mem": "5MB"})
    with primary.connect() as db:
        db.execute("CREATE TABLE t AS SELECT dtw('{1}', '{3}')")
    primary.restart("immediate")
    assert "automatic recovery" in primary.log()
    with new_server(standby_of=primary).connect() as db:
        row = db.execute("SELECT *, pg_is_in_recovery(), current_setting('work_mem') FROM t")
        assert row.fetchall() == [(2, True, "5MB")]


PROGRAM = """
import time
from harness.installation import Installation
from harness.sql import scalar

with Installation() as installation:
    server = installation.server()
    db = server.connect()
    postmaster = (server.data / "postmaster.pid").read_text().split()[0]
    shown = [scalar(db, f"SHOW {name}") for name in ("listen_addresses", "work_mem")]
    print(installation.folder, postmaster, *map(repr, shown), flush=True)
    time.sleep(60)
"""


@pytest.mark.usefixtures("installation")
def test_ignores_the_environment_and_leaves_nothing_when_terminated(tmp_path):
    variables = {"PGOPTIONS": "-c work_mem=77MB", "PGSERVICE": "none", "PGDATA": str(tmp_path)}
    with subprocess.Popen(
        [sys.executable, "-c", PROGRAM],
        env=os.environ | variables | {"PYTHONPATH": str(ROOT / "scripts")},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as program:
        folder, postmaster, *shown = program.stdout.readline().split()
        time.sleep(0.05)
        program.send_signal(signal.SIGTERM)
    assert shown == ["''", "'4MB'"]
    assert not Path(folder).exists()
    assert not Path("/proc", postmaster).exists()
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(("required", "outcome"), [("", "1 skipped"), ("1", "1 failed")])
def test_missing_data_fails_only_where_it_is_required(tmp_path, required, outcome):
    (tmp_path / "test_it.py").write_text("from harness import data\ndef test_it(): data.beats()")
    variables = {
        "PYTHONPATH": f"{ROOT}/scripts:{ROOT}/test",
        "TIMEWARP_DATA": str(tmp_path),
        "TIMEWARP_REQUIRE_DATA": required,
    }
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "conftest"],
        cwd=tmp_path,
        env=os.environ | variables,
        stdout=subprocess.PIPE,
        text=True,
        check=False,
    )
    assert outcome in done.stdout.splitlines()[-1]
