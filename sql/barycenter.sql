-- With radius 0 nothing warps, and the update is the mean at each position.
SELECT dtw_barycenter(s::real[], 0) FROM unnest(ARRAY['{0,2,7}', '{3,7,0}', '{6,0,5}']) s;

-- Warping lines the peaks up, where the mean would flatten them.
SELECT dtw_barycenter(s::real[]) AS warped, dtw_barycenter(s::real[], 0) AS mean
FROM unnest(ARRAY['{0,8,0,0,0}', '{0,0,0,10,0}']) s;

-- The result has the length of the medoid, here the second series.
SELECT dtw_barycenter(s::real[]) FROM unnest(ARRAY['{0,7}', '{1,1,8}', '{3,3,9,9,9}']) s;
SELECT dtw_barycenter(s::real[]) FROM unnest(ARRAY['{{0,0},{4,8}}', '{{2,2},{6,10}}']) s;

-- An outlier would drag the means past the medoid under l1, so medians are taken.
SELECT dtw_barycenter(s::real[], 0) FROM unnest(ARRAY['{1,5}', '{2,3}', '{3,4}', '{0,0}', '{90,90}']) s;

-- One series, or copies of it, come back as they are.
SELECT dtw_barycenter('{0.1,3.4e38,-3.4e38}') FROM generate_series(1, 3);
SELECT dtw_barycenter('{{1},{2}}');

-- NULL and empty series are skipped.
SELECT dtw_barycenter(s::real[]) FROM unnest(ARRAY['{{1,2}}', NULL, '{}']) s;
SELECT dtw_barycenter(s::real[]) AS only_empty FROM unnest(ARRAY[NULL, '{}']) s;
SELECT dtw_barycenter(NULL) IS NULL AS only_null, dtw_barycenter('{1}', NULL) IS NULL AS null_radius;
SELECT dtw_barycenter('{1}') IS NULL AS no_rows WHERE false;

-- As a window function
SELECT n, dtw_barycenter(ARRAY[n, 10 * n], 0) OVER (ORDER BY n ROWS 1 PRECEDING)
FROM generate_series(1, 3) n;

-- Errors
SELECT dtw_barycenter('{1,NaN}');
SELECT dtw_barycenter('{1,NULL}');
SELECT dtw_barycenter('{{{1}}}');
SELECT dtw_barycenter(s::real[]) FROM unnest(ARRAY['{{1,2}}', '{1,2}']) s;
SELECT dtw_barycenter('{1,2}', 0.1);
SELECT dtw_barycenter('{1,2}', n) FROM generate_series(1, 2) n;
SET timewarp.max_memory = '64kB';
SELECT dtw_barycenter(array_fill(n, '{1000}'), 0) FROM generate_series(1, 20) n;
RESET timewarp.max_memory;
