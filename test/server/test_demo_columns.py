"""What scripts/demo takes the columns, numbers and labels of TRAIN and TEST for."""

import argparse

import pytest

from demonstration.choices import Choices, add_labelled_flags, add_table_flags
from demonstration.labelled_file import read_labelled_files
from demonstration.text_file import UnreadableError

LABELS = ["1", "2", "1", "2", "1", "2"]
SERIES = [
    [0.5, 1.25, 2.5],
    [3.5, 2.25, 0.75],
    [0.25, 1.5, 2.75],
    [4.5, 1.75, 0.5],
    [-0.5, 1.125, 3.25],
    [5.5, 2.5, -1.5],
]
ROWS = [
    {"n": n, "label": label, "series": series, "subject": 11 + n // 2, "note": "xy"[n // 3]}
    for n, (label, series) in enumerate(zip(LABELS, SERIES, strict=True))
]


def wide(form, header=""):
    lines = [form.format(values=",".join(map(str, row["series"])), **row) for row in ROWS]
    return "\n".join([header, *lines])


def long(form, header="", order=lambda point: 0):
    points = [{"t": t, "value": x, **row} for row in ROWS for t, x in enumerate(row["series"])]
    return "\n".join([header, *(form.format(**each) for each in sorted(points, key=order))])


CLEAR = {
    "label last": wide("{values},{label}"),
    "label last, under any name": wide("{values},{label}", "a,b,c,kind"),
    "index, label last": wide("{n},{values},{label}"),
    "index": wide("{n},{label},{values}"),
    "subject": wide("{subject},{label},{values}", "subject,activity,a,b,c"),
    "subject last": wide("{label},{values},{subject}", "label,a,b,c,Patient ID"),
    "subject under any name": wide("{label},{subject},{values}", "label,who,a,b,c"),
    "name": wide("row {n},{label},{values}"),
    "named text": wide("{label},{values},{note}", "kind,a,b,c,comment"),
    "text amid the values": wide("{label},{note},{values}", "class,town,a,b,c"),
    "constant text": wide("{label},{values},checked"),
    "date": wide("{label},2025-01-1{n},{values}", "label,date,t1,t2,t3"),
    "footnote": wide("{label},{values}") + "\nSource: our lab",
    "units": wide("{label},{values}", "kind,a,b,c\n,mV,-,(s)"),
    "empty column": wide("{label},,{values}"),
    "fenced": f"```csv{wide('{label},{values}')}\n```",
    "names out of order": wide("{label},{series[0]},{series[2]},{series[1]}", "y,t1,t10,t2"),
    "long": long("{n},{t},{value},{label}", "id,time,value,label"),
    "long, no header": long("{n},{t},{value},{label}"),
    "long, other order": long("{label},{value},s{n},{t}", "kind,mV,who,when"),
    "long, by time": long("{n},{t},{value},{label}", order=lambda point: -point["t"]),
    "long, dates": long("s{n},2025-01-1{t} 10:00,{value},{label}"),
    "long, no time": long("{n},{value},{label}", "id,value,label"),
    "long, subject": long("{subject},{n},{t},{value},{label}", "subject,trial,t,x,label"),
}
# The file, what the message says, and the flags that settle it.
AMBIGUOUS = {
    "subject": (wide("{subject},{label},{values}"), "columns 1, 2 .* --label", "--label 2"),
    "subject last": (wide("{label},{values},{subject}"), "columns 1, 5 .* --label", "--label 1"),
    "text": (wide("{label},{values},{note}"), "columns 1, 5 .* --label", "--label first"),
    "age": (wide("{label},3{n}.5,{values}", "label,age,t1,t2,t3"), "--ignore 2", "--ignore age"),
    "age, values named": (
        wide("{label},3{n}.5,{values}", "label,age,t1,t2,t3"),
        "--values",
        "--values t1-t3",
    ),
    "long, two values": (
        long("{n},{t},{value},{t}.5,{label}", "id,time,x,z,label"),
        "--layout long",
        "--values x",
    ),
    "long, no time or header": (long("{n},{value},{label}"), "--label|--id", "--id 1 --label 3"),
}
NUMBERS = {
    'a,"22,196",0.5': [22196, 0.5],
    'a,"1,022,196",987': [1022196, 987],
    'a,"1,22,196.5",987': [122196.5, 987],
    "a;22.196;0,5": [22196, 0.5],
    "a;1.234,5;2": [1234.5, 2],
    "a;22.196;0.5": [22.196, 0.5],
    "a;22 196;1\u00a0000,5": [22196, 1000.5],
    "a;22'196.5;7": [22196.5, 7],
    "a,22.196,7": [22.196, 7],
    "a,$5.50,($2.00)": [5.5, -2],
}
GAPS = {
    "a,1,,3": [1, 2, 3],
    "a\t1\tNA\t#N/A\t4\tNaN": [1, 2, 3, 4],
    "a,,2,3": [2, 2, 3],
    "@data\n1,?,2:a": [1, 1.5, 2],
    "@data\n1,2:3,?:a": [[1, 3], [2, 3]],
    "id,t,x,label\n1,0,0,a\n1,1,,a\n1,4,8,a": [0, 2, 8],
}


@pytest.fixture
def read(tmp_path):
    def read(*contents, flags=""):
        parser = argparse.ArgumentParser()
        add_table_flags(parser)
        add_labelled_flags(parser)
        choices = Choices.from_arguments(parser.parse_args(flags.split()))
        files = [tmp_path / str(count) for count in range(len(contents))]
        for file, content in zip(files, contents, strict=True):
            file.write_text(content)
        notes = []
        series, labels = read_labelled_files(files, notes.append, choices)[-1]
        return labels, [each.tolist() for each in series], "\n".join(notes)

    return read


@pytest.mark.parametrize("case", CLEAR)
def test_gives_the_clean_result(read, case):
    assert read(CLEAR[case])[:2] == (LABELS, SERIES)


@pytest.mark.parametrize("case", AMBIGUOUS)
def test_a_doubt_names_the_flag_that_settles_it(read, case):
    content, message, flags = AMBIGUOUS[case]
    with pytest.raises(UnreadableError, match=message):
        read(content)
    assert read(content, flags=flags)[:2] == (LABELS, SERIES)


def test_says_what_each_column_is(read):
    notes = read(CLEAR["subject"])[2]
    assert "column 1 ('subject'): skipped, an identifier" in notes
    assert "column 2 ('activity'): label" in notes
    assert "columns 3 ('a') to 5 ('c'): values" in notes
    assert "6 series of 3 points, labelled '1', '2'" in notes


@pytest.mark.parametrize(("one", "other"), ["12", "ab"])
def test_the_label_may_end_lines_of_any_length(read, one, other):
    found = read(f"0.5,2,3,{one}\n4.5,5,{other}")
    assert found[:2] == ([one, other], [[0.5, 2, 3], [4.5, 5]])


def test_a_label_after_whole_values_is_found(read):
    rows = [[900 + 7 * n, 950 - 3 * n, 1000 + n * n] for n in range(8)]
    content = "\n".join(",".join(map(str, [*row, n % 2])) for n, row in enumerate(rows))
    assert read(content)[:2] == (["0", "1"] * 4, rows)


def counts(form, rows=24):
    """Values from 0 to 10, among which neither a class nor a subject is on a scale of its own."""
    series = [[(n * step + step) % 11 for step in range(2, 8)] for n in range(rows)]
    labels = [str(1 + n % 2) for n in range(rows)]
    lines = [
        form.format(values=values, label=labels[n], n=n, subject=n // 4, code=900 + 2 * n % 5)
        for n, values in enumerate(",".join(map(str, each)) for each in series)
    ]
    return "\n".join(lines), (labels, series)


@pytest.mark.parametrize(
    ("form", "rows", "label"),
    [
        ("{values},{label}", 44, "last"),
        ("{subject},{label},{values}", 24, "2"),
        ("{label},{subject},{values}", 12, "1"),
        ("{label},{values},{subject}", 12, "1"),
        ("{label},{code},{values}", 6, "1"),
        ("{n}.wav,{label},{values}", 6, "2"),
    ],
)
def test_codes_among_small_whole_values_are_asked_about(read, form, rows, label):
    content, clean = counts(form, rows)
    with pytest.raises(UnreadableError, match="--label"):
        read(content)
    assert read(content, flags=f"--label {label}")[:2] == clean
    assert read(counts("{label},{values}", rows)[0])[:2] == clean


def test_both_files_have_their_values_in_the_same_columns(read):
    files = wide("{label},{subject},{values}"), wide("{label},14,{values}")
    with pytest.raises(UnreadableError, match=r"column 2 looks like values in .*1, but .*--values"):
        read(*files, flags="--label 1")
    assert read(*files, flags="--label 1 --values 3-last")[:2] == (LABELS, SERIES)


def test_several_values_of_a_point_are_its_coordinates(read):
    content = "id,t,x,y,class\n1,0,1,2,a\n1,1,3,4,a"
    assert read(content, flags="--layout long")[:2] == (["a"], [[[1, 2], [3, 4]]])


@pytest.mark.parametrize(
    ("first", "message"),
    [("0,0,about 1,1", "line 2: .*'about 1'"), ("0,0,0.5,2", "line 3: .* --id 1,4")],
)
def test_a_fault_in_the_first_point_is_named(read, first, message):
    with pytest.raises(UnreadableError, match=message):
        read(CLEAR["long"].replace("0,0,0.5,1", first))


def test_a_first_value_that_recurs_is_not_taken_for_the_label(read):
    content = "\n".join(f"0.{n // 3 + 1},{n},NaN,{n % 2}" for n in range(6))
    with pytest.raises(UnreadableError, match=r"columns 1, 4 .* --label"):
        read(content)


def test_a_time_twice_in_a_series_is_refused(read):
    with pytest.raises(UnreadableError, match=r"line 4: .* on line 2 too.* --id"):
        read("id,t,x,label\n1,0,1,a\n1,1,3,a\n1,0,4,a")


@pytest.mark.parametrize("content", NUMBERS)
def test_numbers_in_any_notation(read, content):
    assert read(content)[1] == [pytest.approx(NUMBERS[content])]


@pytest.mark.parametrize("content", ["a;22.196;987", "a;22.196;10.500", "a\t22.196\t987"])
def test_a_point_that_may_mark_thousands_is_asked_about(read, content):
    with pytest.raises(UnreadableError, match=r"line 1: .*'22.196'.* --decimal"):
        read(content)
    assert read(content, flags="--decimal comma")[1][0][0] == 22196
    assert read(content, flags="--decimal point")[1][0][0] == pytest.approx(22.196)


@pytest.mark.parametrize("content", GAPS)
def test_a_gap_is_filled_and_said(read, content):
    _, series, notes = read(content)
    assert series == [GAPS[content]]
    assert "by linear interpolation" in notes


def test_spellings_of_a_label_are_one_class_in_both_files(read):
    files = "sit down,1,5\nwalk,2,1\nsit down,3,1", "Sit  Down,1,5\nWALK ,2,1\nsitdown,4,1"
    labels, _, notes = read(*files)
    assert labels == ["sit down", "walk", "sit down"]
    assert "'WALK' as 'walk'" in notes
    assert read(*files, flags="--label-case keep")[0] == ["Sit  Down", "WALK", "sitdown"]


def test_letters_in_both_cases_are_asked_about(read):
    with pytest.raises(UnreadableError, match="--label-case"):
        read("a,1,5\nA,2,1")
    assert read("a,1,5\nA,2,1", flags="--label-case ignore")[0] == ["a", "a"]


def test_the_header_can_be_named(read):
    assert read("a,1,2,4\nb,3,1", flags="--header 1")[0] == ["b"]


@pytest.mark.parametrize("flags", ["--label 9", "--ignore age", "--values 4-2", "--header 99"])
def test_a_flag_that_names_nothing_is_refused(read, flags):
    with pytest.raises(UnreadableError, match=flags):
        read(CLEAR["index"], flags=flags)
