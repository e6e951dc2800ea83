"""Reads a user's file of labelled series."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from demonstration.delimited_file import read_delimited
from demonstration.fields import NOT_UTF8, LineError
from demonstration.ts_file import is_ts, read_ts
from harness.data import Labelled

# UTF-32's marks begin with UTF-16's, so they come first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class UnreadableError(Exception):
    pass


def read_labelled(file: Path, say: Callable[[str], object]) -> Labelled:
    """`say` is told of everything that is left out or guessed."""
    try:
        lines = _lines(file)
        if is_ts(lines):
            found = read_ts(lines)
        else:
            found = read_delimited(lines, lambda line, note: say(f"{file}, line {line}: {note}"))
    except OSError as error:
        raise UnreadableError(f"{file}: {error.strerror}") from None
    except LineError as error:
        raise UnreadableError(f"{file}, {error}") from None
    if not found.series:
        raise UnreadableError(f"{file} has no series")
    return found


def _lines(file: Path) -> list[str]:
    content = file.read_bytes()
    encoding = next((name for mark, name in MARKS.items() if content.startswith(mark)), "utf-8")
    # Files that were joined together have a mark at each seam.
    lines = re.split(r"\r\n?|\n", content.decode(encoding, "replace").replace("\ufeff", ""))
    for number, line in enumerate(lines, 1):
        if "\0" in line:
            raise LineError(number, NOT_UTF8)
    return lines
