"""One search of table `b`, perhaps for each row of table `a`, with a twist in some of its parts.

A twist turns a part into a subquery, the call of a counting function, or something that fails for
one row. A case has one kind of twist and one bad row at most, so that the error to expect does not
depend on the order in which a plan meets them.
"""

from server.query_generator import small_tables as small
from server.query_generator.tables import QUERIES, rows
from server.query_generator.terms import Terms, literal

PARTS = ("series", "query", "radius", "cutoff", "filter", "limit", "offset", "sort key", "output")
COUNTED = ("volatile", "stable", "immutable", "costly")
TABLES = ("items", "items", "item_parts", "item_doubles")
VIEWS = ("computed", "computed_parts", *("computed_union", "mixed_union", "sliced_union") * 2)
HIDING = (*small.POLICY_TABLES * 2, *small.BARRIER_VIEWS)

# The server promises no order of evaluation between plans. With these there is one way to scan and
# to join, so a statement that stops early, or meets a bad row, has one right outcome.
ONE_WAY_TO_SCAN = "enable_indexscan = off; enable_bitmapscan = off"
ONE_WAY_TO_JOIN = "enable_hashjoin = off; enable_mergejoin = off"


class Searches(Terms):
    def __init__(self, seed):
        super().__init__(seed)
        self.settings = []
        self.skippable_division = None

    def prepare(self, twists, tables=TABLES, parts=PARTS):
        self.twist, self.table = self.pick(*twists), self.pick(*tables)
        self.twisted = self.random.sample(parts, self.pick(1, 1, 2, 3)) if self.twist else []
        self.inner, self.outer = f"{self.table} b", "probes a"
        if self.twist in ("bad outer", "bad inner"):
            self.choose_bad_row()
        if self.twist in COUNTED or self.twist in ("bad outer", "bad inner"):
            self.settings.append(ONE_WAY_TO_JOIN)
        # An index on the cutoff may leave no row for a failing filter to meet.
        filter_fails = self.twist == "bad outer" and "filter" in self.twisted
        if filter_fails or self.twist in ("bad inner", "costly"):
            self.settings.append(ONE_WAY_TO_SCAN)
        # The measures of Terms have their radius written in.
        self.takes_radius = "radius" in self.twisted or self.chance(0.5)

    def choose_bad_row(self):
        part, bad = self.pick(
            *[(None, self.pick(*small.BAD_SERIES))] * 5,
            ("radius", small.BAD_RADIUS),
            ("limit", small.BAD_LIMIT),
            *[("filter", small.BAD_DIVISOR)] * 2,
            *[(self.pick("query", *PARTS), small.BAD_DIVISOR)] * 2,
        )
        self.twisted, self.divides = [part], bad == small.BAD_DIVISOR
        # A cutoff that reads the searched row is a filter like any other.
        is_filter = part == "filter" or (part, self.twist) == ("cutoff", "bad inner")
        if self.divides and (is_filter or part in ("sort key", "output")):
            self.skippable_division = f"1 / {'a' if self.twist == 'bad outer' else 'b'}.divisor"
        rounds = bad in small.BAD_SERIES and self.chance(0.4)
        good = f"(ok OR id = {bad})"
        if self.twist == "bad outer":
            table = "bad_doubles" if rounds else "bad_probes"
            self.outer = f"(SELECT * FROM {table} WHERE id <= {small.PROBES} AND {good}) a"
        else:
            self.table = "bad_doubles" if rounds else "bad_items"
            self.inner = f"(SELECT * FROM {self.table} WHERE {good}) b"

    def part(self, name, usual, varying, readable):
        """`varying` has {} for the row that it reads, which is one of the letters of `readable`."""
        if name not in self.twisted:
            return usual
        row = self.pick(*readable) if readable else None
        if self.twist in ("bad outer", "bad inner"):
            row = "a" if self.twist == "bad outer" else "b"
            if row not in readable:
                return usual
            value = varying.format(row)
            return f"CASE WHEN 1 / {row}.divisor > 0 THEN {value} END" if self.divides else value
        value = varying.format(row) if row else usual
        if self.twist in COUNTED:
            return f"count_{self.twist}({value}, {f'{row}.id' if row else 0})"
        if self.twist == "subquery":
            number = f"{row}.id % {small.HIDDEN}" if row else 1
            return self.pick(f"(SELECT {value})", f"(SELECT {value} FROM ids WHERE id = {number})")
        return value

    def write(self, correlated):
        """Chooses the parts, so that a statement can use each of them several times."""
        outer = "a" if correlated else ""
        # Most parts that read the searched row rule the nodes out, unless a view computes them.
        either = "b" if self.twist == "column" else f"{outer * 5}b"
        stored = f"(SELECT series FROM q WHERE id = {self.random.randint(1, QUERIES)})"
        query = "a.series" if correlated else self.pick(literal(rows(QUERIES, 2)[1]), stored)
        if self.twist == "column":
            self.query = self.part("query", query, "{}.reference", "b")
        else:
            self.query = self.part("query", query, "{}.series", outer)
        series = self.part("series", "b.series", "{}.series", "b")
        radius = self.part("radius", "3", "{}.radius", either)
        if self.takes_radius:
            self.measure, self.cutoff = self.pick(
                *[(f"dtw({{}}, {{}}, {radius})", 14)] * 2,
                *[(f"dtw(znorm({{}}), znorm({{}}), {radius})", 12)] * 2,
                (f"({{}} <~> dtw_query({{}}, {radius}))", 14),
                (f"msm({{}}, {{}}, 0.5, {radius})", 15),
            )
        self.call = self.distance(series, self.query)
        scaled = "{}.tolerance" if self.takes_radius else f"{self.cutoff / 11} * {{}}.tolerance"
        self.bound = self.part("cutoff", f"{self.cutoff}::float8", scaled, either)
        self.near = self.pick(f"{self.call} <= {self.bound}", f"{self.bound} > {self.call}")
        if self.takes_radius and self.chance(0.2):
            self.near = f"dtw_within({series}, {self.query}, {self.bound}, {radius})"
        self.filter = self.write_filter(outer, either)
        self.order = f"{self.call}, {self.part('sort key', 'b.id', '{}.id', 'b')}"
        self.count = self.part("limit", str(self.pick(1, 3, 8)), "{}.wanted", outer)
        self.offset = self.part("offset", "0", "{}.wanted", outer)
        self.output = self.part("output", "b.id", "b.id + {}.device", either)
        if self.twist == "bad inner":
            self.guard_inner_row(outer)

    def write_filter(self, outer, either):
        usual = self.pick("true", "true", "true", "b.device <> 2", *["b.id <> a.id"] * len(outer))
        if "filter" not in self.twisted:
            return usual
        device = self.part("filter", "3", "({}.id * 3 % 8)", either)
        return f"b.device {self.pick('=', '<>', '<=')} {device}"

    def guard_inner_row(self, outer):
        guard = self.pick("none", "condition", "condition", "case", "or")
        if guard == "condition":
            ok = self.pick("b.ok", *["(b.ok OR a.id < 0)"] * len(outer))
            self.filter = f"{ok} AND {self.filter}"
        elif guard == "case":
            self.call = f"CASE WHEN b.ok THEN {self.call} END"
            self.order = f"{self.call}, b.id"
            self.near = f"CASE WHEN b.ok THEN {self.near} END"
            self.filter = f"CASE WHEN b.ok THEN {self.filter} END"
        elif guard == "or":
            self.near, self.filter = f"(NOT b.ok OR {self.near})", f"(NOT b.ok OR {self.filter})"
            self.order = f"coalesce(CASE WHEN NOT b.ok THEN 0 END, {self.call}), b.id"

    def outputs(self):
        """Among them may be the very expressions that a node evaluates."""
        extras = [self.call, self.bound, f"hash_array({self.query})", "b::text"]
        if self.inner.split()[0] in (*TABLES, *small.POLICY_TABLES):
            extras += ["b.ctid", "b.tableoid::regclass::text", "age(b.xmin) >= 0"]
        chosen = self.random.sample(extras, self.pick(0, 1, 2))
        if self.chance(0.8 if self.table in VIEWS else 0.1):
            chosen.append("b.tolerance, b.radius, b.reference")
        return ", ".join([f"{self.output} AS found", *chosen])

    def nearest(self, outputs, count=None):
        cutoff = f"AND {self.near}" if self.chance(0.15) else ""
        offset = f"OFFSET {self.offset}" if self.offset != "0" else ""
        return f"""SELECT {outputs} FROM {self.inner} WHERE {self.filter} {cutoff}
                   ORDER BY {self.order} LIMIT {count or self.count} {offset}"""

    def matches(self, outputs):
        return f"SELECT {outputs} FROM {self.inner} WHERE {self.filter} AND {self.near}"

    def value(self):
        """A number for each row of `a`."""
        least = f"SELECT min({self.call}) FROM {self.inner} WHERE {self.filter}"
        if self.twist == "subquery" and self.chance(0.3):
            least += " HAVING (SELECT max(id) FROM ids WHERE id < a.id) % 4 <> 0"
        return self.pick(
            *[f"({self.nearest(self.output, count=1)})"] * 2,
            f"(SELECT sum(n) FROM ({self.nearest(self.output)}) _ (n))::int",
            f"(a.id IN ({self.nearest(f'{self.output} % {small.PROBES}')}))::int",
            f"width_bucket(({least}), -20, 40, 6000)",
            f"({self.matches('count(*)')})::int",
            f"(EXISTS (SELECT FROM {self.inner} WHERE {self.filter} AND {self.near}))::int",
        )

    def guarded_value(self):
        """The same, but most often not evaluated for the bad row of `a`, or for some others."""
        value = self.value()
        ok = "a.ok" if self.twist == "bad outer" else "a.id % 5 <> 1"
        if not self.chance(0.85 if self.twist == "bad outer" else 0.3):
            return value
        return self.pick(
            f"CASE WHEN {ok} THEN {value} END",
            f"coalesce(CASE WHEN NOT {ok} THEN 0 END, {value})",
            f"({ok} AND {value} % 2 = 0)::int",
            f"(NOT {ok} OR {value} % 2 = 0)::int",
            f"CASE WHEN EXISTS (SELECT FROM ids WHERE id = a.id AND {ok}) THEN {value} END",
        )
