"""The .ts format of the UCR and UEA archives: tags, @data, and then one series a line."""

import numpy as np

from demonstration.fields import LineError, on_line, read_label, read_series
from harness.data import Labelled
from harness.sql import Series

REFUSED_TAGS = {
    "@timestamps true": "values with time stamps are not read; put them on an even grid",
    "@classlabel false": "the series have no class labels",
    "@targetlabel true": "the series have regression targets, not class labels",
}
COMMENT = ("#", "%")


def is_ts(lines: list[str]) -> bool:
    return any(line.strip().lower() == "@data" for line in lines)


def read_ts(lines: list[str]) -> Labelled:
    found = Labelled([], [])
    in_data = False
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith(COMMENT):
            continue
        if in_data:
            with on_line(number):
                found.series.append(_points(line.split(":")[:-1]))
                found.labels.append(read_label(line.rpartition(":")[2].strip()))
                if found.series[-1].shape[1:] != found.series[0].shape[1:]:
                    raise ValueError("the first series has another number of dimensions")
        elif not line.startswith("@"):
            raise LineError(number, "expected a tag that starts with @, until @data")
        elif complaint := REFUSED_TAGS.get(" ".join(line.lower().split()[:2])):
            raise LineError(number, complaint)
        else:
            in_data = line.lower() == "@data"
    return found


def _points(dimensions: list[str]) -> Series:
    if not dimensions:
        raise ValueError("expected values, a colon and a label")
    columns = [read_series([field.strip() for field in each.split(",")]) for each in dimensions]
    if len({len(column) for column in columns}) > 1:
        raise ValueError("the dimensions differ in length")
    return columns[0] if len(columns) == 1 else np.column_stack(columns)
