"""The postgres_fdw recipe of docs/sharding.md, on a coordinator and two shards."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import psycopg
import pytest

from harness import data
from harness.server import Server
from harness.sql import load_series, scalar
from server.manual import examples, run_in_psql

PAGE = [example.sql for example in examples("sharding.md", "postgres_fdw")]
SHARD, COORDINATOR, BEFORE_17, MADE_UP, LOAD, WITHIN, SETTING, GROUPED, UNION = (
    sql.replace(":'query'", "$1") for sql in PAGE
)
NEAREST = "SELECT id, dtw(series, $1, 13) FROM new_beats ORDER BY 2, 1 LIMIT 10"
WALKS = data.random_walks(600, 64, seed=4)
QUERY = WALKS[0]


class Cluster(NamedTuple):
    coordinator: Server
    db: psycopg.Connection
    shards: list


@pytest.fixture(scope="module")
def cluster(installation):
    servers = [installation.server({"statement_timeout": "1min"}) for _ in range(3)]
    coordinator, *shards = servers
    recipe = COORDINATOR
    for number, shard in enumerate(shards):
        with shard.connect() as db:
            db.execute(SHARD)
        recipe = recipe.replace(
            f"'shard{number}.example.com'", f"'{shard.host}', port '{shard.port}'"
        )
    assert "example.com" not in recipe
    with coordinator.connect() as db:
        db.execute(recipe)
        if db.info.server_version < 170000:
            db.execute(BEFORE_17)
        # Each series three times, so that ties span the shards.
        load_series(db, "new_beats", WALKS.repeat(3, axis=0))
        db.execute(LOAD)
        db.execute(SETTING)
        yield Cluster(coordinator, db, shards)
    for server in servers:
        assert not server.crashed()
        server.remove()


def run(db, statement):
    return db.execute(statement.replace("%", "%%").replace("$1", "%(q)s"), {"q": QUERY}).fetchall()


def foreign_scans(plan):
    if plan["Node Type"] == "Foreign Scan":
        yield plan
    for child in plan.get("Plans", []):
        yield from foreign_scans(child)


def rows_from_shards(explained, function):
    [([result],)] = explained
    scans = list(foreign_scans(result["Plan"]))
    assert [function in scan["Remote SQL"] for scan in scans] == [True, True]
    return sum(scan["Actual Rows"] for scan in scans)


def explain(db, statement):
    return run(db, f"EXPLAIN (ANALYZE, VERBOSE, FORMAT json) {statement}")


def skip_if_not_async(db, statement):
    if statement == UNION and db.info.server_version < 150000:
        pytest.skip("UNION ALL of aggregates is asynchronous from PostgreSQL 15 on")


@pytest.mark.parametrize("more", ["", ", metric => 'sqeuclidean', options => '{\"penalty\": 0.1}'"])
def test_a_threshold_search_sends_only_its_matches(cluster, more):
    statement = WITHIN.replace("=> 13", f"=> 13{more}")
    expected = run(cluster.db, f"SELECT id FROM new_beats WHERE dtw(series, $1, 13{more}) <= 20")
    assert 3 < len(expected) < len(WALKS)
    assert sorted(run(cluster.db, statement)) == sorted(expected)
    assert rows_from_shards(explain(cluster.db, statement), "dtw_within") == len(expected)


@pytest.mark.parametrize("statement", [GROUPED, UNION], ids=["grouped", "union"])
def test_each_shard_sends_one_row_of_neighbors(cluster, statement):
    assert run(cluster.db, statement) == run(cluster.db, NEAREST)
    assert rows_from_shards(explain(cluster.db, statement), "warp_nearest") == 2


def test_the_examples_run_in_psql(cluster, tmp_path):
    script = "".join(PAGE[PAGE.index(MADE_UP) :])
    emptied = "BEGIN; DROP TABLE new_beats; DELETE FROM beats;"
    printed = run_in_psql(cluster.coordinator, cluster.db, tmp_path, f"{emptied}{script}ROLLBACK")
    within, grouped, union = re.split(r"^ +id\b.*\n-.*\n", printed, flags=re.MULTILINE)[1:]
    assert "7" in within.split()
    assert grouped.split()[:3] == ["7", "|", "0"]
    assert union == grouped


def test_a_generic_plan_is_sent_too(cluster):
    db = cluster.db
    execute = f"EXECUTE nearest('{{{','.join(map(str, QUERY))}}}')"
    with db.transaction(force_rollback=True):
        db.execute("SET LOCAL plan_cache_mode = force_generic_plan")
        db.execute(
            f"PREPARE nearest(real[]) AS {GROUPED.replace('=> 13', '=> 13, metric => $$l2$$')}"
        )
        assert db.execute(execute).fetchall() == run(db, NEAREST)
        explained = db.execute(f"EXPLAIN (ANALYZE, VERBOSE, FORMAT json) {execute}").fetchall()
        assert rows_from_shards(explained, "warp_nearest") == 2


@pytest.mark.parametrize("key", ["md5(id::text)", "md5(id::text)::uuid"])
def test_other_ids_tie_as_on_one_server(cluster, key):
    db = cluster.db
    for shard in cluster.shards:
        with shard.connect() as remote:
            remote.execute("DROP VIEW IF EXISTS keyed")
            remote.execute(f"CREATE VIEW keyed AS SELECT {key} AS id, series FROM beats")
    with db.transaction(force_rollback=True):
        for number in range(2):
            source = f"LIMIT TO (keyed) FROM SERVER shard_{number}"
            db.execute(f"IMPORT FOREIGN SCHEMA public {source} INTO public")
            db.execute(f"ALTER FOREIGN TABLE keyed RENAME TO keyed_{number}")
        statement = UNION.replace("beats_", "keyed_")
        assert run(db, statement) == run(db, NEAREST.replace("SELECT id", f"SELECT {key}"))
        assert rows_from_shards(explain(db, statement), "warp_nearest") == 2


@pytest.fixture
def gates(cluster):
    """A connection to each shard. A scan there waits at its first row until that one unlocks."""
    connections = [shard.connect() for shard in cluster.shards]
    for db in connections:
        db.execute("ALTER TABLE beats RENAME TO stored")
        db.execute(
            "CREATE VIEW beats AS SELECT * FROM stored "
            "WHERE pg_advisory_xact_lock_shared(1)::text IS NOT NULL"
        )
        db.execute("SELECT pg_advisory_lock(1)")
    yield connections
    for db, shard in zip(connections, cluster.shards, strict=True):
        db.close()
        with shard.connect() as fresh:
            fresh.execute("DROP VIEW beats; ALTER TABLE stored RENAME TO beats")


def all_are_scanning(gates):
    waiting = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
    deadline = time.monotonic() + 15
    while not all(scalar(db, waiting) for db in gates):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


@pytest.mark.parametrize("statement", [WITHIN, GROUPED, UNION], ids=["within", "grouped", "union"])
def test_the_shards_work_at_the_same_time(cluster, gates, statement):
    skip_if_not_async(cluster.db, statement)
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(run, cluster.db, statement)
        together = all_are_scanning(gates)
        for db in gates:
            db.execute("SELECT pg_advisory_unlock(1)")
        assert answer.result()
    assert together


@pytest.mark.parametrize("statement", [WITHIN, GROUPED], ids=["within", "grouped"])
def test_a_shard_that_stops_gives_an_error(cluster, gates, statement):
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(run, cluster.db, statement)
        together = all_are_scanning(gates)
        gates[0].execute("SELECT pg_advisory_unlock(1)")
        cluster.shards[1].stop("immediate")
        during = answer.exception()
    try:
        assert together
        assert isinstance(during, psycopg.OperationalError)
        with pytest.raises(psycopg.errors.SqlclientUnableToEstablishSqlconnection):
            run(cluster.db, statement)
    finally:
        cluster.shards[1].start()
    assert run(cluster.db, statement)
