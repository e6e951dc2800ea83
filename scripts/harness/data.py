"""Generated series, and the public data sets in TIMEWARP_DATA (by default ../shared/data)."""

import csv
import os
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from harness import ROOT
from harness.sql import Connection, Series

FOLDER = Path(os.environ.get("TIMEWARP_DATA", ROOT.parent / "shared" / "data"))


class MissingDataError(Exception):
    """Tests skip on it, unless TIMEWARP_REQUIRE_DATA is set."""


class Labelled(NamedTuple):
    series: list[Series]
    labels: list[str]


def path(name: str) -> Path:
    file = FOLDER / name
    if not file.exists():
        raise MissingDataError(f"{file} is missing; set TIMEWARP_DATA to the data folder")
    return file


def znorm(rows: ArrayLike) -> Series:
    """Of each row, or of one series. Close to the extension's znorm, but not bit for bit."""
    values = np.asarray(rows, dtype=np.float64)
    deviation = values.std(axis=-1, keepdims=True)
    centred = values - values.mean(axis=-1, keepdims=True)
    return np.asarray(centred / np.where(deviation == 0, 1, deviation), dtype=np.float32)


def random_walks(count: int, length: int, seed: int = 0) -> Series:
    """One z-normalised walk a row."""
    generator = np.random.default_rng(seed)
    walks = np.empty((count, length), dtype=np.float32)
    for piece in np.array_split(walks, 1 + walks.size // 2**20):
        piece[:] = znorm(generator.standard_normal(piece.shape).cumsum(axis=1))
    return walks


def ecg_record(number: int) -> Series:
    """Record 119 or 208: 650,000 raw samples."""
    return np.loadtxt(path(f"ecg/record_{number}.txt"), dtype=np.float32)


def beats(count: int | None = None) -> Labelled:
    """Heartbeats of 256 raw samples: the first `count`, or all 17,050."""
    return _labelled_lines(path("ecg/beats.tsv").read_text().splitlines()[:count])


def ucr(name: str, part: str) -> Labelled:
    """The TRAIN or TEST part of a set from the UCR archive, without its padding."""
    return _labelled_lines(path(f"ucr/{name}/{name}_{part}.tsv").read_text().splitlines())


def ucr_published() -> list[dict[str, str]]:
    return list(_records("ucr/published.tsv", delimiter="\t"))


def multivariate(name: str, part: str) -> Labelled:
    """BasicMotions or JapaneseVowels, one point a row."""
    _, body = path(f"multivariate/{name}_{part}.ts").read_text().split("@data\n")
    found = Labelled([], [])
    for line in body.splitlines():
        *coordinates, label = line.split(":")
        values = np.array([each.split(",") for each in coordinates], dtype=np.float32)
        found.series.append(np.ascontiguousarray(values.T))
        found.labels.append(label)
    return found


def gps_tracks() -> dict[int, Series]:
    """Rows of (latitude, longitude), by track id."""
    tracks = defaultdict(list)
    for row in _records("multivariate/gps_points.csv"):
        tracks[int(row["track_id"])].append((row["latitude"], row["longitude"]))
    return {track: np.array(points, dtype=np.float32) for track, points in tracks.items()}


def copy_csv(db: Connection, table: str, name: str) -> None:
    """Copies a file with a header, such as metrics/nyc_taxi.csv, into a table that fits it."""
    with db.cursor().copy(f"COPY {table} FROM STDIN (FORMAT csv, HEADER)") as copy:
        copy.write(path(name).read_bytes())


def _records(name: str, delimiter: str = ",") -> Iterator[dict[str, str]]:
    with path(name).open(newline="") as file:
        yield from csv.DictReader(file, delimiter=delimiter)


def _labelled_lines(lines: list[str]) -> Labelled:
    labels, values = zip(*(line.split("\t", 1) for line in lines), strict=True)
    table = np.loadtxt(values, dtype=np.float32, ndmin=2)
    return Labelled([row[~np.isnan(row)] for row in table], list(labels))
