CREATE TEMP TABLE methods (method) AS VALUES ('textbook'), ('wavefront'), ('auto');

-- Walking back goes on along an edge, to the corner
SELECT DISTINCT path.* FROM methods, dtw_path('{2,9}', '{2,2,2,9}', method => method) path ORDER BY 1;
SELECT DISTINCT path.* FROM methods, dtw_path('{2,2,2,9}', '{2,9}', method => method) path ORDER BY 1;

-- Among equals, walking back prefers the diagonal, then a step back in a
SELECT DISTINCT path.* FROM methods, dtw_path('{0,0,0}', '{0,0}', method => method) path ORDER BY 1;
SELECT DISTINCT path.* FROM methods, dtw_path('{0,1,0}', '{1,0,1}', method => method) path ORDER BY 1;

-- Costs include the penalty and the weight; the first pair counts once
SELECT DISTINCT path.*
FROM methods, dtw_path('{0,5}', '{1,1,7}', options => '{"penalty": 0.25, "diagonal_weight": 2}',
                       method => method) path ORDER BY 1;

-- An unmatched point has NULL on the other side. Positions count from 1 whatever the lower bound
SELECT DISTINCT path.*
FROM methods, ged_path('[0:3]={1,2,50,3}', '{9,1,2,3}', 1, method => method) path ORDER BY 1;

-- An empty series has no coupling, and a matching of gaps alone. NULL has no rows
SELECT count(*) FROM dtw_path('{}', '{1}');
SELECT count(*) FROM dtw_path('{}', '{}');
SELECT * FROM ged_path('{}', '{4,5}', 2);
SELECT count(*) FROM dtw_path(NULL, '{1}');
SELECT count(*) FROM ged_path('{1}', '{1}', NULL);

-- On longer series, with and without a band, all methods give one path. Its costs add up to the
-- distance, and it visits every point
CREATE TEMP TABLE pairs AS
SELECT ARRAY(SELECT (i * i % 17) / 7.0 FROM generate_series(1, n) i)::real[] AS a,
       ARRAY(SELECT (j * j % 23) / 9.0 FROM generate_series(1, m) j)::real[] AS b, n, m, r
FROM (VALUES (1, 70), (64, 64), (65, 200), (301, 129)) lengths (n, m),
     unnest('{0,5,Infinity}'::float8[]) r;

SELECT count(DISTINCT (n, m, r, steps)) AS paths, bool_and(total = dtw(a, b, r)) AS add_up,
       bool_and(rows = n AND columns = m) AS complete
FROM pairs, methods,
     LATERAL (SELECT array_agg(path ORDER BY step) AS steps, sum(cost ORDER BY step) AS total,
                     count(DISTINCT i) AS rows, count(DISTINCT j) AS columns
              FROM dtw_path(a, b, r, method => method) path) found;

SELECT count(DISTINCT (n, m, r, steps)) AS paths, bool_and(total = ged(a, b, 0.3, r)) AS add_up,
       bool_and(rows = n AND columns = m) AS complete
FROM pairs, methods,
     LATERAL (SELECT array_agg(path ORDER BY step) AS steps, sum(cost ORDER BY step) AS total,
                     count(i) AS rows, count(j) AS columns
              FROM ged_path(a, b, 0.3, r, method => method) path) found;

-- In a select list, and read backwards
SELECT dtw_path('{1,2}', '{1}');
BEGIN;
DECLARE steps SCROLL CURSOR FOR SELECT * FROM dtw_path('{1,2,3}', '{1}');
FETCH LAST FROM steps;
FETCH PRIOR FROM steps;
COMMIT;
