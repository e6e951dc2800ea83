"""No generated statement can tell whether the plan nodes, or indexes, are there."""

import collections
import os

import psycopg
import pytest

from server.query_generator import case_for, is_served
from server.query_generator.comparison import CRASH, SCHEMAS, Comparer, begin
from server.query_generator.report import full_report, plan
from server.query_generator.terms import Case

# For a longer search, as in GENERATED_QUERIES=20000 FIRST_SEED=1000000.
COUNT = int(os.environ.get("GENERATED_QUERIES", "1200"))
FIRST_SEED = int(os.environ.get("FIRST_SEED", "0"))
# It has no factor in common with the period of is_served, so each piece has both kinds of case.
PIECES = 6
# A piece's later failures get a line each.
FULL_REPORTS = 3


@pytest.fixture(scope="module")
def comparer(installation):
    # Autovacuum would change statistics between the two runs of a case.
    settings = {"jit": "off", "statement_timeout": "1min", "autovacuum": "off"}
    # The counting functions' notices are for the client only, and most errors are expected.
    server = installation.server(settings | {"log_min_messages": "log"})
    made = Comparer(server)
    yield made
    made.close()
    server.remove()


def outcome(db, case, schema, nodes):
    """The rows of each statement, or the code of the error. For tests with tables of their own."""
    try:
        with db.transaction(force_rollback=True):
            begin(db, case, schema, nodes)
            cursors = map(db.execute, case.statements)
            return [each.fetchall() for each in cursors if each.description]
    except psycopg.DataError as error:
        return error.sqlstate


@pytest.mark.parametrize("piece", range(min(PIECES, COUNT)))
def test_every_plan_gives_the_same_answer(comparer, piece):
    reports = []
    for seed in range(FIRST_SEED + piece, FIRST_SEED + COUNT, PIECES):
        case = case_for(seed)
        if faults := comparer.faults(case):
            if len(reports) < FULL_REPORTS:
                reports.append(f"{full_report(comparer, seed, case, faults)}\n")
            else:
                reports.append(f"seed {seed}: {faults[0]}")
    if reports:
        pytest.fail("\n".join(reports), pytrace=False)


def plans_with_nodes(comparer, seeds, options):
    plans = [plan(comparer, case_for(seed), SCHEMAS[seed % 2], "on", options) for seed in seeds]
    return [each for each in plans if "Warp" in each]


def test_the_served_queries_reach_every_node(comparer):
    wanted = {"Warp Search", "Warp Read Ahead", "Warp Distances", "series_idx", "Gather"}
    wanted |= {"Append", "never executed", "Anti Join", "SubPlan", "doubles"}
    seeds = [seed for seed in range(1200) if is_served(seed)]
    plans = plans_with_nodes(comparer, seeds, "ANALYZE, COSTS off, TIMING off")
    assert {word for word in wanted if any(word in each for each in plans)} == wanted
    assert len(plans) > 0.4 * len(seeds)


def test_many_of_the_other_statements_use_a_node(comparer):
    """The share is lower, since many of them are there to be refused."""
    seeds = [seed for seed in range(500) if not is_served(seed)]
    assert len(plans_with_nodes(comparer, seeds, "COSTS off")) > 0.2 * len(seeds)


def test_the_other_statements_have_every_effect_that_is_compared(comparer):
    seen = collections.Counter()
    for seed in range(500):
        if is_served(seed):
            continue
        case = case_for(seed)
        observed = comparer.observe(case, "plain", "off")
        seen.update(name for name, value in vars(observed).items() if value)
        seen[observed.error] += 1
        seen["guarded"] += "bad_" in str(case) and not observed.error
        seen["policy"] += bool(case.policy_table and observed.rows[0])
    wanted = ["rows", "locks", "warnings", "notices", "volatile_calls", "stable_calls"]
    wanted += ["has_waited", "guarded", "policy", "22012", "22023"]
    assert all(seen[each] for each in wanted), seen


ON = "current_setting('timewarp.enable_nodes')::bool"


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        (f"SELECT {ON}", "rows"),
        (f"SELECT 1 / (NOT {ON})::int", "error: 22012"),
        (f"SELECT FROM probes WHERE {ON} FOR SHARE", "locks"),
        (f"SELECT FROM bad_doubles WHERE {ON} AND id = 7 AND dtw(series, series) > 0", "warnings"),
        (f"SELECT FROM ids WHERE {ON} AND count_volatile(id, id) < 0", "volatile_calls"),
        (f"SELECT FROM ids WHERE {ON} AND count_stable(id, id) < 0", "stable_calls"),
        ("SELECT count_stable(1, 5001)", "hidden rows"),
        (
            "RESET ROLE; SELECT pg_terminate_backend(pg_backend_pid())",
            f"without the nodes: {CRASH}",
        ),
    ],
)
def test_a_difference_is_reported(comparer, statement, fault):
    faults = comparer.faults(Case("SET LOCAL enable_sort = on", statement.split(";")))
    assert faults[0].startswith(f"plain, {fault}"), faults


@pytest.mark.parametrize(
    ("statement", "faults"),
    [
        (f"SELECT CASE WHEN {ON} THEN 1 ELSE 1 / b.divisor END", []),
        (f"SELECT CASE WHEN {ON} THEN 2 ELSE 1 / b.divisor END", ["rows", "rows"]),
        (f"SELECT CASE WHEN {ON} THEN 1 / b.divisor ELSE 1 END", ["error", "error"]),
    ],
    ids=["skipped", "skipped with a wrong answer", "raised only by the nodes"],
)
def test_the_nodes_may_only_skip_a_failing_division(comparer, statement, faults):
    statements = [f"{statement} FROM bad_items b"]
    case = Case("SET LOCAL enable_sort = on", statements, skippable_division="1 / b.divisor")
    assert [each.split()[1].rstrip(":") for each in comparer.faults(case)] == faults


def test_a_report_has_the_seed_the_sql_and_both_plans(comparer):
    query = "SELECT id FROM t ORDER BY dtw(series, '{1,2}') LIMIT 1"
    case = Case("SET LOCAL enable_sort = on", [query])
    head, off, on = full_report(comparer, 7, case, ["plain, rows"]).split("-- Schema plain")
    assert "FIRST_SEED=7 " in head and query in head
    assert "Seq Scan" in off and "Warp" not in off
    assert "Warp Search" in on
