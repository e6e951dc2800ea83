"""The threshold functions, warp_query and warp_nearest, against dtw and ged themselves."""

import json
import math
import random

import numpy as np
import psycopg
import pytest

from harness import data
from harness.sql import load_series, scalar

PARALLEL = """
    SET LOCAL parallel_setup_cost = 0; SET LOCAL parallel_tuple_cost = 0;
    SET LOCAL min_parallel_table_scan_size = 0; SET LOCAL parallel_leader_participation = off
"""


@pytest.fixture(scope="module")
def db(module_db):
    """Walks, each twice; and a few series in each of the forms that a table stores."""
    load_series(module_db, "walks", data.random_walks(1500, 48, seed=2).repeat(2, axis=0))
    noise = np.random.default_rng(3)
    short = noise.normal(size=(3, 5))
    plain = noise.normal(size=(3, 100))
    compressed = noise.normal(size=(3, 3)).repeat(300, axis=1)
    out_of_line = noise.normal(size=(3, 900))
    load_series(module_db, "forms", [*short, *plain, *compressed, *out_of_line, []])
    return module_db


def random_measure(chance, coordinates):
    """The name, and the SQL for what stands before and after max_distance."""
    metric = chance.choice(["l1", "l2", "linf", "sqeuclidean", "polyhedral"])
    options = {}
    if metric == "polyhedral":
        options["facets"] = [*np.eye(coordinates).tolist(), [0.7] * coordinates]
    name, rho = chance.choice([("dtw", ""), ("ged", f"{chance.uniform(-0.3, 1)}, ")])
    if chance.random() < 0.5 and name == "dtw":
        options |= {"penalty": chance.random(), "diagonal_weight": chance.uniform(0, 2)}
    elif chance.random() < 0.3 and name == "ged":
        options["gap_slope"] = [chance.uniform(-1, 1) for _ in range(coordinates)]
    radius = chance.choice([0, 2, 9, "'Infinity'"])
    return name, rho, f"{radius}, '{metric}', '{json.dumps(options)}'"


@pytest.mark.parametrize("seed", range(30))
def test_searches_equal_brute_force(db, seed):
    chance, noise = random.Random(seed), np.random.default_rng(seed)
    coordinates = chance.choice([1, 1, 2])
    name, rho, common = random_measure(chance, coordinates)
    lengths = [chance.choice([30] * 12 + [0, 1, 37]) for _ in range(200)]
    query, *rows = (noise.normal(size=(n, coordinates)).cumsum(axis=0) for n in [30, *lengths])
    table = f"random_{seed}"
    load_series(db, table, rows)
    exact = f"SELECT id, {name}(series, %s, {rho}{common}, 'textbook') FROM {table} ORDER BY 2, 1"
    expected = db.execute(exact, [query]).fetchall()

    made = f"{name}_query(%s, {rho}{common})"
    ordered = f"SELECT id, series <~> {made} FROM {table} ORDER BY 2, 1"
    assert db.execute(ordered, [query]).fetchall() == expected
    nearest = f"SELECT (unnest(warp_nearest(id, series, {made}, 12))).* FROM {table}"
    assert db.execute(nearest, [query]).fetchall() == expected[:12]

    for pair in ("series, %s", "%s, series"):
        exact = f"SELECT id, {name}({pair}, {rho}{common}, 'textbook') FROM {table}"
        ids, distances = zip(*db.execute(exact, [query]), strict=True)
        for toward, kept in ((-math.inf, 0), (None, len(ids)), (math.inf, len(ids))):
            limits = [
                each if toward is None else math.nextafter(each, toward) for each in distances
            ]
            count = (
                f"SELECT count(*) FILTER (WHERE {name}_within({pair}, {rho}d, {common})) "
                f"FROM {table} JOIN unnest(%s::bigint[], %s::float8[]) _ (id, d) USING (id)"
            )
            assert scalar(db, count, query, list(ids), limits) == kept


@pytest.mark.parametrize("pair", ["a.series, b.series", "b.series, a.series"])
@pytest.mark.parametrize(
    "source",
    [
        "forms a, forms b",
        # One address holds each of these in turn.
        "forms x, LATERAL (SELECT x.series || 0::real AS series OFFSET 0) a, forms b",
    ],
)
def test_a_repeated_argument_is_never_stale(db, source, pair):
    first, second = pair.split(", ")
    wrong = f"""
        SELECT count(*) FILTER (WHERE NOT dtw_within({pair}, d, 3)
                                   OR dtw_within({pair}, least(d * 0.99 - 1e-9, 1e9), 3)
                                   OR {first} <~> dtw_query({second}, 3) <> d)
        FROM {source}, LATERAL (SELECT dtw({pair}, 3) AS d OFFSET 0) _
    """
    assert scalar(db, wrong) == 0


