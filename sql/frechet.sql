\set a '''{3,1,4,1,5}'''
\set b '''{6,2,4,4,0,5,7}'''

-- The first points are 3 apart, and no other pair need be further
SELECT method, frechet(:a, :b, method => method), frechet(:b, :a, method => method) AS turned
FROM unnest(ARRAY['auto', 'wavefront', 'textbook']) method;
SELECT frechet('{0,7,0,0,0}', '{0,0,0,7,0}', r) FROM generate_series(0, 2) r;
SELECT metric, frechet('{{0,0},{1,1}}', '{{3,4},{1,1},{1,2}}', metric => metric)
FROM unnest(ARRAY['l1', 'l2', 'linf', 'sqeuclidean']) metric;
SELECT frechet('{}', '{}') AS both_empty, frechet('{}', '{1}') AS one_empty;

SELECT q, :a <~> q AS distance, :a <~> q::text::warp_query AS read_back, warp_query_send(q)
FROM frechet_query('{6,7}', 1) q;

SELECT frechet(:a, :b, method => 'gold_sharir');
SELECT frechet(:a, :b, options => '{"penalty": 1}');

-- A sum of small differences is large, so a bound for DTW would lose the nearest rows
CREATE TABLE levels AS
SELECT id, array(SELECT CASE WHEN id <= 100 THEN 1 + id / 1000.0 WHEN t = 9 THEN id / 50.0 ELSE 0 END
                 FROM generate_series(1, 64) t)::real[] AS series
FROM generate_series(1, 600) id;
CREATE INDEX ON levels USING timewarp (series);
ANALYZE levels;
SET enable_seqscan = off;
SELECT id FROM levels ORDER BY frechet(series, array_fill(0, '{64}'), 3) LIMIT 3;
SELECT id FROM levels ORDER BY series <~> frechet_query(array_fill(0, '{64}'), 3) LIMIT 3;
RESET enable_seqscan;
SELECT (unnest(warp_nearest(id, series, frechet_query(array_fill(0, '{64}'), 3), 3))).id
FROM (SELECT * FROM levels ORDER BY id DESC) backwards;
DROP TABLE levels;
