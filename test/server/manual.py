"""The SQL of a page under docs/, with the output that the page shows for it."""

import re
from typing import NamedTuple

from harness import ROOT


class Example(NamedTuple):
    sql: str
    output: str


def examples(page):
    text = (ROOT / "docs" / page).read_text()
    found = re.findall(r"```sql\n(.*?)```\n(?:\n```text\n(.*?)```)?", text, re.DOTALL)
    return [Example(*each) for each in found if not each[0].startswith("-- Untested")]


def run_in_psql(server, db, folder, sql):
    """What psql prints, without row counts and trailing blanks. Files are found in `folder`."""
    options = ["--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", "--pset=footer=off"]
    printed = server.run("psql", *options, database=db.info.dbname, stdin=f"\\cd '{folder}'\n{sql}")
    return "".join(f"{line.rstrip()}\n" for line in printed.splitlines() if line)
