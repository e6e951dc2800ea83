"""Tables with awkward rows, and seeded queries in the shapes that the plan nodes serve."""

import random
from dataclasses import dataclass

import numpy as np

from harness.sql import load_series

ROWS = 240
QUERIES = 40
# Only the rows of this device are errors.
BAD_DEVICE = 9


def rows(count, seed):
    """Mostly of one length, so that they fill lanes. Rounding makes ties."""
    generator = np.random.default_rng(seed)
    lengths = generator.choice([24] * 8 + [23, 31], count)
    made = [np.round(generator.normal(0, 0.4, length).cumsum(), 1) for length in lengths]
    return [made[n // 2] if n % 17 == 0 else each for n, each in enumerate(made)]


def create_tables(db, schema, indexed):
    db.execute(f"CREATE SCHEMA {schema}; SET search_path = {schema}, public")
    load_series(db, "loaded", rows(ROWS, 1))
    load_series(db, "q", rows(QUERIES - 6, 2) + rows(ROWS, 1)[:6])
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
        for table in ("t", "parts", "heirs", "heir", "mixed", "guarded", "q"):
            db.execute(f"CREATE INDEX ON {table} USING timewarp (series)")
        db.execute("CREATE INDEX ON t USING timewarp (znorm(series))")
    db.execute("UPDATE t SET series = series[2:] WHERE id % 29 = 0")
    db.execute("ANALYZE")


@dataclass(frozen=True)
class Case:
    settings: str
    # Those of all that return rows are compared. Their order is part of the answer.
    statements: list[str]


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        # Each with a cutoff that keeps a few rows.
        self.measure, self.cutoff = self.pick(
            ("dtw({}, {}, 3)", 11),
            ("dtw({}, {})", 9),
            ("dtw({}, {}, 2, 'sqeuclidean')", 8),
            ("""dtw({}, {}, 3, options => '{{"diagonal_weight": 2}}')""", 16),
            ("ged({}, {}, 0.5, 3)", 10),
            ("ged({}, {}, -0.1, 4)", -4.5),
            ("frechet({}, {}, 5)", 1.1),
            ("erp({}, {}, 0.2, 3)", 14),
            ("edr({}, {}, 0.3, 4)", 14),
            ("lcss({}, {}, 0.3)", 0.4),
            ("msm({}, {}, 0.5, 4)", 13),
            ("twe({}, {}, 0.01, 0.5)", 24),
            ("dtw({}, {}, 3, 'cosine')", 3),
            ("""dtw({}, {}, options => '{{"normalize": true, "max_slope": 2}}')""", 0.22),
            ("""dtw({}, {}, 5, options => '{{"relax": [4, 0, 0, 2]}}')""", 8),
            (
                """dtw({}, {}, options => '{{"step_pattern": "asymmetric", "normalize": true}}')""",
                0.4,
            ),
            ("""({} <~> dtw_query({}, options => '{{"step_pattern": "symmetricP1"}}'))""", 20),
            ("dtw(znorm({}), znorm({}), 3)", 10),
            ("({} <~> dtw_query({}, 3))", 11),
        )

    def pick(self, *choices):
        return self.random.choice(choices)

    def distance(self, series, query):
        swaps = "<~>" not in self.measure and self.random.random() < 0.3
        return self.measure.format(*((query, series) if swaps else (series, query)))

    def within(self, series, query):
        distance = self.distance(series, query)
        cutoff = self.cutoff * self.pick(0, 0.7, 1, 1, 1, 1.5, 20)
        return self.pick(
            f"{distance} <= {cutoff}",
            f"{distance} < {cutoff}::real",
            f"{cutoff} >= {distance}",
            f"{distance} BETWEEN {cutoff} - 4 AND {cutoff}",
            f"{distance} <= (SELECT {self.pick(cutoff, cutoff, 'NULL', repr('NaN'))}::float8)",
            f"dtw_within({series}, {query}, {abs(cutoff)}, 3)",
        )

    def key(self, series, query):
        distance = self.distance(series, query)
        root = distance if self.cutoff < 0 else f"sqrt({distance})"
        return self.pick(distance, distance, root, f"2.5 * {distance}", f"{distance} / 24")

    def limit(self):
        return self.pick(
            "LIMIT 1", "LIMIT 3", "LIMIT 10", "LIMIT 4 OFFSET 5", "LIMIT 500", "LIMIT (SELECT 2)"
        )

    def query(self):
        values = ",".join(map(str, self.pick(*rows(QUERIES, 2))))
        stored = f"(SELECT series FROM q WHERE id = {self.random.randint(1, QUERIES)})"
        return self.pick(f"'{{{values}}}'::real[]", stored)

    def table(self, *, lockable=False):
        """With a condition on it. No row that passes is an error."""
        condition = self.pick(
            "true", "true", "b.device = 3", "b.id % 3 <> 0", "b.id < 30", "b.device = 77"
        )
        name = self.pick("t", "t", "t", "parts", "heirs", "guarded", "mixed", "broken")
        if not lockable:
            name = self.pick(name, name, name, "united", "barrier", "(TABLE t OFFSET 0)")
        if name in ("mixed", "broken"):
            condition += f" AND b.device <> {BAD_DEVICE}"
        return f"{name} b", condition

    def link(self):
        """Another condition between the outer row and the inner."""
        return self.pick("true", "true", "a.id < b.id", "a.id <> b.id", "a.id % 8 = b.device")

    def outer(self):
        return self.pick(
            "q a", "q a", "(SELECT * FROM q WHERE id < 4) a", "(SELECT * FROM t WHERE id < 70) a"
        )

    def nearest(self):
        (table, condition), query = self.table(), self.query()
        if self.random.random() < 0.3:
            condition += f" AND {self.within('b.series', query)}"
        key = self.key("b.series", query)
        rest = f"FROM {table} WHERE {condition} ORDER BY {key}"
        return self.pick(
            [f"SELECT id, {self.distance('b.series', query)} {rest}, id {self.limit()}"],
            [f"SELECT id, series {rest}, device DESC, id {self.limit()}"],
            [f"SELECT {key} {rest} {self.limit()}"],
            [f"SELECT sum(id) FROM (SELECT id {rest} FETCH FIRST 2 ROWS WITH TIES) tied"],
            [f"SELECT min({key}) FROM {table} WHERE {condition}"],
            [f"SELECT min({key}), count(*) FROM {table} WHERE {condition}"],
            [f"SELECT DISTINCT {key} {rest} LIMIT 5"],
            [f"SELECT id, count(*) OVER () {rest}, id LIMIT 3"],
            [f"SELECT id {rest} {self.pick('DESC', 'NULLS FIRST')}, id LIMIT 8"],
            [
                f"DECLARE c SCROLL CURSOR FOR SELECT id {rest}, id LIMIT 12",
                *("FETCH 5 c", "FETCH BACKWARD 3 c", "FETCH LAST c", "FETCH FIRST c"),
            ],
        )

    def threshold(self):
        (table, condition), query = self.table(), self.query()
        conditions = [condition, self.within("b.series", query)]
        conditions += self.pick([], [], [self.within("b.series", self.query())])
        self.random.shuffle(conditions)
        rest = f"FROM {table} WHERE {' AND '.join(conditions)}"
        return self.pick(
            [f"SELECT id, {self.distance('b.series', query)} {rest} ORDER BY id"],
            [f"SELECT count(*) {rest}"],
            [f"SELECT b::text {rest} ORDER BY id LIMIT 4"],
            [f"SELECT a.id FROM q a LEFT JOIN (SELECT id {rest}) s USING (id) ORDER BY s.id, 1"],
        )

    def bad_rows(self):
        table, query = self.pick("mixed", "broken"), self.query()
        if self.random.random() < 0.3:
            table, query = "t", self.pick("'{1,NaN}'::real[]", "'{{1,2}}'::real[]")
        condition = self.pick("true", f"device = {BAD_DEVICE}", "device = 77")
        rest, distance = f"FROM {table} b WHERE {condition}", self.distance("b.series", query)
        nearest = f"SELECT id {rest} ORDER BY {self.distance('b.series', 'a.series')}, id LIMIT 1"
        return self.pick(
            [f"SELECT id {rest} ORDER BY {distance}, id LIMIT 3"],
            [f"SELECT count(*) {rest} AND {distance} <= {self.cutoff}"],
            [f"SELECT count({distance}) {rest}"],
            [f"SELECT ({nearest}) FROM q a ORDER BY a.id"],
        )

    def one_row_join(self):
        table, condition = self.table()
        number, key = self.random.randint(1, QUERIES), self.key("b.series", "a.series")
        rest = f"{condition} ORDER BY {key}, a.id, b.id {self.limit()}"
        kind = self.pick("", "MATERIALIZED")
        return self.pick(
            [f"SELECT b.id FROM {table}, q a WHERE a.id = {number} AND {rest}"],
            [
                f"""WITH a AS {kind} (SELECT * FROM q WHERE id = {number})
                    SELECT b.id, {key} FROM {table}, a WHERE {rest}"""
            ],
            [f"SELECT a.id, b.id FROM {table}, q a WHERE {self.link()} AND {rest}"],
            [f"SELECT a.id, b.id FROM q a LEFT JOIN {table} ON {self.link()} AND {rest}"],
        )

    def similarity_join(self):
        (table, condition), outer = self.table(), self.outer()
        on = f"{condition} AND {self.link()} AND {self.within('b.series', 'a.series')}"
        kind, negation = self.pick("", "", "LEFT"), self.pick("", "NOT")
        joined = f"{outer} {kind} JOIN {table} ON {on}"
        exists = f"{negation} EXISTS (SELECT FROM {table} WHERE {on})"
        distance = self.distance("b.series", "a.series")
        return self.pick(
            [f"SELECT a.id, b.id, {distance} FROM {joined} ORDER BY 1, 2"],
            [f"SELECT count(*), sum(a.id * b.id) FROM {joined}"],
            [f"SELECT a.id FROM {outer} LEFT JOIN {table} ON {on} WHERE b.id IS NULL ORDER BY 1"],
            [f"SELECT a.id FROM {outer} WHERE {exists} ORDER BY 1"],
            [f"SELECT a.id, {exists} FROM {outer} ORDER BY 1"],
            [f"SELECT a.id, (SELECT count(*) FROM {table} WHERE {on}) FROM {outer} ORDER BY 1"],
            [
                f"""SELECT c.id, a.id, b.id FROM {joined}
                    {self.pick("", "LEFT", "FULL")} JOIN q c ON c.id = b.id ORDER BY 1, 2, 3"""
            ],
            [
                f"""SELECT (SELECT sum(b.id) FROM {outer} JOIN {table} ON {on}
                            AND {self.pick("a", "b")}.id % 4 <> n) FROM generate_series(0, 2) n"""
            ],
        )

    def nearest_join(self):
        (table, condition), outer = self.table(), self.outer()
        key = self.key("b.series", "a.series")
        rest = f"FROM {table} WHERE {condition} AND {self.link()}"
        if self.random.random() < 0.2:
            rest += f" AND {self.within('b.series', 'a.series')}"
        nearest = f"SELECT b.id, {key} AS key {rest} ORDER BY key, b.id {self.limit()}"
        one = f"(SELECT b.id {rest} ORDER BY {key}, b.id LIMIT 1)"
        return self.pick(
            [f"SELECT a.id, n.* FROM {outer}, LATERAL ({nearest}) n ORDER BY 1, 2"],
            [
                f"""SELECT a.id, n.* FROM {outer} LEFT JOIN LATERAL ({nearest}) n ON true
                    ORDER BY 1, 2"""
            ],
            [f"SELECT a.id, {one} FROM {outer} ORDER BY 1"],
            [f"SELECT a.id, CASE WHEN a.id % 7 = 0 THEN {one} END FROM {outer} ORDER BY 1"],
            [f"SELECT sum((SELECT min({key}) {rest})::numeric) FROM {outer}"],
            [f"SELECT a.id FROM {outer} WHERE {one} % 2 = 0 ORDER BY 1"],
            [
                f"""SELECT (SELECT sum(n.id) FROM {outer},
                    LATERAL (SELECT b.id {rest} AND b.device <> g ORDER BY {key}, b.id LIMIT g) n)
                    FROM generate_series(1, 3) g"""
            ],
        )

    def many_distances(self):
        table, condition = self.table()
        pair, single = self.distance("b.series", "a.series"), self.distance("series", self.query())
        return self.pick(
            [f"SELECT a.id, b.id, {pair} FROM q a, {table} WHERE {condition} ORDER BY 1, 2"],
            [f"SELECT max({pair}) FROM q a, {table} WHERE {condition} GROUP BY a.id ORDER BY 1"],
            [f"SELECT sum({single}::numeric) FROM {table} WHERE {condition}"],
            [f"SELECT max(CASE WHEN device <> {BAD_DEVICE} THEN {single} END) FROM broken"],
        )

    def locks_and_writes(self):
        (table, condition), query = self.table(lockable=True), self.query()
        within = f"{condition} AND {self.within('b.series', query)}"
        on = f"{condition} AND {self.within('b.series', 'a.series')}"
        order = f"ORDER BY {self.key('b.series', query)}, id LIMIT 4"
        lock = self.pick("FOR UPDATE", "FOR SHARE", "FOR UPDATE SKIP LOCKED")
        left = f"SELECT count(*), sum(id) FROM {table}"
        nearest = f"SELECT tableoid, ctid FROM {table} WHERE {condition} {order}"
        return self.pick(
            [f"SELECT id FROM {table} WHERE {condition} {order} {lock}"],
            [f"SELECT id FROM {table} WHERE {within} ORDER BY id {lock}"],
            [f"SELECT a.id, b.id FROM q a JOIN {table} ON {on} ORDER BY 1, 2 {lock}"],
            [f"DELETE FROM {table} WHERE {within}", left],
            [f"DELETE FROM {table} WHERE (tableoid, ctid) IN ({nearest})", left],
            [f"DELETE FROM {table} USING q a WHERE {on}", left],
            [f"UPDATE {table} SET id = -b.id FROM q a WHERE {on}", left],
            [
                f"DECLARE c CURSOR FOR SELECT id FROM {table} WHERE {within} ORDER BY id",
                *("FETCH 2 c", f"DELETE FROM {table} WHERE id % 2 = 0", "FETCH ALL c"),
            ],
        )

    def prepared(self):
        table, condition = self.table()
        key = self.key("b.series", "$1")
        body = self.pick(
            f"ORDER BY {key}, id LIMIT $2",
            f"AND {self.distance('b.series', '$1')} <= $2 * {self.cutoff / 3} ORDER BY id",
        )
        queries = [",".join(map(str, each)) for each in self.random.sample(rows(QUERIES, 2), 3)]
        return [
            f"SET LOCAL plan_cache_mode = force_{self.pick('generic', 'custom')}_plan",
            f"PREPARE p (real[], int) AS SELECT id FROM {table} WHERE {condition} {body}",
            *(f"EXECUTE p ('{{{each}}}', {self.pick(0, 2, 4, 'NULL')})" for each in queries),
        ]

    def case(self):
        shape = self.pick(
            *[self.nearest, self.similarity_join, self.nearest_join] * 2,
            *[self.threshold, self.bad_rows, self.one_row_join, self.many_distances],
            *[self.locks_and_writes, self.prepared],
        )
        parallel = (
            "parallel_setup_cost = 0; parallel_tuple_cost = 0; min_parallel_table_scan_size = 0"
        )
        settings = self.pick(
            *["enable_sort = on"] * 3,
            *["enable_seqscan = off"] * 2,
            "work_mem = '64kB'",
            "enable_material = off; enable_hashjoin = off",
            "enable_partitionwise_join = on; enable_partitionwise_aggregate = on",
            parallel,
        )
        return Case(";".join(f"SET LOCAL {each}" for each in settings.split(";")), shape())
