"""The conversions of docs/postgis-and-pgvector.md, held against those extensions' own distances."""

import numpy as np
import pytest

from harness import data
from harness.sql import load_series, scalar
from server.manual import check_examples, examples

PAGE = "postgis-and-pgvector.md"


@pytest.fixture(scope="module")
def postgis(need_extension, server, module_db, tmp_path_factory):
    need_extension("postgis")
    folder = tmp_path_factory.mktemp("postgis")
    check_examples(server, module_db, folder, examples(PAGE, "From a LineString"))
    return module_db


@pytest.fixture(scope="module")
def pgvector(need_extension, server, module_db, tmp_path_factory):
    need_extension("vector")
    folder = tmp_path_factory.mktemp("pgvector")
    check_examples(server, module_db, folder, examples(PAGE, "From a vector"))
    return module_db


def line(points):
    return f"LINESTRING({','.join(f'{float(x)!r} {float(y)!r}' for x, y in points)})"


def test_a_line_keeps_its_points_in_order(postgis):
    points = data.random_walks(2, 300).T
    found = scalar(postgis, "SELECT line_series(%s::geography::geometry)", line(points))
    assert np.array_equal(np.float32(found), points)
    assert scalar(postgis, "SELECT line_series('LINESTRING EMPTY')") == []
    assert scalar(postgis, "SELECT line_series(NULL)") is None


def test_haversine_is_the_distance_on_the_sphere_of_postgis(postgis):
    places = np.float32(np.random.default_rng(1).uniform((-180, -90), (180, 90), (2, 50, 2)))
    both = """
        SELECT dtw(line_series(a), line_series(b), radius => 0, metric => 'haversine'),
               (SELECT sum(ST_Distance(ST_PointN(a, n)::geography, ST_PointN(b, n)::geography,
                                       use_spheroid => false))
                FROM generate_series(1, 50) n)
        FROM (VALUES (%s::geometry, %s::geometry)) lines (a, b)"""
    [(ours, theirs)] = postgis.execute(both, [line(each) for each in places])
    assert ours == pytest.approx(theirs, rel=1e-8)


def test_the_index_on_a_vector_column_finds_the_nearest(pgvector):
    walks = data.random_walks(500, 5)
    load_series(pgvector, "walks", walks)
    nearest = "SELECT id FROM profiles ORDER BY dtw(profile::real[], %s, radius => 0) LIMIT 5"
    by_pgvector = "SELECT id FROM profiles ORDER BY profile <+> %s::vector LIMIT 5"
    with pgvector.transaction(force_rollback=True):
        pgvector.execute("INSERT INTO profiles SELECT id + 2, series FROM walks")
        expected = pgvector.execute(by_pgvector, [walks[0]]).fetchall()
        pgvector.execute("SET LOCAL enable_seqscan = off")
        plan = pgvector.execute(f"EXPLAIN {nearest}", [walks[0]]).fetchall()
        assert "profiles_profile_idx" in str(plan)
        assert pgvector.execute(nearest, [walks[0]]).fetchall() == expected
