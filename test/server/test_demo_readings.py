"""The demo's reading of a file of times and values."""

import argparse
from datetime import UTC, datetime, timedelta

import pytest

from demonstration.choices import Choices, add_labelled_flags, add_readings_flags, add_table_flags
from demonstration.readings_file import read_readings
from demonstration.text_file import UnreadableError

NAIVE = [datetime(2025, 3, 14, 22) + timedelta(hours=n) for n in range(4)]
AWARE = [time.replace(tzinfo=UTC) for time in NAIVE]
VALUES = [1.5, -2, 30.25, 4]
COUNT = [1, 2, 3, 4]


def table(form, header="", order=range(4)):
    lines = [
        form.format(
            n=n,
            t=NAIVE[n],
            east=NAIVE[n] + timedelta(hours=2),
            s=int(AWARE[n].timestamp()),
            x=VALUES[n],
            comma=str(VALUES[n]).replace(".", ","),
        )
        for n in order
    ]
    return "\n".join([header, *lines]).lstrip("\n")


PLAIN = table("{t},{x}", "time,load")
CLEAR = {
    "header": (PLAIN, NAIVE),
    "no header": (table("{t},{x}"), NAIVE),
    "titles": (table("{t},{x}", "Plant 7\n2025-04-01\nSite,Bonn\n\ntime,load\n,kW"), NAIVE),
    "total and footnote": (PLAIN + "\nTotal,33.75\nExported by us", NAIVE),
    "semicolons": (table("{t:%d.%m.%Y %H:%M};{comma}", "Zeit;Wert"), NAIVE),
    "tabs": (table("{t:%m/%d/%y %I:%M %p}\t{comma}"), NAIVE),
    "spaces": (table("{t} {x}", "time load"), NAIVE),
    "utf-16": (PLAIN.encode("utf-16"), NAIVE),
    "byte-order mark": (PLAIN.encode("utf-8-sig"), NAIVE),
    "Z": (table("{t:%Y-%m-%dT%H:%M:%S}.000Z,{x}"), AWARE),
    "offset": (table("{east}+02:00,{x}"), AWARE),
    "month's name": (table('{x},"{t:%b %d, %Y %H:%M}"'), NAIVE),
    "date and time": (table("{t:%H:%M},{t:%d/%m/%Y},{x}", "Time,Date,load"), NAIVE),
    "parts": (table("{t:%Y,%m,%d,%H},{x}", "year,month,day,hour,load"), NAIVE),
    "compact": (table("{t:%Y%m%d%H%M},{x}", "date,load"), NAIVE),
    "seconds": (table("{s},{x}"), AWARE),
    "milliseconds": (table("{n},{s}000,{x}", ",ts,load"), AWARE),
    "time of day": (table("{t:%H:%M},{x}"), [3600 * hour for hour in range(22, 26)]),
    "numeric time": (table("{n}.5,{x}", "Time (s),load"), [0.5, 1.5, 2.5, 3.5]),
    "index": (table("{n},{t},{x}"), NAIVE),
    "only values": (table("{x}"), COUNT),
    "only values, with commas": (table("{comma}", "load"), COUNT),
    "only an index": (table("{n},{x}", ",0"), COUNT),
    "one device": (table("{t},7,{x},ok", "time,device,load,status"), NAIVE),
    "descending": (table("{t},{x}", order=[3, 2, 1, 0]), NAIVE),
    "unordered and repeated": (table("{t},{x}", order=[1, 0, 3, 1, 2]), NAIVE),
}
# The file, what the message says, and the flags that settle it.
AMBIGUOUS = {
    "values": (table("{t},{n}.1,{x}", "time,a,b"), "'a'.*'b'.* --value", "--value b"),
    "times": (table("{east},{t},{x}", "end,start,x"), "--time", "--time start"),
    "devices": (table("{t},a,{x}\n{t},b,9", "t,tag,x"), "--where tag=a", "--where tag=a"),
    "numbered devices": (table("{t},1,{x}\n{t},2,9"), "--where 2=1", "--where 2=1"),
    "repeats": (table("{t},9\n{t},{x}"), "--duplicates", "--duplicates last"),
}
FAULTS = {
    PLAIN.replace("-2\n", "oops\n"): "line 3: the value is not a number: 'oops'",
    PLAIN.replace("2025-03-14 23", "2025-02-30 23"): "line 3: '2025-02-30' is no date",
    PLAIN.replace("23:00:00", "23:00:00Z"): "line 3: .* a time zone",
    PLAIN.replace("2025-03-14 23:00:00", "soon"): "line 3: 'soon' is not a time",
    PLAIN.replace("30.25", "30,25"): "line 4: .* more cells than the header",
    "9999-12-30 10:00,1\n9999-12-31 24:00,2": "line 2: .*out of range",
    "13/01/2025,1\n01/14/2025,2": "line 2: '01/14/2025' is no date",
    "t;x\n1;22.196\n2;987": "line 2: .* --decimal",
    "1,5\n7,25\n3,75": "--decimal comma",
    "date,x\n45730.5,1\n45731,2": "--time-unit excel",
    "n,bytes\n9,1700000000\n2,1700000900\n5,1700001900": "'n'.*'bytes'.* --value",
    "t,device,x\n1,a,5\n2,b,7\n3,a,4": "--where device=a",
    "time,load": "found no",
    "": "found no readings",
}


