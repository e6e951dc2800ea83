"""The in-memory baseline for nearest neighbours, which the search and index suites share."""

from typing import NamedTuple

import numpy as np

from harness.bench import Baseline
from harness.sql import Series


class Found(NamedTuple):
    # (id, distance), nearest first. Ids count from 1, as load_series numbers them.
    neighbors: list[tuple[int, float]]
    # The rows that LB_Keogh left to be computed.
    computed: int


class ScalarNearest:
    """Scalar LB_Keogh, then pruned and early-abandoning scalar DTW."""

    def __init__(self) -> None:
        self._library = Baseline("scalar_nearest")

    def search(
        self, table: Series, query: Series, radius: int, k: int = 10, metric: str = "l1"
    ) -> Found:
        """`table` has one series a row, and at least k rows."""
        rows, distances = np.empty(k, dtype=np.int64), np.empty(k, dtype=np.float64)
        squared = ["l1", "sqeuclidean"].index(metric)
        computed = self._library.call(
            "scalar_nearest", table, *table.shape, query, radius, squared, k, rows, distances
        )
        return Found(list(zip((rows + 1).tolist(), distances.tolist(), strict=True)), int(computed))
