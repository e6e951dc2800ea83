"""scripts/demo, and its reading of files."""

import fcntl
import re
import subprocess
from xml.etree import ElementTree

import pytest

from demonstration.labelled_file import UnreadableError, read_labelled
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
}
FAULTS = {
    b"a,1,2\n\nb,1,x,3\n": "line 3: value 2 is not a number: 'x'",
    b"a,1,NaN,3\n": "line 1: value 2 is missing",
    b"a\t1\t\t3\n": "line 1: value 2 is missing",
    b"a,1\nb,inf\n": "line 2: value 1 is not a number",
    b"a,1,1e39\n": "line 1: value 2 is too large",
    b"a\t1,5\t2,5\n": "line 1: .* decimal point",
    b"a,1\nb,NaN\n": "line 2: expected a label and then values",
    b",1,2\n": "line 1: the label is missing",
    b"label,t1,t2\na,1,2\n": "line 1: .* header",
    b"label,0,1,2\na,1,5,2\n": "line 1: .* header",
    b"a,1\n\xe9,2\n": "line 2: this is not UTF-8",
    b'a,"1\n': "line 1: ",
    b"\n\n": "has no series",
}


def demo(*arguments, **options):
    command = [ROOT / "scripts/demo", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_alike(tmp_path, form):
    (tmp_path / "file").write_bytes(FORMS[form])
    series, labels = read_labelled(tmp_path / "file")
    assert labels == ["1", "2"]
    assert [each.tolist() for each in series] == [[0.5, -2, 3], [4, 5]]


@pytest.mark.parametrize("content", FAULTS)
def test_a_line_that_cannot_be_read_is_named(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(UnreadableError, match=FAULTS[content]):
        read_labelled(tmp_path / "file")


def test_classifies_files_and_leaves_a_prompt(tmp_path):
    (tmp_path / "train").write_text("up,0,1,2\ndown,2,1,0\nsame as up,0,1,2\n")
    (tmp_path / "test").write_text("up,0,0,1,2\ndown,2,0\ndown,0,2\nup,0,1,3\n")
    query = "SELECT 'rows: ' || count(*) FROM train"
    done = demo("train", "test", "--psql", cwd=tmp_path, input=query)
    assert done.returncode == 0, done.stderr
    assert "Error rate: 0.2500 (1 of 4 wrong)" in done.stdout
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


def test_tour(tmp_path, picture):
    done = demo(cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("| rise ") >= 5
    assert "Index Scan" in done.stdout
    assert re.search(r"127873 \| +128000 \| +0 \| rise", done.stdout)
    assert ElementTree.parse(picture).getroot().tag.endswith("svg")
