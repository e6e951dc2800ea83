"""A table with one series a line."""

import re
from collections import Counter

from demonstration.choices import Choices
from demonstration.fields import Gaps, as_series, read_label, read_values, without_padding
from demonstration.layout import without_totals
from demonstration.numerals import as_number, decimal_mark
from demonstration.table import TIME_NAME, Table
from demonstration.text_file import FileError, Report, on_line
from demonstration.wide_columns import (
    UNLIKE,
    ends_in_label,
    is_numbered,
    label_column,
    last_cell_at,
    name_shape,
    other_columns,
)
from harness.data import Labelled


def read_wide(table: Table, choices: Choices, report: Report) -> Labelled:
    if ends_in_label(table, choices):
        table.rows = [last_cell_at(table.width - 1, row) for row in table.rows]
    given = table.find("--values", choices.values)
    others = other_columns(table, [at for at in table.free() if at not in given], bool(given))
    if choices.label:
        label = table.find_one("--label", choices.label)
    else:
        label = label_column(table, others, [at for at in table.free() if at not in given])
    if label in given:
        raise FileError(f"--values {choices.values} includes the labels, in column {label + 1}")
    if label > 0:
        table.rows = without_totals(table.rows, label, report)
    for at, what in others.items():
        table.take([at], f"skipped, {what}" + ("; --values keeps it" if what == UNLIKE else ""))
    table.take([label], "label")
    columns = given
    if not given:
        columns = _in_order(table, _without_spacers(table, table.free()), report)
        _check_names(table, columns)
    table.take(columns, "values")
    table.describe(report)
    _note_split_numbers(table, report)

    mark = decimal_mark(table.cells(columns), table.separator, choices.decimal, report)
    found, gaps = Labelled([], []), Gaps()
    for row in table.rows:
        with on_line(row.line):
            found.labels.append(read_label(row.cell(label)))
            values = read_values(without_padding([row.cell(at) for at in columns]), mark)
            found.series.append(as_series([gaps.fill(values, [row.line] * len(values))]))
    gaps.tell(report)
    return found


def _without_spacers(table: Table, columns: list[int]) -> list[int]:
    """An empty column is a gap in every series only if it stands or is named among the values."""
    empty = [at for at in columns if len(table.rows) > 2 and table.kind(at) == "empty"]
    first = next((at for at in columns if at not in empty), 0)
    spacers = [at for at in empty if (table.header or at < first) and not is_numbered(table, at)]
    table.take(spacers, "skipped, empty")
    return [at for at in columns if at not in spacers]


def _in_order(table: Table, columns: list[int], report: Report) -> list[int]:
    """Sorting by name puts t10 before t2."""
    numbers = [re.fullmatch(r"([^\d-]*)(\d+)", table.name(at)) for at in columns]
    places = {int(match[2]): at for match, at in zip(numbers, columns, strict=True) if match}
    if len(places) < len(columns) or len({match[1] for match in numbers if match}) != 1:
        return columns
    ordered = [places[number] for number in sorted(places)]
    if ordered != columns:
        report(None, "put the values in the order of their names; --values keeps the file's")
    return ordered


def _check_names(table: Table, columns: list[int]) -> None:
    """Beside t1, t2 and t3, a column called age is hardly part of the series."""
    named = [at for at in columns if table.name(at) and table.kind(at) != "empty"]
    shapes = Counter(name_shape(table.name(at)) for at in named)
    numbered = sum(count for shape, count in shapes.items() if "0" in shape and count > 1)
    odd = [at for at in named if "0" not in name_shape(table.name(at))]
    if numbered < max(2, len(odd)):
        odd = [at for at in odd if table.is_named(at, TIME_NAME) and len(table.name(at)) > 1]
    if odd:
        raise FileError(
            f"column {table.titles(odd)} is not named like the values; give --ignore "
            f"{','.join(str(at + 1) for at in odd)}, or name all the values with --values COLUMNS"
        )


def _note_split_numbers(table: Table, report: Report) -> None:
    """Without quotes, 1,005 is two fields."""
    for row in table.rows if table.separator == "," else []:
        for before, field in zip(row.fields[1:], row.fields[2:], strict=False):
            if re.fullmatch(r"0\d\d(\.\d+)?", field) and re.fullmatch(r"-?[1-9]\d{0,2}", before):
                report(row.line, f"read {before},{field} as two values; if it is one, quote it")
                return
    names = len(table.header.fields) if table.header else table.width
    if wider := [row for row in table.rows if as_number(row.cell(names)) is not None]:
        report(wider[0].line, "this line is longer than the header; quote numbers with commas")
