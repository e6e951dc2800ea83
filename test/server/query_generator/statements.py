"""Seeded statements in which a user could tell that rows were read ahead or expressions run early.

Most of them should get the plain plan. They are here to show that each either does, or behaves as
if it did.
"""

from server.query_generator import small_tables as small
from server.query_generator.searches import (
    COUNTED,
    HIDING,
    ONE_WAY_TO_JOIN,
    ONE_WAY_TO_SCAN,
    TABLES,
    VIEWS,
    Searches,
)
from server.query_generator.terms import Case, set_locally

LOCKS = ("FOR UPDATE", "FOR UPDATE SKIP LOCKED", "FOR SHARE", "FOR NO KEY UPDATE NOWAIT")


class Statements(Searches):
    # Queries

    def single(self):
        """A search for one query series."""
        self.write(correlated=False)
        rest = f"FROM {self.inner} WHERE {self.filter}"
        return self.pick(
            *[self.nearest(self.outputs())] * 2,
            *[f"{self.matches(self.outputs())} ORDER BY b.id"] * 2,
            f"SELECT {self.outputs()}, {self.call} {rest} ORDER BY b.id",
            f"SELECT min({self.call}) {self.pick('', 'FILTER (WHERE b.ok)')} {rest}",
            f"""SELECT {self.output} {rest} AND EXISTS (SELECT FROM ids WHERE id = b.id AND b.ok)
                ORDER BY {self.order} LIMIT {self.count}""",
            f"SELECT id FROM ids ORDER BY id LIMIT ({self.nearest('b.device', count=1)})",
        )

    def single_nearest(self):
        self.write(correlated=False)
        return self.nearest(self.outputs())

    def single_in_table_order(self):
        """It may be stopped after any row."""
        self.write(correlated=False)
        self.settings += [ONE_WAY_TO_SCAN, ONE_WAY_TO_JOIN]
        return self.pick(
            self.matches(self.outputs()),
            f"SELECT {self.output}, {self.call} FROM {self.inner} WHERE {self.filter}",
        )

    def for_each_in_table_order(self):
        """A search for each row of `a`. It may be stopped after any row."""
        self.write(correlated=True)
        nearest = self.nearest(self.outputs())
        return self.pick(
            *[f"SELECT a.id, {self.guarded_value()} FROM {self.outer}"] * 2,
            f"SELECT a.id FROM {self.outer} WHERE {self.guarded_value()} % 2 = 0",
            f"SELECT a.id, n.* FROM {self.outer}, LATERAL ({nearest}) n",
            f"SELECT a.id, n.* FROM {self.outer} LEFT JOIN LATERAL ({nearest}) n ON true",
        )

    def for_each(self):
        if self.chance(0.4):
            return self.for_each_in_table_order()
        self.write(correlated=True)
        outer, value = self.outer, self.guarded_value()
        return self.pick(
            f"SELECT a.id FROM {outer} ORDER BY {value}, a.id",
            f"SELECT a.id, i.id FROM {outer} LEFT JOIN ids i ON i.id < 3 AND i.id < {value} "
            "ORDER BY 1, 2",
            f"SELECT a.device FROM {outer} GROUP BY 1 HAVING sum({value}) % 2 = 0 ORDER BY 1",
            f"SELECT count({value}), sum({value}) FROM {outer}",
            f"SELECT sum({self.value()}) FILTER (WHERE a.ok) FROM {outer}",
            f"SELECT a.id, sum({value}) OVER (ORDER BY a.id) FROM {outer} ORDER BY 1",
            f"SELECT a.id, ARRAY(SELECT generate_series(1, 9) LIMIT abs({value}) % 9) FROM {outer}",
        )

    def join(self):
        self.write(correlated=True)
        ok = self.pick("true", "a.ok", "(a.ok OR b.id < 0)")
        # The server evaluates the key of any index scan before the conditions on a pair.
        if self.twist == "bad outer" and "b.id" in ok:
            self.settings.append(ONE_WAY_TO_SCAN)
        on = f"{ok} AND {self.filter} AND {self.near}"
        exists = f"{self.pick('', 'NOT')} EXISTS (SELECT FROM {self.inner} WHERE {on})"
        pairs = f"FROM {self.outer}, {self.inner} WHERE {ok} AND {self.filter}"
        return self.pick(
            f"""SELECT a.id, {self.outputs()} FROM {self.outer} {self.pick("", "LEFT")}
                JOIN {self.inner} ON {on} ORDER BY a.id, b.id""",
            f"SELECT a.id FROM {self.outer} WHERE {exists} ORDER BY 1",
            f"SELECT a.id, {self.outputs()} {pairs} ORDER BY {self.order}, a.id LIMIT 5",
            f"SELECT a.id, max({self.call}) {pairs} GROUP BY 1 ORDER BY 1",
        )

    def stopped_early(self, query):
        count, self.query_in_block = self.pick(1, 2, 4), query
        return self.pick(
            [f"{query} LIMIT {count}"],
            [f"SELECT count(*) FROM ({query} LIMIT {count}) _"],
            [f"WITH found AS MATERIALIZED ({query}) SELECT * FROM found LIMIT {count}"],
            [f"SELECT EXISTS ({query} OFFSET 1)"],
            [f"DECLARE c NO SCROLL CURSOR FOR {query}", f"FETCH {count} c"],
            [f"DO $$ DECLARE r record; BEGIN {query} INTO r; RAISE NOTICE '%', r; END $$"],
        )

    def any_query(self):
        shape = self.pick(self.single, self.for_each, self.for_each, self.join, None, None)
        if shape:
            return [shape()]
        streams = self.pick(self.single_in_table_order, *[self.for_each_in_table_order] * 2)
        return self.stopped_early(streams())

    # Families of cases

    def subqueries(self):
        self.prepare(["subquery"], (*TABLES * 4, *VIEWS))
        if self.chance(0.4):
            return self.any_query()
        # The server evaluates such a subquery when it first needs it, with the outer row of then.
        self.twisted = ["filter", *self.twisted[1:]]
        return [self.for_each_in_table_order()]

    def guards(self):
        self.prepare(["bad outer", "bad outer", "bad inner"])
        if self.twist == "bad outer" and self.chance(0.6):
            query = self.for_each_in_table_order()
            return [query] if "LATERAL" not in query else self.stopped_early(query)
        return self.any_query()

    def calls(self):
        self.prepare(["volatile", *COUNTED])
        if self.chance(0.3):
            counted = f"count_{self.twist}(id, id)"
            self.outer = self.pick(
                f"(SELECT * FROM probes WHERE {counted} <> 2) a",
                f"(SELECT *, {counted} FROM probes) a",
            )
        return self.any_query()

    def views(self):
        self.prepare(["column"], VIEWS, ("query", "radius", "cutoff", "cutoff"))
        self.outer = self.pick(self.outer, "(SELECT * FROM mixed_union WHERE id < 9 ORDER BY id) a")
        if self.chance(0.5):
            return [self.pick(self.single, self.for_each, self.join)()]
        self.write(correlated=False)
        return [f"{self.matches(self.outputs())} ORDER BY b.id"]

    def hidden_rows(self):
        twists = (None, "stable", "immutable", *COUNTED)
        self.prepare(twists, HIDING, ("series", "filter", "output"))
        if self.twist and self.chance(0.6):
            self.twisted = ["series"]
        query = self.pick(*[self.single, self.single_nearest] * 2, self.for_each, self.join)()
        if self.table in small.POLICY_TABLES:
            self.policy_table = self.table
        return [query]

    def many_relations(self):
        """From geqo_threshold on, each join order is planned in memory that is then freed."""
        self.prepare([None, None, "subquery"], (*TABLES, "item_parts", "item_parts", *VIEWS[1:4]))
        self.write(correlated=True)
        self.settings += ["geqo_effort = 1", f"geqo_seed = {self.random.random():.2f}"]
        count = self.random.randint(10, 12)
        others = "".join(f", ids i{n}" for n in range(count))
        links = " AND ".join(
            f"i{n}.id = {self.pick('a', f'i{n - 1}' if n else 'a')}.id" for n in range(count)
        )
        pairs = f"FROM {self.outer}, {self.inner}{others} WHERE {links} AND {self.filter}"
        lateral = f"LATERAL ({self.nearest('b.id')}) b"
        return self.pick(
            *[[f"SELECT count(*), sum(a.id * b.id) {pairs} AND {self.near}"]] * 2,
            [f"SELECT a.id, b.id {pairs} ORDER BY {self.order}, a.id LIMIT 3"],
            [f"SELECT sum(a.id * b.id) FROM {self.outer}, {lateral}{others} WHERE {links}"],
        )

    def recursion(self):
        """Each row's nearest are the next rows to search for."""
        self.prepare([None, "subquery", "volatile"], (*TABLES, "mixed_union"))
        self.write(correlated=True)
        columns = "id, device, series::real[], radius, wanted, tolerance"
        # Flattened into a join, it would call a function as often as the order of the join says.
        fence = "OFFSET 0" if self.twist == "volatile" else ""
        step = self.pick(self.nearest("b.*"), f"{self.matches('b.*')} {fence}")
        return [
            f"""WITH RECURSIVE walk AS (
                    SELECT {columns}, 0 AS depth FROM probes WHERE id <= {self.pick(1, 3)}
                    UNION SELECT n.*, depth + 1
                    FROM walk a, LATERAL (SELECT {columns} FROM ({step}) _) n
                    WHERE depth < 3 AND a.id < 30)
                SELECT depth, id FROM walk ORDER BY 1, 2"""
        ]

    def cursors(self):
        """Whether a cursor can move backward, or name its row, is up to the plan."""
        self.prepare([None, None, None, "volatile", "subquery"], ("items", "items", "item_parts"))
        self.holds_for_any_index = False
        shape = self.pick(*[self.single_in_table_order, self.for_each_in_table_order] * 2, None)
        if shape:
            query = f"{shape()} {self.pick('', 'LIMIT 6', 'LIMIT 6')}"
        else:
            self.write(correlated=False)
            query = self.nearest(self.output, count=self.pick(6, "ALL"))
        table = "probes" if shape == self.for_each_in_table_order else self.table
        scroll = self.pick(*[""] * 5, "SCROLL", "NO SCROLL")
        if scroll != "SCROLL" and "LATERAL" not in query and self.chance(0.15):
            query += " FOR UPDATE"
        change = self.pick(f"UPDATE {table} SET wanted = 0", f"DELETE FROM {table}")
        moves = ["NEXT", "NEXT"]
        moves += self.random.sample(["NEXT", "PRIOR", "FIRST", "LAST", None, None], 2)
        current = f"{change} WHERE CURRENT OF c"
        after = f"SELECT sum(id * wanted) FROM {table}"
        if self.chance(0.25):
            steps = [f"FETCH {move} c" if move else current for move in moves]
            return [f"DECLARE c {scroll} CURSOR FOR {query}", *steps, after]
        declared, opened = self.pick(
            (f"c {scroll} CURSOR FOR {query}", "OPEN c"),
            ("c refcursor", f"OPEN c {scroll} FOR {query}"),
            ("c refcursor", f"OPEN c {scroll} FOR EXECUTE $query$ {query} $query$"),
        )
        steps = [
            f"FETCH {move} FROM c INTO r; RAISE NOTICE '%', r" if move else current
            for move in moves
        ]
        body, self.query_in_block = "; ".join([opened, *steps]), query
        return [f"DO $$ DECLARE {declared}; r record; BEGIN {body}; END $$", after]

    def locks(self):
        self.prepare([None], ("items", "item_parts"))
        self.settings.append(ONE_WAY_TO_JOIN)
        lock, place = self.pick(*LOCKS), self.pick("outer", "outer", "cte", "inner", "search")
        if place == "search":
            self.write(correlated=True)
            nearest = f"{self.nearest('b.id')} {lock}"
            return self.stopped_early(f"SELECT a.id, n.id FROM probes a, LATERAL ({nearest}) n")
        if place == "inner":
            self.inner = f"(SELECT * FROM {self.table} {lock}) b"
            self.settings.append(ONE_WAY_TO_SCAN)
            return self.any_query()
        locked = f"SELECT * FROM probes {lock}"
        self.outer = f"({locked}) a" if place == "outer" else "locked a"
        query = self.for_each_in_table_order()
        if place == "cte":
            query = f"WITH locked AS ({locked}) {query}"
        return self.stopped_early(query)

    def writes(self):
        self.prepare([None, "subquery", "volatile", "stable"], ("items", "item_parts"))
        self.settings.append(ONE_WAY_TO_JOIN)
        table, kind = self.table, self.pick("outer", "inner", "insert", "cte", "cte")
        if kind == "outer":
            statement = self.change_of("probes")
        elif kind == "inner":
            self.write(correlated=True)
            on = f"{self.filter} AND {self.near}"
            statement = self.pick(
                f"DELETE FROM {table} b USING probes a WHERE {on}",
                f"""UPDATE {table} b SET id = b.id + 100
                    WHERE EXISTS (SELECT FROM probes a WHERE {on})""",
                f"""UPDATE {table} SET series = series[3:] WHERE id IN
                    (SELECT n.id FROM probes a, LATERAL ({self.nearest("b.id")}) n)""",
            )
        elif kind == "insert":
            self.write(correlated=True)
            statement = f"""INSERT INTO results SELECT a.id, {self.guarded_value()} FROM probes a
                            ON CONFLICT (id) DO UPDATE SET value = excluded.value"""
        else:
            source = self.pick("probes", table)
            change = self.pick(f"UPDATE {source} SET wanted = 2", f"DELETE FROM {source}")
            if source == "probes":
                self.outer = "changed a"
            else:
                self.inner = "changed b"
            statement = f"""WITH changed AS ({change} WHERE id % 4 <> 0 RETURNING *)
                            {self.for_each_in_table_order()} {self.pick("", "LIMIT 2")}"""
        left = "SELECT id, wanted, cardinality(series) FROM {} ORDER BY 1"
        return [statement, left.format("probes"), left.format(table), "TABLE results ORDER BY 1"]

    def change_of(self, table, fence=""):
        self.write(correlated=True)
        value, on = self.guarded_value(), f"{self.filter} AND {self.near}"
        return self.pick(
            *[f"UPDATE {table} a SET wanted = {value}"] * 2,
            f"UPDATE {table} a SET wanted = 0 WHERE {value} % 2 = 1",
            f"DELETE FROM {table} a WHERE {value} % 2 = 1",
            f"DELETE FROM {table} a WHERE EXISTS (SELECT FROM {self.inner} WHERE {on} {fence})",
        )

    def rechecks(self):
        """After a wait for a row's lock, EvalPlanQual runs the plan again for its new version."""
        self.prepare([None], ("items", "item_parts", "item_parts", "computed_union"))
        self.concurrent_change = "UPDATE flags SET " + self.pick(
            "radius = 2", "radius = 2 WHERE id % 2 = 0", "series = series[2:]"
        )
        kind = self.pick("each", "once", "once", "lock")
        if kind == "each":
            # A semi join rechecks only the match that it found first, which depends on the plan.
            statement = self.change_of("flags", fence="OFFSET 0")
        elif kind == "once":
            self.write(correlated=False)
            found = self.pick(*[self.nearest("b.id % 14")] * 3, self.matches("b.id % 14"))
            statement = self.pick(
                f"UPDATE flags a SET wanted = (a.id IN ({found}))::int",
                f"DELETE FROM flags a WHERE a.id NOT IN ({found})",
            )
        else:
            self.outer = "flags a"
            statement = f"{self.for_each_in_table_order()} FOR UPDATE OF a"
        return [statement, "SELECT id, wanted FROM flags ORDER BY id"]

    def case(self):
        self.holds_for_any_index, self.query_in_block = True, ""
        self.concurrent_change = self.policy_table = None
        self.family = self.pick(
            *[self.subqueries, self.guards, self.hidden_rows, self.cursors] * 3,
            *[self.calls, self.views, self.rechecks] * 2,
            *[self.many_relations, self.recursion, self.writes, self.locks],
        )
        statements = self.family()
        # EXISTS stops at the first match, so the order of the rows decides which calls are made.
        if self.twist in COUNTED and f"EXISTS (SELECT FROM {self.inner}" in statements[0]:
            self.settings.append(ONE_WAY_TO_SCAN)
        usual = self.pick(*["enable_sort = on"] * 3, "work_mem = '64kB'", "geqo_threshold = 2")
        if ONE_WAY_TO_SCAN not in self.settings:
            # The tables are so small that an index seldom wins by itself.
            usual = self.pick(usual, "enable_seqscan = off")
        return Case(
            set_locally(";".join(dict.fromkeys([usual, *self.settings]))),
            statements,
            self.holds_for_any_index,
            self.concurrent_change,
            self.policy_table,
            self.skippable_division,
            self.query_in_block,
        )
