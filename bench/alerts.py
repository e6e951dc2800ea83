"""The trigger of docs/alerts.md beside plain inserts, and a search of a compressed hypertable."""

import re

from harness import ROOT, data
from harness.bench import SETTINGS, Bench, Timing, at_most, figure, in_turns, print_table
from harness.sql import Connection, Series, load_series, scalar

DEVICES = 100
BATCH_ROWS = 10_000
BATCHES = 60
# These are not timed. Until a device has 256 readings, there is nothing to search.
FIRST_BATCHES = 3
WATCH = """UPDATE watched SET query = dtw_query(%s, 12), look_back = 256,
                  options = '{"earliest": true, "max_distance": 25, "max_gap": "5 seconds"}'"""
# Each device has its own part of the record.
ARRIVING = f"""
    CREATE TABLE arriving AS
    SELECT (n - 1) / 6500 + 1 AS device, timestamptz '2025-01-01' + step * interval '1 s' AS at,
           value::float8, step / {BATCH_ROWS // DEVICES} AS batch
    FROM record, unnest(series) WITH ORDINALITY _ (value, n), mod(n - 1, 6500) step ORDER BY 2, 1;
    CREATE INDEX ON arriving (batch); ANALYZE arriving"""


def prepare(db: Connection, record: Series, query: Series, with_trigger: bool) -> None:
    page = (ROOT / "docs/alerts.md").read_text()
    tables, function, trigger, *_ = re.findall(r"```sql\n(.*?)```", page, re.DOTALL)
    db.execute(tables + function + (trigger if with_trigger else ""))
    db.execute(WATCH, [query])
    load_series(db, "record", [record])
    db.execute(ARRIVING)


def insert_all(bench: Bench, batches: int, *, with_trigger: bool) -> Timing:
    switch = "ENABLE" if with_trigger else "DISABLE"
    bench.db.execute(f"TRUNCATE readings, alerts; ALTER TABLE readings {switch} TRIGGER alerting")
    insert = "INSERT INTO readings SELECT device, at, value FROM arriving WHERE batch = %s"
    timings = [bench.time_sql(insert, batch, repeat=1) for batch in range(FIRST_BATCHES + batches)]
    seconds = sum(each.seconds for each in timings[FIRST_BATCHES:])
    return Timing(seconds, scalar(bench.db, "SELECT count(*) FROM alerts"))


def search_compressed(bench: Bench, record: Series, query: Series) -> None:
    known = "SELECT count(*) FROM pg_available_extensions WHERE name = 'timescaledb'"
    if not scalar(bench.db, known):
        print("\nThe server has no TimescaleDB; TIMEWARP_EXTENSIONS can name a staged one.")
        return
    loaded = {"shared_preload_libraries": "timescaledb", "timescaledb.telemetry_level": "off"}
    db = bench.installation.server(SETTINGS | loaded).connect()
    db.execute("CREATE EXTENSION IF NOT EXISTS timescaledb")
    prepare(db, record, query, with_trigger=False)
    db.execute("""
        SELECT create_hypertable('readings', by_range('at'));
        INSERT INTO readings SELECT device, at, value FROM arriving;
        ALTER TABLE readings SET (timescaledb.compress, timescaledb.compress_segmentby = 'device');
        SELECT compress_chunk(chunk) FROM show_chunks('readings') chunk; ANALYZE""")
    search = "dtw_search(at, value, dtw_query(%s, 12), 1, %s::jsonb)::text"
    fleet = "SELECT device, {} FROM readings GROUP BY 1"
    # Both columns are read, by an expression that TimescaleDB cannot work out for a whole batch.
    scan = bench.time_sql(fleet.format("max(at + value * interval '1 s')::text"), db=db)
    rows: list[list[object]] = []
    for options in ("{}", '{"stretch": [0.5, 2]}'):
        timing = bench.time_sql(fleet.format(search), query, options, repeat=3, db=db)
        rows.append([options, scan, timing, f"{figure(timing.seconds / scan.seconds)}×"])
    print_table("650,000 compressed readings", ["Options", "Scan", "dtw_search", "Ratio"], rows)


def run(bench: Bench) -> None:
    record = data.ecg_record(208)
    query = record[10_000:10_256]
    prepare(bench.db, record, query, with_trigger=True)
    plain, alerting, tenth = in_turns(
        2,
        lambda: insert_all(bench, BATCHES, with_trigger=False),
        lambda: insert_all(bench, BATCHES, with_trigger=True),
        lambda: insert_all(bench, BATCHES // 10, with_trigger=True),
    )
    ratios = (
        at_most(alerting.seconds / plain.seconds, 3),
        at_most(alerting.seconds / tenth.seconds, 13),
    )
    print_table(
        f"{BATCHES} inserts of {BATCH_ROWS:,} rows, for {DEVICES} devices",
        ["Plain", "With the trigger", "Alerts", "Ratio", "Against a tenth of the inserts"],
        [[plain, alerting, alerting.result, *ratios]],
    )
    search_compressed(bench, record, query)
