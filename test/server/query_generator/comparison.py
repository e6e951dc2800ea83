"""Runs a case with the plan nodes on and off, and says what a user could tell apart."""

import contextlib
import re
import threading
import time
from dataclasses import dataclass, field, replace

import psycopg

from harness.sql import scalar
from server.query_generator.small_tables import (
    HIDDEN,
    PROBES,
    create_counting_functions,
    create_small_tables,
)
from server.query_generator.tables import create_tables

SCHEMAS = ("plain", "indexed")
CRASH = "the server crashed"
# What must be equal, besides the error.
FACETS = ("rows", "notices", "locks", "warnings", "volatile_calls")
# The cursor cannot name its row, or move backward.
CURSOR_ERRORS = ("24000", "55000")
DIVISION_BY_ZERO = "22012"
LOCKABLE = {"probes", "flags", "items", "item_parts"}
LOCKABLE |= {"q", "t", "parts", "slices", "doubles", "heirs", "guarded", "mixed", "broken"}
WRITTEN = re.compile(r"(?:UPDATE(?= \w+ (?:\w )?SET)|DELETE FROM|INSERT INTO) (\w+)")
# The numbers that EXPLAIN gives for any node. The server's own scans count hidden rows there too.
SERVER_NUMBERS = ("Actual ", "Rows Removed by ")


@dataclass
class Observation:
    rows: list = field(default_factory=list)
    # The SQLSTATE. The statements after an error are not run.
    error: str | None = None
    locks: list = field(default_factory=list)
    warnings: list = field(default_factory=list)
    # What PL/pgSQL has fetched.
    notices: list = field(default_factory=list)
    volatile_calls: list = field(default_factory=list)
    stable_calls: set = field(default_factory=set)
    has_waited: bool = False
    message: str = ""

    def hear(self, notice):
        text = notice.message_primary
        if notice.severity_nonlocalized == "WARNING":
            self.warnings.append(text)
        elif text.startswith("call volatile"):
            self.volatile_calls.append(text)
        elif text.startswith("call "):
            self.stable_calls.add(text)
        else:
            self.notices.append(text)


def begin(db, case, schema, nodes):
    db.execute(f"""DEALLOCATE ALL; SET LOCAL ROLE generated; {case.settings};
                   SET LOCAL search_path = {schema}, public;
                   SET LOCAL timewarp.enable_nodes = {nodes}""")


def locked_rows(db, case):
    """A row's xmax names the transaction that has locked it."""
    tables = LOCKABLE.intersection(re.findall(r"\w+", " ".join(case.statements)))
    query = "SELECT '{0}', id FROM {0} WHERE xmax = pg_current_xact_id()::xid"
    return sorted(row for table in tables for row in db.execute(query.format(table)))


def contrast(expected, found):
    """From the first place where two lists, or lists of lists, differ."""
    if not (isinstance(expected, list) and isinstance(found, list)):
        return f"{found!s:.150} for {expected!s:.150}"
    for first, second in zip(expected, found, strict=False):
        if first != second:
            return f"{len(found)} for {len(expected)}, first {contrast(first, second)}"
    return f"{len(found)} for {len(expected)}"


def differences(expected, found, facets):
    if found.error != expected.error:
        return [f"error: {found.error} for {expected.error} ({found.message or expected.message})"]
    pairs = {facet: (getattr(expected, facet), getattr(found, facet)) for facet in facets}
    # As text, NaN equals itself.
    return [
        f"{name}: {contrast(*pair)}" for name, pair in pairs.items() if len({*map(str, pair)}) > 1
    ]


def our_counters(plan):
    if plan["Node Type"] == "Custom Scan":
        for name, value in plan.items():
            if type(value) is int and not name.startswith(SERVER_NUMBERS):
                yield name, value, plan["Actual Loops"]
    for child in plan.get("Plans", []):
        yield from our_counters(child)


