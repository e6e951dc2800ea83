import argparse
import math
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import psycopg

from demonstration.choices import Choices, add_labelled_flags, add_readings_flags, add_table_flags
from demonstration.discords import add_discord_flags, report_discords
from demonstration.labelled_file import read_labelled_files
from demonstration.readings_file import read_readings
from demonstration.text_file import UnreadableError
from harness import ROOT
from harness.installation import Installation
from harness.server import Server
from harness.sql import Connection, load_series, scalar

HERE = Path(__file__).parent
PICTURE = ROOT / "build" / "demo.svg"

# Among equally near rows, the earliest wins.
COUNT_ERRORS = """
SELECT count(*)
FROM test
CROSS JOIN LATERAL (SELECT label FROM train
                    ORDER BY dtw(series, test.series, %s, %s), id LIMIT 1) nearest
WHERE nearest.label <> test.label
"""


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "scripts/demo",
        usage="%(prog)s [--psql] [TRAIN TEST | --discords FILE] [FLAG...]",
        description="Shows timewarp on a throwaway server. Alone, it tours generated series. With "
        "two files, it gives each series of TEST the label of the nearest in TRAIN, and prints the "
        "error rate. A line of a file is a label and a series, or one point (id, time, value, "
        "label), between tabs, semicolons, commas or spaces. It prints what it took each column "
        "for, and which lines it skipped. A missing value inside a series is filled by linear "
        "interpolation; those at its end are padding. "
        "The .ts format of the UCR and UEA archives is read too. With --discords, it finds the "
        "most unusual windows in a table of times and values, and draws them.",
    )
    parser.add_argument("files", nargs="*", type=Path, help=argparse.SUPPRESS)
    parser.add_argument(
        "--psql", action="store_true", help="stay at a prompt, with the data loaded"
    )
    parser.add_argument(
        "--radius",
        type=float,
        metavar="POINTS",
        help="by default none, or for --discords 1/24 of a window",
    )
    parser.add_argument(
        "--metric",
        default="sqeuclidean",
        metavar="NAME",
        help="by default sqeuclidean, as in the UCR archive",
    )
    add_table_flags(parser)
    add_labelled_flags(parser)
    add_discord_flags(parser)
    add_readings_flags(parser)
    arguments = parser.parse_intermixed_args()
    if len(arguments.files) not in (0, 2):
        parser.error("give two files, TRAIN and TEST, or none")
    if arguments.count < 1:
        parser.error("--count must be 1 or more")
    if arguments.files and arguments.discords:
        parser.error("--discords takes one file, and no TRAIN and TEST")
    return arguments


def classify(db: Connection, radius: float, metric: str) -> None:
    train, test = (scalar(db, f"SELECT count(*) FROM {table}") for table in ("train", "test"))
    limit = "no radius" if radius == math.inf else f"radius {radius:g}"
    print(f"Classifying {test:,} series by the nearest of {train:,}: DTW, {metric}, {limit}.")
    start = time.perf_counter()
    errors = scalar(db, COUNT_ERRORS, radius, metric)
    print(f"That took {time.perf_counter() - start:.2f} s.", file=sys.stderr)
    print(f"Error rate: {errors / test:.4f} ({errors:,} of {test:,} wrong)")


def psql(server: Server, *arguments: str) -> int:
    sys.stdout.flush()
    command = ["psql", "--no-psqlrc", *arguments]
    return subprocess.run(command, env=server.environment(), check=False).returncode


def run_file(server: Server, name: str) -> None:
    variables = ["--set=ON_ERROR_STOP=1", f"--set=picture={PICTURE}"]
    if psql(server, "--quiet", "--pset=pager=off", *variables, f"--file={HERE / name}"):
        sys.exit(1)


def main() -> int:
    arguments = parse_arguments()
    say = partial(print, file=sys.stderr)
    choices = Choices.from_arguments(arguments)
    files = read_labelled_files(arguments.files, say, choices)
    readings = read_readings(arguments.discords, choices) if arguments.discords else None
    for line in readings.description if readings else []:
        say(line)
    tables = dict(zip(("train", "test"), files, strict=False))
    print("Building timewarp, and starting a throwaway server.", file=sys.stderr)
    with Installation() as installation:
        server = installation.server({"jit": "off"})
        with server.connect() as db:
            db.execute("CREATE EXTENSION timewarp_arrays")
        if readings:
            with server.connect() as db:
                report_discords(db, readings, arguments, PICTURE)
        elif tables:
            with server.connect() as db:
                for name, table in tables.items():
                    load_series(db, name, *table)
                radius = math.inf if arguments.radius is None else arguments.radius
                classify(db, radius, arguments.metric)
        else:
            run_file(server, "shapes.sql")
            if not arguments.psql:
                run_file(server, "tour.sql")
        if not arguments.psql:
            return 0
        names = "readings" if readings else " and ".join(tables) or "shapes"
        print(
            f"Series are in {names} (id, label, series). \\q removes the server.", file=sys.stderr
        )
        # Ctrl-C is psql's, to cancel a query.
        signal.signal(signal.SIGINT, lambda *_: None)
        return psql(server)


try:
    sys.exit(main())
except (UnreadableError, psycopg.Error, subprocess.CalledProcessError) as error:
    sys.exit(f"demo: {error}")
except KeyboardInterrupt:
    sys.exit(128 + signal.SIGINT)
