"""Generated queries give the same rows with and without the plan nodes, and indexes."""

import collections
import os

import psycopg
import pytest

from server.query_generator import Generator, create_tables

# For a longer search, as in GENERATED_QUERIES=20000.
COUNT = int(os.environ.get("GENERATED_QUERIES", "300"))
PIECES = 6


@pytest.fixture(scope="module")
def tables(module_db):
    module_db.execute("CREATE ROLE generated")
    create_tables(module_db, "plain", indexed=False)
    create_tables(module_db, "indexed", indexed=True)
    yield module_db
    module_db.execute("DROP OWNED BY generated; DROP ROLE generated")


def outcome(db, case, schema, nodes, statements=None):
    """The rows of each statement, or the code of the error."""
    try:
        with db.transaction(force_rollback=True):
            db.execute(f"""DEALLOCATE ALL; SET LOCAL ROLE generated; {case.settings};
                           SET LOCAL search_path = {schema}, public;
                           SET LOCAL timewarp.enable_nodes = {nodes}""")
            cursors = map(db.execute, statements or case.statements)
            return [each.fetchall() for each in cursors if each.description]
    except psycopg.DataError as error:
        return error.sqlstate


@pytest.mark.parametrize("piece", range(PIECES))
def test_every_plan_gives_the_same_answer(tables, piece):
    faults = []
    for seed in range(piece, COUNT, PIECES):
        case = Generator(seed).case()
        expected = outcome(tables, case, "plain", "off")
        for schema, nodes in [("plain", "on"), ("indexed", "on"), ("indexed", "off")]:
            try:
                found = outcome(tables, case, schema, nodes)
            except psycopg.Error as error:
                found = error
            if found != expected:
                faults.append(
                    f"seed {seed}, {schema}, nodes {nodes}: {found!s:.200} for {expected!s:.200}\n"
                    f"{case.settings}; {'; '.join(case.statements)}"
                )
        assert not tables.broken, faults[-3]
    assert not faults, "\n\n".join(faults)


def test_the_queries_reach_every_node_and_errors(tables):
    wanted = ["Warp Distances", "Computed in Lanes", "Blocks of Outer Rows", "Index Entries"]
    wanted += ["First Filter", "Gather", "Append", "LockRows", "Anti Join", "22"]
    seen = collections.Counter()
    for seed in range(400):
        case = Generator(seed).case()
        if not case.statements[0].startswith("SET"):
            explain = [f"EXPLAIN (ANALYZE, COSTS off, TIMING off) {case.statements[0]}"]
            plan = outcome(tables, case, ("plain", "indexed")[seed % 2], "on", explain)
            if isinstance(plan, str):
                seen[plan[:2]] += 1
            elif "Warp" in str(plan):
                seen.update(each for each in wanted[:-1] if each in str(plan))
    assert set(seen) == set(wanted), seen
