"""Tables with awkward rows, in each kind of relation that a search may read."""

import functools

import numpy as np

from harness.sql import load_series

ROWS = 240
QUERIES = 40
# Only the rows of this device are errors.
BAD_DEVICE = 9


@functools.cache
def rows(count, seed):
    """Mostly of one length, so that they fill lanes. Rounding makes ties."""
    generator = np.random.default_rng(seed)
    lengths = generator.choice([24] * 8 + [23, 31], count)
    made = [np.round(generator.normal(0, 0.4, length).cumsum(), 1) for length in lengths]
    return [made[n // 2] if n % 17 == 0 else each for n, each in enumerate(made)]


def create_tables(db, schema, indexed):
    db.execute("CREATE EXTENSION IF NOT EXISTS timewarp_arrays SCHEMA public")
    db.execute(f"CREATE SCHEMA {schema}; SET search_path = {schema}, public")
    load_series(db, "loaded", rows(ROWS, 1))
    load_series(db, "q", rows(QUERIES - 6, 2) + rows(ROWS, 1)[:6])
    # The last is empty. So is the one for negative ids, until an UPDATE moves rows there.
    slices = "".join(
        f"CREATE TABLE slice_{n} PARTITION OF slices FOR VALUES FROM ({n}) TO ({n + 12});"
        for n in range(1, ROWS + 2, 12)
    )
    db.execute(f"""
        UPDATE q SET series = CASE id WHEN 5 THEN NULL ELSE '{{}}'::real[] END WHERE id IN (5, 6);
        CREATE TABLE t AS SELECT id, (id % 8)::int AS device,
            CASE WHEN id % 41 = 0 THEN NULL WHEN id = 77 THEN '{{}}'
                 WHEN id = 78 THEN array_fill(0.5::real, '{{900}}') ELSE series END AS series
            FROM loaded;
        CREATE INDEX ON t (id);
        CREATE TABLE parts (LIKE t) PARTITION BY RANGE (device);
        CREATE TABLE part_1 PARTITION OF parts FOR VALUES FROM (0) TO (3);
        CREATE TABLE part_2 PARTITION OF parts FOR VALUES FROM (3) TO (6) PARTITION BY HASH (id);
        CREATE TABLE part_2a PARTITION OF part_2 FOR VALUES WITH (MODULUS 2, REMAINDER 0);
        CREATE TABLE part_2b PARTITION OF part_2 FOR VALUES WITH (MODULUS 2, REMAINDER 1);
        CREATE TABLE part_3 (series real[], device int, id bigint);
        ALTER TABLE parts ATTACH PARTITION part_3 FOR VALUES FROM (6) TO (10);
        INSERT INTO parts TABLE t;
        CREATE TABLE slices (LIKE t) PARTITION BY RANGE (id);
        {slices}
        CREATE TABLE slice_negative PARTITION OF slices FOR VALUES FROM (MINVALUE) TO (1);
        INSERT INTO slices TABLE t;
        CREATE TABLE doubles AS SELECT id, device, series::float8[] FROM t;
        CREATE TABLE heirs AS SELECT * FROM t WHERE device < 4;
        CREATE TABLE heir (extra int) INHERITS (heirs);
        INSERT INTO heir SELECT * FROM t WHERE device >= 4;
        CREATE VIEW united AS TABLE ONLY heirs UNION ALL SELECT id, device, series FROM heir;
        CREATE VIEW barrier WITH (security_barrier) AS SELECT * FROM t WHERE id % 5 <> 0;
        CREATE TABLE mixed AS TABLE t
            UNION ALL VALUES (1000, {BAD_DEVICE}, '{{{{1,2}},{{3,4}}}}'::real[]);
        CREATE TABLE guarded AS TABLE mixed;
        CREATE TABLE broken AS TABLE t
            UNION ALL VALUES (1001, {BAD_DEVICE}, '{{1,NaN}}'::real[]),
                             (1002, {BAD_DEVICE}, '{{NULL}}');
        ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
        CREATE POLICY good ON guarded USING (device NOT IN (2, {BAD_DEVICE}));
        GRANT USAGE ON SCHEMA {schema} TO generated;
        GRANT ALL ON ALL TABLES IN SCHEMA {schema} TO generated""")
    if indexed:
        for table in ("t", "parts", "slices", "doubles", "heirs", "heir", "mixed", "guarded", "q"):
            db.execute(f"CREATE INDEX ON {table} USING timewarp (series)")
        db.execute("CREATE INDEX ON t USING timewarp (znorm(series))")
    db.execute("UPDATE t SET series = series[2:] WHERE id % 29 = 0")
    db.execute("ANALYZE")
