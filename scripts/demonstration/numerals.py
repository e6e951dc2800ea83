"""Numbers as people write them: with either decimal mark, thousands separators and a unit."""

import math
import re
from collections.abc import Iterable

from demonstration.text_file import FileError, Report

PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?", re.ASCII)
MISSING = {
    *("", "nan", "-nan", "na", "n/a", "n.a.", "<na>", "nat", "null", "none", "missing", "\\n"),
    *("?", ".", "-", "--", "\u2013", "\u2014", "#n/a", "#nv", "#div/0!", "#value!", "#num!"),
}
UNIT = re.compile(r"^([+-]?)([$€£¥₹])\s?|\s?([$€£¥₹%]|°[CF]?)(\)?)$")
MARKS = {"point": ".", "comma": ","}


def _notation(decimal: str, thousands: str) -> re.Pattern[str]:
    # In India, all groups but the last have two digits.
    group = rf"[{thousands}'\u2019 \u00a0\u202f\u2009]"
    grouped = rf"[1-9]\d{{0,2}}({group}\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}}"
    return re.compile(
        rf"[+-]?((\d+|{grouped})([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d{{1,4}})?", re.ASCII
    )


NOTATIONS = {".": _notation(".", ","), ",": _notation(",", ".")}


def is_missing(field: str) -> bool:
    return field.lower() in MISSING


def as_number(field: str) -> float | None:
    """In any notation, so that 1,234 is only a guess. It serves to tell columns apart."""
    if PLAIN.fullmatch(field):
        return float(field)
    number = _parse(field, ",")
    return _parse(field, ".") if number is None else number


def is_text(field: str) -> bool:
    return as_number(field) is None and not is_missing(field)


def read_number(field: str, mark: str) -> float:
    """NaN if it is missing. The error's message goes on from the name of the field."""
    number = _parse(field, mark)
    if number is not None:
        return number
    if is_missing(field):
        return math.nan
    if as_number(field) is not None:
        raise ValueError(f"is not a number with the decimal mark {mark!r}: {field[:30]!r}")
    raise ValueError(f"is not a number: {field[:30]!r}")


def _parse(field: str, mark: str) -> float | None:
    if mark == "." and PLAIN.fullmatch(field):
        return float(field)
    field = UNIT.sub(r"\1\4", field)
    # Accountants write a negative number in brackets, or with its sign last.
    if negative := re.fullmatch(r"\((.+)\)|(.+)-", field):
        field = "-" + UNIT.sub(r"\1\4", negative[1] or negative[2])
    if not NOTATIONS[mark].fullmatch(field):
        return None
    return float(re.sub(rf"[^-+\deE{mark}]", "", field).replace(",", "."))


def decimal_mark(
    cells: Iterable[tuple[int, str]], separator: str, chosen: str | None, report: Report
) -> str:
    """Of the fields, each with its line. One such as 0,5 settles all such as 1,234."""
    proofs: dict[str, tuple[int, str]] = {}
    doubts: dict[str, tuple[int, str]] = {}
    units: dict[str, tuple[int, str]] = {}
    has_small_integer = False
    for line, field in cells:
        if field.isdigit():
            has_small_integer |= len(field) <= 3
            continue
        if "." in proofs and PLAIN.fullmatch(field):
            continue
        if unit := UNIT.search(field):
            units.setdefault(unit[2] or unit[3], (line, field))
        if "." not in field and "," not in field:
            has_small_integer |= field[1:].isdigit() and len(field) <= 4
            continue
        marks = [mark for mark in NOTATIONS if _parse(field, mark) is not None]
        if len(marks) == 1:
            proofs.setdefault(marks[0], (line, field))
        elif marks:
            doubts.setdefault("." if "." in field else ",", (line, field))
    _check_units(units, report)
    if chosen:
        return MARKS[chosen]
    if len(proofs) > 1:
        (first, one), (line, other) = proofs.values()
        complaint = f"{other!r} disagrees with {one!r} on line {first}; write one decimal mark"
        raise FileError(complaint, line)
    if not proofs:
        return _customary_mark(doubts, separator, has_small_integer, report)
    [(mark, (line, field))] = proofs.items()
    other = "," if mark == "." else "."
    if mark in field and mark == ",":
        report(line, f"read the comma in {field[:30]!r} and all other values as a decimal mark")
    if other in field or other in doubts:
        line, field = doubts.get(other, (line, field))
        report(line, f"read the {other!r} in {field!r} and all other values as marking thousands")
    return mark


def _check_units(units: dict[str, tuple[int, str]], report: Report) -> None:
    for count, (unit, (line, field)) in enumerate(units.items()):
        if count > 0:
            raise FileError(f"{field[:30]!r} has another unit than the values before it", line)
        report(line, f"read {field[:30]!r} and the like without the {unit!r}")


def _customary_mark(
    doubts: dict[str, tuple[int, str]], separator: str, has_small_integer: bool, report: Report
) -> str:
    # Those who write semicolons do so because their comma is the decimal mark.
    mark = "," if separator == ";" else "."
    # Tabs are written everywhere, and 987 beside 22.196 looks like a count.
    is_open = separator not in ",;" and has_small_integer
    for seen, (line, field) in doubts.items():
        if seen != mark or is_open:
            raise FileError(
                f"the {seen!r} in {field!r} may mark decimals or thousands; "
                "name the decimal mark with --decimal point or --decimal comma",
                line,
            )
    if doubts:
        line, field = doubts[mark]
        flag = f"--decimal {'comma' if mark == '.' else 'point'}"
        report(line, f"read the {mark!r} in {field!r} as a decimal mark; for thousands give {flag}")
    return mark
