"""The labels of real series, beside scikit-learn, SciPy and FasterPAM on the same distances."""

import kmedoids
import numpy as np
import pytest
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform
from sklearn.cluster import DBSCAN
from sklearn.metrics import adjusted_rand_score, silhouette_samples

from harness import data
from harness.sql import load_series
from server.manual import examples

MOST_ROWS = 200
ITEM = "dtw_query(series, 13)"
UCR_SETS = sorted(folder.name for folder in data.FOLDER.glob("ucr/*/") if folder.is_dir())


def load(db, rows, call="dtw(a.series, b.series, 13)"):
    """Returns the matrix of distances."""
    load_series(db, "items", rows)
    pairs = f"SELECT {call} FROM items a, items b WHERE a.id < b.id ORDER BY a.id, b.id"
    return squareform([distance for (distance,) in db.execute(pairs, binary=True)])


def labels(db, call):
    found = db.execute(f"SELECT coalesce({call} OVER (), -1) FROM items ORDER BY id", binary=True)
    return np.array([label for (label,) in found])


def beats():
    return data.znorm(data.beats().series[:: 17050 // MOST_ROWS])


@pytest.mark.parametrize("name", ["beats", "tracks", "vowels"])
def test_dbscan_linkages_and_silhouettes(db, name):
    rows, measure, arguments = {
        "beats": (beats, "dtw", "13"),
        "tracks": (
            lambda: [track[:, ::-1] for track in data.gps_tracks().values()],
            "frechet",
            "metric => 'l2'",
        ),
        "vowels": (
            lambda: data.multivariate("JapaneseVowels", "TRAIN").series,
            "twe",
            "radius => 5",
        ),
    }[name]
    matrix = load(db, rows(), f"{measure}(a.series, b.series, {arguments})")
    item = f"{measure}_query(series, {arguments})"

    within = float(np.median(np.sort(matrix)[:, 3]))
    theirs = DBSCAN(eps=within, min_samples=4, metric="precomputed").fit(matrix)
    ours, cores = labels(db, f"warp_dbscan({item}, {within!r}, 4)"), theirs.core_sample_indices_
    assert list(ours == -1) == list(theirs.labels_ == -1)
    assert 0 < len(cores) < len(ours)
    assert adjusted_rand_score(ours[cores], theirs.labels_[cores]) == 1

    for linkage in ("single", "complete", "average"):
        tree = hierarchy.linkage(squareform(matrix), linkage)
        ours = labels(db, f"warp_linkage({item}, 7, '{linkage}')")
        assert adjusted_rand_score(ours, hierarchy.fcluster(tree, 7, "maxclust")) == 1

    clusters = f"('{{{','.join(map(str, ours))}}}'::int[])[id]"
    expected = silhouette_samples(matrix, ours, metric="precomputed")
    assert labels(db, f"warp_silhouette({item}, {clusters})") == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("name", ["beats", *UCR_SETS])
def test_medoids_are_as_good_as_fasterpams(db, name):
    matrix = load(db, beats() if name == "beats" else data.ucr(name, "TRAIN").series[:MOST_ROWS])
    for k in (3, 8):
        ours = labels(db, f"warp_kmedoids({ITEM}, {k})")
        total = sum(matrix[ours == c][:, ours == c].sum(axis=0).min() for c in range(1, k + 1))
        best = min(kmedoids.fasterpam(matrix, k, random_state=s, n_cpu=1).loss for s in range(5))
        assert total <= 1.01 * best


def test_the_guides_matrix_has_every_distance(db):
    rows = beats()[:40]
    matrix = load(db, rows)
    load_series(db, "beats", rows)
    [example] = examples("guide.md", "A distance matrix in NumPy", language="python")
    names = {"connection": db}
    exec(example.sql, names)
    assert (names["matrix"] == matrix).all()
