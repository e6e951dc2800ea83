"""The released versions, each built from git's history and kept in the cache.

`Installation(RELEASES["1.0"].install)` runs one. As a program, this makes the unoptimised builds
ahead of time.
"""

import contextlib
import fcntl
import os
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from harness import ROOT, build_choice, make

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "timewarp"
# Answers and stored bytes are the same at any optimisation, and on any instruction set.
UNOPTIMISED = "FLAGS_release=-O0 -DHWY_COMPILE_ONLY_STATIC"


@dataclass(frozen=True)
class Release:
    version: str
    commit: str
    # The arguments of make that give this release's quickest build
    quick_build: tuple[str, ...]

    def read(self, path: str) -> bytes:
        """A file of the release."""
        return self._git("show", f"{self.commit}:{path}")

    def install(self, stage: Path) -> None:
        """As users build it, for the server of PG_CONFIG. VARIANT may add the sanitizers."""
        variant = os.environ.get("VARIANT", "release")
        self._make("optimised", variant, "install", f"DESTDIR={stage}")

    def install_unoptimised(self, stage: Path) -> None:
        """It compiles several times faster, and serves a test that only needs answers."""
        self._make("quick", "release", *self.quick_build, "install", f"DESTDIR={stage}")

    def build_unoptimised(self) -> None:
        self._make("quick", "release", *self.quick_build, "objects")

    def _make(self, kind: str, variant: str, *arguments: str) -> None:
        choice = build_choice(os.environ.get("PG_CONFIG", "pg_config"), variant)
        with self._tree(kind) as tree:
            make(*choice, "WERROR=", *arguments, folder=tree)

    @contextlib.contextmanager
    def _tree(self, kind: str) -> Iterator[Path]:
        """The release's files, for one process at a time."""
        tree = CACHE / f"release-{self.commit[:7]}-{kind}"
        CACHE.mkdir(parents=True, exist_ok=True)
        with tree.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not tree.exists():
                part = tree.with_suffix(".part")
                shutil.rmtree(part, ignore_errors=True)
                part.mkdir()
                archive = self._git("archive", self.commit)
                subprocess.run(["tar", "--extract", "--touch"], input=archive, cwd=part, check=True)
                part.rename(tree)
            yield tree

    def _git(self, *arguments: str) -> bytes:
        done = subprocess.run(["git", *arguments], cwd=ROOT, stdout=subprocess.PIPE, check=False)
        if done.returncode != 0:
            source = f"version {self.version} comes from commit {self.commit}"
            raise RuntimeError(f"{source}; use a clone with its history")
        return done.stdout


# From the oldest to the newest
RELEASES = {
    release.version: release
    for release in (
        Release(
            "1.0",
            "6f9df1810a83bd440a82b261188313ab7148ed5a",
            (UNOPTIMISED, "--file=Makefile", "--file=.ci/precompiled.mk"),
        ),
        Release(
            "1.1",
            "663d2ad50384ae247eafe739fe9007d47cb6b9ad",
            (UNOPTIMISED, "LEVEL_release_extension=", "LEVEL_release_rarely_run="),
        ),
    )
}
LAST_RELEASE = list(RELEASES.values())[-1]

if __name__ == "__main__":
    for each in RELEASES.values():
        each.build_unoptimised()
