"""Runs clang-tidy on the .cpp files named, many to a translation unit.

Nearly all of its time goes into the system's headers, so files that share them are read together.
Their private names must differ, as in the units of the build.
"""

import os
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


def tidy(files: list[str], flags: list[str]) -> bool:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.write("".join(f'#include "{file}"\n' for file in files))
        unit.flush()
        command = ["clang-tidy", "--quiet", "--config-file=.clang-tidy", unit.name, "--", *flags]
        done = subprocess.run(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False
        )
    print(done.stdout, end="", flush=True)
    return done.returncode == 0


def unit_of(file: str) -> tuple[str, ...]:
    parts = Path(file).parts
    # Each of these is a module of its own for the server.
    if parts[:2] == ("test", "server"):
        return parts
    return parts[:2] if parts[0] == "test" else parts[:1]


def main(files: list[str]) -> int:
    printed = subprocess.check_output(["make", "--silent", "print-flags"], text=True)
    flags = [*printed.split(), *ONE_TARGET, "-fno-caret-diagnostics"]
    groups = defaultdict(list)
    for file in files:
        groups[unit_of(file)].append(file)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(lambda group: tidy(group, flags), groups.values()))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
