"""Installs the last commit as a user would, outside the checkout, and runs the README's query."""

import json
import os
import re
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from harness import ROOT, account, make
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


@pytest.fixture
def home():
    with tempfile.TemporaryDirectory(dir=account.temporary_parent()) as name:
        account.give_to_ordinary_user(Path(name))
        yield Path(name)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def run_as_user(*command, home, cwd):
    """Returns what it prints. The package's tests make a cluster in `home`, on a free port."""
    environment = {
        "PATH": "/usr/bin:/bin",
        "HOME": str(home),
        "TMPDIR": str(home),
        "USER": account.ordinary_user().pw_name,
        "PGPORT": str(free_port()),
    }
    done = subprocess.run(
        [*account.as_ordinary_user(), *command],
        cwd=cwd,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout[-8000:]
    return done.stdout


def test_from_the_package_of_the_archive(home):
    make("dist")
    archive = shutil.copy(ROOT / f"build/{RELEASE}.zip", home)
    run_as_user("unzip", "-q", archive, home=home, cwd=home)
    in_source = {"home": home, "cwd": home / RELEASE}
    run_as_user("pg_buildext", "updatecontrol", **in_source)
    log = run_as_user("dpkg-buildpackage", "--build=binary", "--no-sign", **in_source)
    assert f"All {len(list(ROOT.glob('sql/*.sql')))} tests passed" in log, log[-8000:]
    [package] = home.glob("postgresql-*-timewarp_*.deb")
    run("apt-get", "install", "--simulate", package, cwd=home)
    check(lambda stage: run("dpkg-deb", "--extract", package, stage, cwd=home))
