"""Discords of the Numenta Anomaly Benchmark's series, beside its labels and beside stumpy."""

import importlib
import os
import re

import numpy as np
import pytest

from harness import ROOT, data
from harness.sql import scalar

os.environ["NUMBA_DISABLE_JIT"] = "1"
GUIDE = (ROOT / "docs/guide.md").read_text()
# The days that the benchmark labels, and the points in a day
LABELLED = {
    "taxi": (
        "{[2014-10-30,2014-11-03],[2014-11-25,2014-11-29],[2014-12-23,2014-12-27],"
        "[2014-12-29,2015-01-03],[2015-01-24,2015-01-29]}",
        48,
    ),
    "temperature": (
        "{[2013-12-10,2013-12-12],[2013-12-15,2013-12-17],[2014-01-27,2014-01-29],"
        "[2014-02-07,2014-02-09]}",
        288,
    ),
}
TAXI_DISCORDS = {
    (True, 0): {10099: 20.7065, 5954: 11.0128, 10026: 9.52834},
    (True, 4): {5911: 8.74990, 10098: 8.35942, 10049: 4.16070},
    (False, 0): {10064: 1827796197, 5913: 750357514, 8488: 525958788},
    (False, 4): {10065: 1225768876, 5912: 626515059, 8489: 272913778},
}


@pytest.fixture(scope="module")
def db(module_db):
    for table, name in (
        ("taxi", "nyc_taxi"),
        ("temperature", "machine_temperature_system_failure"),
    ):
        module_db.execute(f"CREATE TABLE {table} (at timestamp, value float8)")
        data.copy_csv(module_db, table, f"metrics/{name}.csv")
    return module_db


@pytest.fixture(scope="module")
def taxi(db):
    return np.float32(scalar(db, "SELECT series_agg(at, value) FROM taxi"))


def row_of_guide(title):
    [cells] = re.findall(rf"^\| {title}[^|]*\| (.*) \|$", GUIDE, re.MULTILINE)
    return cells.split(" | ")


@pytest.mark.parametrize(("znorm", "radius"), TAXI_DISCORDS)
def test_taxi_discords(db, taxi, znorm, radius):
    found = "SELECT first_point, distance FROM dtw_discords(%s, 48, %s, 3, %s)"
    rows = dict(db.execute(found, [taxi, radius, znorm]))
    assert rows == pytest.approx(TAXI_DISCORDS[znorm, radius], rel=1e-5)


def test_the_profile_is_stumpys(db, taxi):
    """On the last two weeks, since stumpy runs as Python here. bench/discords.py takes them all."""
    series, page = taxi[-672:], (ROOT / "docs/other-libraries.md").read_text()
    [call] = re.findall(r"^\| `stumpy.stump\(a, m\)` \| `(.*)` \|$", page, re.MULTILINE)
    found = f"SELECT sqrt(distance), neighbor - 1 FROM (VALUES (%s, 48)) _ (a, m), {call}"
    distances, neighbors = zip(*db.execute(found, [series]), strict=True)
    theirs = importlib.import_module("stumpy").stump(series.astype(np.float64), 48)
    assert list(neighbors) == list(theirs.I_)
    assert distances == pytest.approx(list(theirs.P_), rel=1e-5)


@pytest.mark.parametrize("table", LABELLED)
def test_the_guide_counts_the_discords_in_labelled_days(db, table):
    days, length = LABELLED[table]
    k = days.count("[")
    hits = f"""
        SELECT count(*) FROM unnest((SELECT dtw_search_discords(at, value, {length}, %s, {k},
                                         jsonb_build_object('znorm', %s)) FROM {table}))
        WHERE daterange(starts::date, ends::date, '[]') && %s::datemultirange"""
    found = [
        f"{scalar(db, hits, radius, znorm, days)} of {k}"
        for znorm in (False, True)
        for radius in (0, length // 12)
    ]
    assert found == row_of_guide(table.capitalize())


def test_the_guide_counts_the_abnormal_beats_among_discords(db):
    """The first 600 normal beats end to end, with an abnormal one after every 60th."""
    series, labels = data.beats(4000)
    normal = [beat for beat, label in zip(series, labels, strict=True) if label == "N"][:600]
    abnormal = [beat for beat, label in zip(series, labels, strict=True) if label == "V"][:10]
    beats = [beat for n in range(10) for beat in (*normal[60 * n : 60 * n + 60], abnormal[n])]
    hits = """SELECT count(*)
              FROM dtw_discords(%s, 128, %s, 10, %s, options => '{"baseline": 7680}')
              WHERE (first_point - 1) / 128 %% 61 = 60 OR (last_point - 1) / 128 %% 61 = 60"""
    recording = np.concatenate(beats)[::2]
    found = [
        f"{scalar(db, hits, recording, radius, znorm)} of 10"
        for znorm in (False, True)
        for radius in (0, 10)
    ]
    assert found == row_of_guide("Heartbeats")
