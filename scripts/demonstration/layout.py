"""Tells a table's series from what surrounds them: titles, a header, an index and totals.

These are guesses, so each line or column that is left out is reported.
"""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from demonstration.fields import PADDING, as_number

LABEL_NAME = re.compile(r"(class[ _]?)?labels?|class(es)?|target|category|y", re.IGNORECASE)
INDEX_NAME = re.compile(r"|index|id|unnamed: \d+(\.\d+)?", re.IGNORECASE)
TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum|summe|gesamt(ergebnis)?", re.IGNORECASE)
YEAR = re.compile(r"(19|20)\d\d")
# A title such as "Exported,2024" has at most this many values, and a file this many such titles.
TITLE_VALUES = 2
NUMBERED_TITLES = 10
# A real series may well count 0, 1, 2, but hardly further than this.
LONGEST_RAMP = 10


class Row(NamedTuple):
    line: int
    fields: list[str]


Report = Callable[[int, str], object]


def series_rows(rows: list[Row], report: Report) -> list[Row]:
    """Each with its label first, and then only its values."""
    titles, header, body = _split(rows)
    for row in titles:
        report(row.line, f"skipped the title {row.fields[0][:30]!r}")
    if header is None:
        if body and _may_be_header(body):
            report(body[0].line, "read as a series; if it is a header, call its first cell 'label'")
        return _without_totals(body, 0, report)

    report(header.line, f"skipped the header, which starts with {header.fields[0][:30]!r}")
    for row in body:
        if row.fields == header.fields:
            report(row.line, "skipped the header again")
    body = [row for row in body if row.fields != header.fields]
    body = _without_totals(body, 0, report)
    label = _label_column(header.fields, body)
    if label > 0:
        report(header.line, f"the labels are in column {label + 1}")
        body = _without_totals(body, label, report)
    unused = _unused_columns(header.fields, label)
    for column, what in unused.items():
        report(header.line, f"skipped column {column + 1}, {what}")
    return [_label_first(row, label, {label, *unused}) for row in body]


def _split(rows: list[Row]) -> tuple[list[Row], Row | None, list[Row]]:
    """Into titles, the header and the rest."""
    for at, row in enumerate(rows[:-1]):
        above = [len(each.fields) for each in rows[:at] if _has_values(each)]
        if len(row.fields) > max(above, default=1) and _is_header(row, rows[at + 1 :]):
            return rows[:at], row, rows[at + 1 :]
        if _has_values(row) and (
            len(row.fields) > 1 + TITLE_VALUES or len(above) >= NUMBERED_TITLES
        ):
            break
    first = next((at for at, row in enumerate(rows) if _has_values(row)), 0)
    return rows[:first], None, rows[first:]


def _has_values(row: Row) -> bool:
    """A series with a fault in it counts, so that the fault is named."""
    values = [field for field in row.fields[1:] if field]
    numbers = sum(
        as_number(field) is not None or field.lower() in {*PADDING, "inf", "-inf"}
        for field in values
    )
    return numbers > 0 and 2 * numbers >= len(values) - 1


def _is_header(row: Row, below: list[Row]) -> bool:
    if not _has_values(below[0]):
        return False
    if not _has_values(row):
        return len(row.fields) >= len(below[0].fields)
    # Columns may be named by numbers: positions, years, wavelengths.
    first, *rest = row.fields
    if not _rises(rest):
        return False
    others = [each for each in below if each.fields != row.fields]
    if not first or any(
        LABEL_NAME.fullmatch(name) and name not in _column(others, at)
        for at, name in enumerate(row.fields)
    ):
        return True
    if _counts_columns(row.fields):
        return len(rest) > LONGEST_RAMP
    labels = _column(below, 0)
    if first in labels:
        return False
    if _counts_columns(rest) and len(rest) > LONGEST_RAMP:
        return True
    is_only_word = as_number(first) is None and None not in map(as_number, labels)
    return (is_only_word and len(labels) > 1) or all(map(YEAR.fullmatch, rest))


def _rises(fields: list[str]) -> bool:
    numbers = [number for number in map(as_number, fields) if number is not None]
    return len(numbers) > 1 and all(a < b for a, b in pairwise(numbers))


def _may_be_header(rows: list[Row]) -> bool:
    label, *values = rows[0].fields
    is_unique = label not in _column(rows[1:], 0)
    return _counts_columns(rows[0].fields) or (is_unique and len(values) > 2 and _rises(values))


def _counts_columns(fields: list[str]) -> bool:
    counts = ([str(start + at) for at in range(len(fields))] for start in (0, 1))
    return len(fields) > 2 and fields in counts


def _column(rows: list[Row], at: int) -> list[str]:
    return [row.fields[at] if at < len(row.fields) else "" for row in rows]


def _without_totals(rows: list[Row], column: int, report: Report) -> list[Row]:
    labels = _column(rows, column)
    counts = Counter(labels)
    kept = []
    for row, label in zip(rows, labels, strict=True):
        # A spreadsheet calls the subtotal of the rows "a" "a Total".
        group, _, word = label.rpartition(" ")
        is_total = TOTAL.fullmatch(label) or (word.lower() == "total" and group in counts)
        # A name that recurs is a class.
        if is_total and (counts[label] == 1 or label.lower().startswith("sub")):
            report(row.line, f"skipped the row {label!r}, which is not a series")
        else:
            kept.append(row)
    return kept


def _label_column(names: list[str], body: list[Row]) -> int:
    start = next((at for at, name in enumerate(names) if not INDEX_NAME.fullmatch(name)), 0)
    for at, name in enumerate(names):
        # Among other columns, y is rather a coordinate.
        if LABEL_NAME.fullmatch(name) and (name.lower() != "y" or at in (start, len(names) - 1)):
            return at
    if start == 0:
        return 0
    # pandas writes its index under an empty name, whether that counts the rows or labels them.
    index, after = _column(body, 0), _column(body, start)
    present = [field for field in after if field.lower() not in PADDING]
    numbers = [number for number in map(as_number, present) if number is not None]
    if 2 * len(numbers) < len(present):
        return start
    counts_rows = all(map(str.isdigit, index)) and len(set(index)) == len(index)
    return start if counts_rows and all(map(float.is_integer, numbers)) else 0


def _unused_columns(names: list[str], label: int) -> dict[int, str]:
    unused = {}
    for at, name in enumerate(names[:label]):
        if not INDEX_NAME.fullmatch(name):
            break
        unused[at] = "an index"
    if len(names) - 1 > label and TOTAL.fullmatch(names[-1]):
        unused[len(names) - 1] = "a total"
    return unused


def _label_first(row: Row, label: int, no_values: set[int]) -> Row:
    values = [field for at, field in enumerate(row.fields) if at not in no_values]
    return Row(row.line, [*_column([row], label), *values])
