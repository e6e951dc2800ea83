"""The columns of a table: what they hold, how a flag names them, and what they were taken for."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from demonstration.delimited_file import Row
from demonstration.numerals import as_number, is_missing
from demonstration.text_file import FileError, Report, listed
from demonstration.times import is_time


def names(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


LABEL_NAME = names(r"(class[ _]?)?labels?|class(es)?|target|category|y")
INDEX_NAME = names(r"|index|id|idx|row|#|no\.?|nr\.?|unnamed: \d+(\.\d+)?")
ID_NAME = names(
    r"(subject|subj|patient|participant|person|user|device|sensor|station|machine|meter|host|site"
    r"|series|instance|case|trial|session|run|record|recording|track|fold|batch|channel|serial)"
    r"[ _.-]?(id|no\.?|nr\.?|number|name)?|(.*[ _.-])?id"
)
TIME_NAME = names(
    r"(t|ts|ds|time|zeit|date|datum|day|year|date[ _]?time|time[ _]?(stamp|step|point|idx|index)s?"
    r"|step|frame|epoch|unix([ _]?time)?|elapsed|seconds?|millis|.*[ _](time|timestamp|date|at))"
    r"([ _]?[(\[].*[)\]]|[ _](s|ms|us|ns|sec|utc))?"
)
NOTE_NAME = names(r"(note|comment|remark|description|status|quality|flag|unit)s?|weekday")


class Table:
    def __init__(self, header: Row | None, rows: list[Row], separator: str) -> None:
        self.header = header
        self.rows = rows
        self.separator = separator
        self.width = max((len(row.fields) for row in [*rows, header] if row), default=0)
        # What each column was taken for.
        self.roles: dict[int, str] = {}

    def column(self, at: int) -> list[str]:
        return [row.cell(at) for row in self.rows]

    def cells(self, columns: Sequence[int]) -> Iterable[tuple[int, str]]:
        return ((row.line, row.cell(at)) for row in self.rows for at in columns)

    def name(self, at: int) -> str:
        return self.header.cell(at) if self.header else ""

    def is_named(self, at: int, pattern: re.Pattern[str]) -> bool:
        if self.header is None or at >= len(self.header.fields):
            return False
        return pattern.fullmatch(self.name(at)) is not None

    def free(self) -> list[int]:
        return [at for at in range(self.width) if at not in self.roles]

    def take(self, columns: Iterable[int], role: str) -> None:
        self.roles.update(dict.fromkeys(columns, role))

    def distinct(self, *columns: int) -> int:
        return len(set(zip(*map(self.column, columns), strict=True)))

    def numbers(self, at: int) -> list[float]:
        return [number for number in map(as_number, self.column(at)) if number is not None]

    def kind(self, at: int) -> str:
        """By most of its cells, so that a slip in a column of numbers is named and not skipped."""
        spread = self.rows[:: len(self.rows) // 500 + 1]
        sample = [row.cell(at) for row in spread if not is_missing(row.cell(at))]
        sample = sample or [cell for cell in self.column(at) if not is_missing(cell)]
        if not sample:
            return "empty"
        if 2 * sum(as_number(cell) is not None for cell in sample) >= len(sample):
            return "number"
        return "time" if 2 * sum(map(is_time, sample)) >= len(sample) else "text"

    def counts_rows(self, at: int) -> bool:
        numbers = self.numbers(at)
        if len(numbers) != len(self.rows) or len(numbers) < 3 or min(numbers) not in (0, 1):
            return False
        return sorted(numbers) == [min(numbers) + count for count in range(len(numbers))]

    def find(self, flag: str, wanted: str | None) -> list[int]:
        """The columns that a flag's argument names."""
        if wanted is None:
            return []
        if (whole := self._find(wanted)) is not None:
            return [whole]
        found = []
        for part in wanted.split(","):
            first, _, last = part.partition("-")
            if (at := self._find(part)) is not None:
                found.append(at)
                continue
            start, end = self._find(first), self._find(last or "last")
            if start is None or end is None or start > end:
                known = self.titles(range(self.width))
                raise FileError(f"{flag} {wanted}: there is no column {part!r}; there are {known}")
            found += range(start, end + 1)
        return list(dict.fromkeys(found))

    def find_one(self, flag: str, wanted: str) -> int:
        found = self.find(flag, wanted)
        if len(found) > 1:
            raise FileError(f"{flag} {wanted}: give one column")
        return found[0]

    def _find(self, wanted: str) -> int | None:
        wanted = wanted.strip()
        if wanted.isdecimal() and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        for fold in (str, str.casefold):
            same = [at for at in range(self.width) if fold(self.name(at)) == fold(wanted)]
            if wanted and len(same) > 1:
                raise FileError(f"columns {self.titles(same)} have one name; give a number")
            if wanted and same:
                return same[0]
        return {"first": 0, "last": self.width - 1}.get(wanted)

    def title(self, at: int) -> str:
        return f"{at + 1} ({self.name(at)[:30]!r})" if self.name(at) else str(at + 1)

    def titles(self, columns: Iterable[int]) -> str:
        return listed([self.title(at) for at in columns], 8)

    def describe(self, report: Report) -> None:
        for role, group in groupby(range(self.width), lambda at: self.roles.get(at, "skipped")):
            first, *rest = map(self.title, group)
            place = f"columns {first} to {rest[-1]}" if rest else f"column {first}"
            report(None, f"{place}: {role}")
