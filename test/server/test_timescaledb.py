"""The recipe of docs/timescaledb.md, and our plans beside TimescaleDB's."""

import contextlib
import itertools
import os
import re

import psycopg
import pytest

from harness.sql import scalar
from server import test_alerts
from server.manual import check_examples, examples
from server.query_generator import Generator, create_tables
from server.test_generated_queries import outcome

PAGE = examples("timescaledb.md")
SETTINGS = {
    "timescaledb.telemetry_level": "off",
    # The tests run the jobs themselves.
    "timescaledb.max_background_workers": 0,
    "timezone": "UTC",
    "jit": "off",
    "statement_timeout": "1min",
}
# Unless it is preloaded, timewarp sets its hooks after TimescaleDB has.
LIBRARIES = {
    "on demand": "timescaledb",
    "preloaded first": "timewarp,timescaledb",
    "preloaded last": "timescaledb,timewarp",
}
GENERATED_QUERIES = int(os.environ.get("GENERATED_QUERIES", "60"))
# What TimescaleDB refuses by itself. The last is an UPDATE that would move a row to another chunk.
REFUSALS = re.compile(
    "locking compressed tuples is not supported"
    "|transparent decompression only supports tableoid system column"
    r'|new row for relation "_hyper_\w+_chunk" violates check constraint "constraint_\d+"'
)
database_numbers = itertools.count()

STALLED = "(SELECT series FROM days WHERE pump = 3 AND day = '2025-01-14')"
NEAREST = f"SELECT pump, day FROM days ORDER BY dtw(series, {STALLED}, 4), pump, day LIMIT 5"
SEARCHES = [
    NEAREST,
    f"SELECT pump, day FROM days WHERE dtw(series, {STALLED}, 4) <= 150 ORDER BY 1, 2",
    """SELECT a.day, b.pump, b.day FROM days a JOIN days b ON dtw(a.series, b.series, 4) <= 40
       WHERE a.pump = 3 AND extract(day FROM a.day) IN (14, 15) ORDER BY 1, 2, 3""",
    """SELECT a.day, near.* FROM days a, LATERAL (
           SELECT pump, day FROM days b WHERE b.day > a.day - interval '5 days'
           ORDER BY dtw(b.series, a.series, 4), 1, 2 LIMIT 2) near
       WHERE a.pump = 3 AND extract(day FROM a.day) IN (14, 15) ORDER BY 1, 2, 3""",
]
RESAMPLED = """
    SELECT pump, time_bucket('1 day', at), series_resample(at, flow, '30 minutes', 'mean')
    FROM {} GROUP BY 1, 2 ORDER BY 1, 2"""
SEARCHED = """
    SELECT pump, dtw_search(at, flow, dtw_query('{{0,0,50,50,10,10}}', 1), 3)::text
    FROM {} GROUP BY 1 ORDER BY 1"""
DISCORDS = """
    SELECT pump, dtw_search_discords(at, flow, 24, 2, 2, '{{"znorm": false}}')::text
    FROM {} WHERE pump < 4 GROUP BY 1 ORDER BY 1"""


@pytest.fixture(scope="module", params=LIBRARIES)
def timescale(request, need_extension, installation):
    need_extension("timescaledb")
    server = installation.server(SETTINGS | {"shared_preload_libraries": LIBRARIES[request.param]})
    yield server
    assert not server.crashed(), server.log()
    server.remove()


@contextlib.contextmanager
def copy_of(server, template):
    name = f"test_{next(database_numbers)}"
    with server.connect() as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    with server.connect(name) as connection:
        connection.execute("CREATE EXTENSION IF NOT EXISTS timescaledb")
        yield connection


@pytest.fixture
def db(timescale):
    with copy_of(timescale, "template1") as connection:
        yield connection


@pytest.fixture(scope="module")
def loaded(timescale):
    """The name of a database that `days` copies."""
    setup = "".join(each.sql for each in examples("timescaledb.md", "From readings to series"))
    empty, count = re.subn(r"(?<=GROUP BY 1, 2);", " WITH NO DATA;", setup)
    assert count == 1
    with copy_of(timescale, "template1") as db:
        db.execute(empty)
        db.execute("SELECT set_chunk_time_interval('days', interval '14 days')")
        db.execute("CALL refresh_continuous_aggregate('days', NULL, '2025-02-26')")
        db.execute("CREATE TABLE copied AS TABLE readings; ANALYZE")
        return db.info.dbname


