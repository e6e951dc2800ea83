"""Tells a table's series from what surrounds them: titles, a header, totals and footnotes.

These are guesses, so each line that is left out is reported.
"""

import re
from collections import Counter
from itertools import pairwise

from demonstration.delimited_file import Row
from demonstration.numerals import as_number, is_missing, is_text
from demonstration.table import LABEL_NAME, Table
from demonstration.text_file import FileError, Report
from demonstration.times import is_time

TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum|summe|gesamt(ergebnis)?", re.IGNORECASE)
YEAR = re.compile(r"(19|20)\d\d")
# A title such as "Exported,2024" has at most this many values, and a file this many such titles.
TITLE_VALUES = 2
NUMBERED_TITLES = 10
# A real series may well count 0, 1, 2, but hardly further than this.
LONGEST_RAMP = 10
LONGEST_UNIT = 8


def series_table(rows: list[Row], separator: str, header_line: int | None, report: Report) -> Table:
    titles, header, body = _split(rows) if header_line is None else split_at(rows, header_line)
    for row in titles:
        report(row.line, f"skipped the title {next(filter(None, row.fields))[:30]!r}")
    if header:
        report(header.line, f"skipped the header, which starts with {header.fields[0][:30]!r}")
        for row in body:
            if row.fields == header.fields:
                report(row.line, "skipped the header again")
        body = [row for row in body if row.fields != header.fields]
    elif header_line is None and body and _may_be_header(body):
        report(body[0].line, f"read as a series; if it is a header, give --header {body[0].line}")
    body = _without_remarks(without_totals(body, 0, report), report)
    return Table(header, body, separator)


def split_at(rows: list[Row], header_line: int) -> tuple[list[Row], Row | None, list[Row]]:
    """Into titles, the header and the rest, as --header says."""
    if header_line == 0:
        return [], None, rows
    for at, row in enumerate(rows):
        if row.line == header_line:
            return rows[:at], row, rows[at + 1 :]
    raise FileError(f"--header {header_line}: that line is empty or absent")


def _without_remarks(rows: list[Row], report: Report) -> list[Row]:
    last = max((row.line for row in rows if len(row.fields) > 1), default=None)
    kept = []
    for row in rows:
        first = row.fields[0]
        # A single word may be the label of a series that lost its values.
        is_footnote = last is not None and row.line > last and " " in first
        if is_footnote or (first.startswith("#") and not _has_values(row)):
            report(row.line, f"skipped the remark {first[:30]!r}")
        else:
            kept.append(row)
    return kept


def _split(rows: list[Row]) -> tuple[list[Row], Row | None, list[Row]]:
    """Into titles, the header and the rest."""
    for at, row in enumerate(rows[:-1]):
        below = rows[at + 2 :]
        if below and _has_units(rows[at + 1], row) and _is_header(row, below):
            return [*rows[:at], rows[at + 1]], row, below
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
        as_number(field) is not None or is_missing(field) or field.lower() in ("inf", "-inf")
        for field in values
    )
    # A fraction is rare in a title, so it outweighs any number of columns of text.
    has_fraction = any(re.fullmatch(r"-?\d+[.,]\d+", field) for field in values)
    times = sum(map(is_time, values))
    return numbers > 0 and (has_fraction or 2 * (numbers + times) >= len(values) - 1)


def _has_units(row: Row, above: Row) -> bool:
    """Whether it gives the units of a header above it."""
    is_full = len(above.fields) >= len(row.fields) and all(above.fields[1:])
    is_sparse = is_missing(row.fields[0]) or all(field[:1] in "([" for field in row.fields)
    is_short = all(len(field) <= LONGEST_UNIT for field in row.fields)
    has_data = any(as_number(field) is not None or is_time(field) for field in row.fields)
    return is_full and is_sparse and is_short and not has_data


def _are_alike(one: Row, other: Row) -> bool:
    def kind(field: str) -> tuple[bool, bool]:
        return as_number(field) is not None, is_time(field)

    pairs = [(kind(a), kind(b)) for a, b in zip(one.fields, other.fields, strict=False)]
    unlike = sum(a != b for a, b in pairs)
    return len(pairs) > 2 and unlike <= 1 and any(any(a) for a, _ in pairs)


def _is_header(row: Row, below: list[Row]) -> bool:
    if not _has_values(below[0]):
        # A fault in the first line below must not turn that line into the header.
        is_words = all(map(is_text, row.fields)) and len(row.fields) >= len(below[0].fields)
        return is_words and len(below) > 1 and _are_alike(below[0], below[1])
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
    numbered = [name for name in row.fields if as_number(name) is not None]
    if any(_counts_columns(each) and len(each) > LONGEST_RAMP for each in (rest, numbered)):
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
    return [row.cell(at) for row in rows]


def without_totals(rows: list[Row], column: int, report: Report) -> list[Row]:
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
