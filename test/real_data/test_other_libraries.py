"""Runs the matching calls of docs/other-libraries.md."""

import importlib
import itertools
import os
import re

import numpy as np
import pytest

from harness import ROOT, data
from harness.sql import scalar

RADIUS = 6
PAIRS_FROM_EACH_SET = 12
PAGE = (ROOT / "docs/other-libraries.md").read_text()
# What each library's rows call by name: a module, or something in one.
IMPORTS = {
    "dtw-python": {"dtw": "dtw:dtw"},
    "dtaidistance": {"dtw": "dtaidistance.dtw", "dtw_ndim": "dtaidistance.dtw_ndim"},
    "tslearn": {"metrics": "tslearn.metrics"},
    "aeon": {"distances": "aeon.distances"},
    "similaritymeasures": {"frechet_dist": "similaritymeasures:frechet_dist"},
}
# Compiling numba's functions would take minutes, so these run as Python, on the series' starts.
INTERPRETED = {"tslearn", "aeon", "similaritymeasures"}
INTERPRETED_POINTS = 16
os.environ["NUMBA_DISABLE_JIT"] = "1"
APPLIES = {
    "Any series": lambda a, b: True,
    "Equal lengths": lambda a, b: len(a) == len(b),
    "Lengths within a factor of 1.3": lambda a, b: max(len(a), len(b)) <= 1.3 * min(len(a), len(b)),
    "Univariate": lambda a, b: a.ndim == 1,
    "Multivariate": lambda a, b: a.ndim == 2,
}


def matching_calls(library):
    section = PAGE.split(f"### {library}")[1].split("\n#")[0]
    rows = re.findall(r"^\| `(.+)` \| `(.+)` \| (.+) \|$", section, re.MULTILINE)
    assert rows
    return [pytest.param(library, *row, id=row[0]) for row in rows]


def names_of(library):
    for name, source in IMPORTS[library].items():
        module, _, member = source.partition(":")
        found = importlib.import_module(module)
        yield name, getattr(found, member) if member else found


@pytest.fixture(scope="module")
def pairs():
    ucr = sorted(folder.name for folder in data.path("ucr").iterdir() if folder.is_dir())
    sets = [data.ucr(name, "TRAIN").series for name in ucr]
    sets += [data.multivariate(name, "TRAIN").series for name in ("BasicMotions", "JapaneseVowels")]
    sets.append(list(data.gps_tracks().values()))
    return [pair for each in sets for pair in itertools.pairwise(each[: PAIRS_FROM_EACH_SET + 1])]


@pytest.mark.parametrize(
    ("library", "theirs", "ours", "kind"),
    [call for name in IMPORTS for call in matching_calls(name)],
)
def test_calls_match(module_db, pairs, library, theirs, ours, kind):
    query = f"SELECT {ours} FROM (VALUES (%s, %s, %s, %s, %s)) pair (a, b, n, m, r)"
    if library in INTERPRETED:
        pairs = [
            (a[:INTERPRETED_POINTS], b[: INTERPRETED_POINTS - k % 2 * 3])
            for k, (a, b) in enumerate(pairs)
        ]
    fitting = [pair for pair in pairs if APPLIES[kind](*pair)]
    assert len(fitting) >= 2 * PAIRS_FROM_EACH_SET
    for a, b in fitting:
        arguments = {"a": a.astype(np.float64), "b": b.astype(np.float64), "r": RADIUS}
        expected = eval(theirs, dict(names_of(library)) | arguments)
        found = scalar(module_db, query, a, b, len(a), len(b), RADIUS)
        assert found == pytest.approx(expected, rel=1e-12, abs=1e-15)


def test_frechet_matches_postgis(db):
    if not scalar(db, "SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'"):
        pytest.skip("the server has no PostGIS")
    db.execute("CREATE EXTENSION postgis")
    tracks = [track[:60] for track in data.gps_tracks().values() if len(track) > 1][:25]
    for a, b in itertools.pairwise(tracks):
        lines = [f"LINESTRING({','.join(f'{x!r} {y!r}' for x, y in t.tolist())})" for t in (a, b)]
        theirs = scalar(db, "SELECT ST_FrechetDistance(%s::geometry, %s::geometry)", *lines)
        assert scalar(db, "SELECT frechet(%s, %s, metric => 'l2')", a, b) == pytest.approx(
            theirs, rel=1e-12
        )
