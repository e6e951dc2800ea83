"""The position of each row in time, from the columns that give it."""

import math
from datetime import UTC, datetime, timedelta

from demonstration.choices import Choices
from demonstration.numerals import decimal_mark, read_number
from demonstration.table import Table, names
from demonstration.text_file import FileError, Report
from demonstration.times import DAY, is_time, read_times

Positions = list[datetime] | list[float]

PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
# Seconds from 1970 to 1980 and to 2100. Each unit then has a range of its own.
EPOCH_RANGE = (315_532_800, 4_102_444_800)
EXCEL_RANGE = (25_569, 73_051)
EXCEL_START = datetime(1899, 12, 30)
DATE_NAME = names(r".*(date|datum|stamp).*")
CLOCK_NAME = names(r"hours?|hr")
PARTS = [names(each) for each in ("year", "month", "day", "hour", "min(ute)?", "sec(ond)?")]


def calendar_columns(table: Table) -> list[int]:
    """Those called year, month, day and so on, as far as they go."""
    found = []
    for part in PARTS:
        columns = [at for at in table.free() if table.is_named(at, part)]
        if not columns or table.kind(columns[0]) != "number":
            break
        found.append(columns[0])
    return found if len(found) > 1 else []


def epoch_unit(numbers: list[float]) -> str | None:
    low, high = EPOCH_RANGE
    for unit, size in PER_SECOND.items():
        if numbers and low * size <= min(numbers) and max(numbers) < high * size:
            return unit
    return None


def read_positions(table: Table, columns: list[int], choices: Choices, report: Report) -> Positions:
    texts = [(row.line, [row.cell(at) for at in columns]) for row in table.rows]
    if len(columns) > 1 and all(table.is_named(at, PARTS[n % 6]) for n, at in enumerate(columns)):
        cells = [(line, _from_parts(parts)) for line, parts in texts]
    elif len(columns) == 2 and table.is_named(columns[1], CLOCK_NAME):
        cells = [(n, f"{day} {hour}{':00' * hour.isdigit()}") for n, (day, hour) in texts]
    else:
        cells = [(line, " ".join(parts).strip()) for line, parts in texts]
    if len(columns) > 1 or table.kind(columns[0]) != "number":
        return read_times(cells, choices.dates, report)
    if choices.time_unit is None and (compact := _compact_dates(cells)):
        report(None, f"read {cells[0][1]!r} as {compact[0][1]}; --time-unit says otherwise")
        return read_times(compact, None, report)
    return _from_numbers(table, columns[0], choices, report)


def _from_parts(parts: list[str]) -> str:
    day, clock = ([each.zfill(2) for each in some] for some in (parts[:3], parts[3:]))
    return "-".join(day) + (" " + ":".join([*clock, "00"][:3]) if clock else "")


def _compact_dates(cells: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Of 20250304, 202503041530 or 20250304153000."""
    found = []
    for line, text in cells:
        if len(text) not in (8, 12, 14) or not text.isdigit() or text[:2] not in ("19", "20"):
            return []
        written = _from_parts([text[:4], *(text[at : at + 2] for at in range(4, len(text), 2))])
        if not ("01" <= text[4:6] <= "12" and "01" <= text[6:8] <= "31" and is_time(written)):
            return []
        found.append((line, written))
    return found


def _from_numbers(table: Table, column: int, choices: Choices, report: Report) -> Positions:
    mark = decimal_mark(table.cells([column]), table.separator, choices.decimal, report)
    numbers = []
    for line, field in table.cells([column]):
        try:
            numbers.append(read_number(field, mark))
        except ValueError as error:
            raise FileError(f"the time {error}", line) from None
        if not math.isfinite(numbers[-1]):
            raise FileError("the time is missing or too large", line)
    unit = choices.time_unit or epoch_unit(numbers)
    low, high = EXCEL_RANGE
    is_dated = table.is_named(column, DATE_NAME)
    if unit is None and is_dated and low <= min(numbers) <= max(numbers) < high:
        raise FileError(
            f"column {table.title(column)} may hold Excel's days or plain numbers; "
            "give --time-unit excel or --time-unit none"
        )
    if unit in (None, "none"):
        return numbers
    try:
        if unit == "excel":
            return [EXCEL_START + timedelta(seconds=round(each * DAY)) for each in numbers]
        start = datetime.fromtimestamp(0, UTC)
        times = [start + timedelta(seconds=each / PER_SECOND[str(unit)]) for each in numbers]
    except OverflowError:
        raise FileError(f"the times are too large for --time-unit {unit}") from None
    report(None, f"times count {unit} since 1970, from {times[0]}; --time-unit says otherwise")
    return times


def as_numbers(positions: Positions) -> list[float]:
    """For order and distance. A time without a zone is not given the machine's."""
    return [
        each.replace(tzinfo=each.tzinfo or UTC).timestamp() if isinstance(each, datetime) else each
        for each in positions
    ]