@pytest.fixture
def days(timescale, loaded):
    """The page's readings and days, in chunks of two weeks, and `copied`, a plain table."""
    with copy_of(timescale, loaded) as connection:
        yield connection


def rows(db, statement):
    return db.execute(statement).fetchall()


def plan(db, statement):
    return "\n".join(line for (line,) in rows(db, f"EXPLAIN (ANALYZE, COSTS off) {statement}"))


def by_full_scan(db, statement):
    with db.transaction(force_rollback=True):
        db.execute("SET LOCAL timewarp.enable_nodes = off; SET LOCAL enable_seqscan = on")
        db.execute("SET LOCAL enable_indexscan = off; SET LOCAL enable_bitmapscan = off")
        assert not re.search("Warp|series_idx", plan(db, statement))
        return rows(db, statement)


def compress(db, table, chunks=99):
    some = f"SELECT show_chunks('{table}') ORDER BY 1 LIMIT {chunks}"
    assert scalar(db, f"SELECT count(compress_chunk(chunk)) FROM ({some}) chunks (chunk)") > 0


def test_the_examples_print_what_the_page_shows(timescale, db, tmp_path, capfd):
    check_examples(timescale, db, tmp_path, PAGE)
    assert "WARNING" not in capfd.readouterr().err
    db.execute("DELETE FROM readings WHERE pump = 1 AND at < '2025-01-01 12:00'")
    first_day = "SELECT cardinality(series) FROM {} WHERE pump = 1 AND day = '2025-01-01'"
    for view, points in (("days", 24), ("whole_days", 48)):
        db.execute(f"CALL refresh_continuous_aggregate('{view}', NULL, '2025-01-02')")
        assert scalar(db, first_day.format(view)) == points


def test_the_guide_prints_the_same_with_timescaledb(timescale, db, tmp_path):
    db.execute("CREATE EXTENSION timewarp_arrays")
    db.execute(examples("guide.md")[0].sql)
    sections = ("Like days in a hypertable", "Keeping daily series current")
    shown = [each for name in sections for each in examples("guide.md", name, timescaledb=True)]
    check_examples(timescale, db, tmp_path, shown)
    assert scalar(
        db, "SELECT count(*) FROM timescaledb_information.jobs WHERE proc_name ~ 'refresh'"
    )


def test_searches_of_a_continuous_aggregate_use_its_index(days):
    assert rows(days, "TABLE days ORDER BY 1, 2") == rows(days, RESAMPLED.format("copied"))
    for statement in SEARCHES:
        assert "Warp Search" in plan(days, statement)
        assert rows(days, statement) == by_full_scan(days, statement) != []
    days.execute("SET enable_seqscan = off")
    chunks = scalar(days, "SELECT count(*) FROM show_chunks('days')")
    for statement in SEARCHES[:2]:
        assert plan(days, statement).count("series_idx") == chunks > 3
        assert rows(days, statement) == by_full_scan(days, statement)


def test_compressed_chunks_give_the_same_answers(days):
    expected = [rows(days, statement) for statement in SEARCHES]
    days.execute("ALTER MATERIALIZED VIEW days SET (timescaledb.compress)")
    compress(days, "days", 2)
    assert "compress_hyper" in plan(days, NEAREST)
    assert [rows(days, statement) for statement in SEARCHES] == expected


@pytest.mark.parametrize("workers", [0, 2])
def test_the_aggregates_read_a_hypertable_like_a_table(days, workers):
    late = "INSERT INTO {} VALUES (3, '2025-01-02 09:05', 10)"
    compress(days, "readings", 5)
    days.execute(f"{late.format('readings')}; {late.format('copied')}")
    expected = {each: rows(days, each.format("copied")) for each in (RESAMPLED, SEARCHED, DISCORDS)}
    days.execute(f"""
        SET max_parallel_workers_per_gather = {workers}; SET parallel_setup_cost = 0;
        SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0""")
    for statement, answer in expected.items():
        assert "compress_hyper" in plan(days, statement.format("readings"))
        assert rows(days, statement.format("readings")) == answer


def copy_the_stalled_day(db, day):
    db.execute(f"""
        INSERT INTO readings SELECT 21, at + ({day} - '2025-01-14'), flow FROM copied
        WHERE pump = 3 AND at::date = '2025-01-14'""")


