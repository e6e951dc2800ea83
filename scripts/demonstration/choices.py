"""The flags that settle what a file leaves open."""

import argparse
import dataclasses
from collections.abc import Sequence
from typing import Self


@dataclasses.dataclass(frozen=True)
class Choices:
    """A field is named after its flag. What is not given is worked out from the file."""

    header: int | None = None
    values: str | None = None
    ignore: Sequence[str] = ()
    time: str | None = None
    decimal: str | None = None
    dates: str | None = None

    label: str | None = None
    label_case: str | None = None
    layout: str | None = None
    id: str | None = None

    where: Sequence[str] = ()
    duplicates: str | None = None
    time_unit: str | None = None

    @classmethod
    def from_arguments(cls, arguments: argparse.Namespace) -> Self:
        given = {field.name: vars(arguments).get(field.name) for field in dataclasses.fields(cls)}
        return cls(**{name: value for name, value in given.items() if value is not None})


def add_table_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "reading a table",
        "These are needed only where a message asks for one, or a note shows a wrong guess. A "
        "COLUMN is a number from 1, a name in the header, or 'last'. COLUMNS are a list such as "
        "x,y or 2,5-9 or 3-last.",
    ).add_argument
    add("--header", type=int, metavar="LINE", help="the line of the header, or 0 if there is none")
    add("--values", "--value", metavar="COLUMNS", help="where the values are")
    add("--ignore", action="append", metavar="COLUMNS", help="columns to skip")
    add("--time", metavar="COLUMNS", help="the time, or the date and the time of day, or 'none'")
    add("--decimal", choices=["point", "comma"], help="the decimal mark; the other marks thousands")
    add("--dates", choices=["day-first", "month-first", "year-first"], help="how to read 03/04/05")


def add_labelled_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading TRAIN and TEST").add_argument
    add("--label", metavar="COLUMN", help="where the labels are")
    add(
        "--label-case",
        choices=["ignore", "keep"],
        help="whether labels that differ only in case or spaces are one class or several",
    )
    add("--layout", choices=["wide", "long"], help="a line is a series (wide) or a point (long)")
    add("--id", metavar="COLUMNS", help="what tells one series from another in the long layout")


def add_readings_flags(parser: argparse.ArgumentParser) -> None:
    """For a parser that has the flags of `add_table_flags`."""
    add = parser.add_argument_group("reading times and values").add_argument
    add(
        "--where",
        action="append",
        metavar="COLUMN=TEXT",
        help="keep only such lines, for example those of one device",
    )
    add(
        "--duplicates",
        choices=["mean", "first", "last"],
        help="which value a repeated time gets; by default the mean, if few times repeat",
    )
    add(
        "--time-unit",
        choices=["s", "ms", "us", "ns", "excel", "none"],
        help="what a numeric time counts: units since 1970, Excel's days, or a plain position",
    )
