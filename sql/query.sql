SELECT dtw_query('{1,2.5}');
SELECT dtw_query('{{1,2},{3,4}}', 3, 'L2', '{"penalty": 0.1, "diagonal_weight": 2}');
SELECT ged_query('{{1,2}}', -0.5, 0, 'polyhedral', '{"facets": [[1,0],[1,1]], "gap_slope": [1,2]}');
SELECT dtw_query('{}'), dtw_query('[5:6]={1,2}'), dtw_query(NULL) IS NULL AS of_null;

SELECT '{0,2,5}' <~> dtw_query('{1,4,4,7}') AS plain,
       '{0,2,5}' <~> dtw_query('{1,4,4,7}', metric => 'sqeuclidean') AS squared,
       '{0,2,5}' <~> 'v1 dtw diagonal_weight=2 query={1,4,4,7}'::warp_query AS weighted,
       '{1,5}' <~> ged_query('{1}', 0.25) AS ged,
       '{}' <~> dtw_query('{1}') AS empty;

-- Both forms are fixed for good, and no setting changes them.
SET extra_float_digits = -10;
SELECT ged_query('{0.1,16777216,-0,1e-45}', 0.1::float8 + 0.2);
RESET extra_float_digits;
SELECT warp_query_send(ged_query('{1,-2}', 0.5, 3, 'l2', '{"gap_slope": [2]}'));

-- A stored query, short, compressed or out of line
CREATE TABLE saved_queries AS
SELECT n, dtw_query(ARRAY(SELECT CASE WHEN n = 5000 THEN 1 ELSE sin(i)::real END
                          FROM generate_series(1, n) i), 0) AS query
FROM unnest(ARRAY[1, 5000, 5001]) n;
SELECT n, round('{1}' <~> query) AS distance,
       warp_query_send(query::text::warp_query) = warp_query_send(query) AS round_trip
FROM saved_queries ORDER BY n;
DROP TABLE saved_queries;

-- Errors
SELECT dtw_query('{1,NaN}');
SELECT ged_query('{1}', 1, options => '{"gap_slope": [1,2]}');
SELECT dtw_query('{1}', options => '{"box_size": 2}');
SELECT '{1,NULL}' <~> dtw_query('{1}');
SELECT '{{1,2}}' <~> dtw_query('{1}');
SELECT '{1,2}'::warp_query;
SELECT 'v1 dtw query={1,two}'::warp_query;
SELECT 'v1 dtw radius=-1 query={1}'::warp_query;
