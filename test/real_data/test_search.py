"""Searches on real series give the answers of brute force."""

import pytest

from harness import data
from harness.sql import load_series, scalar

SETS = {
    "beats": lambda: data.znorm(data.beats(2000).series),
    "gestures": lambda: data.ucr("PickupGestureWiimoteZ", "TRAIN").series,
    "vowels": lambda: data.multivariate("JapaneseVowels", "TRAIN").series,
    "tracks": lambda: data.gps_tracks().values(),
}


@pytest.mark.parametrize("name", SETS)
def test_nearest_and_within_match_the_textbook(db, name):
    load_series(db, "t", SETS[name]())
    query = "(SELECT series FROM t WHERE id = 20)"
    for measure, rho, metric in (
        ("dtw", "", "sqeuclidean"),
        ("dtw", "", "l2"),
        ("ged", "0.2, ", "l1"),
    ):
        common = f"13, '{metric}'"
        expected = db.execute(
            f"SELECT id, {measure}(series, {query}, {rho}{common}, method => 'textbook') "
            "FROM t ORDER BY 2, 1"
        ).fetchall()
        nearest = f"warp_nearest(id, series, {measure}_query({query}, {rho}{common}), 10)"
        assert db.execute(f"SELECT (unnest({nearest})).* FROM t").fetchall() == expected[:10]
        limit = expected[9][1]
        within = f"{measure}_within(series, {query}, {rho}%s, {common})"
        found = scalar(db, f"SELECT array_agg(id ORDER BY id) FROM t WHERE {within}", limit)
        assert found == sorted(row for row, distance in expected if distance <= limit)
