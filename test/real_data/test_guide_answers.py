"""Runs docs/guide.md, and works each of its answers out again in another way."""

import collections
import csv
import math
from xml.etree import ElementTree

import numpy as np
import pytest

from harness import data
from server.manual import examples, run_in_psql

GUIDE = examples("guide.md")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("guide")
    for name in ("metrics", "multivariate", "ecg"):
        (made / name).symlink_to(data.path(name).resolve())
    return made


@pytest.fixture(scope="module")
def printed(server, module_db, folder):
    return [run_in_psql(server, module_db, folder, example.sql) for example in GUIDE]


def shown(words):
    """The rows under the one example that has these words."""
    [output] = [example.output for example in GUIDE if words in example.sql and example.output]
    return [[cell.strip() for cell in line.split("|")] for line in output.splitlines()[2:]]


def records(name):
    with data.path(name).open(newline="") as file:
        return list(csv.reader(file))[1:]


def distances(rows, query, radius):
    """The recurrence under l1, for all rows at once. They are as long as the query."""
    points = np.ascontiguousarray(np.transpose(rows), dtype=np.float64)
    above = {-1: 0.0}
    for i, point in enumerate(points):
        row = {}
        for j in range(max(i - radius, 0), min(i + radius + 1, len(query))):
            best = np.minimum(above.get(j - 1, np.inf), above.get(j, np.inf))
            row[j] = np.minimum(best, row.get(j - 1, np.inf)) + abs(point - float(query[j]))
        above = row
    return above[len(query) - 1]


def test_prints_what_the_page_shows(printed, folder):
    assert printed == [example.output for example in GUIDE]
    title = ElementTree.parse(folder / "blizzard.svg").findtext("{*}title")
    assert round(float(title.split()[-1])) == int(shown("CREATE TABLE typical")[0][2])


@pytest.fixture(scope="module")
def days():
    made = collections.defaultdict(list)
    for at, passengers in sorted(records("metrics/nyc_taxi.csv")):
        made[at[:10]].append(float(passengers))
    return made


def test_days_like_no_other(days):
    rows = np.array(list(days.values()))
    alone = [[day] for day, row in days.items() if (distances(rows, row, 2) <= 70000).sum() == 1]
    assert alone == shown("dtw_within")


@pytest.mark.usefixtures("printed")
def test_unusual_days(module_db, days):
    found = []
    for weekday, usual in module_db.execute("SELECT weekday, usual FROM typical", binary=True):
        dates = [day for day in days if np.datetime64(day).item().strftime("%a") == weekday]
        rows = [days[day] for day in dates]
        from_usual = distances(rows, usual, 2)
        assert from_usual.sum() < min(distances(rows, row, 2).sum() for row in rows)
        found += [(round(d), day, weekday) for day, d in zip(dates, from_usual, strict=True)]
    top = [[day, weekday, str(d)] for d, day, weekday in sorted(found, reverse=True)[:5]]
    assert top == shown("CREATE TABLE typical")


def test_repeated_dips():
    rows = records("metrics/machine_temperature_system_failure.csv")
    times, values = zip(*sorted((at, np.float32(value)) for at, value in rows), strict=True)
    first, last = times.index("2014-01-05 12:00:00"), times.index("2014-01-05 20:00:00")
    length = last - first + 1
    windows = data.znorm(np.lib.stride_tricks.sliding_window_view(values, length))
    left = distances(windows, windows[first], 10)
    for row in shown("dtw_find_windows"):
        best = left.argmin()
        assert row == [times[best], times[best + length - 1], f"{left[best]:.1f}"]
        left[max(best - length + 1, 0) : best + length] = np.inf


def ged(a, b, rho):
    above = rho * np.arange(len(b) + 1)
    gaps = above.copy()
    for point in a:
        row = above + rho
        row[1:] = np.minimum(row[1:], above[:-1] + np.linalg.norm(b - point, axis=1))
        above = np.minimum.accumulate(row - gaps) + gaps
    return above[-1]


def test_similar_tracks():
    fixes = collections.defaultdict(list)
    for _, latitude, longitude, track, at in records("multivariate/gps_points.csv"):
        east = (float(longitude) + 37.06) * 111320 * math.cos(math.radians(10.93))
        fixes[track].append((at, east, (float(latitude) + 10.93) * 110600))
    tracks = {track: np.array([fix[1:] for fix in sorted(rows)]) for track, rows in fixes.items()}
    a = tracks.pop("13")
    scores = sorted((ged(a, b, 50.0) / 50 / (len(a) + len(b)), key) for key, b in tracks.items())
    top = [[track, str(len(tracks[track])), f"{score:.2f}"] for score, track in scores[:5]]
    assert top == shown("AS score")


def test_heartbeats():
    series, labels = data.beats()
    beats = data.znorm(series)
    from_hundredth = distances(beats, beats[99], 13)
    nearest = from_hundredth.argsort()[1:4]
    expected = [[str(k + 1), labels[k], f"{from_hundredth[k]:.2f}"] for k in nearest]
    assert expected == shown("warp_nearest")


@pytest.mark.usefixtures("printed")
def test_classification_is_the_same_without_the_index(module_db):
    [query] = [example.sql for example in GUIDE if "AS correct" in example.sql]
    assert "beats_series_idx" in str(module_db.execute(f"EXPLAIN {query}").fetchall())
    rows = module_db.execute("""
        SELECT held.label, count(*), count(*) FILTER (WHERE nearest.label = held.label)
        FROM beats held, LATERAL (
            SELECT warp_nearest(id, series, dtw_query(held.series, 13), 1) AS found
            FROM beats WHERE id % 100 <> 0) search
        JOIN beats nearest ON nearest.id = found[1].id
        WHERE held.id % 100 = 0 GROUP BY 1 ORDER BY 1""")
    assert [list(map(str, row)) for row in rows] == shown("AS correct")
