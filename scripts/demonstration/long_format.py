"""A table with one point a line: an identifier, a time, values and a label, in any order."""

import dataclasses
import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from demonstration.choices import Choices
from demonstration.fields import Gaps, as_series, read_label, read_values, spelling
from demonstration.numerals import as_number, decimal_mark, is_missing
from demonstration.positions import as_numbers, read_positions
from demonstration.table import ID_NAME, INDEX_NAME, LABEL_NAME, NOTE_NAME, TIME_NAME, Table
from demonstration.text_file import FileError, Report, on_line
from harness.data import Labelled

# A table with more columns is taken for one series a line, unless a flag says otherwise.
WIDEST = 12
FEW_LINES = 20
FLAGS = "--id, --time, --values and --label"


class Keys(NamedTuple):
    ids: list[int]
    times: list[int]


def long_keys(table: Table, choices: Choices) -> Keys | None:
    """None if a line is a whole series."""
    is_told = bool(choices.layout == "long" or choices.id or choices.time)
    if choices.layout == "wide" or (len(table.free()) > WIDEST and not is_told):
        return None
    taken = table.find("--values", choices.values) + table.find("--label", choices.label)
    ids = table.find("--id", choices.id)
    times = [] if choices.time == "none" else table.find("--time", choices.time)
    free = [at for at in table.free() if at not in (*taken, *ids, *times)]
    if not choices.time:
        times = [at for at in free if table.kind(at) == "time"][:2]
        times = times or [at for at in free if table.is_named(at, TIME_NAME)][:1]
    free = [at for at in free if at not in times]
    recurring = [at for at in free if 2 * table.distinct(at) <= len(table.rows)]
    ids = ids or [at for at in recurring if table.is_named(at, ID_NAME)]
    if not ids or not (times or choices.time):
        groups = [[at] for at in [*recurring, *table.find("--label", choices.label)]]
        # Series outnumber their classes.
        groups.sort(key=lambda group: -table.distinct(*group))
        pairs = [
            Keys(group, time)
            for group in ([ids] if ids else groups)
            for time in ([times] if times else [[at] for at in free if at not in group])
            if _orders(table, group, time, is_named=bool(times))
        ]
        # In a full grid, times and identifiers look alike, but only the latter have one label.
        pairs.sort(key=lambda keys: not _constant(table, keys.ids, table.free()))
        if pairs:
            ids, times = pairs[0]
    if is_told and not ids:
        raise FileError("found no column that tells the series apart; name it with --id COLUMNS")
    if not ids:
        return None
    if is_told:
        return Keys(ids, times)
    constant = _constant(table, ids, table.free())
    values = table.find("--values", choices.values) or [
        at for at in _value_columns(table, [*ids, *times, *taken]) if at not in constant
    ]
    if len(values) == 1:
        return Keys(ids, times)
    is_numbered = any(table.name(at)[-1:].isdigit() for at in values[2:])
    if values and times and not is_numbered and _is_surely_time(table, times[0]):
        raise FileError(
            f"a line may be a series (--layout wide), or a point at the time in column "
            f"{table.titles(times)} with the coordinates {table.titles(values)} (--layout long)"
        )
    return None


def _is_surely_time(table: Table, at: int) -> bool:
    """In a few lines, the numbers of subjects run through each class just as times do."""
    if table.kind(at) == "time" or table.is_named(at, TIME_NAME):
        return True
    return not table.is_named(at, ID_NAME) and len(table.rows) >= FEW_LINES


def _groups(table: Table, ids: list[int]) -> list[list[int]]:
    groups = defaultdict(list)
    for at, row in enumerate(table.rows):
        groups[tuple(row.cell(column) for column in ids)].append(at)
    return list(groups.values())


def _orders(table: Table, ids: list[int], times: list[int], is_named: bool) -> bool:
    """Whether the times run through each group as values would hardly do by chance."""
    if table.distinct(*ids, *times) < 0.9 * len(table.rows):
        return False
    if is_named:
        return True
    column = [as_number(cell) for cell in table.column(times[0])]
    if None in column or table.counts_rows(times[0]):
        return False
    runs = [[column[at] or 0.0 for at in group] for group in _groups(table, ids)]
    steps = [round(b - a, 9) for run in runs for a, b in pairwise(sorted(run))]
    if len(steps) >= 4 and len(set(steps)) == 1:
        return True
    if len(steps) >= 8 and len(runs) > 1 and 2 * len(set(column)) <= len(column):
        longest = set(sorted(runs, key=len)[-1])
        if all(set(run) <= longest for run in runs):
            return True
    rises = all(a < b for run in runs for a, b in pairwise(run))
    return rises and sum(math.lgamma(len(run) + 1) for run in runs) > math.log(1e4)


