"""series_stats and series_scale, against exact fractions."""

import math
from fractions import Fraction

import numpy as np
import pytest

from harness.sql import load_series, scalar
from server.test_readings import PARALLEL


@pytest.mark.parametrize("exponents", [(0, 1), (-149, -120), (-149, 127), (100, 127)])
def test_statistics_are_exact_and_rounded_once(db, exponents):
    random = np.random.default_rng(exponents[1] + 200)
    rows = [
        np.ldexp(random.uniform(-1, 1, (n, 3)), random.integers(*exponents, (n, 3))).astype("f4")
        for n in random.integers(1, 30, 300)
    ]
    load_series(db, "rows", rows)
    columns = [[Fraction(float(value)) for value in each] for each in np.concatenate(rows).T]
    means = [sum(each) / len(each) for each in columns]
    deviations = [
        math.sqrt(sum((value - mean) ** 2 for value in each) / len(each))
        for each, mean in zip(columns, means, strict=True)
    ]
    expected = (
        len(columns[0]),
        list(map(float, means)),
        deviations,
        *([pick(each) for each in columns] for pick in (min, max)),
    )
    stats = "SELECT (series_stats(series)).* FROM rows"
    assert db.execute(stats).fetchone() == expected
    db.execute(PARALLEL)
    assert "Partial Aggregate" in str(db.execute(f"EXPLAIN {stats}").fetchall())
    assert db.execute(stats).fetchone() == expected

    scaled = scalar(db, "SELECT series_scale(%s, %s, %s)", rows[0], expected[1], deviations)
    assert (np.float32(scaled) == np.float32((rows[0] - np.array(expected[1])) / deviations)).all()
