"""Tells the labels and the other columns of a wide table from its values."""

import math
import re
import statistics
from collections import Counter
from itertools import pairwise

from demonstration.choices import Choices
from demonstration.delimited_file import Row
from demonstration.layout import TOTAL
from demonstration.numerals import as_number, is_text
from demonstration.table import ID_NAME, INDEX_NAME, LABEL_NAME, NOTE_NAME, Table
from demonstration.text_file import FileError

# So many columns at each end of a line may be numbers that are no values.
EDGE = 4
# A column is not taken for values if they would look like it less often than this.
CHANCE = 0.01
# In fewer rows, values may well have as little variety as classes.
MANY_ROWS = 20
UNLIKE = "numbers unlike the values"


def ends_in_label(table: Table, choices: Choices) -> bool:
    """Whether the last cells belong together, however long the lines are."""
    last = [row.fields[-1] for row in table.rows]
    if all(len(row.fields) > 1 for row in table.rows) and all(map(is_text, last)):
        return table.header is None or table.kind(table.width - 1) != "empty"
    if table.header or choices.label:
        return table.header is None and choices.label == "last"
    numbers = [as_number(field) for field in last]
    is_whole = all(number is not None and number.is_integer() for number in numbers)
    return is_whole and _has_fractions(table, 0) and (len(set(last)) > 1 or _is_measured(table, 0))


def last_cell_at(column: int, row: Row) -> Row:
    *rest, last = row.fields
    return Row(row.line, [*rest, *[""] * (column - len(rest)), last])


def _is_whole(table: Table, at: int) -> bool:
    numbers = table.numbers(at)
    return len(numbers) == len(table.rows) and all(map(float.is_integer, numbers))


def _recurs(table: Table, at: int) -> bool:
    return 2 * table.distinct(at) <= len(table.rows)


def _has_fractions(table: Table, at: int) -> bool:
    return table.kind(at) == "number" and not all(map(float.is_integer, table.numbers(at)))


def _is_measured(table: Table, at: int) -> bool:
    """Classes may be called 0.5 and 1.5, but then they recur."""
    return _has_fractions(table, at) and not _recurs(table, at)


def other_columns(table: Table, columns: list[int], has_values: bool) -> dict[int, str]:
    """Those that hold no values, and what they hold."""
    found = {}
    for at in columns:
        kind = table.kind(at)
        if kind in ("text", "time"):
            found[at] = "text" if kind == "text" else "dates or times"
        elif table.is_named(at, INDEX_NAME) and all(each in found for each in columns if each < at):
            found[at] = "an index"
        elif table.is_named(at, ID_NAME):
            found[at] = "an identifier"
        elif at == table.width - 1 and table.is_named(at, TOTAL):
            found[at] = "a total"
        elif has_values:
            found[at] = "not among --values"
    rest = [at for at in columns if at not in found and table.kind(at) != "empty"]
    for side in (rest, rest[::-1]):
        for count, at in enumerate(side[:EDGE]):
            inner = [each for each in side[count + 1 :] if each not in found]
            if not is_numbered(table, at) and inner and _is_code(table, at, inner):
                found[at] = UNLIKE
            # The first column is the label unless something else is, so the next may be a code.
            elif at != columns[0] and not table.is_named(at, LABEL_NAME):
                break
    return found


def name_shape(name: str) -> str:
    return re.sub(r"-?\d+([.,]\d+)?", "0", name)


def is_numbered(table: Table, at: int) -> bool:
    """As t7 is, among t1, t2 and so on, unless they merely count all the columns."""
    shapes = [name_shape(table.name(each)) for each in table.free()]
    named = [shape for shape in shapes if shape]
    return "0" in shapes[table.free().index(at)] and len(set(named)) > 1


def _is_code(table: Table, at: int, inner: list[int]) -> bool:
    """Whether it numbers rows, subjects or classes. `inner` are the columns from it inwards."""
    rows = len(table.rows)
    if not _is_whole(table, at) or table.distinct(at) == 1:
        return False
    if rows > 4 and table.counts_rows(at):
        return True
    near = inner[: 2 * EDGE + 1]
    # Other codes beside it say nothing about the values.
    near = [each for each in near if not (_is_whole(table, each) and _recurs(table, each))] or near
    numbers = [number for each in near for number in table.numbers(each)]
    whole = sum(map(float.is_integer, numbers)) / max(len(numbers), 1)
    if whole < 0.5:
        return whole**rows < CHANCE
    return rows > 4 and _stands_out(table, at, near)


