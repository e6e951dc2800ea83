"""Runs the guide's queries on real data, and works each answer out again in another way.

The guide's made-up tables have the names, columns and dates of these.
"""

import collections
import csv
import math
from xml.etree import ElementTree

import numpy as np
import pytest

from harness import data
from server.manual import examples, run_in_psql

QUERIES = [each.sql for each in examples("guide.md") if not each.sql.startswith("-- Made-up data")]
BLIZZARD = ("2015-01-26", "2015-01-27")
LOAD = r"""
CREATE TABLE taxi (at timestamp, passengers int);
\copy taxi FROM 'metrics/nyc_taxi.csv' (FORMAT csv, HEADER)
CREATE TABLE temperature (at timestamp, degrees float8);
\copy temperature FROM 'metrics/machine_temperature_system_failure.csv' (FORMAT csv, HEADER)
CREATE TABLE fixes (id int, latitude float8, longitude float8, track int, at timestamp);
\copy fixes FROM 'multivariate/gps_points.csv' (FORMAT csv, HEADER)
CREATE TEMP TABLE lines (id serial, line text);
\copy lines (line) FROM 'ecg/beats.tsv' (FORMAT csv)
CREATE TABLE recorded AS
SELECT id, left(line, 1) AS label, string_to_array(substr(line, 3), E'\t')::real[] AS samples
FROM lines;
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("guide")
    for name in ("metrics", "multivariate", "ecg"):
        (made / name).symlink_to(data.path(name).resolve())
    return made


@pytest.fixture(scope="module")
def answer(server, module_db, folder):
    """answer(words) gives the rows that the one query with these words printed."""
    run_in_psql(server, module_db, folder, LOAD)
    printed = {sql: run_in_psql(server, module_db, folder, sql) for sql in QUERIES}

    def rows(words):
        [output] = [output for sql, output in printed.items() if words in sql and output]
        return [[cell.strip() for cell in line.split("|")] for line in output.splitlines()[2:]]

    return rows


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


def test_the_plot_is_of_the_most_unusual_day(answer, folder):
    title = ElementTree.parse(folder / "blizzard.svg").findtext("{*}title")
    assert round(float(title.split()[-1])) == int(answer("CREATE TABLE typical")[0][2])


@pytest.mark.usefixtures("answer")
def test_the_first_discords_are_the_snowstorm_and_the_marathon(folder):
    times = sorted(at for at, _ in records("metrics/nyc_taxi.csv"))
    labels = ElementTree.parse(folder / "discords.svg").findall("{*}g/{*}text[@class='label']")
    last_days = [times[int(label.text.split()[-1]) - 1][:10] for label in labels]
    assert last_days[:2] == [BLIZZARD[1], "2014-11-02"]


@pytest.fixture(scope="module")
def days():
    made = collections.defaultdict(list)
    for at, passengers in sorted(records("metrics/nyc_taxi.csv")):
        made[at[:10]].append(float(passengers))
    return made


def test_days_like_no_other(answer, days):
    rows = np.array(list(days.values()))
    alone = [[day] for day, row in days.items() if (distances(rows, row, 2) <= 70000).sum() == 1]
    assert alone == answer("<= 70000")
    # The clocks went back on the first.
    assert [day for [day] in alone] == ["2014-11-02", "2014-12-25", "2015-01-01", *BLIZZARD]


def test_unusual_days(answer, module_db, days):
    found = []
    for weekday, usual in module_db.execute("SELECT weekday, usual FROM typical", binary=True):
        dates = [day for day in days if np.datetime64(day).item().strftime("%a") == weekday]
        rows = [days[day] for day in dates]
        from_usual = distances(rows, usual, 2)
        assert from_usual.sum() < min(distances(rows, row, 2).sum() for row in rows)
        found += [(round(d), day, weekday) for day, d in zip(dates, from_usual, strict=True)]
    top = [[day, weekday, str(d)] for d, day, weekday in sorted(found, reverse=True)[:5]]
    assert top == answer("CREATE TABLE typical")
    assert {day for day, _, _ in top} == {"2014-11-27", "2014-12-25", "2015-01-01", *BLIZZARD}


def test_kinds_of_days(answer):
    working, free = ([int(cell) for cell in row] for row in answer("CREATE VIEW assigned"))
    assert [[str(n), str(a + b)] for n, a, b in (working, free)] == answer("CREATE TABLE kinds")
    assert working[1] > 10 * working[2]
    assert free[2] > 2 * free[1]
    assert BLIZZARD[1] in [day for day, _, _ in answer("FROM assigned ORDER BY distance")]


def test_repeated_dips(answer):
    rows = records("metrics/machine_temperature_system_failure.csv")
    times, values = zip(*sorted((at, np.float32(value)) for at, value in rows), strict=True)
    first, last = times.index("2014-01-05 12:00:00"), times.index("2014-01-05 20:00:00")
    length = last - first + 1
    windows = data.znorm(np.lib.stride_tricks.sliding_window_view(values, length))
    left = distances(windows, windows[first], 10)
    assert len(answer("dtw_search(")) == 5
    for row in answer("dtw_search("):
        best = left.argmin()
        assert row == [times[best], times[best + length - 1], f"{left[best]:.1f}"]
        left[max(best - length + 1, 0) : best + length] = np.inf


def metres(places, place):
    north, east = np.sin((places - place)[:, ::-1].T / 2) ** 2
    return (
        2 * 6371008.8 * np.arcsin(np.sqrt(north + np.cos(places[:, 1]) * np.cos(place[1]) * east))
    )


def ged(a, b, rho):
    above = rho * np.arange(len(b) + 1)
    gaps = above.copy()
    for point in a:
        row = above + rho
        row[1:] = np.minimum(row[1:], above[:-1] + metres(b, point))
        above = np.minimum.accumulate(row - gaps) + gaps
    return above[-1]


def test_similar_tracks(answer):
    fixes = collections.defaultdict(list)
    for _, latitude, longitude, track, at in records("multivariate/gps_points.csv"):
        fixes[track].append((at, *(math.radians(np.float32(x)) for x in (longitude, latitude))))
    tracks = {track: np.array([fix[1:] for fix in sorted(rows)]) for track, rows in fixes.items()}
    a = tracks.pop("13")
    scores = sorted((ged(a, b, 50.0) / 50 / (len(a) + len(b)), key) for key, b in tracks.items())
    top = [[track, str(len(tracks[track])), f"{score:.2f}"] for score, track in scores[:5]]
    assert top == answer("AS score")


def test_heartbeats(answer):
    series, labels = data.beats()
    beats = data.znorm(series)
    from_hundredth = distances(beats, beats[99], 13)
    nearest = from_hundredth.argsort()[1:4]
    expected = [[str(k + 1), labels[k], f"{from_hundredth[k]:.2f}"] for k in nearest]
    assert expected == answer("b.id <> 100")


def test_classification_is_the_same_without_the_index(answer, module_db):
    [query] = [sql for sql in QUERIES if "AS correct" in sql]
    assert "beats_series_idx" in str(module_db.execute(f"EXPLAIN {query}").fetchall())
    rows = module_db.execute("""
        SELECT held.label, count(*), count(*) FILTER (WHERE nearest.label = held.label)
        FROM beats held, LATERAL (
            SELECT warp_nearest(id, series, dtw_query(held.series, 13), 1) AS found
            FROM beats WHERE id % 100 <> 0) search
        JOIN beats nearest ON nearest.id = found[1].id
        WHERE held.id % 100 = 0 GROUP BY 1 ORDER BY 1""")
    assert [list(map(str, row)) for row in rows] == answer("AS correct")
    assert sum(int(correct) for _, _, correct in answer("AS correct")) == 167
