"""The Citus recipe of docs/sharding.md, on a coordinator and two workers."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import psycopg
import pytest

from harness.sql import scalar
from server.manual import examples, run_in_psql

SETUP, NEAREST, WITHIN, JOIN, SUBQUERY, SELF_JOIN, COLOCATED, FUNCTION, MANY, GROUPED = (
    example.sql for example in examples("sharding.md", "Citus")
)
SHARDS = 4
SETTINGS = {
    "shared_preload_libraries": "citus",
    "citus.enable_statistics_collection": "off",
    "citus.node_conninfo": "sslmode=disable",
    "max_prepared_transactions": 20,
    # The page's shards are too small for the index to pay.
    "enable_seqscan": "off",
    "jit": "off",
    "statement_timeout": "1min",
}


class Cluster(NamedTuple):
    db: psycopg.Connection
    workers: list
    query: str


@pytest.fixture(scope="module")
def cluster(need_extension, installation, tmp_path_factory):
    need_extension("citus")
    coordinator, *workers = servers = [installation.server(SETTINGS) for _ in range(3)]
    for server in servers:
        with server.connect() as db:
            db.execute("DROP EXTENSION timewarp; CREATE EXTENSION citus")
            # By default a node looks for itself on localhost, where these have no port.
            db.execute(f"ALTER SYSTEM SET citus.local_hostname = '{server.host}'")
        server.restart()
    with coordinator.connect() as db:
        db.execute(
            "SELECT citus_set_coordinator_host(%s, %s)", [coordinator.host, coordinator.port]
        )
        for worker in workers:
            db.execute("SELECT citus_add_node(%s, %s)", [worker.host, worker.port])
        run_in_psql(coordinator, db, tmp_path_factory.mktemp("citus"), SETUP)
        db.execute(FUNCTION)
        db.execute("""
            CREATE SCHEMA local;
            CREATE TABLE local.waves AS TABLE waves; CREATE TABLE local.probes AS TABLE probes""")
        yield Cluster(db, workers, scalar(db, "SELECT series::text FROM waves WHERE id = 700"))
    for server in servers:
        assert not server.crashed(), server.log()
        server.remove()


def run(cluster, statement):
    return cluster.db.execute(statement.replace(":'query'", f"'{cluster.query}'")).fetchall()


def on_one_server(cluster, statement):
    with cluster.db.transaction(force_rollback=True):
        cluster.db.execute("SET LOCAL search_path = local, public")
        cluster.db.execute("SET LOCAL timewarp.enable_nodes = off")
        return run(cluster, statement)


def explain(cluster, statement):
    """The plans of the shards, and how many rows they sent."""
    cluster.db.execute("SET citus.explain_all_tasks = on")
    plan = "\n".join(line for (line,) in run(cluster, f"EXPLAIN (ANALYZE, COSTS off) {statement}"))
    sent = re.search(r"Citus Adaptive\) \(actual \S+ rows=(\d+)", plan)
    return plan.split("->  Task\n")[-SHARDS:], int(sent[1])


@pytest.mark.parametrize("statement", [NEAREST, SUBQUERY], ids=["constant", "subquery"])
def test_each_shard_sends_its_nearest_rows_from_its_index(cluster, statement):
    assert run(cluster, statement) == on_one_server(cluster, statement)
    tasks, sent = explain(cluster, statement)
    assert ["Index Entries" in task for task in tasks] == [True] * SHARDS
    assert sent == 10 * SHARDS


@pytest.mark.parametrize(
    "statement", [WITHIN, JOIN, SELF_JOIN], ids=["threshold", "reference table", "self-join"]
)
def test_each_shard_searches_and_sends_only_its_matches(cluster, statement):
    expected = sorted(on_one_server(cluster, statement))
    assert len(expected) > 3
    assert sorted(run(cluster, statement)) == expected
    tasks, sent = explain(cluster, statement)
    assert ["Warp Search" in task for task in tasks] == [True] * SHARDS
    assert statement != WITHIN or all("Index Entries" in task for task in tasks)
    assert sent == len(expected)


def test_pairs_within_a_device_are_found_on_its_shard(cluster):
    statement = COLOCATED.replace("a.id < b.id", "a.id < b.id AND a.id > 1800")
    expected = sorted(on_one_server(cluster, statement))
    assert sorted(run(cluster, statement)) == expected != []
    assert explain(cluster, statement)[1] == len(expected)


def test_a_float8_parameter_reaches_the_index(cluster):
    statement = NEAREST.replace(":'query'", ":'query'::float8[]")
    assert run(cluster, statement) == on_one_server(cluster, NEAREST)
    assert all("Index Entries" in task for task in explain(cluster, statement)[0])
    values = scalar(cluster.db, "SELECT %s::float8[]", cluster.query)
    # The server turns to a generic plan after five.
    for _ in range(7):
        found = cluster.db.execute(NEAREST.replace(":'query'", "%s"), [values], prepare=True)
        assert found.fetchall() == on_one_server(cluster, NEAREST)


def test_a_float8_column_is_rounded_and_searched_as_on_one_server(cluster):
    db = cluster.db
    db.execute("CREATE TABLE wide (device int, id bigint, series float8[])")
    db.execute("SELECT create_distributed_table('wide', 'device', colocate_with => 'waves')")
    db.execute("INSERT INTO wide TABLE waves")
    db.execute("CREATE INDEX ON wide USING timewarp (series)")
    for statement in (NEAREST, WITHIN):
        wide = statement.replace("waves", "wide")
        assert sorted(run(cluster, wide)) == sorted(on_one_server(cluster, statement))
        assert all("Index Entries" in task for task in explain(cluster, wide)[0])

    rounded = "SELECT dtw(ARRAY[{}]::float8[], '{{0}}') FROM wide WHERE id = 1"
    assert scalar(db, rounded.format("1e-60 * id, 1")) == 1
    warnings = []
    db.add_notice_handler(lambda notice: warnings.append(notice.message_primary))
    db.execute(rounded.format("1780000000 + id, 1780000060"))
    assert ["rounding" in each for each in warnings] == [True]


def test_a_function_gives_the_nearest_rows_for_many_queries(cluster):
    lateral = """
        SELECT p.id, nearest.* FROM probes p, LATERAL (
            SELECT id, dtw(series, p.series, 6) FROM waves ORDER BY 2, 1 LIMIT 3) nearest"""
    with pytest.raises(psycopg.errors.FeatureNotSupported):
        run(cluster, lateral)
    assert sorted(run(cluster, MANY)) == sorted(on_one_server(cluster, lateral))


def test_warp_nearest_runs_on_the_workers_only_if_grouped_by_the_distribution_column(cluster):
    ungrouped = GROUPED.replace(" GROUP BY device", "")
    assert run(cluster, GROUPED) == run(cluster, ungrouped) == on_one_server(cluster, NEAREST)
    assert explain(cluster, GROUPED)[1] == 10 * SHARDS
    aggregate = "SELECT warp_nearest(id, series, dtw_query(:'query'), 10) FROM waves"
    assert explain(cluster, aggregate)[1] == 2000


@pytest.mark.parametrize(
    "aggregate",
    [
        "series_agg(id, series[9])",
        "series_resample(id, series[9], 100, 'mean')",
        "series_stats(series)::text",
        "dtw_search(to_timestamp(id), series[9], dtw_query('{1,2,4}'), 2)::text",
    ],
    ids=lambda call: call.partition("(")[0],
)
def test_readings_are_aggregated_on_the_shard_of_their_device(cluster, aggregate):
    statement = f"SELECT device, {aggregate} FROM waves GROUP BY device ORDER BY device"
    assert run(cluster, statement) == on_one_server(cluster, statement)
    assert explain(cluster, statement)[1] == 10


def wait_for_a_lock(db):
    deadline = time.monotonic() + 30
    while not scalar(db, "SELECT count(*) FROM pg_locks WHERE NOT granted"):
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("statement", [NEAREST, JOIN, MANY], ids=["nearest", "join", "many"])
def test_a_worker_that_stops_gives_an_error(cluster, statement):
    expected = sorted(run(cluster, statement))
    worker = cluster.workers[1]
    shard = scalar(
        cluster.db,
        "SELECT min(shard_name) FROM citus_shards WHERE shard_name ~ '^waves' AND nodename = %s",
        worker.host,
    )
    holder = worker.connect()
    holder.execute(f"SET citus.enable_manual_changes_to_shards = on; BEGIN; LOCK {shard}")
    try:
        with ThreadPoolExecutor() as pool:
            answer = pool.submit(run, cluster, statement)
            wait_for_a_lock(holder)
            worker.stop("immediate")
            assert isinstance(answer.exception(), psycopg.OperationalError)
        with pytest.raises(psycopg.errors.ConnectionFailure):
            run(cluster, statement)
    finally:
        holder.close()
        worker.restart()
    assert sorted(run(cluster, statement)) == expected
