-- The definition, at every box size
SELECT g,
       dtw('{0,2,5}', '{1,4,4,7}', method => 'gold_sharir', options => o),
       dtw('{0,2,5}', '{1,4,4,7}', method => 'gold_sharir', options => o || '{"diagonal_weight": 2}') AS weighted,
       dtw('{0,2,5}', '{1,4,4,7}', method => 'gold_sharir', options => o || '{"penalty": 0.5}') AS penalised,
       ged('{0,2,5}', '{1,4,4,7}', 1.5, method => 'gold_sharir', options => o),
       ged('{0,2,5}', '{1,4,4,7}', -1, method => 'gold_sharir', options => o) AS negative_rho
FROM generate_series(2, 8) AS g, jsonb_build_object('box_size', g) AS o;

-- On small integers float8 does not round, so the textbook method agrees
CREATE TEMP TABLE curves AS
SELECT id, array_agg(ARRAY[(k * k + id) % 5, (k * id) % 3, k % 4, (k / 3 + id) % 2]::real[] ORDER BY k) AS curve
FROM generate_series(1, 4) AS id, generate_series(1, 5 * id - 4) AS k
GROUP BY id;

SELECT metric, count(*) AS comparisons,
       bool_and(dtw(a.curve, b.curve, 'Infinity', metric, o || size, 'gold_sharir')
                = dtw(a.curve, b.curve, 'Infinity', metric, o, 'textbook')) AS dtw,
       bool_and(ged(a.curve, b.curve, 2, 'Infinity', metric, o || slope || size, 'gold_sharir')
                = ged(a.curve, b.curve, 2, 'Infinity', metric, o || slope, 'textbook')) AS ged
FROM curves AS a, curves AS b,
     (VALUES ('l1', '{}'::jsonb), ('linf', '{}'),
             ('polyhedral', '{"facets": [[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,2],[1,-1,0.5,0]]}')) AS m (metric, o),
     (VALUES ('{"gap_slope": [0.5,0,-0.25,1]}'::jsonb)) AS s (slope),
     generate_series(2, 5) AS g, jsonb_build_object('box_size', g) AS size
GROUP BY metric ORDER BY metric;

DROP TABLE curves;

-- Where float8 does round, this method gives the true optimum
SELECT method, dtw('{9007199254740992,1,1}', '{0,0,0}', method => method) - 2 ^ 53 AS beyond_2_to_53,
       ged(array_fill(0, '{10}'), '{}', 0.1, method => method) AS ten_tenths,
       ged('{3e38,1e-45,-3e38}', '{}', 0, options => '{"gap_slope": [1]}', method => method) AS cancelled
FROM unnest('{textbook,gold_sharir}'::text[]) AS method;

-- The inputs that defeat the paper's way of breaking ties
SELECT b, dtw('{0,0,0}', b, method => 'gold_sharir', options => '{"box_size": 3}')
FROM (VALUES ('{1000,1001,1000}'::real[]), ('{1001,1000,1000}'), ('{1000,1001}'), ('{1001,1000}')) AS v (b);

-- Alignments
SELECT * FROM dtw_path('{2,9}', '{2,2,2,9}', method => 'gold_sharir');
SELECT * FROM dtw_path('{0,2,5}', '{1,4,4,7}', method => 'gold_sharir', options => '{"box_size": 3}');
SELECT * FROM ged_path('{1,50,3}', '{1,4,90}', 2, method => 'gold_sharir', options => '{"box_size": 3}');

-- Empty series and single points
SELECT dtw('{}', '{}', method => 'gold_sharir') AS both_empty,
       dtw('{1}', '{}', method => 'gold_sharir') AS one_empty,
       dtw('{1}', '{4}', method => 'gold_sharir') AS points,
       (SELECT count(*) FROM dtw_path('{1}', '{}', method => 'gold_sharir')) AS steps;
