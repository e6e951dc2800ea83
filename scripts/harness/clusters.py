"""What the benchmark and the tests of dtw_kmeans share."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from harness import data
from harness.sql import Connection, Series


def sample_of_beats(seed: int, count: int = 1000) -> Series:
    """Z-normalised, and drawn without replacement."""
    beats = data.znorm(data.beats().series)
    chosen = np.sort(np.random.default_rng(seed).choice(len(beats), count, replace=False))
    return np.asarray(beats[chosen])


def whole_ucr(name: str) -> data.Labelled:
    train, test = data.ucr(name, "TRAIN"), data.ucr(name, "TEST")
    return data.Labelled(train.series + test.series, train.labels + test.labels)


def assign(
    db: Connection, table: str, centers: Iterable[Series], radius: float
) -> tuple[list[int], float]:
    """The first nearest center of each row by id, and the inertia. It computes every distance."""
    query = f"SELECT dtw(series, %s, %s, 'sqeuclidean') FROM {table} ORDER BY id"
    distances: NDArray[np.float64] = np.hstack(
        [db.execute(query, (each, radius)).fetchall() for each in centers]
    )
    return distances.argmin(axis=1).tolist(), float(distances.min(axis=1).sum())


def adjusted_rand_index(a: Sequence[Hashable], b: Sequence[Hashable]) -> float:
    """Hubert and Arabie's: 1 if two labellings make the same groups, and about 0 by chance."""

    def pairs(labels: Iterable[Hashable]) -> int:
        return sum(math.comb(count, 2) for count in Counter(labels).values())

    by_chance = pairs(a) * pairs(b) / math.comb(len(a), 2)
    return (pairs(zip(a, b, strict=True)) - by_chance) / ((pairs(a) + pairs(b)) / 2 - by_chance)