def _stands_out(table: Table, at: int, near: list[int]) -> bool:
    """Among whole values, a code differs from its neighbours in order, variety or scale."""
    own = table.numbers(at)
    others = list(filter(None, map(table.numbers, near)))
    if _is_in_runs(own) and not all(map(_is_in_runs, others[:EDGE])):
        return True
    varieties = [len(set(each)) for each in others]
    if len(own) >= MANY_ROWS and 3 * len(set(own)) <= min(varieties):
        return True
    apart = [each for each in others if max(own) < min(each) or max(each) < min(own)]
    if 2 * len(apart) <= len(others):
        return False
    low, high = min(map(min, others)), max(map(max, others))
    is_far = len(others) > 2 and max(min(own) - high, low - max(own)) > 3 * (high - low) > 0
    return is_far or 2 * len(set(own)) <= statistics.median(varieties)


def _is_in_runs(numbers: list[float]) -> bool:
    """As the lines of one subject follow each other, and values hardly do by chance."""
    counts = Counter(numbers).values()
    steps = [b - a for a, b in pairwise(numbers) if a != b]
    if not steps:
        return True
    # The logarithm of the chance that shuffled lines would be sorted.
    chance = sum(math.lgamma(count + 1) for count in counts) - math.lgamma(len(numbers) + 1)
    if set(steps) == {1}:
        return chance < math.log(CHANCE)
    expected = len(numbers) - sum(count * count for count in counts) / len(numbers)
    if len(steps) < len(counts):
        return chance + math.lgamma(len(counts) + 1) < 2 * math.log(CHANCE)
    return expected >= MANY_ROWS / 2 and 4 * len(steps) <= expected


def label_column(table: Table, others: dict[int, str], columns: list[int]) -> int:
    if not columns:
        raise FileError("no column is left for the labels; name it with --label")
    start = next((at for at in columns if others.get(at) != "an index"), columns[0])
    # Among other columns, y is rather a coordinate.
    named = [
        at
        for at in columns
        if table.is_named(at, LABEL_NAME)
        and (table.name(at).lower() != "y" or at in (start, table.width - 1))
    ]
    if len(named) > 1:
        named = [at for at in named if table.name(at).lower() != "y"]
    if named:
        return _only(table, named)

    candidates = [at for at, what in others.items() if what in ("text", UNLIKE)]
    candidates += [at for at, what in others.items() if what == "not among --values"]
    first, last = columns[0], columns[-1]
    # By custom the label comes first, or right after the index or the subject.
    lead = next((at for at in columns if at not in others or at in candidates), first)
    could_lead = lead == first or (_is_whole(table, lead) and not is_numbered(table, lead))
    if lead not in candidates and could_lead and not _is_measured(table, lead):
        is_index_a_label = lead != first and table.distinct(first) < len(table.rows)
        is_value = any(others[at] == "text" and _recurs(table, at) for at in candidates)
        if not is_index_a_label and (_recurs(table, lead) or not is_value):
            candidates.append(lead)
    if not candidates and (first in others or table.kind(first) == "empty"):
        # pandas writes its index under an empty name, whether that counts the rows or labels them.
        has_count = table.counts_rows(first) or table.distinct(first) == len(table.rows)
        is_next = has_count and table.name(lead) == "0" and _is_whole(table, lead)
        return lead if is_next else first
    if not candidates:
        if _is_whole(table, last) and not is_numbered(table, last):
            return last
        raise FileError(
            f"column {table.title(first)} looks like values, and no other like labels; "
            "name the labels with --label COLUMN"
        )
    for test in (
        lambda at: not table.is_named(at, NOTE_NAME) and not table.is_named(at, ID_NAME),
        lambda at: all(table.column(at)),
        lambda at: table.distinct(at) > 1,
    ):
        candidates = list(filter(test, candidates)) or candidates
    # What never recurs names the rows, unless there is one row of each class.
    if any(_recurs(table, at) for at in candidates):
        candidates = [at for at in candidates if table.distinct(at) < len(table.rows)]
    [best, *rest] = candidates
    # A name for each row, such as a file's, may stand before the number of its class.
    if not rest and table.distinct(best) == len(table.rows) and best + 1 in columns:
        candidates += [best + 1] if _may_be_classes(table, best + 1) else []
    is_weak = not rest and table.kind(best) == "number"
    is_weak = is_weak and (_has_fractions(table, best) or not _recurs(table, best))
    if is_weak and last not in (*candidates, *others) and _may_be_classes(table, last):
        candidates.append(last)
    return _only(table, candidates)


def _may_be_classes(table: Table, at: int) -> bool:
    is_code = _is_whole(table, at) and _recurs(table, at) and table.distinct(at) > 1
    return is_code and not is_numbered(table, at)


def _only(table: Table, candidates: list[int]) -> int:
    if len(candidates) > 1:
        raise FileError(
            f"any of columns {table.titles(sorted(candidates))} may hold the labels; "
            "name one with --label COLUMN"
        )
    return candidates[0]
