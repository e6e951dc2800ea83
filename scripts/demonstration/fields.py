"""Labels and series from the text of their fields, in any kind of file."""

import contextlib
import csv
import re
import unicodedata
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from harness.sql import Series

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?", re.ASCII)
PADDING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "?"}
NOT_UTF8 = "this is not UTF-8 text; save the file as UTF-8"


class LineError(Exception):
    def __init__(self, line: int, complaint: object) -> None:
        super().__init__(f"line {line}: {complaint}")


@contextlib.contextmanager
def on_line(line: int) -> Iterator[None]:
    try:
        yield
    except (ValueError, csv.Error) as error:
        raise LineError(line, error) from None


def as_number(field: str) -> float | None:
    """With either decimal mark."""
    field = field.replace(",", ".")
    return float(field) if NUMBER.fullmatch(field) else None


def read_label(field: str) -> str:
    if not field:
        raise ValueError("the label is missing")
    if "\ufffd" in field:
        raise ValueError(NOT_UTF8)
    # One file's 1 is another's 1.0000000e+00, or 1,0.
    if as_number(field) is not None:
        return f"{Decimal(field.replace(',', '.')).normalize():f}"
    return unicodedata.normalize("NFC", field)


def without_padding(fields: list[str]) -> list[str]:
    end = len(fields)
    while end and fields[end - 1].lower() in PADDING:
        end -= 1
    return fields[:end]


def read_series(fields: list[str], decimal_comma: bool = False) -> Series:
    fields = without_padding(fields)
    if not fields:
        raise ValueError("expected a label and then values, between tabs, commas or spaces")
    numbers = [field.replace(",", ".") for field in fields] if decimal_comma else fields
    for position, number in enumerate(numbers):
        if not NUMBER.fullmatch(number):
            raise ValueError(f"value {position + 1} {_complaint(fields[position])}")
    with np.errstate(over="ignore"):
        series = np.array(numbers, dtype=np.float32)
    if np.isinf(series).any():
        raise ValueError(f"value {np.isinf(series).argmax() + 1} is too large for type real")
    return series


def _complaint(field: str) -> str:
    if field.lower() in PADDING:
        return "is missing; NaN may only pad the end of a series"
    complaint = f"is not a number: {field[:30]!r}"
    if re.fullmatch(r"[+-]?\d[\d.,' \u00a0\u202f]*", field):
        return f"{complaint}; write numbers with one decimal mark and no thousands separator"
    return complaint
