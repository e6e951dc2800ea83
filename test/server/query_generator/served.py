"""Seeded statements in the spellings that docs/plans.md says the plan nodes serve."""

from server.query_generator.tables import BAD_DEVICE, QUERIES, rows
from server.query_generator.terms import PARALLEL, Case, Terms, literal, set_locally


class Generator(Terms):
    def query(self):
        stored = f"(SELECT series FROM q WHERE id = {self.random.randint(1, QUERIES)})"
        return self.pick(literal(self.pick(*rows(QUERIES, 2))), stored)

    def table(self, *, lockable=False):
        """With a condition on it. No row that passes is an error."""
        condition = self.pick(
            "true", "true", "b.device = 3", "b.id % 3 <> 0", "b.id < 30", "b.device = 77"
        )
        name = self.pick(
            *("t", "t", "t", "parts", "slices", "doubles", "heirs", "guarded", "mixed", "broken")
        )
        if name in ("parts", "slices"):
            # These prune partitions when the plan runs, and when it starts.
            condition = self.pick(
                condition,
                "b.id > (SELECT 130) AND b.device < (SELECT 5)",
                "b.id < 20 * length(current_user)",
            )
        if not lockable:
            name = self.pick(name, name, name, "united", "barrier", "(TABLE t OFFSET 0)")
        if name in ("mixed", "broken"):
            condition += f" AND b.device <> {BAD_DEVICE}"
        return f"{name} b", condition

    def link(self):
        """Another condition between the outer row and the inner."""
        return self.pick(
            *("true", "true", "true", "a.id < b.id", "a.id <> b.id", "a.id % 8 = b.device"),
            "b.id BETWEEN 4 * a.id AND 4 * a.id + 50",
        )

    def outer(self):
        return self.pick(
            "q a", "q a", "(SELECT * FROM q WHERE id < 4) a", "(SELECT * FROM t WHERE id < 70) a"
        )

    def nearest(self):
        (table, condition), query = self.table(), self.query()
        if self.chance(0.3):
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
        if self.chance(0.3):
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

    def many_matches(self):
        """Most pairs match, so that a block's matches outgrow a small work_mem."""
        (table, condition), outer = self.table(), self.outer()
        distance = self.distance("b.series", "a.series")
        cutoff = self.cutoff + abs(self.cutoff) * self.pick(1, 3, 20)
        rest = f"FROM {table} WHERE {condition} AND {self.link()}"
        inner = self.pick(
            f"AND {distance} <= {cutoff}",
            f"ORDER BY {distance}, b.id LIMIT {self.pick(60, 200)}",
        )
        return [
            f"SET LOCAL work_mem = '{self.pick(64, 64, 100, 256)}kB'",
            f"""SELECT a.id, count(*), sum(n.id), sum(hash_array(n.series))
                FROM {outer}, LATERAL (SELECT b.id, b.series {rest} {inner}) n
                GROUP BY 1 ORDER BY 1""",
        ]

    def nearest_join(self):
        (table, condition), outer = self.table(), self.outer()
        key = self.key("b.series", "a.series")
        rest = f"FROM {table} WHERE {condition} AND {self.link()}"
        if self.chance(0.2):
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

    def closest_pairs(self):
        """Small blocks and reruns of the join try the threshold that its searches share."""
        (table, condition), outer = self.table(), self.pick("t a", "t a", self.outer())
        key = self.key("b.series", "a.series")
        joined = self.pick(
            *[f"{outer}, {table} WHERE {condition} AND {self.link()}"] * 3,
            f"{outer} LEFT JOIN {table} ON {condition} AND {self.link()} WHERE true",
            f"{outer}, {table}, q c WHERE {condition} AND c.id = {self.pick('a.id', 'b.device')}",
        )
        # These drop pairs that may be the nearest, so the search must not count them.
        dropping = self.pick(
            *("true", "true", "true", "(SELECT a.id + b.id) % 3 = 0"),
            f"{self.distance('b.series', 'a.series')} > a.id % 5",
            "NOT EXISTS (SELECT FROM q WHERE q.id = a.id % 9 + b.device)",
        )
        rest = f"FROM {joined} AND {dropping}"
        if self.chance(0.2):
            rest += f" AND {self.within('b.series', 'a.series')}"
        return [
            f"SET LOCAL work_mem = '{self.pick(64, 256, 4096)}kB'",
            self.pick(
                f"SELECT a.id, b.id, {key} {rest} ORDER BY 3, 1, 2 {self.limit()}",
                f"SELECT min({key}) {rest}",
                f"""SELECT count(*), sum(pair) FROM (SELECT 1000 * a.id + b.id AS pair {rest}
                    ORDER BY {key} FETCH FIRST 3 ROWS WITH TIES) tied""",
                f"""SELECT ARRAY(SELECT 1000 * a.id + b.id {rest} AND a.id % 16 = g
                                 ORDER BY {key}, 1 LIMIT 2 + g) FROM generate_series(0, 2) g""",
            ),
        ]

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
            *[self.many_matches, self.locks_and_writes, self.prepared, self.closest_pairs],
        )
        settings = self.pick(
            *["enable_sort = on"] * 3,
            *["enable_seqscan = off"] * 2,
            "work_mem = '64kB'",
            "enable_material = off; enable_hashjoin = off",
            "enable_partitionwise_join = on; enable_partitionwise_aggregate = on",
            "geqo_threshold = 2",
            PARALLEL,
        )
        return Case(set_locally(settings), shape())