@pytest.fixture
def read(tmp_path):
    def read(content, flags=""):
        parser = argparse.ArgumentParser()
        for add in (add_table_flags, add_labelled_flags, add_readings_flags):
            add(parser)
        file = tmp_path / "file"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_readings(file, Choices.from_arguments(parser.parse_args(flags.split())))

    return read


@pytest.mark.parametrize("case", CLEAR)
def test_every_form_reads_alike(read, case):
    content, positions = CLEAR[case]
    found = read(content)
    assert (found.positions, found.values.tolist()) == (positions, VALUES)


@pytest.mark.parametrize("case", AMBIGUOUS)
def test_a_doubt_names_the_flag_that_settles_it(read, case):
    content, message, flags = AMBIGUOUS[case]
    with pytest.raises(UnreadableError, match=message):
        read(content)
    found = read(content, flags)
    assert (found.positions, found.values.tolist()) == (NAIVE, VALUES)


@pytest.mark.parametrize("content", FAULTS, ids=FAULTS.values())
def test_a_fault_is_named(read, content):
    with pytest.raises(UnreadableError, match=FAULTS[content]):
        read(content)


def test_describes_columns_and_skipped_lines(read):
    found = read(table("{n},{t},{x},ok", "Plant 7\n,time,load,status"))
    assert found.name == "load"
    assert [note.partition("/file")[2] for note in found.description] == [
        ", line 1: skipped the title 'Plant 7'",
        ", line 2: skipped the header, which starts with 'time'",
        ": column 1: skipped, an index",
        ": column 2 ('time'): time",
        ": column 3 ('load'): value",
        ": column 4 ('status'): skipped, text",
    ]


def test_the_order_of_day_and_month_is_asked_about(read):
    content = "03/04/2025,1\n04/04/2025,5"
    with pytest.raises(UnreadableError, match=r"2025-04-03 \(--dates day-first\) or 2025-03-04"):
        read(content)
    assert read(content, "--dates day-first").positions[0] == datetime(2025, 4, 3)
    assert read(content, "--dates month-first").positions[0] == datetime(2025, 3, 4)


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%y-%m-%d"])
def test_hours_that_run_on_settle_the_order(read, form):
    times = [datetime(2025, 4, 3) + timedelta(hours=n) for n in range(48)]
    assert read("\n".join(f"{time:{form} %H:%M},1" for time in times)).positions == times


def test_gaps_are_filled_by_time_and_the_ends_are_cut(read):
    found = read("t,x\n0,\n1,0\n2,NA\n5,8\n6,")
    assert (found.positions, found.values.tolist()) == ([1, 2, 5], [0, 2, 8])
    assert found.filled.tolist() == [False, True, False]
    assert "line 4: filled 1 missing value by linear interpolation" in found.description[-1]


def test_a_blank_line_in_a_single_column_is_a_gap(read):
    assert read("1\n2\n\n6").values.tolist() == [1, 2, 4, 6]


def test_a_rare_repeat_gets_the_mean(read):
    found = read(f"{PLAIN}\n{NAIVE[3]},6")
    assert found.values.tolist() == [*VALUES[:3], 5]
    assert "kept the mean value" in found.description[-1]


def test_excel_days(read):
    found = read("date,x\n45730.5,1\n45731,2", "--time-unit excel")
    assert found.positions == [datetime(2025, 3, 14, 12), datetime(2025, 3, 15)]
