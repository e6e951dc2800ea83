"""The lines of a user's file, and the messages about them."""

import codecs
import contextlib
import csv
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

NOT_UTF8 = "this is not UTF-8 text; save the file as UTF-8"
# UTF-32's marks begin with UTF-16's, so they come first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

# Takes a note about a line, or about the whole file if the line is None.
Report = Callable[[int | None, str], object]


class UnreadableError(Exception):
    """Its message is for the user, and names the file."""


class FileError(Exception):
    def __init__(self, complaint: object, line: int | None = None) -> None:
        super().__init__(complaint)
        self.line = line


@contextlib.contextmanager
def on_line(line: int) -> Iterator[None]:
    try:
        yield
    except (ValueError, OverflowError, csv.Error) as error:
        raise FileError(error, line) from None


@contextlib.contextmanager
def reading(file: Path, say: Callable[[str], object]) -> Iterator[tuple[list[str], Report]]:
    """Gives the lines, and puts the file's name before each note and error."""

    def placed(line: int | None, text: object) -> str:
        return f"{file}: {text}" if line is None else f"{file}, line {line}: {text}"

    try:
        yield _lines(file), lambda line, note: say(placed(line, note))
    except OSError as error:
        raise UnreadableError(placed(None, error.strerror)) from None
    except FileError as error:
        raise UnreadableError(placed(error.line, error)) from None


def _lines(file: Path) -> list[str]:
    content = file.read_bytes()
    encoding = next((name for mark, name in MARKS.items() if content.startswith(mark)), "utf-8")
    # Files that were joined together have a mark at each seam, and DOS ends a file with Ctrl-Z.
    text = content.decode(encoding, "replace").replace("\ufeff", "").rstrip("\x1a")
    lines = re.split(r"\r\n?|\n", text)
    for number, line in enumerate(lines, 1):
        if "\0" in line:
            raise FileError(NOT_UTF8, number)
    return lines


def listed(items: Sequence[object], most: int = 5) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
