SELECT metric, dtw('{3,1,4,1,5}', '{6,2,4,4,0,5,7}', metric => metric) AS on_the_line,
       dtw('{{0,0}}', '{{3,4}}', metric => metric) AS in_the_plane, dtw_query('{}', metric => metric)
FROM unnest('{euclidean,Manhattan,cityblock,chebyshev}'::text[]) metric;

-- A degree of a great circle is 111,195.08 metres.
SELECT what, round(dtw(a, b, metric => 'haversine')::numeric, 2) AS metres
FROM (VALUES ('across the 180th meridian', '{{179.5,60}}'::real[], '{{-179.5,60}}'::real[]),
             ('a degree north', '{{10,0}}', '{{10,1}}'),
             ('one place', '{{180,5},{-710,5}}', '{{-180,5},{10,5}}'),
             ('the pole', '{{0,90}}', '{{77,90}}'),
             ('a quarter turn', '{{0,0}}', '{{90,0}}'),
             ('opposite', '{{0,0}}', '{{180,0}}')) _ (what, a, b);
SELECT dtw('{{0,0}}', '{{0,0},{35.7,139.7}}', metric => 'haversine');
\set VERBOSITY terse
SELECT dtw('{1}', '{2}', metric => 'haversine');
SELECT dtw_query('{{0,-91}}', metric => 'haversine');
SELECT '{{0,91}}'::real[] <~> dtw_query('{{0,0}}', metric => 'haversine');
SELECT dtw('{{0,0}}', '{{0,0}}', metric => 'haversine', method => 'gold_sharir');
SELECT * FROM dtw_find_windows('{{0,0}}', '{{0,0}}', metric => 'haversine');
SELECT first_point, round(distance) AS metres
FROM dtw_find_windows('{{0,0},{1,0},{2,0},{3,0}}', '{{1,1},{2,1}}', znorm => false, metric => 'haversine');

SELECT a, b, round(dtw(a, b, metric => 'cosine')::numeric, 12) AS cosine
FROM (VALUES ('{{1,2}}'::real[], '{{2,4}}'::real[]), ('{{1,0}}', '{{0,3}}'), ('{{1,0}}', '{{-2,0}}'),
             ('{{1,0}}', '{{3,4}}'), ('{{0,0}}', '{{0,0}}'), ('{{0,0}}', '{{3,4}}'), ('{1,-1}', '{5}')) _ (a, b);

-- Parallel points are at exactly 0, and points that are nearly parallel are not.
SELECT method, dtw('{{1,1}}', '{{3,3}}', metric => 'cosine', method => method) AS parallel,
       dtw('{{1,0}}', '{{1,1e-20}}', metric => 'cosine', method => method) > 0 AS nearly
FROM unnest('{auto,textbook}'::text[]) method;