SELECT * FROM ged_path('{}', '{1,2}', 3, method => 'gold_sharir');

-- Counts
SELECT key, value
FROM jsonb_each(dtw_stats('{0,2,5,1,1}', '{1,4,4,7,0,3,3}', method => 'gold_sharir', options => '{"box_size": 3}') - 'peak_bytes' - 'simd')
ORDER BY key;
SELECT dtw_stats('{0,2}', '{1,4}', method => 'gold_sharir') -> 'box_size' AS default_box_size;
SELECT rho, ged_stats('{1,2}', '{3}', rho, method => 'gold_sharir') -> 'integer_bits' AS integer_bits
FROM unnest('{1,1e-10,1e100,1e308}'::float8[]) AS rho;

-- Boxes that grow. `low` and `other` are steps of 0 and 1; `saw` and `high` change at every point.
CREATE TEMP TABLE shapes AS
SELECT array_agg((k / 400 % 2)::real ORDER BY k) AS low, array_agg((k / 600)::real ORDER BY k) AS other,
       array_agg((k % 3)::real ORDER BY k) AS saw, array_agg((10 + k % 2)::real ORDER BY k) AS high
FROM generate_series(0, 1199) AS k;

SELECT work, stats -> 'distance' AS distance, stats -> 'constant_boxes' AS constant,
       stats -> 'one_sign_boxes' AS one_sign, stats -> 'gap_boxes' AS gap, stats -> 'boxes' AS fixed
FROM shapes, LATERAL (VALUES
    ('steps', dtw_stats(low, other, method => 'gold_sharir')),
    ('steps, penalty', dtw_stats(low, other, method => 'gold_sharir', options => '{"penalty": 0.25}')),
    ('steps, ged', ged_stats(low, other, 1, method => 'gold_sharir', options => '{"box_size": "auto"}')),
    ('apart', dtw_stats(saw, high, method => 'gold_sharir')),
    ('apart, ged', ged_stats(saw, high, 2, method => 'gold_sharir')),
    ('apart, weight', dtw_stats(saw, high, method => 'gold_sharir', options => '{"diagonal_weight": 0}')),
    ('steps, auto', dtw_stats(low, other)),
    ('steps, auto, sums round', dtw_stats(low, other, options => '{"penalty": 1e-30}')),
    ('steps, wavefront', dtw_stats(low, other, method => 'wavefront'))) AS v (work, stats);

-- With them, a path picks among ties as the other methods do
SELECT (SELECT array_agg(p ORDER BY step)
        FROM dtw_path(low, other, method => 'gold_sharir', options => '{"box_size": "auto"}') AS p)
       = (SELECT array_agg(p ORDER BY step) FROM dtw_path(low, other, method => 'textbook') AS p) AS same_path
FROM shapes;

DROP TABLE shapes;

SELECT dtw('{1}', '{2}', method => 'gold_sharir', options => '{"box_size": "large"}');
SELECT dtw('{1}', '{2}', options => '{"box_size": "auto"}');

-- What the paper does not cover is refused, for empty series too
SELECT dtw('{1}', '{2}', metric => 'l2', method => 'gold_sharir');
\echo :LAST_ERROR_SQLSTATE
SELECT ged('{}', '{}', 1, metric => 'sqeuclidean', method => 'gold_sharir');
SELECT * FROM dtw_path('{1}', '{2}', 5, method => 'gold_sharir');
\echo :LAST_ERROR_SQLSTATE
SELECT dtw('{1}', '{2}', method => 'gold_sharir', options => '{"box_size": 9}');
\echo :LAST_ERROR_SQLSTATE
SELECT dtw('{1}', '{2}', method => 'gold_sharir', options => '{"box_size": 1}');

-- A distance past float8
SELECT ged('{1,2}', '{}', 1e308, method => 'gold_sharir');
SELECT * FROM ged_path('{1,2}', '{}', 1e308, method => 'gold_sharir');
