"""scripts/demo, and its reading of files."""

import fcntl
import re
import subprocess
from xml.etree import ElementTree

import pytest

from demonstration.choices import Choices
from demonstration.labelled_file import read_labelled_files
from demonstration.text_file import UnreadableError
from harness import ROOT

PLAIN = "1\t0.5\t-2\t3\n2\t4\t5\n"
FORMS = {
    "tabs": PLAIN.encode(),
    "commas": b"1,0.5,-2,3\n2, 4, 5",
    "semicolons": b"1;0.5;-2;3\n2;4;5;\n",
    "aligned spaces": b"   1.0000000e+00   5.0e-01  -2.0   3.\n   2.0000000e+00   4   5  \n",
    "padding": b"1,0.5,-2,3,NaN\n2,4,5,nan,NaN\n",
    "crlf and blank lines": b"\r\n1,0.5,-2,3\r\n \r\n,,,\r\n2,4,5\r\n\r\n",
    "carriage returns": PLAIN.replace("\n", "\r").encode(),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "quotes": b'"1","0.5","-2","3"\n"2","4","5"\n',
    "declared separator": b"sep=|\r\n1|0.5|-2|3\r\n2|4|5\r\n",
    "ts": b"# About\n@problemName x\n@classLabel true 1 2\n@data\n0.5,-2,3:1\n\n4,5,?:2\n",
}
# The same series again, and the lines about which the reader must say something.
GUESSES = {
    "header": (b"kind,t1,t2,t3\n1,0.5,-2,3\n2,4,5,\n", [1]),
    "header in Latin-1": (b"cat\xe9gorie,\xe9t\xe9,b,c\n1,0.5,-2,3\n2,4,5\n", [1]),
    "header of dates": (b"shop,2024-01-01,2024-01-02,2024-01-03\n1,0.5,-2,3\n2,4,5\n", [1]),
    "header of years": (b"shop,2019,2020,2022\n1,0.5,-2,3\n2,4,5\nSum,4.5,3,3\n", [1, 4]),
    "header of times": (b"shop,0.0,0.1,0.2\n1,0.5,-2,3\n2,4,5\n", [1]),
    "header twice": (b"label,0,1,2\n1,0.5,-2,3\nlabel,0,1,2\n2,4,5\n", [1, 3]),
    "pandas": (b",label,0,1,2\n0,1,0.5,-2,3.0\n1,2,4.0,5,\n", [1]),
    "pandas, unnamed columns": (b",0,1,2,3\n7,1.0,0.5,-2.0,3.0\n3,2.0,4.0,5.0,\n", [1]),
    "pandas, saved twice": (b",Unnamed: 0,y,a,b,c\n0,0,1,0.5,-2,3\n1,1,2,4,5,\n", [1]),
    "pandas, labels as the index": (b",0,1,2\n1,0.5,-2,3.0\n2,4.0,5,\n", [1]),
    "pandas, labels last": (b",0,1,2,target\n0,0.5,-2,3.0,1\n1,4.0,5,,2\n", [1]),
    "pandas, total": (b",label,a,b,c\n0,1,0.5,-2,3\n1,2,4,5,\nTotal,3,4.5,3,3\n", [1, 4]),
    "titles": (b"Run 7,,,\nYear,2024,,\n,,,\nkind,a,b,c\n1,0.5,-2,3\n2,4,5,\n", [1, 2, 4]),
    "title and no header": (b"Report 2024\n1\t0.5\t-2\t3\n2\t4\t5\n", [1]),
    "decimal commas and semicolons": (b"sep=;\n1,0;0,5;-2;3\n2,0;4;5,00\n", [2]),
    "decimal commas and tabs": (b"1\t0,5\t-2\t3\n2\t4\t5\n", [1]),
    "decimal commas in quotes": (b'1,"0,5",-2,3\n2,4,5\n', [1]),
    "total": (b"1,0.5,-2,3\n2,4,5\nTotal,4.5,,3\n", [3]),
    "subtotals": (b"1,0.5,-2,3\n1 Total,0.5,-2,3\n2,4,5\nGrand Total,4.5,3,3\n", [2, 4]),
    "column of totals": (b"kind,a,b,c,Total\n1,0.5,-2,3,1.5\n2,4,5,,9\n", [1]),
}
LOOK_ALIKES = {
    "a short ramp": "up,0,1,2\ndown,2,1,0\n",
    "a ramp of class 0": "0,1,2,3\n1,3,2,1\n",
    "a long ramp whose class recurs": f"up,{','.join(map(str, range(20)))}\nup,1,5\n",
    "a class called y": "y,1,2,3\nn,3,2,1\ny,1,3,4\n",
    "a class called total": "total,1,5\npartial,2,2\ntotal,3,7\n",
    "a class that ends in total": "fan,1,5\npower total,2,2\n",
    "short series first": "a,1\nb,2,3\nc,4,5,6,7\n",
}
FAULTS = {
    b"a,1,2\n\nb,1,x,3\n": "line 3: value 2 is not a number: 'x'",
    b"a,1\nb,inf\n": "line 2: value 1 is not a number",
    b"a,1,1e39\n": "line 1: value 2 is too large",
    b"a\t1,5\t2.5\n": "line 1: .* one decimal mark",
    b"a\t987\t1,234\n": "line 1: .* decimals or thousands",
    b"a,1,x,3\nb,1,2,3\n": "line 1: value 2 is not a number",
    b"a,NaN,NaN\nb,1,2\n": "line 1: expected a label and then values",
    b"a,1,2\nb,x,y\nc,1,2\n": "line 2: value 1 is not a number",
    b"a;1;2\nb,1,2,3\nc,1,2,3\n": "line 1: .* another separator",
    b"a,1\nb,NaN\n": "line 2: expected a label and then values",
    b",1,2\n": "line 1: the label is missing",
    b"@timeStamps true\n@data\n(0,1),(1,2):a\n": "line 1: .* time stamps",
    b"@classLabel false\n@data\n1,2:3,4\n": "line 1: .* no class labels",
    b"1,2:a\n@data\n1,2:a\n": "line 1: expected a tag",
    b"@data\n1,2\n": "line 2: expected values, a colon and a label",
    b"@data\n1,2:3:a\n": "line 2: the dimensions differ",
    b"@data\n1,2:3,4:a\n1,2:a\n": "line 3: .* number of dimensions",
    b"a,1\n\xe9,2\n": "line 2: this is not UTF-8",
    b'a,"1\n': "line 1: ",
    b"\n\n": "has no series",
}


