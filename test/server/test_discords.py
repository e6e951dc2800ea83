"""The profile, discords and motifs through SQL. test/core/profile checks every option."""

from xml.etree import ElementTree

import numpy as np
import pytest
from psycopg import errors

from harness import data
from harness.sql import scalar
from server.test_readings import PARALLEL

WINDOW = "znorm(series[{0}:{0} + 23])"


@pytest.mark.parametrize("options", ["{}", '{"step_pattern": "asymmetric"}', '{"penalty": 0.5}'])
def test_the_profile_is_that_of_every_pair(module_db, options):
    series = data.random_walks(1, 150)[0]
    expected = module_db.execute(
        f"""SELECT DISTINCT ON (i) i, i + 23, dtw({WINDOW.format("i")}, {WINDOW.format("j")}, 3,
                                                  'sqeuclidean', %s::jsonb, 'textbook'), j
            FROM (SELECT %s AS series) _, generate_series(1, 127) i, generate_series(1, 127) j
            WHERE abs(i - j) >= 24 ORDER BY 1, 3, 4""",
        [options, series],
    )
    found = "SELECT * FROM dtw_profile(%s, 24, 3, options => %s::jsonb)"
    assert module_db.execute(found, [series, options]).fetchall() == expected.fetchall()


def test_running_sums_do_not_drift_at_a_high_level(module_db):
    """The baseline keeps the pairs of a million points few enough for a test."""
    series = 1e6 + np.random.default_rng(5).standard_normal(1_000_000).cumsum()
    rows = module_db.execute(
        f"""SELECT distance, neighbor, best.*
            FROM (SELECT %s AS series) _,
                 dtw_profile(series, 24, 0, options => '{{"baseline": 2500}}'),
                 LATERAL (SELECT dtw({WINDOW.format("first_point")}, {WINDOW.format("j")}, 0,
                                     'sqeuclidean', method => 'textbook'), j
                          FROM generate_series(1, 2477) j ORDER BY 1, 2 LIMIT 1) best
            WHERE first_point %% 49999 = 0""",
        [series],
    ).fetchall()
    assert len(rows) == 19
    assert [row[:2] for row in rows] == [row[2:] for row in rows]


@pytest.mark.parametrize("kind", ["discords", "motifs"])
def test_a_fleet_is_searched_in_parallel_as_its_arrays_are(db, kind):
    db.execute("""
        CREATE TABLE readings AS
        SELECT device, n, sin(n / 5.0 + device) + sin(n * n * device) / 9 AS value
        FROM generate_series(1, 6) device, generate_series(1, 900) n ORDER BY md5(n::text);
        ANALYZE readings""")
    expected = db.execute(f"""
        SELECT device, first_point, last_point, distance, neighbor
        FROM (SELECT device, series_agg(n, value) AS series FROM readings GROUP BY 1) _,
             dtw_{kind}(series, 30, 2, 3, options => '{{"baseline": 400}}')
        ORDER BY 1, 2""").fetchall()
    fleet = f"""
        SELECT device, pair.*
        FROM (SELECT device, dtw_search_{kind}(n, value, 30, 2, 3, '{{"baseline": 400}}') AS pairs
              FROM readings GROUP BY 1) _, unnest(pairs) pair ORDER BY 1, 2"""
    db.execute(PARALLEL)
    assert "Gather" in str(db.execute(f"EXPLAIN {fleet}").fetchall())
    assert len(expected) == 18
    assert db.execute(fleet).fetchall() == expected


@pytest.mark.parametrize(
    "call", ["discords(%s, 16, 1, 3)", "motifs(%s, 16, 1)", "profile(%s, 16, 0)"]
)
def test_memory_is_linear_and_capped(db, call):
    series = data.random_walks(1, 20_480)[0]
    count = f"SELECT count(*) FROM dtw_{call}"
    db.execute("SET timewarp.max_memory = '4000kB'")
    assert scalar(db, count, series) > 0
    db.execute("SET timewarp.max_memory = '400kB'")
    with pytest.raises(errors.ConfigurationLimitExceeded, match="max_memory"):
        scalar(db, count, series)


@pytest.mark.parametrize("function", ["discords", "motifs", "profile"])
def test_a_long_call_reports_progress(db, function):
    notices = []

    def stop(notice):
        notices.append(notice.message_primary)
        db.cancel()

    db.add_notice_handler(stop)
    db.execute("SET timewarp.progress_interval = '20ms'")
    with pytest.raises(errors.QueryCanceled):
        db.execute(f"SELECT dtw_{function}(%s, 64, 6)", [np.random.default_rng(1).random(100_000)])
    assert "%" in notices[0]


def test_a_picture_of_many_spans_is_small_and_marks_them(module_db):
    series = np.random.default_rng(2).random((100_000, 7))
    spans = "ARRAY(SELECT int4range(n, n + 900) FROM generate_series(50001, 99000) n)"
    svg = scalar(module_db, f"SELECT span_plot(%s, {spans})", series)
    assert len(svg) < 1_000_000
    picture = ElementTree.fromstring(svg)
    [mark] = picture.findall("{*}rect[@class='span']")
    assert 470 < float(mark.get("x")) < 510
    assert 420 < float(mark.get("width")) < 460
    assert len(picture.findall("{*}g[@class='close-up']")) == 8
