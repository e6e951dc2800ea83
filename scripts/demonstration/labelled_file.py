"""Reads a user's file: one series a line, its label first."""

import codecs
import csv
import re
import unicodedata
from decimal import Decimal
from pathlib import Path

import numpy as np

from harness.data import Labelled
from harness.sql import Series

# UTF-32's marks begin with UTF-16's, so they come first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?", re.ASCII)
PADDING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "?"}
QUOTED = re.compile(r'"[^"]*"')


class UnreadableError(Exception):
    pass


def read_labelled(file: Path) -> Labelled:
    found = Labelled([], [])
    numbers: list[int] = []
    for number, line in enumerate(_lines(file), 1):
        try:
            fields = _fields(line)
            if any(fields):
                found.series.append(_series(fields[1:], first_line=not numbers))
                found.labels.append(_label(fields[0]))
                numbers.append(number)
        except (ValueError, csv.Error) as error:
            raise UnreadableError(f"{file}, line {number}: {error}") from None
    if not numbers:
        raise UnreadableError(f"{file} has no series")
    if _starts_with_column_numbers(found):
        raise UnreadableError(f"{file}, line {numbers[0]}: this looks like a header; remove it")
    return found


def _lines(file: Path) -> list[str]:
    try:
        content = file.read_bytes()
    except OSError as error:
        raise UnreadableError(f"{file}: {error.strerror}") from None
    encoding = next((name for mark, name in MARKS.items() if content.startswith(mark)), "utf-8")
    # Files that were joined together have a mark at each seam.
    return re.split(r"\r\n?|\n", content.decode(encoding, "replace").replace("\ufeff", ""))


def _fields(line: str) -> list[str]:
    if "\ufffd" in line or "\0" in line:
        raise ValueError("this is not UTF-8 text; save the file as UTF-8")
    line = line.rstrip().lstrip(" ")
    unquoted = QUOTED.sub("", line)
    separator = next((each for each in "\t;," if each in unquoted), " ")
    [fields] = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
    return [field.strip() for field in fields]


def _label(field: str) -> str:
    if not field:
        raise ValueError("the label is missing")
    # One file's 1 is another's 1.0000000e+00.
    if NUMBER.fullmatch(field):
        return f"{Decimal(field).normalize():f}"
    return unicodedata.normalize("NFC", field)


def _series(fields: list[str], first_line: bool) -> Series:
    fields = [field.replace("−", "-") for field in fields]
    while fields and fields[-1].lower() in PADDING:
        fields.pop()
    if not fields:
        raise ValueError("expected a label and then values, between tabs, commas or spaces")
    for position, field in enumerate(fields, 1):
        if not NUMBER.fullmatch(field):
            raise ValueError(f"value {position} {_complaint(field, first_line)}")
    with np.errstate(over="ignore"):
        series = np.array(fields, dtype=np.float32)
    if np.isinf(series).any():
        raise ValueError(f"value {np.isinf(series).argmax() + 1} is too large for type real")
    return series


def _complaint(field: str, first_line: bool) -> str:
    if field.lower() in PADDING:
        return "is missing; NaN may only pad the end of a series"
    complaint = f"is not a number: {field[:30]!r}"
    if NUMBER.fullmatch(field.replace(",", "")):
        return f"{complaint}; write numbers with a decimal point and no commas"
    return f"{complaint}; if this line is a header, remove it" if first_line else complaint


def _starts_with_column_numbers(found: Labelled) -> bool:
    """As in "label,0,1,2", which would pass for a series."""
    first = found.series[0]
    counts_up = len(first) > 2 and first[0] in (0, 1) and bool((np.diff(first) == 1).all())
    named = found.labels[0].lower() in ("label", "class", "target", "y")
    return counts_up and (named or len(first) > 10) and found.labels[0] not in found.labels[1:]
