"""Long series through SQL: paths in little memory, cell counts and progress notices."""

import re

import numpy as np
import pytest

from harness.sql import scalar


def test_path_of_two_plateaus_fits_in_64_megabytes(db):
    a, b = np.zeros(120_000), np.ones(120_000)
    a[-1], b[0], b[-1] = 1, 0, 3
    db.execute("SET timewarp.max_memory = '64MB'")
    assert scalar(db, "SELECT dtw(%s, %s)", a, b) == 2
    path = db.execute("SELECT sum(cost), max(i), max(j) FROM dtw_path(%s, %s)", (a, b))
    assert path.fetchall() == [(2, 120_000, 120_000)]


@pytest.mark.parametrize("call", ["dtw_path(%s, %s", "ged_path(%s, %s, -0.25"])
def test_less_memory_gives_the_same_path(db, call):
    a, b = np.random.default_rng(1).integers(0, 4, (2, 4000))
    expected = db.execute(f"SELECT * FROM {call}, method => 'textbook')", (a, b)).fetchall()
    # The textbook's two bits a cell would take 4 MB.
    db.execute("SET timewarp.max_memory = '512kB'")
    for method in ("auto", "wavefront"):
        assert (
            db.execute(f"SELECT * FROM {call}, method => %s)", (a, b, method)).fetchall()
            == expected
        )


def test_only_auto_prunes_and_only_without_negative_gaps(db):
    a = np.random.default_rng(2).standard_normal(20_000).cumsum()
    b = np.delete(a, range(5000, 5020))

    def cells(rho, method):
        return scalar(db, "SELECT ged_stats(%s, %s, %s::float8, method => %s)", a, b, rho, method)[
            "cells"
        ]

    grid = len(a) * len(b)
    assert cells(1, "wavefront") == grid
    assert cells(1, "auto") < grid / 20
    assert cells(-1, "auto") == grid


@pytest.mark.parametrize(
    ("length", "arguments"),
    [(20_000, "method => 'wavefront'"), (5000, "method => 'textbook'"), (2_000_000, "radius => 3")],
)
def test_progress_notices_come_only_when_asked_for(db, length, arguments):
    a, b = np.random.default_rng(3).standard_normal((2, length))
    query = f"SELECT dtw(%s, %s, {arguments})"
    notices = []
    db.add_notice_handler(lambda notice: notices.append(notice.message_primary))
    quiet = scalar(db, query, a, b)
    assert notices == []
    db.execute("SET timewarp.progress_interval = '1ms'")
    assert scalar(db, query, a, b) == quiet
    shares = [int(re.fullmatch(r"timewarp: sweeping, (\d+)% done", text)[1]) for text in notices]
    assert len(shares) > 1
    assert shares == sorted(shares)
