"""Labels and series from the text of their fields, in any kind of file."""

import unicodedata
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from demonstration.numerals import PLAIN, is_missing, read_number
from demonstration.text_file import NOT_UTF8, Report, counted, listed
from harness.sql import Series

Values = NDArray[np.float64]
LARGEST_REAL = float(np.finfo(np.float32).max)


def read_label(field: str) -> str:
    if not field:
        raise ValueError("the label is missing")
    if "\ufffd" in field:
        raise ValueError(NOT_UTF8)
    # One file's 1 is another's 1.0000000e+00, or 1,0.
    if PLAIN.fullmatch(number := field.replace(",", ".")):
        return f"{Decimal(number).normalize():f}"
    return unicodedata.normalize("NFC", field)


def spelling(label: str) -> str:
    """The same for labels that differ only in case or spaces."""
    return "".join(unicodedata.normalize("NFKC", label).casefold().split())


def without_padding(fields: list[str]) -> list[str]:
    end = len(fields)
    while end and is_missing(fields[end - 1]):
        end -= 1
    return fields[:end]


def read_values(fields: Sequence[str], mark: str = ".") -> Values:
    """With NaN for those that are missing."""
    if mark == "." and all(map(PLAIN.fullmatch, fields)):
        plain = np.array(list(map(float, fields)))
        if (np.abs(plain) <= LARGEST_REAL).all():
            return plain
    values = []
    for position, field in enumerate(fields, 1):
        try:
            values.append(read_number(field, mark))
        except ValueError as error:
            raise ValueError(f"value {position} {error}") from None
        if abs(values[-1]) > LARGEST_REAL:
            raise ValueError(f"value {position} is too large for type real")
    return np.array(values, dtype=np.float64)


def as_series(coordinates: Sequence[Values]) -> Series:
    points = coordinates[0] if len(coordinates) == 1 else np.column_stack(coordinates)
    return points.astype(np.float32)


class Gaps:
    """Fills in missing values, and keeps their lines for one note about them all."""

    def __init__(self) -> None:
        self.lines: list[int] = []

    def fill(self, values: Values, lines: Sequence[int], times: ArrayLike | None = None) -> Values:
        missing = np.isnan(values)
        if missing.all():
            raise ValueError("expected a label and then values, between tabs, commas or spaces")
        if not missing.any():
            return values
        self.lines += [lines[at] for at in np.flatnonzero(missing)]
        axis = np.arange(len(values)) if times is None else np.asarray(times)
        return np.where(missing, np.interp(axis, axis[~missing], values[~missing]), values)

    def tell(self, report: Report) -> None:
        if lines := sorted(set(self.lines)):
            others = f" (here and on line {listed(lines[1:])})" if lines[1:] else ""
            report(
                lines[0],
                f"filled {counted(len(self.lines), 'missing value')}{others} by linear "
                "interpolation, or with the nearest value where there is one on only one side",
            )
