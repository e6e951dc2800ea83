"""Reads a user's file of times and values as one series."""

from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from demonstration.choices import Choices
from demonstration.fields import Gaps, Values, read_values
from demonstration.numerals import decimal_mark, is_missing
from demonstration.positions import Positions, as_numbers, read_positions
from demonstration.readings_columns import check_one_device, keep_rows, time_columns, value_column
from demonstration.readings_layout import readings_table
from demonstration.table import Table
from demonstration.text_file import FileError, Report, counted, listed, reading

# If more rows than this share repeat a time with another value, it is no slip of a clock.
REPEATS = 0.1


class Readings(NamedTuple):
    # They rise strictly, and are all aware datetimes, all naive ones, or all numbers.
    positions: Positions
    # One for each position, and all finite.
    values: Values
    # The header's name for the values, or else "column 2" or the like.
    name: str
    # Which values were missing, and are interpolated.
    filled: NDArray[np.bool_]
    # Lines for the user: what each column was taken for, and what was skipped or changed.
    description: list[str]


def read_readings(file: Path, choices: Choices) -> Readings:
    """Raises UnreadableError. Where the file is ambiguous, that names the flag that settles it."""
    description: list[str] = []
    with reading(file, description.append) as (lines, report):
        table = readings_table(lines, choices, report)
        times, column = _columns(table, choices, report)
        positions: Positions
        if times:
            _drop_timeless(table, times[0], report)
            positions = read_positions(table, times, choices, report)
        else:
            report(None, "there is no time, so positions count the readings from 1")
            positions = [float(count + 1) for count in range(len(table.rows))]
        axis = as_numbers(positions)
        kept, values = _in_order(
            table, axis, _values(table, column, choices, report), choices, report
        )
        kept, values = _trimmed(table, kept, values, report)
        gaps = Gaps()
        whole = gaps.fill(values, [table.rows[at].line for at in kept], [axis[at] for at in kept])
        gaps.tell(report)
    # Indexing keeps the type of the elements, which mypy cannot tell of a union of lists.
    chosen: Positions = [positions[at] for at in kept]  # type: ignore[assignment]
    name = table.name(column) or f"column {column + 1}"
    return Readings(chosen, whole, name, np.isnan(values), description)


def _columns(table: Table, choices: Choices, report: Report) -> tuple[list[int], int]:
    for columns in choices.ignore:
        table.take(table.find("--ignore", columns), "skipped, as --ignore says")
    for condition in choices.where:
        keep_rows(table, condition, report)
    given = [table.find_one("--value", choices.values)] if choices.values else []
    table.take(given, "value")
    times = time_columns(table, choices)
    if set(given) & set(times):
        raise FileError("--time and --value name the same column")
    table.take(times, "time")
    check_one_device(table, times)
    column = given[0] if given else value_column(table, bool(times))
    table.take([column], "value")
    for at in table.free():
        table.take([at], f"skipped, {table.kind(at).replace('number', 'other numbers')}")
    table.describe(report)
    return times, column


def _drop_timeless(table: Table, column: int, report: Report) -> None:
    lines = [row.line for row in table.rows if is_missing(row.cell(column))]
    # A date that is written only on the first line of its day would cost most of the file.
    if len(lines) > max(1, REPEATS * len(table.rows)) or len(lines) == len(table.rows):
        raise FileError(
            f"the time is missing here and on {counted(len(lines) - 1, 'more line')}; "
            "fill it in, or give --time none to go by the order of the lines",
            lines[0],
        )
    if lines:
        report(lines[0], f"skipped {counted(len(lines), 'line')} without a time: {listed(lines)}")
        table.rows = [row for row in table.rows if not is_missing(row.cell(column))]


def _values(table: Table, column: int, choices: Choices, report: Report) -> Values:
    try:
        mark = decimal_mark(table.cells([column]), table.separator, choices.decimal, report)
    except FileError:
        # The other columns may show which mark this file has.
        numeric = [at for at in range(table.width) if at == column or table.kind(at) == "number"]
        mark = decimal_mark(table.cells(numeric), table.separator, choices.decimal, report)
    try:
        return read_values(table.column(column), mark)
    except ValueError as error:
        _, position, complaint = str(error).split(" ", 2)
        raise FileError(f"the value {complaint}", table.rows[int(position) - 1].line) from None


def _in_order(
    table: Table, axis: list[float], values: Values, choices: Choices, report: Report
) -> tuple[list[int], Values]:
    """A row and a value for each time."""
    back = [at + 1 for at, (a, b) in enumerate(pairwise(axis)) if b < a]
    if back and all(a >= b for a, b in pairwise(axis)):
        report(None, "the times descend; reversed them")
    elif back:
        report(table.rows[back[0]].line, "the time steps back; sorted the readings by time")
    kept, merged, repeats, conflicts = [], [], [], []
    order = sorted(range(len(axis)), key=axis.__getitem__)
    for _, group in groupby(order, axis.__getitem__):
        first, *rest = group
        present = [values[at] for at in (first, *rest) if not np.isnan(values[at])] or [np.nan]
        repeats += [table.rows[at].line for at in rest]
        if len(set(present)) > 1:
            conflicts += [table.rows[at].line for at in rest]
            mean = sum(present) / len(present)
            present = {"first": present[:1], "last": present[-1:]}.get(
                choices.duplicates or "mean", [mean]
            )
        kept.append(first)
        merged.append(present[0])
    if choices.duplicates is None and len(conflicts) > max(1, REPEATS * len(axis)):
        raise FileError(
            f"{len(conflicts):,} of {len(axis):,} lines repeat a time with another value; choose "
            "a device with --where COLUMN=TEXT, merge them with --duplicates mean, first or "
            "last, or go by the order of the lines with --time none",
            min(conflicts),
        )
    if repeats:
        rule = f"the {choices.duplicates or 'mean'} value (--duplicates)" if conflicts else "one"
        where = f"line {listed(sorted(repeats))}"
        report(min(repeats), f"a time repeats on {where}; kept {rule} for each time")
    return kept, np.array(merged, dtype=np.float64)


def _trimmed(
    table: Table, kept: list[int], values: Values, report: Report
) -> tuple[list[int], Values]:
    present = np.flatnonzero(~np.isnan(values))
    if not len(present):
        raise FileError("every value is missing")
    start, end = int(present[0]), int(present[-1]) + 1
    if lines := sorted(table.rows[at].line for at in kept[:start] + kept[end:]):
        report(lines[0], f"skipped line {listed(lines)}, with no value, at an end of the series")
    return kept[start:end], values[start:end]
