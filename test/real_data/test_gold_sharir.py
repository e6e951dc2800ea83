"""The Gold-Sharir method on the ECG records, whose samples are integers: float8 does not round."""

import json

import pytest

from harness import data
from harness.sql import scalar

LENGTHS = {2: (6000, 5001), 3: (4800, 4800), 4: (2000, 2401), 5: (1203, 1000), "auto": (6000, 7001)}


@pytest.fixture(scope="module")
def records():
    return data.ecg_record(119), data.ecg_record(208)


@pytest.mark.parametrize("box_size", LENGTHS)
@pytest.mark.parametrize(("measure", "rho"), [("dtw", ""), ("ged", ", 20")])
def test_gives_the_bits_of_the_textbook_method(module_db, records, box_size, measure, rho):
    start = 100_000 * (2 + list(LENGTHS).index(box_size))
    a, b = (record[start : start + n] for record, n in zip(records, LENGTHS[box_size], strict=True))
    expected = scalar(module_db, f"SELECT {measure}(%s, %s{rho}, method => 'textbook')", a, b)
    options = json.dumps({"box_size": box_size})
    arguments = f"%s, %s{rho}, method => 'gold_sharir', options => '{options}'"
    assert scalar(module_db, f"SELECT {measure}({arguments})", a, b) == expected

    steps = module_db.execute(f"SELECT i, j FROM {measure}_path({arguments})", (a, b)).fetchall()
    assert sum(abs(float(a[i - 1] - b[j - 1])) if i and j else 20 for i, j in steps) == expected
    for positions, series in zip(zip(*steps, strict=True), (a, b), strict=True):
        visited = [position for position in positions if position]
        assert visited == sorted(visited)
        assert set(visited) == set(range(1, len(series) + 1))
