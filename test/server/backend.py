"""A look at a backend from outside."""

import os
import re
import subprocess
from pathlib import Path

from harness import ROOT
from harness.sql import scalar

# ASan holds on to freed memory, so there the server's own accounts must do.
SANITIZED = os.environ.get("VARIANT") == "sanitize"


def status_bytes(db, field):
    status = Path(f"/proc/{db.info.backend_pid}/status").read_text()
    return 1024 * int(re.search(rf"{field}:\s*(\d+) kB", status)[1])


def context_bytes(db):
    return scalar(db, "SELECT sum(used_bytes)::bigint FROM pg_backend_memory_contexts")


def memory(db):
    """What an idle backend holds, whether it came from palloc or from malloc."""
    return context_bytes(db) if SANITIZED else status_bytes(db, "RssAnon")


def loaded_library(db):
    """The bytes of the file that the backend runs the extension from."""
    db.execute("SELECT dtw('{1}', '{1}')")
    maps = Path(f"/proc/{db.info.backend_pid}/maps").read_text()
    return Path(re.search(r"/\S*/timewarp\.so$", maps, re.MULTILINE)[0]).read_bytes()


def build_module(installation, name):
    """From NAME.cpp in this folder. Returns the library's path."""
    module = installation.folder / f"{name}.so"
    flags = ["-shared", "-fPIC", "-isystem", installation.path("includedir-server"), "-o", module]
    source = Path(__file__).with_name(f"{name}.cpp")
    subprocess.run(["g++", f"-I{ROOT}", *flags, source], check=True, umask=0o022)
    return module
