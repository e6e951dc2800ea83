"""The index on public data: the answers of a sequential scan, from few heap fetches."""

import pytest

from harness import data
from harness.sql import load_series, scalar
from server.index_checks import check_nearest, run

K = 5
SETS = {
    "beats": (lambda: list(data.znorm(data.beats(4000).series)), "13"),
    "vowels": (lambda: data.multivariate("JapaneseVowels", "TEST").series, "3, 'sqeuclidean'"),
    "tracks": (lambda: list(data.gps_tracks().values()), "'Infinity', 'l2'"),
}


@pytest.mark.parametrize("name", SETS)
def test_nearest_neighbours(db, name):
    load, arguments = SETS[name]
    rows = load()
    load_series(db, "t", rows)
    db.execute("CREATE INDEX t_index ON t USING timewarp (series)")
    distance = f"dtw(series, %s, {arguments})"
    queries = rows[:: len(rows) // 8][:8]
    with db.transaction():
        for query in queries:
            run(db, "enable_indexscan", f"SELECT FROM t ORDER BY {distance} LIMIT {K}", [query])
        fetched = scalar(db, "SELECT pg_stat_get_xact_tuples_fetched('t_index'::regclass)")
    assert K <= fetched / len(queries) < 4 * K
    for query in queries:
        check_nearest(db, distance, [query], K)