def test_options_may_change_while_a_series_repeats(db):
    """Neighbouring rows differ in one argument at a time."""
    wrong = """
        WITH calls AS MATERIALIZED (
            SELECT series, 1 + (g & 1) * 9 AS radius, 0.1 + (g >> 1 & 1) AS rho,
                   (ARRAY['l1', 'sqeuclidean'])[1 + (g >> 2 & 1)] AS metric,
                   (g >> 3 & 1) AS one, (g >> 4 & 1) AS other
            FROM walks, (SELECT n # (n >> 1) AS g, n FROM generate_series(0, 31) n) _
            WHERE id BETWEEN 3 AND 12 ORDER BY id, n)
        SELECT count(*) FILTER (
            WHERE NOT dtw_within(series, %s, dtw(series, %s, radius, metric, d), radius, metric, d)
               OR NOT ged_within(series, %s, rho, ged(series, %s, rho, radius, metric, g),
                                 radius, metric, g))
        FROM calls,
            jsonb_build_object('penalty', one, 'diagonal_weight', 1 - other * 0.9) d,
            LATERAL (SELECT CASE one WHEN 1 THEN '{"gap_slope": [1]}' ELSE '{}' END::jsonb g) _
    """
    assert scalar(db, wrong, *[data.random_walks(1, 48, seed=5)[0]] * 4) == 0


def test_a_far_row_is_validated_all_the_same(db):
    for bad, error in (("'NaN'", "a NaN"), ("'-Infinity'", "an infinite"), ("NULL", "a NULL")):
        row = f"array_fill(9::real, ARRAY[39]) || CASE n WHEN 9 THEN {bad} ELSE 9::real END"
        for call in ("dtw_within({}, %s, 1)", "ged_within(%s, {}, 1, 1)"):
            with pytest.raises(psycopg.DataError, match=f"{error} element at position 40"):
                db.execute(
                    f"SELECT {call.format(row)} FROM generate_series(1, 9) n", [np.zeros(40)]
                )


def test_a_variable_may_change_in_place(db):
    db.execute("""
        DO $$
        DECLARE
            zeros real[] := array_fill(0, ARRAY[40]);
            q real[] := zeros;
        BEGIN
            FOR i IN 1..40 LOOP
                q[i] := 1;
                FOR again IN 1..3 LOOP
                    ASSERT dtw_within(zeros, q, i, 0) AND NOT dtw_within(q, zeros, i - 0.5, 0);
                    ASSERT zeros <~> dtw_query(q, 0) = i;
                    ASSERT q <~> ged_query(zeros, again / 8.0, 0) = i * again / 4.0;
                    ASSERT (SELECT warp_nearest(1, zeros, dtw_query(q, 0), 1))[1].distance = i;
                END LOOP;
            END LOOP;
        END $$
    """)


def test_a_call_site_outlives_a_bad_argument(db):
    db.execute("""
        DO $$
        DECLARE
            q real[];
            answers text := '';
        BEGIN
            FOREACH q SLICE 1 IN ARRAY '{{5,5},{5,5},{0,NaN},{0,NaN},{0,0},{5,5}}'::real[] LOOP
                BEGIN
                    answers := answers || left(dtw_within('{0,0}', q, 1)::text, 1);
                EXCEPTION WHEN invalid_parameter_value THEN
                    answers := answers || '!';
                END;
            END LOOP;
            ASSERT answers = 'ff!!tf', answers;
        END $$
    """)


@pytest.mark.parametrize(
    "call",
    [
        "dtw_within(series, {q}, 1, 0)",
        "ged_within({q}, series, 1, 1, 0)",
        "series <~> dtw_query({q}, 0) < 1",
        "dtw(series, {q}, 0)",
        "dtw({q}, series, 0)",
    ],
)
def test_an_out_of_line_argument_is_fetched_once(db, call):
    def buffers(rows):
        condition = call.format(q="(SELECT series FROM forms WHERE id = 12)")
        source = f"(SELECT ARRAY[n]::real[] AS series FROM generate_series(1, {rows}) n) _"
        [result] = scalar(
            db, f"EXPLAIN (ANALYZE, BUFFERS, FORMAT json) SELECT {condition} FROM {source}"
        )
        return result["Plan"]["Shared Hit Blocks"] + result["Plan"]["Shared Read Blocks"]

    buffers(1)
    # A Warp Distances node fetches its own copy.
    assert 1 < buffers(1) <= buffers(100) == buffers(200) < 2 * buffers(1)


def test_the_binary_form_round_trips_and_refuses_damage(db):
    made = """ged_query('{{0.1,-0},{1e-45,3e38}}', -0.1, 7, 'l2', '{"gap_slope": [0.1, 2]}')"""
    sent = scalar(db, f"SELECT warp_query_send({made})")

    def receive(value):
        result = db.pgconn.exec_params(b"SELECT $1::warp_query::text", [value], param_formats=[1])
        if result.status == psycopg.pq.ExecStatus.TUPLES_OK:
            return result.get_value(0, 0).decode()
        return result.error_field(psycopg.pq.DiagnosticField.SQLSTATE).decode()

    assert receive(sent) == scalar(db, f"SELECT {made}::text")
    assert {receive(each) for each in (sent[:-1], sent + b"\0", b"\4" + sent[1:])} == {"22P03"}
    assert receive(sent[:-4] + b"\x7f\xc0\0\0") == "22023"


