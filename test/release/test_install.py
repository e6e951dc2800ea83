"""Installs the last commit as a user would, outside the checkout, and runs the README's query."""

import json
import os
import re
import subprocess
import zipfile

from harness import ROOT, make
from harness.installation import Installation

RELEASE = "timewarp-" + json.loads((ROOT / "META.json").read_text())["version"]


def run(*command, cwd):
    subprocess.run(command, cwd=cwd, check=True)


def check_first_query(install):
    blocks = re.findall(r"```sql\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    first = next(index for index, block in enumerate(blocks) if "SELECT" in block)
    script = "".join(blocks[: first + 1])
    with Installation(install) as installation:
        server = installation.server()
        server.run("psql", "--command=DROP EXTENSION timewarp")
        output = server.run("psql", "--set=ON_ERROR_STOP=1", stdin=script)
    assert re.search(r"^\([1-9]\d* rows?\)$", output, re.MULTILINE), output


def test_from_a_clone(tmp_path):
    run("git", "clone", "--quiet", ROOT.as_uri(), "clone", cwd=tmp_path)
    run("make", f"--jobs={os.cpu_count()}", cwd=tmp_path / "clone")
    check_first_query(
        lambda stage: run("make", "install", f"DESTDIR={stage}", cwd=tmp_path / "clone")
    )


def test_from_the_package_of_the_archive(tmp_path):
    make("dist")
    zipfile.ZipFile(ROOT / f"build/{RELEASE}.zip").extractall(tmp_path)
    (tmp_path / RELEASE / "debian/rules").chmod(0o755)
    run("pg_buildext", "updatecontrol", cwd=tmp_path / RELEASE)
    # This also runs pg_regress on the package's files.
    run("dpkg-buildpackage", "--build=binary", "--no-sign", cwd=tmp_path / RELEASE)
    [package] = tmp_path.glob("postgresql-*-timewarp_*.deb")
    run("apt-get", "install", "--simulate", package, cwd=tmp_path)
    check_first_query(lambda stage: run("dpkg-deb", "--extract", package, stage, cwd=tmp_path))
