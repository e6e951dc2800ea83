"""Which columns of a table of readings have the time, the value and the device."""

import shlex
from collections import Counter
from itertools import pairwise

from demonstration.choices import Choices
from demonstration.positions import CLOCK_NAME, calendar_columns, epoch_unit
from demonstration.table import ID_NAME, INDEX_NAME, NOTE_NAME, TIME_NAME, Table
from demonstration.text_file import FileError, Report, counted, listed
from demonstration.times import TIME

WEEKDAYS = {"mon", "tue", "wed", "thu", "fri", "sat", "sun"}


def keep_rows(table: Table, condition: str, report: Report) -> None:
    name, equals, wanted = condition.partition("=")
    if not equals:
        raise FileError(f"--where {condition}: expected COLUMN=TEXT")
    at = table.find_one("--where", name)
    kept = [row for row in table.rows if _folded(row.cell(at)) == _folded(wanted)]
    if not kept:
        raise FileError(f"--where {condition}: column {table.title(at)} has {_texts(table, at)}")
    report(None, f"skipped {counted(len(table.rows) - len(kept), 'line')} without {condition}")
    table.rows = kept
    table.take([at], f"device, only {wanted!r}")


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())


def _texts(table: Table, at: int) -> str:
    return listed([repr(text) for text in dict.fromkeys(table.column(at))])


def time_columns(table: Table, choices: Choices) -> list[int]:
    if choices.time:
        return [] if choices.time == "none" else table.find("--time", choices.time)
    if parts := calendar_columns(table):
        return parts
    if written := [at for at in table.free() if table.kind(at) == "time"]:
        return _written_time(table, written)
    named = [at for at in table.free() if table.is_named(at, TIME_NAME)]
    numeric = [at for at in table.free() if table.kind(at) == "number"]
    # A single column of numbers is the value, whatever it is called.
    if not choices.values and len(numeric) == 1:
        named = [at for at in named if at not in numeric]
        numeric = []
    if len(named) > 1:
        raise _several_times(table, named)
    if named:
        return named
    # A meter may count as high as a clock, so a later column must have no name of its own.
    unnamed = numeric[:1] + [at for at in numeric[1:] if not table.name(at)]
    epochs = [at for at in unnamed if epoch_unit(table.numbers(at)) and _runs(table, at, 0.9)]
    epochs = epochs or [at for at in numeric[:1] if epoch_unit(table.numbers(at))]
    if len(epochs) == 1 and not table.is_named(epochs[0], ID_NAME):
        return epochs
    rest = [at for at in numeric if not (table.is_named(at, INDEX_NAME) and at == 0)]
    if (len(rest) > 1 or (rest and choices.values)) and _is_even(table, rest[0]):
        # A count of the rows gives way to a time beside it.
        is_index = len(rest) > 2 and table.counts_rows(rest[0]) and _is_even(table, rest[1])
        return [rest[1] if is_index else rest[0]]
    return []


def _written_time(table: Table, columns: list[int]) -> list[int]:
    parts = {}
    for at in columns:
        matches = [m for cell in table.column(at)[:500] if cell and (m := TIME.fullmatch(cell))]
        parts[at] = (any(m["date"] for m in matches), any(m["clock"] for m in matches))
    dates = [at for at in columns if parts[at] == (True, False)]
    clocks = [at for at in columns if parts[at] == (False, True)]
    clocks = clocks or [at for at in table.free() if table.is_named(at, CLOCK_NAME)]
    if len(dates) == len(clocks) == 1 and {*columns} <= {*dates, *clocks}:
        columns = dates + clocks
    elif len(columns) > 1:
        varying = [at for at in columns if table.distinct(at) > 1]
        if len(varying) != 1:
            raise _several_times(table, columns)
        columns = varying
    after = columns[-1] + 1
    has_half = after in table.free() and {*map(str.lower, table.column(after))} <= {"am", "pm"}
    return [*columns, after] if has_half else columns


def _several_times(table: Table, columns: list[int]) -> FileError:
    return FileError(
        f"any of columns {table.titles(columns)} may be the time; name one with --time COLUMN"
    )


def _runs(table: Table, at: int, share: float) -> bool:
    steps = [b - a for a, b in pairwise(table.numbers(at)) if a != b]
    rises = sum(step > 0 for step in steps)
    return bool(steps) and max(rises, len(steps) - rises) >= share * len(steps)


def _is_even(table: Table, at: int) -> bool:
    steps = Counter(round(b - a, 6) for a, b in pairwise(table.numbers(at)) if a != b)
    return _runs(table, at, 1) and steps.total() > 1 and max(steps.values()) > 0.75 * steps.total()


def check_one_device(table: Table, times: list[int]) -> None:
    rows = len(table.rows)
    moments = table.distinct(*times) if times else rows
    numeric = [at for at in table.free() if table.kind(at) == "number"]
    for at in table.free():
        cells = [_folded(cell) for cell in table.column(at)]
        count = len(set(cells) - {""})
        most = rows - 1 if table.is_named(at, ID_NAME) else rows // 2
        if not 2 <= count <= most or {cell[:3] for cell in cells} <= WEEKDAYS:
            continue
        parts_repeats = moments <= 0.75 * rows and table.distinct(*times, at) > 0.9 * rows
        if table.kind(at) == "number" and not table.is_named(at, ID_NAME):
            has_values = len(numeric) > 1 or "value" in table.roles.values()
            is_whole = all(map(float.is_integer, table.numbers(at)))
            is_device = parts_repeats and has_values and is_whole and count * moments <= 2 * rows
        else:
            is_device = parts_repeats or (all(cells) and not table.is_named(at, NOTE_NAME))
        if is_device:
            name = table.name(at) or str(at + 1)
            example = shlex.quote(f"{name}={next(filter(None, table.column(at)))}")
            raise FileError(
                f"column {table.title(at)} may name several devices: {_texts(table, at)}; choose "
                f"one, as in --where {example}, or give --ignore {shlex.quote(name)}"
            )


def value_column(table: Table, has_time: bool) -> int:
    candidates = [at for at in table.free() if table.kind(at) == "number"]
    if not candidates:
        raise FileError("found no column of numbers; name it with --value COLUMN")
    for role, is_other in (
        ("an index", lambda at: table.is_named(at, INDEX_NAME) and at == 0),
        ("an identifier", lambda at: table.is_named(at, ID_NAME)),
        ("an index", lambda at: at == 0 and table.counts_rows(at)),
        ("always the same", lambda at: table.distinct(at) == 1),
    ):
        others = list(filter(is_other, candidates))
        if len(others) < len(candidates):
            table.take(others, f"skipped, {role}")
            candidates = [at for at in candidates if at not in others]
    if len(candidates) > 1:
        advice = "" if has_time else ", and any time with --time COLUMN"
        if table.width == 2 and table.separator == "," and not table.header:
            advice += "; if a line is one number, give --decimal comma"
        raise FileError(
            f"columns {table.titles(candidates)} all have numbers; "
            f"name the values with --value COLUMN{advice}"
        )
    return candidates[0]
