"""Tells the rows of readings from what surrounds them: titles, a header, units and totals."""

import re
from itertools import pairwise

from demonstration.choices import Choices
from demonstration.delimited_file import Row, split_rows
from demonstration.layout import TOTAL, split_at
from demonstration.numerals import as_number, is_missing, is_text
from demonstration.table import ID_NAME, TIME_NAME, Table, names
from demonstration.text_file import FileError, Report
from demonstration.times import is_time

SUMMARY = names(rf"{TOTAL.pattern}|.* total|(average|mean|min(imum)?|max(imum)?|count):?")
# Titles and the header are looked for in so many rows.
HEAD = 100


def readings_table(lines: list[str], choices: Choices, report: Report) -> Table:
    rows, separator = split_rows(lines)
    titles, header, body = _split(rows, choices)
    if separator in ", " and _is_one_column(titles, header, body, separator, choices):
        rows, separator = split_rows(lines, "\t")
        titles, header, body = _split(rows, choices)
    for row in titles:
        report(row.line, f"skipped the title {_start(row)}")
    if header:
        report(header.line, f"skipped the header, which starts with {_start(header)}")
    table = Table(header, _without_remarks(header, body, report), separator)
    if not table.rows:
        raise FileError("found no readings")
    if table.width == 1:
        table.rows = _with_blank_lines(table.rows, lines)
    elif header and separator in ", ":
        _check_widths(table, header, report)
    return table


def _start(row: Row) -> str:
    return repr(next(filter(None, row.fields), "")[:30])


class Shape:
    """Where most rows have their times and their numbers."""

    def __init__(self, rows: list[Row]) -> None:
        data = [row for row in rows if any(map(_is_datum, row.fields))]
        table = Table(None, data[len(data) // 4 :], "")
        kinds = [table.kind(at) for at in range(table.width)]
        self.times = [at for at, kind in enumerate(kinds) if kind == "time"]
        self.numbers = [at for at, kind in enumerate(kinds) if kind == "number"]

    def fits(self, row: Row) -> bool:
        """A reading with a fault in it does, so that the fault is named."""
        if self.times:
            return any(is_time(row.cell(at)) for at in self.times)
        cells = [row.cell(at) for at in self.numbers]
        return bool(cells) and not is_text(cells[0]) and not all(map(is_text, filter(None, cells)))


def _is_datum(field: str) -> bool:
    return as_number(field) is not None or is_time(field)


def _split(rows: list[Row], choices: Choices) -> tuple[list[Row], Row | None, list[Row]]:
    if choices.header is not None:
        return split_at(rows, choices.header)
    shape = Shape(rows)
    fits = [shape.fits(row) for row in rows[:HEAD]]
    # pandas leaves its index without a name, and numbers the other columns.
    if rows and rows[0].fields == ["", *map(str, range(len(rows[0].fields) - 1))]:
        fits[0] = False
    if True not in fits:
        return [], None, rows
    start = fits.index(True)
    # A date or a number on its own is a title if a header follows it.
    for at in range(start + 1, min(start + 4, len(fits) - 1)):
        width = len(rows[at].fields)
        if not fits[at] and all(len(row.fields) < width for row in rows[start:at]):
            start = at + 1
            break
    above, body = rows[:start], rows[start:]
    columns = shape.times + shape.numbers
    width = max(len(row.fields) for row in body[:HEAD])
    headers = [
        row
        for row in above
        if len(row.fields) > min(max(columns), 1) and not _is_faulty_reading(row, shape)
    ]

    def likeness(row: Row) -> tuple[bool, bool, int, int]:
        is_known = any(TIME_NAME.fullmatch(x) or ID_NAME.fullmatch(x) for x in row.fields)
        is_words = not any(map(_is_datum, row.fields))
        is_full = len(row.fields) == width
        return is_full, is_known and is_words, min(sum(map(bool, row.fields)), width), row.line

    header = max(headers, key=likeness, default=None)
    titles = [row for row in above if row is not header]
    # numpy writes "# " before its header.
    if header and len(header.fields) > width and header.fields[0] == "#":
        header = Row(header.line, header.fields[1:])
    return titles, header, body


def _is_faulty_reading(row: Row, shape: Shape) -> bool:
    return any(re.search(r"\d[.,]\d|\d\d", row.cell(at)) for at in shape.numbers) and all(
        not is_text(row.cell(at)) for at in shape.numbers
    )


def _is_one_column(
    titles: list[Row], header: Row | None, body: list[Row], separator: str, choices: Choices
) -> bool:
    """Whether what seems to be the separator is part of the numbers, as in 1,5 and 1 234."""
    if not body or any(as_number(separator.join(row.fields)) is None for row in body[:HEAD]):
        return False
    if separator == "," and choices.decimal == "comma":
        return True
    if header:
        return len(header.fields) == 1
    firsts = [as_number(row.fields[0]) or 0 for row in body]
    rises = all(a < b for a, b in pairwise(firsts))
    return bool(titles) and titles[-1].line + 1 == body[0].line and not rises


def _without_remarks(header: Row | None, rows: list[Row], report: Report) -> list[Row]:
    shape = Shape(rows)
    fits = [shape.fits(row) for row in rows]
    last = max((at for at, fit in enumerate(fits) if fit), default=len(rows))
    kept: list[Row] = []
    for at, row in enumerate(rows):
        first = next(filter(None, row.fields))
        has_data = any(map(_is_datum, row.fields))
        if header and row.fields == header.fields:
            report(row.line, "skipped the header again")
        elif not fits[at] and any(SUMMARY.fullmatch(field) for field in row.fields[:2]):
            report(row.line, f"skipped the row {_start(row)}, which is not a reading")
        elif not (fits[at] or is_missing(first)) and (
            first.startswith("#") or (not has_data and (at > last or not kept))
        ):
            report(row.line, f"skipped the remark {_start(row)}")
        else:
            kept.append(row)
    return kept


def _with_blank_lines(rows: list[Row], lines: list[str]) -> list[Row]:
    """In a single column they are missing values, unless the whole file is double-spaced."""
    if all(b.line - a.line > 1 for a, b in pairwise(rows)):
        return rows
    between = range(rows[0].line, rows[-1].line)
    return sorted(rows + [Row(line, []) for line in between if not lines[line - 1].strip(' \t"')])


def _check_widths(table: Table, header: Row, report: Report) -> None:
    for row in table.rows:
        extra = row.fields[len(header.fields) :]
        if table.separator == "," and any(as_number(field) is not None for field in extra):
            raise FileError(
                f"this line has more cells than the header on line {header.line}; put numbers "
                "that have a comma in quotes, or give --header LINE if that is not the header",
                row.line,
            )
        if table.separator == " " and extra:
            # A space inside a time makes two columns under one name.
            report(header.line, "the header has too few names, so the columns go by number")
            table.header = None
            return