@pytest.mark.parametrize(
    "key",
    [
        "-id",
        "id::int",
        "md5(id::text)::uuid",
        "repeat(md5(id::text), 1 + id::int / 20)",
        """(CASE id & 1 WHEN 0 THEN 'a' ELSE 'B' END || id) COLLATE "und-x-icu" """,
    ],
)
def test_serial_and_parallel_plans_agree_with_order_by(db, key):
    if "icu" in key and not scalar(db, "SELECT to_regcollation('\"und-x-icu\"')"):
        pytest.skip("the server has no ICU")
    made = "dtw_query((SELECT series FROM walks WHERE id = 1), 4)"
    expected = db.execute(
        f"SELECT {key}, series <~> {made} FROM walks ORDER BY 2, 1 LIMIT 15"
    ).fetchall()
    nearest = f"SELECT (unnest(warp_nearest({key}, series, {made}, 15))).* FROM walks"
    assert db.execute(nearest).fetchall() == expected
    with db.transaction():
        db.execute(PARALLEL)
        assert "Partial Aggregate" in str(db.execute(f"EXPLAIN {nearest}").fetchall())
        assert db.execute(nearest).fetchall() == expected


@pytest.mark.parametrize(
    "settings",
    [
        "SET LOCAL enable_hashagg = off",
        "SET LOCAL enable_sort = off",
        "SET LOCAL enable_sort = off; SET LOCAL work_mem = 64",
        "SET LOCAL enable_sort = off; SET LOCAL timewarp.max_memory = 64",
        f"SET LOCAL enable_sort = off; {PARALLEL}",
    ],
    ids=["sorted", "hashed", "spilled", "no room for batches", "parallel"],
)
def test_a_nearest_neighbor_join(db, settings):
    lateral = """
        SELECT q.id, n.* FROM walks q,
            LATERAL (SELECT id, dtw(series, q.series, 4) AS d FROM walks ORDER BY 2, 1 LIMIT 5) n
        WHERE q.id <= 12 ORDER BY 1, 3, 2
    """
    grouped = """
        SELECT q.id, (unnest(warp_nearest(w.id, w.series, dtw_query(q.series, 4), 5))).*
        FROM walks w, walks q WHERE q.id <= 12 GROUP BY q.id
    """
    expected = db.execute(lateral).fetchall()
    with db.transaction():
        db.execute(settings)
        assert sorted(db.execute(grouped), key=lambda row: row[0]) == expected


def test_grouping_sets_keep_their_states_apart(db):
    nearest = "warp_nearest(id, series, dtw_query((SELECT series FROM walks WHERE id = 9), 4), 3)"
    together = f"SELECT {nearest}::text FROM walks GROUP BY GROUPING SETS (id % 3, id % 5, ())"
    apart = " UNION ALL ".join(
        f"SELECT {nearest}::text FROM walks GROUP BY {key}" for key in ("id % 3", "id % 5", "()")
    )
    assert sorted(db.execute(together)) == sorted(db.execute(apart))


def test_groups_share_a_query_and_stay_small(db):
    groups = 5000
    with db.transaction():
        db.execute("SET LOCAL enable_sort = off; SET LOCAL work_mem = '1GB'")
        [result] = scalar(
            db,
            "EXPLAIN (ANALYZE, FORMAT json) "
            "SELECT warp_nearest(n, ARRAY[n], dtw_query(%s, 0), 1000000) "
            f"FROM generate_series(0, {2 * groups - 1}) n GROUP BY n / 2",
            np.arange(1000),
        )
    assert result["Plan"]["Peak Memory Usage"] * 1024 < groups * 1500


def test_memory_is_flat_while_the_query_changes(db):
    def held_at_the_last_of(rows):
        used = "(SELECT sum(used_bytes) + 0 * n FROM pg_backend_memory_contexts)"
        [(held, _)] = db.execute(
            f"""SELECT max(CASE n WHEN {rows} THEN {used} END),
                       warp_nearest(n, ARRAY[n % 7, 1], dtw_query(array_fill(n % 5, ARRAY[99])), 3)
                FROM (SELECT generate_series(1, {rows}) n) _"""
        )
        return held

    # In this order, since the server may empty its catalog cache at any time.
    few = held_at_the_last_of(200)
    assert held_at_the_last_of(20_000) - few < 100_000


@pytest.mark.parametrize(
    ("text", "state"), [("v1 dtw query={1,two}", "22P02"), ("v1 dtw radius=-1 query={1}", "22023")]
)
def test_bad_text_is_a_soft_error(db, text, state):
    if db.info.server_version < 160000:
        pytest.skip("the server has no soft errors")
    details = "SELECT sql_error_code, message FROM pg_input_error_info(%s, 'warp_query')"
    with pytest.raises(psycopg.DataError) as hard:
        db.execute("SELECT %s::text::warp_query", [text])
    assert db.execute(details, [text]).fetchall() == [(state, hard.value.diag.message_primary)]
    assert scalar(db, "SELECT pg_input_is_valid('v1 dtw query={1}', 'warp_query')")
