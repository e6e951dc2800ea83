"""The extension, built and installed into a temporary folder, and the servers that run it."""

import atexit
import fcntl
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Self

from harness import ROOT, build_choice, flavour, make, output
from harness.account import as_ordinary_user, give_to_ordinary_user, temporary_parent
from harness.released import RELEASES, Release
from harness.server import SUPERUSER, Server


class Installation:
    """Use it in a `with`. Its servers and files go when that ends, or when the process does.

    PG_CONFIG chooses the server, and VARIANT the build of the extension. `install` takes the place
    of this checkout's `make install`, and is given the DESTDIR. Without it, TIMEWARP_RELEASE may
    name a released version to install. TIMEWARP_EXTENSIONS may name the DESTDIR of other
    extensions, which the servers then have too.
    """

    def __init__(self, install: Callable[[Path], object] | None = None) -> None:
        self.pg_config = os.environ.get("PG_CONFIG", "pg_config")
        self.variant = os.environ.get("VARIANT", "release")
        self.flavour = flavour(self.pg_config)
        _forget_connection_variables()
        self._servers: list[Server] = []
        for number in (signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, _interrupt)
        self.folder = Path(tempfile.mkdtemp(prefix="timewarp-", dir=temporary_parent()))
        atexit.register(self.close)
        self.folder.chmod(0o755)
        self.bindir = self.path("bindir")
        self._has_own_libraries = self.path("libdir").parent == self.bindir.parent
        self._stage = self.folder / "stage"
        self._settings: dict[str, object] = {}
        if others := os.environ.get("TIMEWARP_EXTENSIONS"):
            self._copy_extensions(Path(others))
        if install is None and (release := _chosen_release()):
            install = release.install
        (install or self._install_checkout)(self._stage)
        variables = self._sanitizer_variables() if self.variant == "sanitize" else []
        # Debian's servers up to 17 can be pointed at a staged extension. But they then leave it
        # out of pg_available_extensions, where Citus looks for itself.
        if not others and b"extension_destdir" in (self.bindir / "postgres").read_bytes():
            self._settings["extension_destdir"] = self._stage
        else:
            self._copy_server()
            # Its modules, such as postgres_fdw, need its own libpq and not the system's.
            variables.append(f"LD_LIBRARY_PATH={self._staged(self.path('libdir'))}")
        self._open_stage()
        self._command = [*as_ordinary_user(), "env", *variables, str(self.bindir / "postgres")]
        self._template = self.new_folder("template")
        initdb = ["--no-sync", "--auth=trust", "--encoding=UTF8", "--locale=C"]
        self.run_as_owner("initdb", *initdb, f"--username={SUPERUSER}", str(self._template))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        for server in self._servers:
            server.stop("immediate")
        shutil.rmtree(self.folder, ignore_errors=True)

    def server(
        self, settings: Mapping[str, object] | None = None, *, standby_of: Server | None = None
    ) -> Server:
        """Starts another server. Unless it is a standby, it has the extension in every database."""
        home = self.new_folder(str(len(self._servers)))
        data = str(home / "data")
        if standby_of is None:
            subprocess.run(["cp", "-a", self._template, data], check=True)
        else:
            backup = ["--write-recovery-conf", "--checkpoint=fast", "--no-sync", "--no-manifest"]
            self.run_as_owner("pg_basebackup", *backup, "-d", standby_of.conninfo(), "-D", data)
        inherited = standby_of.settings if standby_of else self._settings
        server = Server(home, self.bindir, self._command, {**inherited, **(settings or {})})
        self._servers.append(server)
        server.start()
        if standby_of is None:
            for database in ("template1", "postgres"):
                with server.connect(database) as db:
                    db.execute("CREATE EXTENSION timewarp")
        return server

    def upgrade(self) -> None:
        """Installs this checkout over what is there. Backends keep the library that they have."""
        self._install_checkout(self._stage)
        self._open_stage()

    def has_extension(self, name: str) -> bool:
        control = self.path("sharedir") / "extension" / f"{name}.control"
        return control.exists() or self._staged(control).exists()

    def path(self, name: str) -> Path:
        return Path(output(self.pg_config, f"--{name}"))

    def new_folder(self, name: str) -> Path:
        """A folder that only the servers' account can enter."""
        folder = self.folder / name
        folder.mkdir(mode=0o700)
        give_to_ordinary_user(folder)
        return folder

    def run_as_owner(self, program: str, *arguments: str) -> None:
        command = [*as_ordinary_user(), str(self.bindir / program), *arguments]
        subprocess.run(command, cwd=self.folder, stdout=subprocess.DEVNULL, check=True)

    def _sanitizer_variables(self) -> list[str]:
        """They load ASan into a server that was built without it."""
        # Left to start on the first malloc, it does so under one of gettext's locks, and the server
        # hangs. This empty library starts it before any other.
        starter = str(self.folder / "start_asan.so")
        flags = ["-shared", "-fPIC", "-fsanitize=address", "-Wl,-z,initfirst"]
        subprocess.run(["g++", *flags, "-xc++", os.devnull, "-o", starter], check=True, umask=0o022)
        # The runtime must come first, and must find __cxa_throw when it starts.
        runtimes = [output("g++", f"-print-file-name=lib{name}.so") for name in ("asan", "stdc++")]
        # A server that brings its own libstdc++ may need one that new.
        own = self.path("libdir") / "libstdc++.so.6"
        if self._has_own_libraries and own.exists():
            runtimes[1] = str(self._staged(own))
        return [
            f"LD_PRELOAD={':'.join([*runtimes, starter])}",
            "ASAN_OPTIONS=detect_leaks=0:abort_on_error=1:allocator_may_return_null=1",
            "UBSAN_OPTIONS=print_stacktrace=1:abort_on_error=1",
        ]

    def _install_checkout(self, stage: Path) -> None:
        choice = build_choice(self.pg_config, self.variant)
        make(*choice, "objects")
        # Every variant is linked under one name.
        with (ROOT / "Makefile").open() as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            make(*choice, "install", f"DESTDIR={stage}")

    def _copy_extensions(self, destdir: Path) -> None:
        """Only what was built for this server."""
        if not destdir.is_dir():
            sys.exit(f"TIMEWARP_EXTENSIONS names {destdir}, which is not a folder")
        for folder in (self.path("sharedir"), self.path("pkglibdir")):
            source = destdir / folder.relative_to("/")
            if source.is_dir():
                shutil.copytree(source, self._staged(folder), dirs_exist_ok=True)

    def _open_stage(self) -> None:
        subprocess.run(["chmod", "-R", "a+rX", self._stage], check=True)

    def _copy_server(self) -> None:
        """A server finds its folders relative to itself, so a copy in the stage sees the stage."""
        folders = {self.bindir, self.path("sharedir"), self.path("pkglibdir")}
        if self._has_own_libraries:
            folders.add(self.path("libdir"))
        for folder in folders:
            shutil.copytree(
                folder,
                self._staged(folder),
                symlinks=self._has_own_libraries,
                ignore=shutil.ignore_patterns("timewarp*", "bitcode"),
                dirs_exist_ok=True,
            )
        self.bindir = self._staged(self.bindir)

    def _staged(self, path: Path) -> Path:
        return self._stage / path.relative_to("/")


def _chosen_release() -> Release | None:
    version = os.environ.get("TIMEWARP_RELEASE")
    if version and version not in RELEASES:
        sys.exit(f"TIMEWARP_RELEASE is {version}; choose from {', '.join(RELEASES)}")
    return RELEASES[version] if version else None


def _interrupt(*_: object) -> None:
    raise KeyboardInterrupt


def _forget_connection_variables() -> None:
    """PGHOSTADDR or PGSERVICE would send a client to another server, and the rest change output."""
    for name in list(os.environ):
        if name.startswith(("PG", "PSQL")) and name != "PG_CONFIG":
            del os.environ[name]