def demo(*arguments, **options):
    command = [ROOT / "scripts/demo", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def read(folder, content):
    """The labels, the series, and the numbers of the lines that got a note."""
    (folder / "file").write_bytes(content)
    notes = []
    [(series, labels)] = read_labelled_files([folder / "file"], notes.append, Choices())
    lines = {int(line) for note in notes for line in re.findall(r", line (\d+): ", note)}
    return labels, [each.tolist() for each in series], sorted(lines)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_alike(tmp_path, form):
    assert read(tmp_path, FORMS[form]) == (["1", "2"], [[0.5, -2, 3], [4, 5]], [])


@pytest.mark.parametrize("form", GUESSES)
def test_what_is_skipped_or_guessed_is_said(tmp_path, form):
    content, lines = GUESSES[form]
    assert read(tmp_path, content) == (["1", "2"], [[0.5, -2, 3], [4, 5]], lines)


@pytest.mark.parametrize("start", ["", "0", "species,0"])
def test_a_long_count_of_columns_is_a_header(tmp_path, start):
    header = ",".join([start, *map(str, range(1, 20))])
    assert read(tmp_path, f"{header}\n0,1.5\nb,2.5\n".encode()) == (["0", "b"], [[1.5], [2.5]], [1])


@pytest.mark.parametrize("case", LOOK_ALIKES)
def test_a_series_that_looks_like_something_else_is_kept(tmp_path, case):
    rows = [line.split(",") for line in LOOK_ALIKES[case].splitlines()]
    labels, series, _ = read(tmp_path, LOOK_ALIKES[case].encode())
    assert labels == [row[0] for row in rows]
    assert series == [list(map(float, row[1:])) for row in rows]


def test_a_series_that_may_be_a_header_is_kept_with_a_note(tmp_path):
    assert read(tmp_path, b"a,1,2,4\nb,3,1\n") == (["a", "b"], [[1, 2, 4], [3, 1]], [1])


def test_the_dimensions_of_a_ts_file_become_coordinates(tmp_path):
    assert read(tmp_path, b"@data\n1,2,3:4,5,6:a\n") == (["a"], [[[1, 4], [2, 5], [3, 6]]], [])


@pytest.mark.parametrize("content", FAULTS)
def test_a_line_that_cannot_be_read_is_named(tmp_path, content):
    with pytest.raises(UnreadableError, match=FAULTS[content]):
        read(tmp_path, content)


def test_classifies_files_and_leaves_a_prompt(tmp_path):
    (tmp_path / "train").write_text("up,0,1,2\ndown,2,1,0\nsame as up,0,1,2\n")
    (tmp_path / "test").write_text("Monday\nUp,0,0,1,2\ndown,2,0\ndown,0,2\nup,0,1,3\n")
    query = "SELECT 'rows: ' || count(*) FROM train WHERE dtw(series, '{1}'::float8[]) = 2"
    done = demo("train", "test", "--psql", "--label", "1", cwd=tmp_path, input=query)
    assert done.returncode == 0, done.stderr
    assert "Error rate: 0.2500 (1 of 4 wrong)" in done.stdout
    assert "test, line 1: skipped the title 'Monday'" in done.stderr
    assert "train: column 1: label\ntrain: columns 2 to 4: values\n" in done.stderr
    assert "rows: 3" in done.stdout


def test_a_missing_file_is_named(tmp_path):
    done = demo("absent", "absent", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (1, "demo: absent: No such file or directory\n")


@pytest.fixture
def picture():
    """The runs on several servers take turns with it."""
    with (ROOT / "scripts/demo").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        path = ROOT / "build/demo.svg"
        path.unlink(missing_ok=True)
        yield path


def test_discords_of_a_file(tmp_path, picture):
    """A spreadsheet's export, newest first, with an outage, an empty cell and a spike."""
    lines = [
        f"{day:02}.03.2025 {hour:02}:00;{abs(hour - 12)},{day}"
        for day in range(1, 31)
        for hour in range(24)
        if not (day == 8 and hour > 5)
    ]
    lines[100] = lines[100].split(";")[0] + ";"
    lines[-250] = lines[-250].split(";")[0] + ";55,5"
    (tmp_path / "flow.csv").write_text("\n".join(["Zeit;Durchfluss", *reversed(lines)]))
    done = demo("--discords", "flow.csv", "--count", "2", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "A window is 24 readings (a day;" in done.stdout
    assert "There are 1." in done.stdout
    assert re.search(r"^1 .*2025-03-20 ", done.stdout, re.MULTILINE)
    assert ElementTree.parse(picture).findtext("{*}title") == "2 spans in 702 points"

    refused = demo("--discords", "flow.csv", "--length", "600", cwd=tmp_path)
    assert refused.returncode == 1
    assert "try a smaller --length" in refused.stderr


def test_tour(tmp_path, picture):
    done = demo(cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("| rise ") >= 5
    assert "Index Scan" in done.stdout
    assert re.search(r"starts .*\n.*\n(.*2025-0(2-14|3-09).*\n){2}", done.stdout)
    assert re.search(r"127873 \| +128000 \| +0 \| rise", done.stdout)
    assert ElementTree.parse(picture).getroot().tag.endswith("svg")
