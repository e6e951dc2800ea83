"""The UCR archive's error rates for classification by the nearest neighbour."""

import math

import pytest

from harness import data
from harness.sql import load_series, scalar

NAMES = [
    "CBF",
    "Coffee",
    "ECG200",
    "FaceFour",
    "GunPoint",
    "ItalyPowerDemand",
    "SyntheticControl",
    "Trace",
]
ERROR_RATE = """
SELECT round(avg((label <> (SELECT label FROM train
                            ORDER BY dtw(train.series, test.series, %s, 'sqeuclidean'), id
                            LIMIT 1))::int), 4)::text
FROM test
"""


@pytest.mark.parametrize("name", NAMES)
def test_error_rates_are_the_published_ones(db, name):
    [published] = [row for row in data.ucr_published() if row["name"] == name]
    load_series(db, "train", *data.ucr(name, "TRAIN"))
    load_series(db, "test", *data.ucr(name, "TEST"))
    assert scalar(db, ERROR_RATE, math.inf) == published["error_unconstrained"]
    assert scalar(db, ERROR_RATE, int(published["radius"])) == published["error_with_radius"]
