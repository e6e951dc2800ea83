"""dtw_kmeans against what tslearn 0.11.0 gave, which is too slow to run here.

Its figures come from TimeSeriesKMeans(k, metric="dtw", random_state=seed) with seeds from 0, on the
same rows. bench/clusters.py makes the same fits.
"""

import math
from statistics import median

import numpy as np
import pytest

from harness import data
from harness.clusters import adjusted_rand_index, assign, sample_of_beats, whole_ucr
from harness.sql import load_series

RAND_INDEXES = {
    "CBF": [0.757, 0.740, 0.726, 0.728, 0.775],
    "Trace": [0.664, 0.664, 0.663, 0.662, 0.675],
    "SyntheticControl": [0.766, 0.752, 0.976, 0.774, 0.764],
}
# By sample, with k = 6 and radius 13
INERTIAS = {0: [9307, 9419, 10935], 1: [9783, 8715, 10026]}


def fit(db, rows, k, radius):
    """Each row's cluster and the inertia, once they are seen to be those of brute force."""
    load_series(db, "fitted", rows)
    query = (
        "SELECT size, inertia, center FROM unnest((SELECT dtw_kmeans(series, %s, %s) FROM fitted))"
    )
    sizes, inertias, centers = zip(*db.execute(query, (k, radius), binary=True), strict=True)
    found, inertia = assign(db, "fitted", map(np.array, centers), radius)
    assert list(sizes) == np.bincount(found).tolist()
    assert len(sizes) == k
    assert sum(inertias) == pytest.approx(inertia, rel=1e-12)
    return found, inertia


@pytest.mark.parametrize("name", RAND_INDEXES)
def test_classes_are_found_as_well_as_by_tslearn(db, name):
    series, labels = whole_ucr(name)
    found, _ = fit(db, series, len(set(labels)), math.inf)
    assert adjusted_rand_index(labels, found) >= median(RAND_INDEXES[name]) - 0.02


@pytest.mark.parametrize("sample", INERTIAS)
def test_the_inertia_is_no_worse_than_that_of_tslearn(db, sample):
    _, inertia = fit(db, sample_of_beats(sample), 6, 13)
    assert inertia <= median(INERTIAS[sample])


def test_unequal_lengths_of_several_coordinates(db):
    series, speakers = data.multivariate("JapaneseVowels", "TRAIN")
    found, _ = fit(db, series, 9, 3)
    assert adjusted_rand_index(speakers, found) > 0.5
