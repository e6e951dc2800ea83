"""Dates and times of day from their text."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta, timezone
from itertools import pairwise

from demonstration.text_file import FileError, Report, on_line

MONTHS = [
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
]
MONTH = "|".join([*MONTHS, "sept", *(name[:3] for name in MONTHS)])
TIME = re.compile(
    rf"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?
    (?P<date>\d{{1,4}}(?P<dash>[-/.])\s?\d\d?(?P=dash)\s?(?:\d{{4}}|\d\d?)
      | \d{{4}}-\d\d | \d{{8}}(?=[T\s])
      | (?:\d\d?(?:st|nd|rd|th|\.)?[-\s/]?)?(?:{MONTH})\.?[-\s/]?(?:\d\d?(?:st|nd|rd|th)?,?[-\s/])?
        (?:\d{{4}}|\d\d) | \d{{4}}[-\s/](?:{MONTH})[-\s/]\d\d?)?
    (?:(?(date)(?:T|_|,?\s+(?:at\s)?))
      (?P<clock>\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? | (?<=T)\d{{6}} | \d\d?(?=\s?[ap]\.?m))
      \s?(?:(?P<half>[ap])\.?m\.?)?
      \s?(?P<zone>(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)? | Z | (?-i:[A-Z]{{3,4}}))?)?""",
    re.IGNORECASE | re.VERBOSE,
)
# Where the year, the month and the day stand.
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
UNIVERSAL = ("Z", "UTC", "GMT")
DAY = 86400

Cells = Sequence[tuple[int, str]]


def is_time(field: str) -> bool:
    return bool(field) and TIME.fullmatch(field) is not None


def read_times(cells: Cells, order: str | None, report: Report) -> list[datetime] | list[float]:
    """Of the fields, each with its line. Times of day without a date become seconds."""
    found: list[tuple[int, re.Match[str]]] = []
    for line, field in cells:
        match = TIME.fullmatch(field) if field else None
        if match is None:
            raise FileError(f"{field[:40]!r} is not a time such as 2025-03-04 15:30:00", line)
        if found and (lacks := _difference(match, found[0][1])):
            raise FileError(f"only one of {field!r} and {found[0][1][0]!r} has {lacks}", line)
        found.append((line, match))
    clocks = []
    for line, match in found:
        with on_line(line):
            clocks.append(_clock(match))
    if not found[0][1]["date"]:
        report(None, "the times have no date, so positions are seconds from the first midnight")
        return _past_midnight([clock.total_seconds() for clock in clocks])
    days = _dates([(line, match["date"]) for line, match in found], order, report)
    times = []
    for (line, match), clock in zip(found, clocks, strict=True):
        day = days[match["date"]]
        with on_line(line):
            times.append(datetime(day.year, day.month, day.day, tzinfo=_zone(match)) + clock)
    return times


def _difference(one: re.Match[str], other: re.Match[str]) -> str | None:
    if bool(one["date"]) != bool(other["date"]):
        return "a date"
    if bool(one["zone"]) != bool(other["zone"]):
        return "a time zone"
    # A name such as CST stands for several zones, so it is usable only if it never changes.
    if one["zone"] != other["zone"] and None in (_zone(one), _zone(other)):
        return "that zone's name; write offsets such as +01:00"
    return None


def _zone(match: re.Match[str]) -> timezone | None:
    zone = (match["zone"] or "").upper()
    if offset := re.search(r"([+-])(\d\d??):?(\d\d)?$", zone):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        if size >= timedelta(days=1):
            raise FileError(f"{match[0]!r} has an impossible time zone")
        return timezone(-size if offset[1] == "-" else size)
    return UTC if zone in UNIVERSAL else None


def _clock(match: re.Match[str]) -> timedelta:
    text = (match["clock"] or "0").replace(",", ".")
    parts = text.split(":") if ":" in text else re.findall(r"\d\d?", text)
    hour, minute, second = [*map(float, parts), 0, 0][:3]
    if minute >= 60 or second >= 61 or hour > (12 if match["half"] else 24):
        raise ValueError(f"{match[0]!r} has no such time of day")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _past_midnight(seconds: list[float]) -> list[float]:
    """A leap against the run of the times, by over half a day, is the turn of a day."""
    steps = [b - a for a, b in pairwise(seconds)]
    sign = 1 if sum(step > 0 for step in steps) >= sum(step < 0 for step in steps) else -1
    days = [0]
    for step in steps:
        days.append(days[-1] + sign * (sign * step < -DAY / 2))
    first = min(days)
    return [each + (day - first) * DAY for each, day in zip(seconds, days, strict=True)]


def _date(text: str, order: str) -> date:
    parts = re.findall(r"\d+", text)
    if name := re.search(MONTH, text, re.IGNORECASE):
        month = str([each[:3] for each in MONTHS].index(name[0][:3].lower()) + 1)
        if len(parts) == 1 and len(parts[0]) < 4:
            raise ValueError("the year is missing")
        year, day = parts if len(parts) == 2 and len(parts[0]) == 4 else [*parts[::-1], "1"][:2]
    elif len(parts) == 1:
        year, month, day = text[:4], text[4:6], text[6:]
    elif len(parts[0]) == 4:
        year, month, day = [*parts, "1"][:3]
    else:
        year, month, day = (parts[at] for at in ORDERS[order])
    if len(year) not in (2, 4):
        raise ValueError("the year is missing")
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    return date(century + int(year), int(month), int(day))


def _dates(cells: Cells, chosen: str | None, report: Report) -> dict[str, date]:
    lines = {text: line for line, text in reversed(cells)}
    texts = sorted(lines, key=lines.__getitem__)
    readings: dict[str, dict[str, date]] = {}
    faults = []
    for order in [chosen] if chosen else ORDERS:
        days = {}
        try:
            for text in texts:
                days[text] = _date(text, order)
        except ValueError:
            faults.append((lines[text], text, order))
            continue
        if days not in readings.values():
            readings[order] = days
    if not readings:
        line, text, order = max(faults)
        how = f" when dates are {order}" if len(set(faults)) > 1 and _is_open(text) else ""
        raise FileError(f"{text!r} is no date{how}", line)
    orders = _likely_orders(readings, len(cells))
    if len(orders) > 1:
        text = next(t for t in texts if len({readings[order][t] for order in orders}) > 1)
        options = " or ".join(f"{readings[order][text]} (--dates {order})" for order in orders)
        raise FileError(f"{text!r} may be {options}", lines[text])
    days = readings[orders[0]]
    if example := next(filter(_is_open, texts), None):
        report(None, f"dates are {orders[0]}: {example!r} is {days[example]}")
    return days


def _is_open(text: str) -> bool:
    return re.match(r"\d\d?[-/.]\s?\d", text) is not None


def _likely_orders(readings: dict[str, dict[str, date]], rows: int) -> list[str]:
    spans = {name: (max(d.values()) - min(d.values())).days + 1 for name, d in readings.items()}
    days = len(set(next(iter(readings.values())).values()))
    # A year that comes first is rare, so it has to bring the dates closer together.
    others = [span for order, span in spans.items() if order != "year-first"]
    if others and spans.get("year-first", 0) >= min(others):
        del spans["year-first"]
    # Twelve dates in a row may as well be the first of each month, but not hour by hour.
    unbroken = [order for order, span in spans.items() if span == days]
    if len(unbroken) == 1 and days > 1 and (days > 12 or rows >= 12 * days):
        return unbroken
    return list(spans)
