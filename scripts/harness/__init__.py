"""What the demo, the tests and the benchmarks share: a throwaway server, and data for it."""

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def make(*arguments: str, folder: Path = ROOT) -> None:
    """The load limit keeps a busy machine usable."""
    cores = len(os.sched_getaffinity(0))
    options = ["--silent", f"--jobs={cores}", f"--max-load={cores + 1}"]
    subprocess.run(["make", *options, *arguments], cwd=folder, check=True)
