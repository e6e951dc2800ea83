"""Search in the ECG records."""

import math

import pytest

from harness import data
from harness.sql import scalar


# The UCR Suite and UCR-MON agree on these. They print the distance's root, to six digits.
@pytest.mark.parametrize(
    ("length", "radius", "first_point", "root"),
    [(256, 12, 183_012, "2.02763"), (1024, 51, 536_561, "11.3697")],
)
def test_best_window_is_the_known_one(module_db, length, radius, first_point, root):
    record, query = data.ecg_record(208), data.ecg_record(119)[10_000 : 10_000 + length]
    [(first, last, distance)] = module_db.execute(
        "SELECT * FROM dtw_find_windows(%s, %s, radius => %s, metric => 'sqeuclidean')",
        (record, query, radius),
    ).fetchall()
    assert (first, last) == (first_point, first_point + length - 1)
    assert f"{math.sqrt(distance):.6g}" == root
    on_slice = "SELECT dtw(znorm(%s), znorm(%s), %s, 'sqeuclidean', method => 'textbook')"
    assert distance == scalar(module_db, on_slice, record[first - 1 : last], query, radius)


def test_spans_start_with_the_query_itself_and_never_overlap(module_db):
    record = data.ecg_record(208)
    query = record[300_000:300_256]
    spans = module_db.execute("SELECT * FROM dtw_find(%s, %s, 50)", (record, query)).fetchall()
    assert len(spans) == 50
    assert spans[0][2] == 0
    assert spans[0][0] < 300_128 < spans[0][1]
    assert [span[2] for span in spans] == sorted(span[2] for span in spans)
    ends = [end for span in sorted(spans) for end in span[:2]]
    assert ends == sorted(set(ends))
    on_slice = "SELECT dtw(%s, %s, method => 'textbook')"
    for first, last, distance in spans:
        assert distance == scalar(module_db, on_slice, record[first - 1 : last], query)
