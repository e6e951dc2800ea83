"""The .ts format of the UCR and UEA archives: tags, @data, and then one series a line."""

from demonstration.fields import Gaps, as_series, read_label, read_values, without_padding
from demonstration.text_file import FileError, Report, on_line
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


def read_ts(lines: list[str], report: Report) -> Labelled:
    found = Labelled([], [])
    gaps = Gaps()
    in_data = False
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith(COMMENT):
            continue
        if in_data:
            with on_line(number):
                found.series.append(_points(line.split(":")[:-1], number, gaps))
                found.labels.append(read_label(line.rpartition(":")[2].strip()))
                if found.series[-1].shape[1:] != found.series[0].shape[1:]:
                    raise ValueError("the first series has another number of dimensions")
        elif not line.startswith("@"):
            raise FileError("expected a tag that starts with @, until @data", number)
        elif complaint := REFUSED_TAGS.get(" ".join(line.lower().split()[:2])):
            raise FileError(complaint, number)
        else:
            in_data = line.lower() == "@data"
    gaps.tell(report)
    report(None, "a line has the values of each coordinate, between colons, and then the label")
    return found


def _points(dimensions: list[str], line: int, gaps: Gaps) -> Series:
    if not dimensions:
        raise ValueError("expected values, a colon and a label")
    fields = [[field.strip() for field in each.split(",")] for each in dimensions]
    length = max(len(without_padding(each)) for each in fields)
    if any(len(each) < length for each in fields):
        raise ValueError("the dimensions differ in length")
    columns = [gaps.fill(read_values(each[:length]), [line] * length) for each in fields]
    return as_series(columns)
