"""Splits text into rows of fields, as people, pandas and spreadsheets write them."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from demonstration.text_file import FileError, on_line

DECLARATION = re.compile(r'"?sep=(.)"?[;,\t]*', re.IGNORECASE)
# Text that was copied from Markdown keeps its fences.
BLANK = re.compile(r"\s*(```\w*\s*)?")
QUOTED = re.compile(r'"[^"]*"')
# In order of precedence: a line with tabs may have commas inside its fields.
SEPARATORS = "\t;|, "
SERIES = re.compile(r"[^\t;, ]+([\t;, ]+[-+.\d][-+.\deE]*){2,}", re.ASCII)
THOUSANDS = re.compile(r"[+-]?\d{1,3}( \d{3})+([.,]\d+)?", re.ASCII)
LINES_IN_A_FIELD = 20


class Row(NamedTuple):
    line: int
    fields: list[str]

    def cell(self, column: int) -> str:
        return self.fields[column] if column < len(self.fields) else ""


def split_rows(lines: list[str], separator: str | None = None) -> tuple[list[Row], str]:
    """The rows that are not empty, and their separator."""
    numbered = [(number, line) for number, line in _records(lines) if not BLANK.fullmatch(line)]
    if numbered and (declared := DECLARATION.fullmatch(numbered[0][1].strip(" "))):
        separator = declared[1]
        del numbered[0]
    separator = separator or _commonest_separator([line for _, line in numbered])
    rows = [_row(number, line, separator) for number, line in numbered]
    return [row for row in rows if row.fields], separator


def _records(lines: list[str]) -> list[tuple[int, str]]:
    """A field in quotes may go on over several lines."""
    records, at = [], 0
    while at < len(lines):
        end = at
        if lines[at].count('"') % 2 and re.search(r'(^|[\t;|,])"[^"]*("".*)?$', lines[at]):
            following = range(at + 1, min(at + LINES_IN_A_FIELD, len(lines)))
            end = next((each for each in following if lines[each].count('"') % 2), at)
        records.append((at + 1, " ".join(lines[at : end + 1])))
        at = end + 1
    return records


def _commonest_separator(lines: list[str]) -> str:
    """A line has a vote for each number, so that titles do not outvote a short table."""
    votes, uses = Counter[str](), Counter[str]()
    for line in lines:
        unquoted = QUOTED.sub("", line.strip(" "))
        if separator := next((each for each in SEPARATORS if each in unquoted), None):
            before_number = rf'{re.escape(separator)}[ "]*[-−+.($€£]*\d'
            # A line's only number may be its first field.
            first = re.match(r'[ "]*[-−+.]?\d', line) is not None
            votes[separator] += len(re.findall(before_number, line)) or first
            uses[separator] += 1
    return max(SEPARATORS, key=lambda each: (votes[each], uses[each]))


def _row(number: int, line: str, separator: str) -> Row:
    line = line.rstrip().lstrip(" ").replace("−", "-")
    with on_line(number):
        # Spaces after a closing quote would count as a fault.
        line = re.sub(rf'" +(?={re.escape(separator)})', '"', line)
        [cells] = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
    if len(cells) == 1 and SERIES.fullmatch(line) and not THOUSANDS.fullmatch(line):
        raise FileError("this series has another separator than the rest of the file", number)
    fields = [cell.strip().strip("\u200b") for cell in cells]
    # A spreadsheet pads every line to the widest.
    while fields and not fields[-1]:
        fields.pop()
    return Row(number, fields)
