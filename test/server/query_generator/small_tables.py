"""Small tables, views, policies and counting functions for the statements that watch side effects.

They are small because each call of a counting function sends a notice. All have the same columns,
so that any of them can stand on either side of a search.
"""

from server.query_generator.tables import QUERIES, rows
from server.query_generator.terms import literal

PROBES = 14
# The ids of the bad rows in `bad_probes` and `bad_items`, where `ok` is false. They come after the
# first few rows, so that a LIMIT can stop short of them.
BAD_SERIES = (6, 7, 8)
BAD_RADIUS, BAD_DIVISOR, BAD_LIMIT = 9, 10, 11
# Every row that a policy or a barrier hides has an id above this.
HIDDEN = 5000
POLICY_TABLES = ("by_device", "by_cutoff", "by_either", "by_both", "by_subquery", "by_partition")
BARRIER_VIEWS = ("barrier_device", "barrier_cutoff", "barrier_either")

CENTRE = literal(rows(QUERIES, 2)[0])
NEAR = f"dtw(series, {CENTRE}, 3) <= 20"
SHOWN = {
    "device": "device < 2",
    "cutoff": NEAR,
    "either": f"device = 3 OR {NEAR}",
    "both": f"device < 5 AND dtw_within(series, {CENTRE}, 24, 3)",
    "subquery": "dtw(series, (SELECT series FROM q WHERE id = 1), 3) <= 20",
    "partition": f"device = 3 OR {NEAR}",
}

COLUMNS = f"""id::int, (id % 8)::int AS device, series, (id % 4 + 1)::int AS radius,
    (id % 3 + 1)::int AS wanted, 1 AS divisor, (8 + id % 7)::float8 AS tolerance,
    {CENTRE} AS reference, true AS ok"""
# Stable expressions stay in a view's target list, where constants would be folded away.
ZERO = "(length(current_user) / 100)"
COMPUTED = f"""id, device, series, 3 + {ZERO} AS radius, 2 + {ZERO} AS wanted, divisor,
    (12 + {ZERO})::float8 AS tolerance, ({CENTRE})[1 + {ZERO}:] AS reference, ok"""


def create_counting_functions(db):
    """Each returns its first argument. The second is the id of the row that it is called for."""
    for name, properties in [
        ("volatile", "VOLATILE"),
        ("stable", "STABLE COST 0.1"),
        ("immutable", "IMMUTABLE PARALLEL SAFE"),
        # The server runs this one after the distance.
        ("costly", "STABLE COST 1000000"),
    ]:
        db.execute(f"""
            CREATE FUNCTION public.count_{name}(value anyelement, id bigint) RETURNS anyelement
            {properties} LANGUAGE plpgsql AS $$ BEGIN
                RAISE NOTICE 'call {name} % %', coalesce(id, 0), hash_array(ARRAY[value]);
                RETURN value;
            END $$""")


def partitioned(name):
    return f"CREATE TABLE {name} (LIKE items) PARTITION BY HASH (id);" + "".join(
        f"CREATE TABLE {name}_{n} PARTITION OF {name} FOR VALUES WITH (MODULUS 2, REMAINDER {n});"
        for n in range(2)
    )


def create_small_tables(db, schema, indexed):
    """After create_tables, whose rows they take."""
    db.execute(f"""
        SET search_path = {schema}, public;
        CREATE TABLE ids AS SELECT id FROM generate_series(1, 90) id;
        CREATE TABLE results (id int PRIMARY KEY, value text);
        CREATE TABLE items AS SELECT {COLUMNS} FROM t WHERE id <= 90 AND id <> 78 ORDER BY id;
        CREATE TABLE probes AS SELECT {COLUMNS}
            FROM (SELECT id - 1 AS id, series FROM q) _ WHERE id BETWEEN 1 AND {PROBES};
        CREATE TABLE flags AS TABLE probes;
        {partitioned("item_parts")}
        INSERT INTO item_parts TABLE items;
        CREATE TABLE item_doubles AS TABLE items;
        ALTER TABLE item_doubles ALTER series TYPE float8[];
        CREATE VIEW computed AS SELECT {COMPUTED} FROM items;
        CREATE VIEW computed_parts AS SELECT {COMPUTED} FROM item_parts;
        CREATE VIEW computed_union AS SELECT {COMPUTED} FROM item_parts_0
            UNION ALL SELECT {COMPUTED} FROM item_parts_1;
        CREATE VIEW mixed_union AS SELECT {COMPUTED} FROM item_parts_0 UNION ALL TABLE item_parts_1;
        CREATE VIEW sliced_union AS TABLE item_parts_0
            UNION ALL SELECT {COMPUTED.replace(" series,", " series[2:],")} FROM item_parts_1""")
    for name in ("probes", "items"):
        db.execute(f"""
            CREATE TABLE bad_{name} AS SELECT id, device,
                CASE id WHEN {BAD_SERIES[0]} THEN '{{1,NaN}}' WHEN {BAD_SERIES[1]} THEN '{{1,NULL}}'
                        WHEN {BAD_SERIES[2]} THEN '{{{{1,2}},{{3,4}}}}' ELSE series END AS series,
                CASE id WHEN {BAD_RADIUS} THEN -1 ELSE radius END AS radius,
                CASE id WHEN {BAD_LIMIT} THEN -1 ELSE wanted END AS wanted,
                CASE id WHEN {BAD_DIVISOR} THEN 0 ELSE divisor END AS divisor,
                tolerance, reference, id NOT BETWEEN {BAD_SERIES[0]} AND {BAD_LIMIT} AS ok
            FROM {name}""")
    # The first of its bad series is too large for a real, and the others warn when rounded.
    db.execute(f"""
        CREATE TABLE bad_doubles AS TABLE bad_items;
        ALTER TABLE bad_doubles ALTER series TYPE float8[] USING CASE
            WHEN id = {BAD_SERIES[0]} THEN '{{1,1e39}}'::float8[]
            WHEN id IN {BAD_SERIES} THEN '{{5000000000,5000000010}}' ELSE series::float8[] END""")
    for name, shown in SHOWN.items():
        table = f"by_{name}"
        db.execute(f"""
            {partitioned(table) if name == "partition" else f"CREATE TABLE {table} (LIKE items);"}
            INSERT INTO {table} SELECT CASE WHEN {shown} THEN id ELSE id + {HIDDEN} END, device,
                series, radius, wanted, divisor, tolerance, reference, ok FROM items;
            ALTER TABLE {table} ENABLE ROW LEVEL SECURITY;
            CREATE POLICY shown ON {table} USING ({shown})""")
        if f"barrier_{name}" in BARRIER_VIEWS:
            db.execute(f"""CREATE VIEW barrier_{name} WITH (security_barrier)
                           AS SELECT * FROM {table} WHERE {shown}""")
    if indexed:
        for table in ("items", "item_parts", "item_doubles", *POLICY_TABLES):
            db.execute(f"CREATE INDEX ON {table} USING timewarp (series)")
        db.execute("CREATE INDEX ON items USING timewarp (znorm(series))")
    db.execute(f"GRANT ALL ON ALL TABLES IN SCHEMA {schema} TO generated")
