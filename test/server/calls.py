"""A call of every function, for the tests that span them all.

Each is an expression over two series `a` and `b`.
"""

from typing import NamedTuple


class Call(NamedTuple):
    sql: str
    # Lengths of noise that keep it busy for a second or more, even on a fast machine.
    long: tuple[int, int] = (200_000, 200_000)


THREE_ITEMS = "(VALUES (1, dtw_query(a)), (2, dtw_query(b)), (3, dtw_query(a[2:]))) _ (n, item)"


def path(call):
    return f"(SELECT sum(step * cost) FROM {call})"


CALLS = {
    "dtw": Call("dtw(a, b)"),
    "dtw textbook": Call("dtw(a, b, method => 'textbook')"),
    "dtw wavefront": Call("""dtw(a, b, 'Infinity', 'l2', '{"penalty": 1}', 'wavefront')"""),
    "dtw polyhedral": Call("""dtw(a, b, 1e5, 'polyhedral', '{"facets": [[1], [-2]]}')"""),
    "dtw gold_sharir": Call("dtw(a, b, method => 'gold_sharir')", (30_000, 30_000)),
    "ged": Call("ged(a, b, 0.5)"),
    "frechet": Call("frechet(a, b, method => 'wavefront')"),
    "frechet_query": Call("a <~> frechet_query(b)"),
    "erp": Call("erp(a, b, method => 'wavefront')"),
    "edr": Call("edr(a, b, 0.1) + (a <~> edr_query(b, 0.2))"),
    "lcss": Call("lcss(a, b, 0.1) + (a <~> lcss_query(b, 0.2))"),
    "msm": Call("msm(a, b) + (a <~> msm_query(b, 2))"),
    "twe textbook": Call("twe(a, b, method => 'textbook') + (a <~> twe_query(b))"),
    "dtw step_pattern": Call("""dtw(a, b, options => '{"step_pattern": "symmetricP05"}')"""),
    "warp_path": Call(path("""warp_path(a, erp_query(b, options => '{"max_slope": 2}'))""")),
    "warp_plot": Call("md5(warp_plot(a, frechet_query(b)))"),
    "dtw_path": Call(path("dtw_path(a, b)")),
    "dtw_path textbook": Call(path("dtw_path(a, b, method => 'textbook')"), (30_000, 30_000)),
    "ged_path": Call(path("ged_path(a, b, 0.5)")),
    "ged_path gold_sharir": Call(
        path("ged_path(a, b, 0.5, method => 'gold_sharir')"), (30_000, 30_000)
    ),
    "dtw_stats": Call("dtw_stats(a, b) -> 'distance'"),
    "ged_stats": Call("ged_stats(a, b, -1) -> 'distance'"),
    "dtw_within": Call("dtw_within(a, b, 0.55 * cardinality(a))"),
    "ged_within": Call("ged_within(a, b, 0.5, 0.45 * cardinality(a))"),
    "dtw_query": Call("a <~> dtw_query(b)"),
    "ged_query": Call("a <~> ged_query(b, 0.5)::text::warp_query"),
    "warp_nearest": Call(
        "(SELECT warp_nearest(n, s, dtw_query(b), 1) FROM (VALUES (1, a), (2, b)) _ (n, s))::text"
    ),
    "dtw_find": Call("(SELECT sum(distance) FROM dtw_find(a, b, 2))", (1_000_000, 20_000)),
    "dtw_find_windows": Call(
        "(SELECT sum(distance) FROM dtw_find_windows(a, b, 2, radius => 30))", (1_000_000, 20_000)
    ),
    "warp_find": Call(
        """(SELECT sum(distance) FROM warp_find(a, erp_query(b, radius => 30), 2,
                                                '{"stretch": [0.9, 1.1]}'))""",
        (1_000_000, 20_000),
    ),
    "warp_find earliest": Call(
        """(SELECT sum(distance) FROM warp_find(a, dtw_query(b, 30), 99,
                                                '{"earliest": true, "max_distance": 1e9}'))""",
        (1_000_000, 20_000),
    ),
    "znorm": Call("dtw(znorm(a), b)"),
    "dtw_plot": Call("md5(dtw_plot(a, b))"),
    "ged_plot": Call("md5(ged_plot(a, b, 0.5))"),
    "series_agg": Call(
        "dtw((SELECT series_agg(-at, value) FROM unnest(a) WITH ORDINALITY _ (value, at)), b)"
    ),
    "series_resample": Call(
        "dtw((SELECT series_resample(at, v, 1, 'linear') "
        "FROM unnest(a) WITH ORDINALITY _ (v, at)), b)"
    ),
    "dtw_search": Call(
        "(SELECT (dtw_search(to_timestamp(at), v, dtw_query('{1,2,1}'), 2))[1].distance "
        "+ dtw(a, b) FROM unnest(a) WITH ORDINALITY _ (v, at))"
    ),
    "series_resample options": Call(
        """dtw((SELECT series_resample(at, v, 2, 'time_weighted', '(,)',
                                      '{"period": 1, "max_gap": 9}')
           FROM unnest(a) WITH ORDINALITY _ (v, at)), b)"""
    ),
    "series_stats": Call(
        "dtw(series_scale(a, '{1}', "
        "(SELECT (series_stats(s)).deviation FROM (VALUES (a), (b)) _ (s))), b)"
    ),
    "series_derivative": Call("dtw(series_derivative(a), b)"),
    "dtw cosine": Call("dtw(a, b, metric => 'cosine')"),
    "dtw_barycenter": Call("(SELECT dtw_barycenter(s) FROM (VALUES (a), (b)) _ (s))"),
    "dtw_kmeans": Call("(SELECT dtw_kmeans(s, 2) FROM (VALUES (a), (b), (a[2:])) _ (s))::text"),
    "dtw_discords": Call(
        "(SELECT sum(distance) + dtw(a, b) FROM dtw_discords(a, 3, 1, 2))", (2_000_000, 20_000)
    ),
    "dtw_motifs": Call(
        "(SELECT sum(distance) + dtw(a, b) FROM dtw_motifs(a, 3, 1, 2))", (2_000_000, 20_000)
    ),
    "dtw_profile": Call("(SELECT sum(distance) + dtw(a, b) FROM dtw_profile(a, 3, 0))"),
    "dtw_search_discords": Call(
        "(SELECT (dtw_search_discords(at, v, 3, 1, 1) || dtw_search_motifs(at, v, 3, 1, 1))::text "
        "|| dtw(a, b) FROM unnest(a) WITH ORDINALITY _ (v, at))"
    ),
    "span_plot": Call("""md5(span_plot(b, '{"[1,2]"}')) || dtw(a, b)"""),
    **{
        name: Call(f"(SELECT sum(l) FROM (SELECT {call} OVER () FROM {THREE_ITEMS}) _ (l))")
        for name, call in {
            "warp_kmedoids": "warp_kmedoids(item, 2)",
            "warp_dbscan": "warp_dbscan(item, 0.55 * cardinality(a), 1)",
            "warp_linkage": "warp_linkage(item, 2)",
            "warp_linkage single": "warp_linkage(item, 2, 'single')",
            "warp_silhouette": "warp_silhouette(item, n / 2)",
        }.items()
    },
    "warp_medoid": Call(f"(SELECT warp_medoid(item) FROM {THREE_ITEMS})"),
    "series_plot": Call(
        "(SELECT md5(series_plot(s, label)) FROM (VALUES (a, 'a'), (b, 'b')) _ (s, label),"
        " generate_series(1, cardinality(a) / 100 + 1))"
    ),
}
