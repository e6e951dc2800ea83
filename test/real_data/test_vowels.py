"""Missing cells and mixed units, in the twelve coordinates of JapaneseVowels."""

import numpy as np
import pytest

from harness import data
from harness.sql import load_series, scalar


def accuracy(db, series):
    db.execute(f"""
        DROP TABLE IF EXISTS a, b;
        CREATE TABLE a AS SELECT id, label, {series} AS series FROM test, stats;
        CREATE TABLE b AS SELECT id, label, {series} AS series FROM train, stats""")
    return scalar(
        db,
        """SELECT avg((label = (SELECT label FROM b
                                ORDER BY dtw(b.series, a.series), id LIMIT 1))::int)
           FROM a""",
    )


def test_scaling_restores_a_coordinate_in_other_units(db):
    units = np.float32([1000] + [1] * 11)
    for part in ("train", "test"):
        series, labels = data.multivariate("JapaneseVowels", part.upper())
        load_series(db, part, [each * units for each in series], labels)
    db.execute("CREATE TABLE stats AS SELECT (series_stats(series)).* FROM train")
    calls = ("series", "znorm(series)", "series_scale(series, mean, deviation)")
    found = [float(accuracy(db, call)) for call in calls]
    assert found == pytest.approx([0.49, 0.65, 0.94], abs=0.005)


def test_resampling_keeps_every_point_when_a_tenth_of_the_cells_are_missing(db):
    points = np.concatenate(data.multivariate("JapaneseVowels", "TRAIN").series)
    is_missing = np.random.default_rng(0).random(points.shape) < 0.1
    db.execute("CREATE TABLE readings (at int, value float8[])")
    with db.cursor().copy("COPY readings FROM STDIN") as copy:
        for row in enumerate(np.where(is_missing, None, points.astype(float)).tolist()):
            copy.write_row(row)
    found = np.float32(scalar(db, "SELECT series_resample(at, value, 1, 'linear') FROM readings"))
    assert found.shape == points.shape
    assert (found == points)[~is_missing].all()
