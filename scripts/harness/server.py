"""One throwaway server. It has no TCP port, and its socket is in a folder of its own."""

import os
import shutil
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

import psycopg
from psycopg import pq
from psycopg.conninfo import make_conninfo

from harness.sql import Connection, send_arrays_as_series

SUPERUSER = "postgres"
STOP_SIGNALS = {"fast": signal.SIGINT, "immediate": signal.SIGQUIT}
PATIENCE_SECONDS = 120


class Server:
    """Made by Installation.server. Start it from the main thread: it ends when its starter does."""

    # It only names the socket's file.
    port = 5432

    def __init__(
        self, home: Path, bindir: Path, command: Sequence[str], settings: Mapping[str, object]
    ) -> None:
        self.host = str(home)
        self.data = home / "data"
        # Read at each start.
        self.settings: dict[str, object] = {"fsync": "off", **settings}
        self._bindir = bindir
        self._command = command
        self._log = home.with_suffix(".log")
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        private = {"listen_addresses": "", "unix_socket_directories": self.host, "port": self.port}
        options = [f"--{name}={value}" for name, value in {**self.settings, **private}.items()]
        with self._log.open("ab") as log:
            # Its own session keeps a Ctrl-C that is meant for a query away from the postmaster.
            self._process = subprocess.Popen(
                [*self._command, "-D", self.data, *options],
                cwd=self.host,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        deadline = time.monotonic() + PATIENCE_SECONDS
        while pq.PGconn.ping(self.conninfo().encode()) != pq.Ping.OK:
            if self._process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"the server did not start:\n{self.log()}")
            time.sleep(0.02)

    def stop(self, mode: Literal["fast", "immediate"] = "fast") -> None:
        """After an immediate stop, the next start recovers from the WAL."""
        if self._process is not None:
            self._process.send_signal(STOP_SIGNALS[mode])
            self._process.wait(PATIENCE_SECONDS)
            self._process = None

    def restart(self, mode: Literal["fast", "immediate"] = "fast") -> None:
        self.stop(mode)
        self.start()

    def remove(self) -> None:
        self.stop("immediate")
        shutil.rmtree(self.host)

    def conninfo(self, database: str = "postgres", user: str = SUPERUSER) -> str:
        return make_conninfo(host=self.host, port=self.port, dbname=database, user=user)

    def connect(self, database: str = "postgres", user: str = SUPERUSER) -> Connection:
        """In autocommit. It prepares no statement unasked, and sends numpy arrays as real[]."""
        db = psycopg.connect(
            self.conninfo(database, user), autocommit=True, prepare_threshold=2**30
        )
        send_arrays_as_series(db)
        return db

    def environment(self, database: str = "postgres") -> dict[str, str]:
        """For a client program: it finds this server, and that server's own tools on PATH."""
        return {
            **os.environ,
            "PATH": f"{self._bindir}:{os.environ['PATH']}",
            "PGHOST": self.host,
            "PGPORT": str(self.port),
            "PGUSER": SUPERUSER,
            "PGDATABASE": database,
            "PSQLRC": os.devnull,
        }

    def run(self, *command: str, database: str = "postgres", stdin: str | None = None) -> str:
        """Runs a client such as pg_dump or psql, and returns what it prints."""
        environment = self.environment(database)
        return subprocess.run(
            command, env=environment, input=stdin, stdout=subprocess.PIPE, text=True, check=True
        ).stdout

    def run_alone(self, line: str) -> tuple[int, str]:
        """Runs SQL on the stopped server in single-user mode. Returns its status and its output."""
        done = subprocess.run(
            [*self._command, "--single", "-F", "-D", self.data, "postgres"],
            cwd=self.host,
            input=f"{line}\n".encode(),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            check=False,
        )
        return done.returncode, done.stdout.decode(errors="replace")

    def log(self) -> str:
        return self._log.read_text(errors="replace")

    def crashed(self) -> bool:
        return "was terminated by signal" in self.log()
