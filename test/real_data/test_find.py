"""Search in the ECG records."""

import math

import numpy as np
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


def test_a_beat_is_found_at_another_pace_level_and_scale(db):
    query, record = data.ecg_record(119)[10_000:10_256], data.ecg_record(208)[:100_000]
    planted = {20_000: (154, 3000, 0.2), 70_000: (461, -500, 4)}
    for first, (length, level, scale) in planted.items():
        paced = np.interp(np.linspace(0, 255, length), np.arange(256), query)
        record[first : first + length] = level + scale * paced
    search = "SELECT * FROM warp_find(%s, dtw_query(%s, 12), 2, %s::jsonb) ORDER BY 1"

    def finds_both(options):
        found = db.execute(search, [record, query, options]).fetchall()
        return all(
            first <= row[0] - 1 <= first + 0.06 * length
            and first + 0.94 * length <= row[1] <= first + length
            for row, (first, (length, _, _)) in zip(found, planted.items(), strict=True)
        )

    assert finds_both('{"stretch": [0.5, 2]}')
    assert not finds_both("{}")
