"""Reads a user's files of labelled series."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

from demonstration.choices import Choices
from demonstration.delimited_file import split_rows
from demonstration.fields import spelling
from demonstration.layout import series_table
from demonstration.long_format import long_keys, read_long
from demonstration.numerals import as_number
from demonstration.table import Table
from demonstration.text_file import FileError, Report, UnreadableError, counted, listed, reading
from demonstration.ts_file import is_ts, read_ts
from demonstration.wide_columns import EDGE
from demonstration.wide_format import read_wide
from harness.data import Labelled

Say = Callable[[str], object]

# Labels this short may well differ by case alone, as the letters of an alphabet do.
SHORT_LABEL = 1
# With more series than this, all of one value, a line is more likely a point.
SINGLE_VALUES = 5


def read_labelled_files(files: Sequence[Path], say: Say, choices: Choices) -> list[Labelled]:
    """With one spelling of each label in all of them. `say` is told how each was read."""
    read = [_read(file, say, choices) for file in files]
    tables = [found for found, _ in read]
    if len(read) == 2 and read[0][1] and read[1][1]:
        _check_same_columns(files, read[0][1], read[1][1])
    if choices.label_case != "keep":
        if choices.label_case is None:
            for file, table in zip(files, tables, strict=True):
                _check_short_labels(file, table.labels)
        _merge_spellings(tables, say)
    for file, (series, labels) in zip(files, tables, strict=True):
        shortest, longest = min(map(len, series)), max(map(len, series))
        size = ("" if shortest == longest else f"{shortest:,} to ") + counted(longest, "point")
        classes = sorted(set(labels))
        say(f"{file}: {len(series):,} series of {size}, labelled {listed([*map(repr, classes)])}")
    if len(tables) > 1 and set(tables[0].labels).isdisjoint(tables[1].labels):
        say("Warning: the files share no label. If that column is wrong, give --label COLUMN.")
    return tables


def _read(file: Path, say: Say, choices: Choices) -> tuple[Labelled, Table | None]:
    """With the table, if a line of it is a series."""
    with reading(file, say) as (lines, report):
        if is_ts(lines):
            found, table = read_ts(lines, report), None
        else:
            found, table = _read_table(lines, choices, report)
    if not found.series:
        raise UnreadableError(f"{file} has no series")
    return found, table


def _read_table(
    lines: list[str], choices: Choices, report: Report
) -> tuple[Labelled, Table | None]:
    table = series_table(*split_rows(lines), choices.header, report)
    if all(as_number(field) is None for row in table.rows for field in row.fields):
        return Labelled([], []), None
    for columns in choices.ignore:
        table.take(table.find("--ignore", columns), "skipped, as --ignore says")
    if keys := long_keys(table, choices):
        return read_long(table, keys, choices, report), None
    found = read_wide(table, choices, report)
    is_single = len(found.series) > SINGLE_VALUES and max(map(len, found.series)) == 1
    if is_single and choices.layout is None:
        raise FileError(
            "every series would have one value; if a line is a point, name the column that "
            "tells the series apart with --id COLUMN, or else give --layout wide"
        )
    return found, table


def _check_same_columns(files: Sequence[Path], one: Table, other: Table) -> None:
    """A file with few lines, or of one subject, may not show a column for what it is."""
    # Lines of different lengths end in different columns.
    shared = one.width if one.width == other.width else min(one.width, other.width) - EDGE
    for at in range(shared):
        roles = [table.roles.get(at, "skipped") for table in (one, other)]
        is_alike = one.name(at) == other.name(at) and one.kind(at) == other.kind(at) == "number"
        if is_alike and roles.count("values") == 1:
            has, lacks = files if roles[0] == "values" else reversed(files)
            raise UnreadableError(
                f"column {one.title(at)} looks like values in {has}, but not in {lacks}; "
                "name the columns with --label COLUMN and --values COLUMNS"
            )


def _spellings(labels: list[str]) -> list[list[str]]:
    """Of each label that has several, with the commonest first."""
    groups = defaultdict(list)
    for label, _ in Counter(labels).most_common():
        groups[spelling(label)].append(label)
    return [group for group in groups.values() if len(group) > 1]


def _check_short_labels(file: Path, labels: list[str]) -> None:
    for group in _spellings(labels):
        if len(group[0]) <= SHORT_LABEL and len({"".join(each.split()) for each in group}) > 1:
            raise UnreadableError(
                f"{file}: the labels {listed([*map(repr, group)])} may be one class "
                "(--label-case ignore) or several (--label-case keep)"
            )


def _merge_spellings(tables: list[Labelled], say: Say) -> None:
    usual = {}
    for first, *rest in _spellings([label for table in tables for label in table.labels]):
        others = listed([*map(repr, rest)])
        say(f"Read the label {others} as {first!r}; --label-case keep tells them apart.")
        usual.update(dict.fromkeys(rest, first))
    for table in tables:
        table.labels[:] = [usual.get(label, label) for label in table.labels]
