"""Finds the most unusual windows in a user's file of times and values, and draws them."""

import argparse
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from demonstration.positions import as_numbers
from demonstration.readings_file import Readings
from demonstration.text_file import UnreadableError
from harness.sql import Connection, load_series, scalar

DAY_SECONDS = 86_400
# With fewer windows than this, a window has too little to be compared with.
FEWEST_WINDOWS = 6
SHORTEST_GUESS = 7
# A longer step than this many usual ones is an outage.
LONGEST_STEP = 3

FIND = """
SELECT starts::int, ends::int, distance, neighbor_starts::int
FROM unnest((SELECT dtw_search_discords(at, value, %s::int, %s, %s::int,
                        jsonb_build_object('znorm', %s, 'metric', %s::text, 'max_gap', 1))
             FROM unnest(%s::bigint[], %s::float8[]) _ (at, value)))
"""


class Window(NamedTuple):
    length: int
    # How it was chosen
    reason: str


def add_discord_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("finding what is unusual").add_argument
    add("--discords", type=Path, metavar="FILE", help="a table of times and values")
    add(
        "--length", type=int, metavar="POINTS", help="of a window; by default a day's, if that fits"
    )
    add("--count", type=int, default=5, metavar="K", help="how many windows to find; by default 5")
    add("--znorm", action="store_true", help="compare only shapes, whatever their level and scale")


def choose_window(readings: Readings, step: float, given: int | None) -> Window:
    count = len(readings.values)
    if given is not None:
        return Window(given, "as given")
    if isinstance(readings.positions[0], datetime):
        for days, name in ((1, "a day"), (7, "a week"), (365.25, "a year")):
            length = round(days * DAY_SECONDS / step)
            if SHORTEST_GUESS <= length <= min(count // FEWEST_WINDOWS, 1440):
                return Window(length, f"{name}; --length sets another")
    return Window(min(max(count // 20, 2), 128), "a guess; --length sets another")


def report_discords(
    db: Connection, readings: Readings, arguments: argparse.Namespace, picture: Path
) -> None:
    if len(readings.values) < 4:
        raise UnreadableError(f"{arguments.discords} has too few readings for two windows")
    steps = np.diff(as_numbers(readings.positions))
    step = float(np.median(steps))
    length, reason = choose_window(readings, step, arguments.length)
    radius = length // 24 if arguments.radius is None else arguments.radius
    unit = timedelta(seconds=step) if isinstance(readings.positions[0], datetime) else f"{step:g}"
    print(f"{len(readings.values):,} readings of {readings.name}, usually {unit} apart.")
    print(f"A window is {length:,} readings ({reason}), and the radius is {radius:g}.")
    print(
        "Only shapes count." if arguments.znorm else "Levels count; --znorm compares only shapes."
    )

    # Numbering skips one at each outage, so that max_gap keeps windows from crossing it.
    outages = steps > LONGEST_STEP * step
    numbers = np.concatenate(([0], np.cumsum(1 + outages)))
    if outages.any():
        print(f"No window crosses a gap of over {LONGEST_STEP} steps. There are {outages.sum():,}.")
    # The level changes no distance, and would use up the digits of a real.
    values = readings.values - np.median(readings.values)
    settings = length, radius, arguments.count, arguments.znorm, arguments.metric
    found = db.execute(FIND, (*settings, numbers.tolist(), values.tolist())).fetchall()
    if not found:
        raise UnreadableError(f"no two windows of {length:,} readings fit; try a smaller --length")
    places = np.searchsorted(numbers, [(first, last, other) for first, last, _, other in found])
    _print_discords(readings, places, [row[2] for row in found])

    load_series(db, "readings", [readings.values], [readings.name])
    spans = [f"[{first + 1},{last + 1}]" for first, last, _ in places]
    svg = scalar(db, "SELECT span_plot(series, %s::text[]::int4range[]) FROM readings", spans)
    picture.write_text(svg)
    print(f"The picture is in {picture}")


def _print_discords(readings: Readings, places: NDArray[np.intp], distances: list[float]) -> None:
    def position(place: int) -> str:
        at = readings.positions[place]
        return str(at) if isinstance(at, datetime) else f"{at:.15g}"

    lines = [("", "From", "To", "Distance", "Most like the window from", "")]
    for number, ((first, last, other), distance) in enumerate(zip(places, distances, strict=True)):
        filled = int(readings.filled[first : last + 1].sum())
        note = f"{filled:,} interpolated" if filled else ""
        cells = position(first), position(last), f"{distance:.6g}", position(other)
        lines.append((str(number + 1), *cells, note))
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())
