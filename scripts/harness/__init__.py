"""What the demo, the tests and the benchmarks share: a throwaway server, and data for it."""

import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def make(*arguments: str, folder: Path = ROOT) -> None:
    """The load limit keeps a busy machine usable."""
    cores = len(os.sched_getaffinity(0))
    options = ["--silent", f"--jobs={cores}", f"--max-load={cores + 1}"]
    subprocess.run(["make", *options, *arguments], cwd=folder, check=True)


def output(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def flavour(pg_config: str) -> str:
    """Such as pg15 or pg15-assertions. Servers of one flavour can share what is compiled."""
    major = re.findall(r"\d+", output(pg_config, "--version"))[0]
    asserts = "--enable-cassert" in output(pg_config, "--configure")
    return f"pg{major}{'-assertions' if asserts else ''}"


def build_choice(pg_config: str, variant: str) -> list[str]:
    """The arguments of make for one server and one variant."""
    # The headers of a server with assertions turn them on in our objects too.
    folder = f"build/{variant}/{flavour(pg_config)}"
    return [f"PG_CONFIG={pg_config}", f"VARIANT={variant}", f"SERVER_BUILD={folder}"]
