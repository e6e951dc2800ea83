"""What every generated statement is made of: a measure, and the ways to write a search with it."""

import random
from dataclasses import dataclass, replace

PARALLEL = "parallel_setup_cost = 0; parallel_tuple_cost = 0; min_parallel_table_scan_size = 0"


@dataclass(frozen=True)
class Case:
    settings: str
    # Those of all that return rows are compared. Their order is part of the answer.
    statements: list[str]
    # Whether rows and errors must also be the same with and without indexes.
    holds_for_any_index: bool = True
    # Another transaction has made this change, and commits once the statements wait for it.
    concurrent_change: str | None = None
    # The searched table, if it has a policy and each query series meets each row once at most.
    policy_table: str | None = None
    # A division that fails for one row, in a part that the rows which a search rules out may skip.
    skippable_division: str | None = None
    # The query that a DO block runs, since EXPLAIN takes no block.
    query_in_block: str = ""

    def without_failing_division(self):
        mended = [each.replace(self.skippable_division, "1") for each in self.statements]
        return replace(self, statements=mended)

    def __str__(self):
        other = [f"/* concurrently: {self.concurrent_change} */"] if self.concurrent_change else []
        return " ".join(" ".join([*other, ";".join([self.settings, *self.statements])]).split())


def set_locally(settings):
    return ";".join(f"SET LOCAL {each}" for each in settings.split(";"))


def literal(series):
    return f"'{{{','.join(map(str, series))}}}'::real[]"


class Terms:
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

    def chance(self, probability):
        return self.random.random() < probability

    def distance(self, series, query):
        swaps = "<~>" not in self.measure and self.chance(0.3)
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
