"""Version 1.0 as it was released, built from git's history and kept in the cache.

`Installation(released.install)` runs it. As a program, this makes the tests' build ahead of time.
"""

import contextlib
import fcntl
import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from harness import ROOT, make

COMMIT = "6f9df1810a83bd440a82b261188313ab7148ed5a"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "timewarp"
# Answers and stored bytes are the same at any optimisation, and on any instruction set.
QUICK_TO_COMPILE = [
    "FLAGS_release=-O0 -DHWY_COMPILE_ONLY_STATIC",
    "--file=Makefile",
    "--file=.ci/precompiled.mk",
]


def read(path: str) -> bytes:
    """A file of the release."""
    return _git("show", f"{COMMIT}:{path}")


def install(stage: Path, *, optimised: bool = True) -> None:
    """For the server of PG_CONFIG. Only an optimised build is fit to be timed."""
    _make("install", f"DESTDIR={stage}", optimised=optimised)


def _make(*arguments: str, optimised: bool) -> None:
    # Its makefile keeps the objects of each major version apart, and shares the core's.
    choice = [f"PG_CONFIG={os.environ.get('PG_CONFIG', 'pg_config')}", "VARIANT=release", "WERROR="]
    with _tree("optimised" if optimised else "quick") as tree:
        make(*choice, *([] if optimised else QUICK_TO_COMPILE), *arguments, folder=tree)


@contextlib.contextmanager
def _tree(kind: str) -> Iterator[Path]:
    """The release's files, for one process at a time."""
    tree = CACHE / f"release-{COMMIT[:7]}-{kind}"
    CACHE.mkdir(parents=True, exist_ok=True)
    with tree.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not tree.exists():
            part = tree.with_suffix(".part")
            shutil.rmtree(part, ignore_errors=True)
            part.mkdir()
            archive = _git("archive", COMMIT)
            subprocess.run(["tar", "--extract", "--touch"], input=archive, cwd=part, check=True)
            part.rename(tree)
        yield tree


def _git(*arguments: str) -> bytes:
    done = subprocess.run(["git", *arguments], cwd=ROOT, stdout=subprocess.PIPE, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"version 1.0 comes from commit {COMMIT}; use a clone with its history")
    return done.stdout


if __name__ == "__main__":
    _make("objects", optimised=False)
