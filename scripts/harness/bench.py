"""Runs benchmark suites. A suite is a file bench/NAME.py with a function run(bench: Bench)."""

import argparse
import ctypes
import os
import re
import runpy
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness import ROOT, make
from harness.data import MissingDataError
from harness.installation import Installation
from harness.sql import Connection, cpu_clock, scalar

SUITES = ROOT / "bench"
# For a quick run, a regular expression keeps some of a suite's work, as in TIMEWARP_WORK=beats.
CHOSEN = re.compile(os.environ.get("TIMEWARP_WORK", ""))
SETTINGS = {
    "shared_buffers": "2GB",
    "max_wal_size": "8GB",
    "max_parallel_workers_per_gather": 0,
    "max_parallel_maintenance_workers": 0,
    "autovacuum": "off",
    "jit": "off",
}


@dataclass(frozen=True)
class Timing:
    """The best of several runs. It prints as a duration."""

    seconds: float
    result: Any

    def __str__(self) -> str:
        return duration(self.seconds)


class Bench:
    """A fresh server on one core, a connection to it, and clocks."""

    def __init__(self, installation: Installation, cpu_time: bool) -> None:
        self.installation = installation
        self.server = installation.server(SETTINGS)
        self.db = self.server.connect()
        self.cpu_time = cpu_time

    def time(self, work: Callable[[], Any], repeat: int = 5) -> Timing:
        """Times work in this process."""
        return _best(work, time.process_time if self.cpu_time else time.perf_counter, repeat)

    def time_sql(
        self, query: str, *parameters: object, repeat: int = 5, db: Connection | None = None
    ) -> Timing:
        """Times a statement, from sending it to having its rows, which are the result."""
        connection = db or self.db

        def work() -> list[tuple[Any, ...]]:
            cursor = connection.execute(query, parameters or None, binary=True)
            return cursor.fetchall() if cursor.description else []

        clock = cpu_clock(connection) if self.cpu_time else time.perf_counter
        return _best(work, clock, repeat)

    def instruction_set(self) -> str:
        """The one in use on `db`."""
        return str(scalar(self.db, "SELECT dtw_stats('{1}', '{1}') ->> 'simd'"))

    def instruction_sets(self) -> list[str]:
        """The one in use, and then AVX2 if that is narrower."""
        widest = self.instruction_set()
        return [widest, "avx2"] if widest == "avx512" else [widest]


class Baseline:
    """bench/NAME.cpp, linked with the core and compiled like it, at -O3."""

    def __init__(self, name: str) -> None:
        library = f"build/release/bench/{name}.so"
        make("--file=bench/Makefile", "VARIANT=release", library)
        self._library = ctypes.CDLL(str(ROOT / library))

    def call(self, name: str, *arguments: NDArray[Any] | int | float) -> float:
        """Calls `extern "C" double name(...)`.

        An array arrives as a pointer to its elements, an int as int64_t, and a float as double.
        """
        function = self._library[name]
        function.restype = ctypes.c_double
        return float(function(*map(_c_argument, arguments)))


def in_turns(rounds: int, *sides: Callable[[], Timing]) -> list[Timing]:
    """The best of each side. Taking turns lets a slow spell of the machine hit them all alike."""
    timings = [[side() for side in sides] for _ in range(rounds)]
    return [min(each, key=lambda timing: timing.seconds) for each in zip(*timings, strict=True)]


def duration(seconds: float) -> str:
    for unit, scale in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= scale:
            return f"{figure(seconds / scale)} {unit}"
    return f"{figure(seconds / 1e-9)} ns"


def figure(value: float) -> str:
    """To three digits, or to the unit if it has more."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:#.3g}"


def at_least(value: float, target: float, unit: str = "×") -> str:
    return _against(value, f"≥ {target:,g}", unit, met=value >= target)


def at_most(value: float, target: float, unit: str = "×") -> str:
    return _against(value, f"≤ {target:,g}", unit, met=value <= target)


def print_table(title: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """In Markdown."""
    print(f"\n### {title}\n")
    for row in (columns, ["---"] * len(columns), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def _against(value: float, target: str, unit: str, met: bool) -> str:
    return f"{figure(value)}{unit} (target {target}{unit}{'' if met else ', **missed**'})"


def _c_argument(value: NDArray[Any] | int | float) -> object:
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise ValueError("a baseline takes contiguous arrays")
        return ctypes.c_void_p(value.ctypes.data)
    return ctypes.c_double(value) if isinstance(value, float) else ctypes.c_int64(value)


def _best(work: Callable[[], Any], clock: Callable[[], float], repeat: int) -> Timing:
    timings = []
    for _ in range(repeat):
        start = clock()
        result = work()
        timings.append(Timing(clock() - start, result))
    return min(timings, key=lambda timing: timing.seconds)


def _describe(bench: Bench) -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = (line.partition(": ")[2] for line in lines if line.startswith("model name"))
    return (
        f"{next(models, os.uname().machine)}, {bench.instruction_set()}, "
        f"PostgreSQL {scalar(bench.db, 'SHOW server_version').split()[0]}, "
        f"{'CPU' if bench.cpu_time else 'elapsed'} time."
    )


def main() -> int:
    known = sorted(file.stem for file in SUITES.glob("[!_]*.py"))
    parser = argparse.ArgumentParser("scripts/bench", description="Prints Markdown tables.")
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(known)}")
    parser.add_argument(
        "--cpu-time",
        action="store_true",
        help="for a busy machine: count the backend's CPU time, which leaves out parallel workers",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(known):
        parser.error(f"no suite is called {min(unknown)}; choose from {', '.join(known)}")
    sys.path.append(str(SUITES))
    status = 0
    with Installation() as installation:
        for name in arguments.suites or known:
            bench = Bench(installation, arguments.cpu_time)
            print(f"\n## {name}\n\n{_describe(bench)}", flush=True)
            try:
                runpy.run_path(str(SUITES / f"{name}.py"))["run"](bench)
            except MissingDataError as error:
                print(f"\nStopped: {error}.")
                status = 1
            bench.db.close()
            bench.server.remove()
    return status


if __name__ == "__main__":
    sys.exit(main())
