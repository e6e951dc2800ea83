"""Installs the last commit as a user would, outside the checkout, and runs the README's query."""

import json
import os
import re
import subprocess
import zipfile

from harness import ROOT, make
from harness.installation import Installation
from harness.regress import regress

RELEASE = "timewarp-" + json.loads((ROOT / "META.json").read_text())["version"]


def run(*command, cwd):
    subprocess.run(command, cwd=cwd, check=True)


def check(install):
    blocks = re.findall(r"```sql\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    first = next(index for index, block in enumerate(blocks) if "SELECT" in block)
    script = "".join(blocks[: first + 1])
    with Installation(install) as installation:
        server = installation.server()
        server.run("psql", "--command=DROP EXTENSION timewarp")
        output = server.run("psql", "--set=ON_ERROR_STOP=1", stdin=script)
        assert regress(installation) == 0
    assert re.search(r"^\([1-9]\d* rows?\)$", output, re.MULTILINE), output


def test_from_a_clone(tmp_path):
    run("git", "clone", "--quiet", ROOT.as_uri(), "clone", cwd=tmp_path)
    run("make", f"--jobs={os.cpu_count()}", cwd=tmp_path / "clone")
    check(lambda stage: run("make", "install", f"DESTDIR={stage}", cwd=tmp_path / "clone"))


def test_from_the_package_of_the_archive(tmp_path, monkeypatch):
    make("dist")
    zipfile.ZipFile(ROOT / f"build/{RELEASE}.zip").extractall(tmp_path)
    (tmp_path / RELEASE / "debian/rules").chmod(0o755)
    run("pg_buildext", "updatecontrol", cwd=tmp_path / RELEASE)
    # Under root, the package's own tests would make a cluster among the system's.
    monkeypatch.setenv("DEB_BUILD_OPTIONS", "nocheck")
    run("dpkg-buildpackage", "--build=binary", "--no-sign", cwd=tmp_path / RELEASE)
    [package] = tmp_path.glob("postgresql-*-timewarp_*.deb")
    run("apt-get", "install", "--simulate", package, cwd=tmp_path)
    check(lambda stage: run("dpkg-deb", "--extract", package, stage, cwd=tmp_path))