def test_a_refresh_policy_keeps_the_index_current(days):
    policy, _ = examples("timescaledb.md", "Keep the days current")
    days.execute(policy.sql)
    copy_the_stalled_day(days, "date_trunc('day', now() - interval '3 days')")
    days.execute("SET enable_seqscan = off")
    assert [pump for pump, _ in rows(days, NEAREST)[:2]] != [3, 21]
    job = scalar(
        days, "SELECT job_id FROM timescaledb_information.jobs WHERE proc_name ~ 'refresh'"
    )
    days.execute(f"CALL run_job({job})")
    assert "series_idx" in plan(days, NEAREST)
    assert [pump for pump, _ in rows(days, NEAREST)[:2]] == [3, 21]


def test_a_real_time_aggregate_finds_today(days):
    _, real_time = examples("timescaledb.md", "Keep the days current")
    days.execute(real_time.sql)
    copy_the_stalled_day(days, "date_trunc('day', now())")
    assert [pump for pump, _ in rows(days, NEAREST)[:2]] == [3, 21]
    for statement in SEARCHES:
        assert rows(days, statement) == by_full_scan(days, statement)
    assert "Warp Search" in plan(days, NEAREST)


@pytest.mark.parametrize(
    "since",
    [
        "'2025-02-21'",
        "'2025-02-21'::text::timestamptz",
        "(SELECT timestamptz '2025-02-21')",
        "now() - (now() - '2025-02-21')",
    ],
    ids=["in planning", "at the start", "while running", "now"],
)
def test_chunks_are_excluded(days, since):
    statement = NEAREST.replace("ORDER BY", f"WHERE day >= {since} ORDER BY")
    searched = re.findall(r"\(Warp Search\).*\(actual", plan(days, statement))
    assert len(searched) == 1
    assert rows(days, statement) == by_full_scan(days, statement)


@pytest.fixture
def hypertables(db):
    """The generator's tables. Of the chunks of `t`, one is compressed and one partly so."""
    db.execute("DROP ROLE IF EXISTS generated; CREATE ROLE generated")
    for schema in ("plain", "indexed"):
        create_tables(db, schema, indexed=schema == "indexed")
        if schema == "indexed":
            for table in ("t", "mixed", "broken"):
                db.execute(
                    f"SELECT create_hypertable('{table}', by_range('id', 70), false, false, true)"
                )
            db.execute("ALTER TABLE t SET (timescaledb.compress, timescaledb.segmentby = 'device')")
            compress(db, "t", 2)
        db.execute("UPDATE t SET series = series[2:] WHERE id = 3; ANALYZE")
    return db


def test_generated_queries_answer_as_on_plain_tables(hypertables):
    compared = 0
    for seed in range(GENERATED_QUERIES):
        case = Generator(seed).case()
        try:
            without_nodes = outcome(hypertables, case, "indexed", "off")
        except psycopg.Error as error:
            assert REFUSALS.fullmatch(error.diag.message_primary or ""), case
            continue
        expected = outcome(hypertables, case, "plain", "off")
        assert without_nodes == expected, case
        assert outcome(hypertables, case, "indexed", "on") == expected, case
        compared += 1
    assert compared > 0.8 * GENERATED_QUERIES


def test_options_and_statistics_work_in_continuous_aggregates(days):
    local_days = """
        SELECT pump, time_bucket('1 day', at, 'Europe/Madrid') AS day,
               series_resample(at, ARRAY[flow, 9 * flow], '6 hours', 'time_weighted', '(,)',
                   '{{"time_zone": "Europe/Madrid", "max_gap": "1 hour", "fill": 0,
                      "period": [0, 360]}}'),
               series_stats(series_scale(ARRAY[flow]::real[], '{{25}}', '{{10}}')) AS stats
        FROM {} WHERE pump = 3 GROUP BY 1, 2"""
    view = "CREATE MATERIALIZED VIEW local_days WITH (timescaledb.continuous) AS"
    days.execute(f"{view} {local_days.format('readings')}")
    expected = rows(days, f"{local_days.format('copied')} ORDER BY 2")
    assert rows(days, "TABLE local_days ORDER BY 2") == expected != []


def test_the_job_raises_each_alert_once(db):
    for example in examples("alerts.md", timescaledb=True):
        db.execute(example.sql)
    db.execute(test_alerts.ARRIVING)
    job = scalar(db, "SELECT job_id FROM timescaledb_information.jobs WHERE proc_name ~ 'search'")
    for cut in itertools.pairwise([0, 1, 40, 40, 333, 700, test_alerts.ROWS]):
        db.execute(test_alerts.INSERT, cut)
        db.execute(f"CALL run_job({job})")
    assert test_alerts.alerts(db) == test_alerts.found_at_once(db)
