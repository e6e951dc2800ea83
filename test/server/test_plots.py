"""The pictures, read back by an XML parser and compared with the alignments."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from harness.sql import scalar

SVG = "{http://www.w3.org/2000/svg}"


def spots(picture, name):
    """Where the paths of a class move or draw to."""
    data = "".join(path.get("d") for path in picture.iterfind(f"{SVG}path[@class='{name}']"))
    return [(float(x), float(y)) for x, y in re.findall(r"[ML]([\d.]+) ([\d.]+)", data)]


@pytest.mark.parametrize("coordinates", [1, 2, 3])
@pytest.mark.parametrize(("measure", "arguments"), [("dtw", "4"), ("ged", "1.5, 4, 'l2'")])
def test_links_and_crosses_are_the_alignment(module_db, coordinates, measure, arguments):
    generator = np.random.default_rng(coordinates)
    a, b = (generator.random((length, coordinates), dtype=np.float32) * 9 for length in (40, 50))
    call = f"(%s, %s, {arguments})"
    picture = ElementTree.fromstring(scalar(module_db, f"SELECT {measure}_plot{call}", a, b))
    steps = module_db.execute(f"SELECT i, j FROM {measure}_path{call}", (a, b)).fetchall()
    distance = scalar(module_db, f"SELECT {measure}{call}::text", a, b)

    assert picture.findtext(f"{SVG}title") == f"{measure.upper()} distance {distance}"
    # The first coordinate is drawn last.
    in_a, in_b = spots(picture, "series-a")[-40:], spots(picture, "series-b")[-50:]
    ends = [end for i, j in steps if i and j for end in (in_a[i - 1], in_b[j - 1])]
    assert spots(picture, "links") == ends
    assert spots(picture, "unmatched-a") == [in_a[i - 1] for i, j in steps if j is None]
    assert spots(picture, "unmatched-b") == [in_b[j - 1] for i, j in steps if i is None]

    x, y = np.transpose(in_a)
    across, up = (a[:, 0], a[:, 1]) if coordinates == 2 else (np.arange(40), a[:, 0])
    assert np.corrcoef(x, across)[0, 1] > 0.9999
    assert np.corrcoef(y, up)[0, 1] < -0.9999


@pytest.mark.parametrize("coordinates", [1, 2])
def test_long_series_make_a_small_picture(module_db, coordinates):
    a, b = np.random.default_rng(0).standard_normal((2, 100_000, coordinates), dtype=np.float32)
    text = scalar(module_db, "SELECT ged_plot(%s, %s, 0.5, 10)", a, b)
    assert text.isascii()
    assert len(text) < 1_000_000
    picture = ElementTree.fromstring(text)
    assert len(spots(picture, "links")) == 2 * 200
    assert len(spots(picture, "series-a")) > 1000
    assert 50 < len(spots(picture, "unmatched-b")) <= 400


@pytest.mark.parametrize(("west", "east"), [(10, 12), (179, -179)])
def test_degrees_are_drawn_in_their_true_proportions(module_db, west, east):
    square = f"{{{{{west},59.5}},{{{east},59.5}},{{{east},60.5}}}}"
    svg = scalar(module_db, "SELECT dtw_plot(%s, %s, metric => 'haversine')", square, square)
    [line] = re.findall(r'class="series-a".* d="M(.*)"', svg)
    (left, bottom), (right, _), (_, top) = (map(float, spot.split()) for spot in line.split("L"))
    assert right - left == pytest.approx(bottom - top, rel=0.01)
    assert right - left > 300
