"""Runs the matching calls of docs/other-libraries.md."""

import itertools
import re

import dtaidistance.dtw
import dtaidistance.dtw_ndim
import dtw
import numpy as np
import pytest

from harness import ROOT, data
from harness.sql import scalar

RADIUS = 6
PAIRS_FROM_EACH_SET = 12
PAGE = (ROOT / "docs/other-libraries.md").read_text()
NAMES = {
    "dtw-python": {"dtw": dtw.dtw},
    "dtaidistance": {"dtw": dtaidistance.dtw, "dtw_ndim": dtaidistance.dtw_ndim},
}
APPLIES = {
    "Any series": lambda a, b: True,
    "Equal lengths": lambda a, b: len(a) == len(b),
    "One coordinate": lambda a, b: a.ndim == 1,
    "Several coordinates": lambda a, b: a.ndim == 2,
}


def matching_calls(library):
    section = PAGE.split(f"### {library}")[1].split("\n#")[0]
    rows = re.findall(r"^\| `(.+)` \| `(.+)` \| (.+) \|$", section, re.MULTILINE)
    assert len(rows) >= 5
    return [pytest.param(library, *row, id=row[0]) for row in rows]


@pytest.fixture(scope="module")
def pairs():
    ucr = sorted(folder.name for folder in data.path("ucr").iterdir() if folder.is_dir())
    sets = [data.ucr(name, "TRAIN").series for name in ucr]
    sets += [data.multivariate(name, "TRAIN").series for name in ("BasicMotions", "JapaneseVowels")]
    sets.append(list(data.gps_tracks().values()))
    return [pair for each in sets for pair in itertools.pairwise(each[: PAIRS_FROM_EACH_SET + 1])]


@pytest.mark.parametrize(
    ("library", "theirs", "ours", "kind"), [call for name in NAMES for call in matching_calls(name)]
)
def test_calls_match(module_db, pairs, library, theirs, ours, kind):
    query = f"SELECT {ours} FROM (VALUES (%s, %s, %s, %s, %s)) pair (a, b, n, m, r)"
    fitting = [pair for pair in pairs if APPLIES[kind](*pair)]
    assert len(fitting) >= 3 * PAIRS_FROM_EACH_SET
    for a, b in fitting:
        arguments = {"a": a.astype(np.float64), "b": b.astype(np.float64), "r": RADIUS}
        expected = eval(theirs, NAMES[library] | arguments)
        found = scalar(module_db, query, a, b, len(a), len(b), RADIUS)
        assert found == pytest.approx(expected, rel=1e-12, abs=0)
