"""Each limit of docs/reference/limits.md: a call works at it, and past it the error names it."""

import json

import numpy as np
import pytest
from psycopg import errors

from harness.sql import scalar
from server.calls import CALLS

COORDINATES = 4096
FACETS = 1024
NEIGHBORS = 1_000_000


def refusal(db, query, *parameters, error=errors.ProgramLimitExceeded):
    with pytest.raises(error) as caught:
        db.execute(query, parameters or None)
    return caught.value.diag.message_primary


def test_coordinates(module_db):
    a, b = np.ones((3, COORDINATES)), np.zeros((2, COORDINATES))
    for method in ("textbook", "wavefront", "auto"):
        found = scalar(module_db, "SELECT dtw(%s, %s, method => %s)", a, b, method)
        assert found == 3 * COORDINATES
    assert scalar(module_db, "SELECT %s <~> ged_query(%s, 1)", a, b) == 5


@pytest.mark.parametrize("name", sorted(CALLS.keys() - {"series_agg"}))
def test_too_many_coordinates(module_db, name):
    wide = np.zeros((2, COORDINATES + 1))
    query = f"SELECT {CALLS[name].sql} FROM (VALUES (%s, %s)) pair (a, b)"
    assert f"the limit is {COORDINATES}" in refusal(module_db, query, wide, wide)


def test_coordinates_of_a_reading(module_db):
    query = "SELECT array_dims(series_agg(1, array_fill(0::float8, ARRAY[%s::int])))"
    assert scalar(module_db, query, COORDINATES) == f"[1:1][1:{COORDINATES}]"
    assert f"the limit is {COORDINATES}" in refusal(module_db, query, COORDINATES + 1)


def test_coordinates_of_a_gap_slope(module_db):
    query = "SELECT ged(%s, '{}', 0, options => %s::jsonb)"
    point = np.ones((1, COORDINATES))
    at, past = (json.dumps({"gap_slope": [1] * n}) for n in (COORDINATES, COORDINATES + 1))
    assert scalar(module_db, query, point, at) == COORDINATES
    assert f"the limit is {COORDINATES}" in refusal(module_db, query, point, past)


def test_facets(module_db):
    query = "SELECT dtw('{1,1}', '{0}', metric => 'polyhedral', options => %s::jsonb)"
    at, past = (json.dumps({"facets": [[f + 1] for f in range(n)]}) for n in (FACETS, FACETS + 1))
    assert scalar(module_db, query, at) == 2 * FACETS
    assert f"the limit is {FACETS}" in refusal(module_db, query, past)


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("""dtw('{0,0}', '{0}', options => '{"penalty": N}')""", 1e100),
        ("""dtw('{0,1}', '{0,1}', options => '{"diagonal_weight": N}')""", 0),
        ("""ged('{2}', '{}', 0, options => '{"gap_slope": [-N]}')""", -2e100),
        ("""dtw('{2}', '{0}', 0, 'polyhedral', '{"facets": [[N]]}')""", 2e100),
    ],
)
def test_magnitude_of_options(module_db, call, expected):
    assert scalar(module_db, f"SELECT {call.replace('N', '1e100')}") == expected
    past = f"SELECT {call.replace('N', '1.0000001e100')}"
    assert "the limit is 1e+100" in refusal(module_db, past, error=errors.NumericValueOutOfRange)


def test_values_radius_and_rho_are_limited_by_their_types_alone(module_db):
    largest = float(np.finfo(np.float32).max)
    extremes = np.float32([largest]), np.float32([-largest])
    assert scalar(module_db, "SELECT dtw(%s, %s, 1e308)", *extremes) == 2 * largest
    assert scalar(module_db, "SELECT ged('{1}', '{}', -1.7e308)") == -1.7e308


def test_k_of_warp_nearest(module_db):
    query = "SELECT cardinality(warp_nearest(1, '{1}', dtw_query('{2}'), %s::int))"
    assert scalar(module_db, query, NEIGHBORS) == 1
    assert f"the limit is {NEIGHBORS}" in refusal(module_db, query, NEIGHBORS + 1)


@pytest.mark.parametrize("function", ["dtw_find", "dtw_find_windows"])
def test_k_of_a_search_in_a_series_is_any_int(module_db, function):
    assert (
        scalar(module_db, f"SELECT count(*) FROM {function}('{{1,2,3}}', '{{1}}', 2147483647)") == 3
    )


def test_box_size(module_db):
    query = "SELECT dtw('{0,2,5}', '{1,4,4,7}', options => %s::jsonb, method => 'gold_sharir')"
    assert scalar(module_db, query, '{"box_size": 8}') == 6
    assert "the limits are 2 and 8" in refusal(module_db, query, '{"box_size": 9}')


def test_range_of_max_memory(db):
    assert scalar(db, "SELECT dtw('{1}', '{3}')") == 2
    assert scalar(db, "SHOW timewarp.max_memory") == "1GB"
    for accepted in ("1TB", "64kB"):
        db.execute(f"SET timewarp.max_memory = '{accepted}'")
        assert scalar(db, "SELECT dtw('{1}', '{3}')") == 2
    refusal(db, "SET timewarp.max_memory = '63kB'", error=errors.InvalidParameterValue)
