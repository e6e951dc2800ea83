"""The SQL of a page under docs/, with the output that the page shows for it."""

import re
from typing import NamedTuple

from harness import ROOT


class Example(NamedTuple):
    sql: str
    output: str


def examples(page, section=None, *, language="sql", timescaledb=False):
    """Of the whole page, or from a heading to the next of the second level.

    A block that starts with "-- With TimescaleDB" or "-- Without TimescaleDB" is for such a server.
    """
    text = (ROOT / "docs" / page).read_text()
    if section:
        [text] = re.findall(rf"^## {section}\n(.*?)(?=^## |\Z)", text, re.DOTALL | re.MULTILINE)
    found = re.findall(rf"```{language}\n(.*?)```\n(?:\n```text\n(.*?)```)?", text, re.DOTALL)
    left_out = "-- Without TimescaleDB" if timescaledb else "-- With TimescaleDB"
    return [Example(*each) for each in found if not each[0].startswith(left_out)]


def run_in_psql(server, db, folder, sql):
    """What psql prints, without row counts and trailing blanks. Files are found in `folder`."""
    options = ["--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", "--pset=footer=off"]
    printed = server.run("psql", *options, database=db.info.dbname, stdin=f"\\cd '{folder}'\n{sql}")
    return "".join(f"{line.rstrip()}\n" for line in printed.splitlines() if line)


def check_examples(server, db, folder, shown):
    assert any(example.output for example in shown)
    for example in shown:
        printed = run_in_psql(server, db, folder, example.sql)
        assert printed == example.output, f"{example.sql}printed:\n{printed}"
