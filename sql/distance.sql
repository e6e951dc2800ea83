-- Each method that shares the reference's bits must give the one answer shown
CREATE TEMP TABLE methods (method) AS VALUES ('textbook'), ('wavefront'), ('auto');

-- The definition
SELECT DISTINCT dtw(a, b, method => method) AS l1,
       dtw(a, b, metric => 'sqeuclidean', method => method) AS sqeuclidean,
       dtw(a, b, options => '{"diagonal_weight": 2}', method => method) AS weighted,
       dtw(a, b, options => '{"penalty": 0.5}', method => method) AS penalised
FROM methods, (VALUES ('{0,2,5}'::real[], '{1,4,4,7}'::real[])) pair (a, b);

-- The radius counts points, on both sides of the diagonal
SELECT DISTINCT r, dtw('{0,7,0,0,0}', '{0,0,0,7,0}', r, method => method) AS forth,
       dtw('{0,0,0,7,0}', '{0,7,0,0,0}', r, method => method) AS back
FROM methods, unnest('{0,1,2,1e300,Infinity}'::float8[]) r ORDER BY r;

-- A band narrower than the gap in length still holds a path
SELECT DISTINCT dtw('{2,6}', '{2,3,5,6,8}', 0, method => method),
       dtw('{2,3,5,6,8}', '{2,6}', 0, method => method) FROM methods;

-- Pruning loses nothing to rounding
SELECT DISTINCT dtw('{0,0,0}', '{1,1,1}', metric => 'sqeuclidean', method => method) FROM methods;

-- Sums and differences are in float8
SELECT DISTINCT dtw('{16777216,1,1}', '{0,0,0}', method => method) AS sum,
       dtw('{16777216}', '{-1}', method => method) AS difference,
       dtw('{3e38}', '{-3e38}', metric => 'sqeuclidean', method => method) AS huge,
       dtw('{1e-45}', '{0}', metric => 'l2', method => method) AS tiny
FROM methods;

-- One point a row
SELECT DISTINCT dtw('{{0,1},{0,1},{4,2}}', '{{0,1},{4,2},{4,2}}', method => method),
       dtw('{{1},{5}}', '{1,2}', method => method) AS one_coordinate FROM methods;

-- Metrics, in any letter case
SELECT DISTINCT metric, dtw('{{0,0}}', '{{3,-4}}', metric => metric, method => upper(method)),
       ged('{{0,0}}', '{{3,-4}}', 100, metric => metric, method => method)
FROM methods, unnest('{l1,L2,linf,SqEuclidean}'::text[]) metric ORDER BY 2;
SELECT DISTINCT dtw('{{0,0}}', '{{3,-4}}', metric => 'polyhedral', method => method,
                    options => '{"facets": [[1,0],[0,1],[2,-1]]}') FROM methods;

-- GED leaves a pair out when two gaps cost less, and everything when gaps pay
SELECT DISTINCT rho, ged('{1,2,50,3}', '{1,2,4}', rho, method => method)
FROM methods, unnest('{-1,0,0.25,1,100}'::float8[]) rho ORDER BY rho;

-- Its band limits matches, never gaps
SELECT DISTINCT r, ged('{7,1,2}', '{1,2,7}', 1, r, method => method)
FROM methods, generate_series(0, 1) r ORDER BY r;

-- A gap costs rho + gap_slope . point
SELECT DISTINCT ged('{{1,2},{9,9}}', '{{9,9}}', 1, options => '{"gap_slope": [10,0.5]}',
                    method => method) FROM methods;

-- Empty series
SELECT DISTINCT dtw('{}', '{}', method => method) AS both_empty,
       dtw('{}', '{1}', method => method) AS first_empty,
       dtw('{{1,2}}', '{}', method => method) AS second_empty,
       ged('{}', '{}', 2, method => method) AS no_gaps,
       ged('{}', '{{1,2},{3,4}}', 2, method => method) AS all_gaps,
       ged('{1,2}', '{}', 2, options => '{"gap_slope": [1]}', method => method) AS sloped_gaps
FROM methods;

-- A NULL argument gives NULL
SELECT num_nonnulls(dtw(NULL, '{1}'), dtw('{1}', NULL), dtw('{1}', '{1}', NULL),
                    dtw('{1}', '{1}', metric => NULL), dtw('{1}', '{1}', options => NULL),
                    dtw('{1}', '{1}', method => NULL), ged('{1}', '{1}', NULL),
                    dtw_stats(NULL, '{1}'), ged_stats('{1}', NULL, 1));

-- Lower bounds are ignored. Integers and numerics convert by themselves, and float8 when asked
SELECT dtw('[-5:-3]={0,2,5}', '{1,4,4,7}'), dtw(ARRAY[0,2,5], ARRAY[1.0,4,4,7]),
       dtw('{0,2,5}'::float8[]::real[], '{1,4,4,7}');

-- An array that once held a NULL keeps its bitmap
SELECT dtw(('{0,2,5,NULL}'::real[])[1:3], '{1,4,4,7}');

-- Arguments that change from row to row at one call site
SELECT metric, options, dtw('{0,0}', '{3}', metric => metric, options => options)
FROM (VALUES ('l1', '{}'::jsonb), ('l1', '{"penalty": 1}'), ('l1', '{"penalty": 2}'),
             ('sqeuclidean', '{"penalty": 2}'), ('l1', '{}')) arguments (metric, options);

-- Series with short headers, compressed, and out of line
CREATE TEMP TABLE stored (series real[]);
INSERT INTO stored VALUES (array_fill(1, ARRAY[3])), (array_fill(1, ARRAY[3000]));
ALTER TABLE stored ALTER series SET STORAGE EXTERNAL;
INSERT INTO stored VALUES (array_fill(1, ARRAY[4000]));
SELECT dtw(series, '{0}'), ged('{1}', series, 1) FROM stored ORDER BY 1;

-- Statistics
SELECT method, stats -> 'distance' AS distance, stats -> 'method' AS named, stats -> 'cells' AS cells,
       (stats ->> 'peak_bytes')::bigint BETWEEN 0 AND 65536 AS small, stats ? 'simd' AS has_simd
FROM methods, dtw_stats('{0,2,5}', '{1,4,4,7}', method => method) stats;
SELECT dtw_stats('{1,2,3,4}', '{1,2,3,4}', 1, method => 'textbook') - 'peak_bytes' AS banded;
SELECT ged_stats('{1,2,50,3}', '{1,2,4}', 1) -> 'distance' AS ged,
       dtw_stats('{}', '{1}') -> 'distance' AS infinite;

-- The instruction set can be limited, and changes no result
SET timewarp.simd = scalar;
SELECT dtw_stats('{0,2,5}', '{1,4,4,7}') - 'peak_bytes' - 'cells' AS limited;
RESET timewarp.simd;