class Comparer:
    """It needs a server to itself, since a case may crash it."""

    def __init__(self, server):
        self.server = server
        self.connect()
        self.db.execute("CREATE ROLE generated")
        create_counting_functions(self.db)
        for schema in SCHEMAS:
            create_tables(self.db, schema, indexed=schema == "indexed")
            create_small_tables(self.db, schema, indexed=schema == "indexed")
        self.db.execute("VACUUM ANALYZE")
        self.db.execute("CHECKPOINT")

    def connect(self):
        self.db, self.other = self.server.connect(), self.server.connect()

    def close(self):
        self.db.close()
        self.other.close()

    def faults(self, case):
        """Each is a line that starts with the schema and what differs."""
        found, off = [], {}
        for schema in SCHEMAS:
            off[schema] = self.observe(case, schema, "off")
            on = self.observe(case, schema, "on")
            expected = off[schema]
            # If the nodes have skipped the failing row, the rest of the answer must still be right.
            if case.skippable_division and expected.error == DIVISION_BY_ZERO and not on.error:
                expected = self.observe(case.without_failing_division(), schema, "off")
            lines = differences(expected, on, FACETS)
            # A cursor over an index scan may refuse a move that one over a sort allows.
            if off[schema].error in CURSOR_ERRORS and not differences(off["plain"], on, FACETS):
                lines = []
            # An index spares a stable function some rows, and a node need not use the index.
            given = off["plain"].stable_calls | off[schema].stable_calls
            if (extra := on.stable_calls - given) and not lines:
                lines.append(
                    f"stable_calls: {len(extra)} that the plain plan lacks, as {min(extra)}"
                )
            for nodes, seen in [("off", off[schema]), ("on", on)]:
                calls = [*seen.volatile_calls, *seen.stable_calls]
                if hidden := [each for each in calls if int(each.split()[2]) > HIDDEN]:
                    lines.append(f"hidden rows: with the nodes {nodes}, as {min(hidden)}")
            # Class 22 is bad data. Any other error is the generator's fault, or the index's.
            if off[schema].error and not off[schema].error.startswith(("22", *CURSOR_ERRORS)):
                lines.append(f"without the nodes: {off[schema].error} {off[schema].message}")
            if case.policy_table and not on.error:
                lines += self.counters_of_hidden_rows(case, schema)
            found += [f"{schema}, {line}" for line in lines]
        if case.holds_for_any_index:
            lines = differences(off["plain"], off["indexed"], ("rows", "notices"))
            found += [f"index alone, {line}" for line in lines]
        return found

    def observe(self, case, schema, nodes):
        seen, db = Observation(), self.db
        db.add_notice_handler(seen.hear)
        try:
            with self.concurrently(case, schema, seen), db.transaction(force_rollback=True):
                begin(db, case, schema, nodes)
                for statement in case.statements:
                    cursor = db.execute(statement)
                    if cursor.description:
                        seen.rows.append(cursor.fetchall())
                if scalar(db, "SELECT pg_current_xact_id_if_assigned() IS NOT NULL"):
                    seen.locks = locked_rows(db, case)
        except psycopg.Error as error:
            seen.error = error.sqlstate or type(error).__name__
            seen.message = str(error).partition("\n")[0]
        db.remove_notice_handler(seen.hear)
        # Rows that are not sorted may reach a function in any order.
        seen.volatile_calls.sort()
        if db.broken:
            seen.error = CRASH
            self.recover()
        elif written := set(WRITTEN.findall(" ".join(case.statements))):
            # The planner goes by a table's size, which dead rows must not change for later runs.
            db.execute(f"VACUUM {', '.join(f'{schema}.{table}' for table in written)}")
        return seen

    def recover(self):
        self.close()
        self.server.restart("immediate")
        self.connect()

    @contextlib.contextmanager
    def concurrently(self, case, schema, seen):
        if case.concurrent_change is None:
            yield
            return
        other, pid, is_over = self.other, self.db.info.backend_pid, threading.Event()
        other.execute(f"SET search_path = {schema}; TRUNCATE flags; INSERT INTO flags TABLE probes")
        other.execute(f"BEGIN; {case.concurrent_change}")

        def commit_when_waited_for():
            # A crash takes this connection too.
            with contextlib.suppress(psycopg.OperationalError):
                while not (seen.has_waited or is_over.is_set()):
                    time.sleep(0.001)
                    seen.has_waited = scalar(other, f"SELECT pg_blocking_pids({pid}) <> '{{}}'")
                other.execute("COMMIT")

        thread = threading.Thread(target=commit_when_waited_for)
        thread.start()
        try:
            yield
        finally:
            is_over.set()
            thread.join()

    def counters_of_hidden_rows(self, case, schema):
        """No node may count more than each visible row once for each query series, or each run."""
        [query] = case.statements
        explain = f"EXPLAIN (ANALYZE, BUFFERS off, COSTS off, TIMING off, FORMAT json) {query}"
        count = f"SELECT count(*) FROM {case.policy_table}"
        seen = self.observe(replace(case, statements=[explain, count]), schema, "on")
        if seen.error:
            return [f"EXPLAIN ANALYZE: {seen.error} {seen.message}"]
        [[([explained],)], [(visible,)]] = seen.rows
        queries = PROBES if "probes a" in query else 1
        return [
            f"counters: {name} is {value}, where {visible} rows are visible"
            for name, value, runs in our_counters(explained["Plan"])
            if value > visible * max(queries, runs)
        ][:1]
