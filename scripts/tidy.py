"""Runs clang-tidy on the .cpp files named, many to a translation unit.

Nearly all of its time goes into the system's headers, so files that share them are read together.
"""

import os
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# One of Highway's targets stands for all, since they share their source.
ONE_TARGET = ["-DHWY_COMPILE_ONLY_STATIC"]
if os.uname().machine == "x86_64":
    ONE_TARGET += ["-march=haswell", "-maes"]


def output(*command: str) -> tuple[bool, str]:
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False
    )
    return done.returncode == 0, done.stdout


def run_on_unit(files: list[str], before: list[str], after: list[str]) -> tuple[bool, str]:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.write("".join(f'#include "{file}"\n' for file in files))
        unit.flush()
        return output(*before, unit.name, *after)


def clashing(files: list[str], flags: list[str]) -> list[str]:
    """Those that do not compile after the others, as when two have a private name in common."""
    _, errors = run_on_unit(files, ["clang++", "-fsyntax-only", "-ferror-limit=0", "-w"], flags)
    named = set(re.findall(r"^\./(\S+\.cpp):\d+:\d+: error", errors, re.MULTILINE))
    return [file for file in files[1:] if file in named]


def tidy(files: list[str], flags: list[str]) -> bool:
    clean = True
    while files:
        later = clashing(files, flags) if len(files) > 1 else []
        together = [file for file in files if file not in later]
        command = ["clang-tidy", "--quiet", "--config-file=.clang-tidy"]
        passed, findings = run_on_unit(together, command, ["--", *flags, "-fno-caret-diagnostics"])
        print(findings, end="", flush=True)
        clean &= passed
        files = later
    return clean


def main(files: list[str]) -> int:
    printed = subprocess.check_output(["make", "--silent", "print-flags"], text=True)
    flags = printed.split() + ONE_TARGET
    groups = defaultdict(list)
    for file in files:
        parts = Path(file).parts
        groups[parts[:2] if parts[0] == "test" else parts[:1]].append(file)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(lambda group: tidy(group, flags), groups.values()))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