def _constant(table: Table, ids: list[int], columns: list[int]) -> list[int]:
    """Those that have one text in each series."""
    count = table.distinct(*ids)
    return [at for at in columns if at not in ids and table.distinct(*ids, at) == count]


def _value_columns(table: Table, taken: list[int]) -> list[int]:
    return [
        at
        for at in table.free()
        if at not in taken
        and table.kind(at) == "number"
        and not (table.is_named(at, INDEX_NAME) or table.is_named(at, ID_NAME))
        and not (table.is_named(at, LABEL_NAME) and table.name(at).lower() != "y")
        and not (at == 0 and table.counts_rows(at))
    ]


def _label_column(table: Table, keys: Keys, choices: Choices) -> int:
    if choices.label:
        return table.find_one("--label", choices.label)
    taken = [*keys.times, *table.find("--values", choices.values)]
    free = [at for at in table.free() if at not in taken]
    constant = [at for at in _constant(table, keys.ids, free) if table.kind(at) != "empty"]
    named = [at for at in free if table.is_named(at, LABEL_NAME)]
    named = [at for at in named if table.name(at).lower() != "y" or at in constant]
    candidates = named or [at for at in constant if not table.is_named(at, NOTE_NAME)]
    candidates = [at for at in candidates if table.distinct(at) > 1] or candidates
    if not named and not (choices.id or table.is_named(keys.ids[0], ID_NAME)):
        # With one series of each class, either column may be the identifier.
        twins = [at for at in candidates if table.distinct(at) == table.distinct(*keys.ids)]
        candidates += keys.ids if twins or not candidates else []
    if len(candidates) != 1:
        which = f"any of columns {table.titles(sorted(candidates))}" if candidates else "no column"
        raise FileError(
            f"a line is one point, and {which} may hold the label of its series; "
            "name it with --label COLUMN"
        )
    return candidates[0]


def read_long(table: Table, keys: Keys, choices: Choices, report: Report) -> Labelled:
    label = _label_column(table, keys, choices)
    columns = table.find("--values", choices.values)
    if not columns:
        columns = _value_columns(table, [*keys.ids, *keys.times, label])
        constant = _constant(table, keys.ids, columns)
        columns = [at for at in columns if at not in constant] or columns
    if not columns:
        raise FileError(f"a line is one point, but no column has values; name them with {FLAGS}")
    table.take(keys.ids, "identifier of the series")
    table.take(keys.times, "time")
    table.take(columns, "values")
    table.take([label], "label")
    report(None, "a line is one point of a series; if it is a whole series, give --layout wide")
    table.describe(report)

    times = [float(at) for at in range(len(table.rows))]
    if keys.times:
        # Only the order and the spacing matter here, so numbers need no unit.
        plain = dataclasses.replace(choices, time_unit="none")
        times = as_numbers(read_positions(table, keys.times, plain, report))
    mark = decimal_mark(table.cells(columns), table.separator, choices.decimal, report)
    found, gaps = Labelled([], []), Gaps()
    for name, group in _series(table, keys.ids, label):
        group.sort(key=times.__getitem__)
        for a, b in pairwise(group):
            if times[a] == times[b]:
                raise FileError(
                    f"this series has that time on line {table.rows[a].line} too; if they are "
                    "two series, name all the columns that tell them apart with --id COLUMNS",
                    table.rows[b].line,
                )
        while group[1:] and all(is_missing(table.rows[group[-1]].cell(at)) for at in columns):
            group.pop()
        rows = [table.rows[at] for at in group]
        points = []
        for row in rows:
            with on_line(row.line):
                points.append(read_values([row.cell(at) for at in columns], mark))
        lines, axis = [row.line for row in rows], [times[at] for at in group]
        with on_line(lines[0]):
            found.series.append(as_series([gaps.fill(x, lines, axis) for x in np.array(points).T]))
        found.labels.append(name)
    gaps.tell(report)
    return found


def _series(table: Table, ids: list[int], label: int) -> list[tuple[str, list[int]]]:
    """The label and the rows of each. A label may be written only once in its series."""
    found = []
    for group in _groups(table, ids):
        first = table.rows[group[0]]
        if not all(first.cell(at) for at in ids):
            raise FileError("the identifier of the series is missing", first.line)
        written = [table.rows[at] for at in group if table.rows[at].cell(label)] or [first]
        names = []
        for row in written:
            with on_line(row.line):
                names.append(read_label(row.cell(label)))
            if spelling(names[-1]) != spelling(names[0]):
                both = ",".join(str(at + 1) for at in [*ids, label])
                raise FileError(
                    f"this series has the label {names[-1]!r} here and {names[0]!r} on line "
                    f"{written[0].line}; if they are two series, give --id {both}",
                    row.line,
                )
        found.append((names[0], group))
    return found
