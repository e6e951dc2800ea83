"""What a failing seed prints: how to run it alone, its SQL, what differs, and both plans."""

from dataclasses import replace

from server.query_generator.comparison import SCHEMAS

EXPLAINABLE = ("SELECT", "WITH", "INSERT", "UPDATE", "DELETE", "DECLARE", "EXECUTE")


def plan(comparer, case, schema, nodes, options="COSTS off"):
    """Of the case's first query, or else the error that EXPLAIN ends in."""
    statements = []
    for statement in case.statements:
        query = case.query_in_block if statement.startswith("DO") else statement
        if query.startswith(EXPLAINABLE):
            statements.append(f"EXPLAIN ({options}) {query}")
            break
        statements.append(statement)
    explained = replace(case, statements=statements, concurrent_change=None)
    seen = comparer.observe(explained, schema, nodes)
    if seen.error:
        return f"{seen.error}: {seen.message}"
    return "\n".join(line for (line,) in seen.rows[-1])


def full_report(comparer, seed, case, faults):
    schema = next((each for each in SCHEMAS if faults[0].startswith(each)), "indexed")
    lines = [
        f"seed {seed}; to run it alone:",
        f"FIRST_SEED={seed} GENERATED_QUERIES=1 scripts/test server -k every_plan",
        str(case),
        *faults,
    ]
    if case.statements[0].startswith("DO"):
        lines.append("-- The block's query is planned by itself here. PL/pgSQL's plan may differ.")
    for nodes in ("off", "on"):
        lines += [f"-- Schema {schema}, nodes {nodes}", plan(comparer, case, schema, nodes)]
    return "\n".join(lines)
