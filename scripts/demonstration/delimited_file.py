"""A table in text, as people, pandas and spreadsheets write it: one series a line."""

import csv
import re
from collections import Counter

from demonstration.fields import LineError, on_line, read_label, read_series
from demonstration.layout import Report, Row, series_rows
from harness.data import Labelled

DECLARATION = re.compile(r'"?sep=(.)"?[;,\t]*', re.IGNORECASE)
QUOTED = re.compile(r'"[^"]*"')
# In order of precedence: a line with tabs may have commas inside its fields.
SEPARATORS = "\t;, "
SERIES = re.compile(r"[^\t;, ]+([\t;, ]+[-+.\d][-+.\deE]*){2,}", re.ASCII)
THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+", re.ASCII)


def read_delimited(lines: list[str], report: Report) -> Labelled:
    numbered = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    if numbered and (declared := DECLARATION.fullmatch(numbered[0][1].strip(" "))):
        separator = declared[1]
        del numbered[0]
    else:
        separator = _commonest_separator([line for _, line in numbered])
    rows = [_row(number, line, separator) for number, line in numbered]
    rows = series_rows([row for row in rows if row.fields], report)
    decimal_comma = _has_decimal_commas(rows, separator, report)
    found = Labelled([], [])
    for number, (label, *values) in rows:
        with on_line(number):
            found.labels.append(read_label(label))
            found.series.append(read_series(values, decimal_comma))
    return found


def _commonest_separator(lines: list[str]) -> str:
    """A line has a vote for each number, so that titles do not outvote a short table."""
    votes = Counter[str]()
    for line in lines:
        unquoted = QUOTED.sub("", line.strip())
        separator = next((each for each in SEPARATORS if each in unquoted), " ")
        votes[separator] += len(re.findall(rf'{separator}[ "]*[-−+.]?\d', line))
    return max(SEPARATORS, key=votes.__getitem__)


def _row(number: int, line: str, separator: str) -> Row:
    line = line.rstrip().lstrip(" ").replace("−", "-")
    with on_line(number):
        [cells] = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
    if len(cells) == 1 and SERIES.fullmatch(line):
        raise LineError(number, "this series has another separator than the rest of the file")
    fields = [cell.strip() for cell in cells]
    # A spreadsheet pads every line to the widest.
    while fields and not fields[-1]:
        fields.pop()
    return Row(number, fields)


def _has_decimal_commas(rows: list[Row], separator: str, report: Report) -> bool:
    values = [(row.line, field) for row in rows for field in row.fields[1:]]
    commas = [(line, field) for line, field in values if "," in field]
    if not commas or any("." in field for _, field in values):
        return False
    line, example = commas[0]
    # Those who write semicolons do so because their comma is the decimal mark.
    if separator != ";" and all(THOUSANDS.fullmatch(field) for _, field in commas):
        raise LineError(
            line, f"the comma in {example!r} may mark decimals or thousands; write a point or none"
        )
    report(line, f"read the comma in {example[:30]!r}, and in all other values, as a decimal mark")
    return True
