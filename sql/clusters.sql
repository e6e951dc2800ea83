-- With k = 1 the center is the mean, where dtw_barycenter would hold back from the outlier.
SELECT dtw_kmeans(s::real[], 1), dtw_barycenter(s::real[])
FROM unnest(ARRAY['{0,10,0}', '{0,11,0}', '{0,12,0}', '{0,13,0}', '{0,19,0}']) s;

-- Peaks and dips, at any time and of any length. The largest cluster comes first.
CREATE TABLE shapes AS SELECT s::real[] FROM unnest(ARRAY[
    '{0,8,0,0}', '{0,0,10,0}', '{0,0,0,12,0,0}', '{0,-5,0}', '{0,0,-7,0}']) s;
SELECT cluster, size, inertia, (SELECT array_agg(v) FROM unnest(center) v WHERE v <> 0) AS peak
FROM unnest((SELECT dtw_kmeans(s, 2) FROM shapes));
DROP TABLE shapes;

-- With radius 0 nothing warps, and this is plain k-means.
SELECT c.* FROM unnest((
    SELECT dtw_kmeans(s::real[], 2, 0)
    FROM unnest(ARRAY['{0,8,0}', '{0,10,0}', '{8,0,0}', '{9,0,0}', '{13,0,0}']) s)) c;

-- Several coordinates
SELECT c.* FROM unnest((
    SELECT dtw_kmeans(s::real[], 2)
    FROM unnest(ARRAY['{{0,0},{4,8}}', '{{2,2},{6,10}}', '{{50,50}}']) s)) c;
SELECT dtw_kmeans('{{1},{2}}', 1);

-- There are fewer than k if too few series differ. Under DTW, {1,2} and {1,1,2} do not.
SELECT size, inertia FROM unnest((
    SELECT dtw_kmeans(s::real[], 1000) FROM unnest(ARRAY['{1,2}', '{1,1,2}', '{1,2}', '{7}']) s));
SELECT dtw_kmeans('{0.1,3.4e38,-3.4e38}', 2) FROM generate_series(1, 3);

-- NULL and empty series are skipped.
SELECT dtw_kmeans(s::real[], 2) FROM unnest(ARRAY['{1,2}', NULL, '{}']) s;
SELECT dtw_kmeans(s::real[], 2) AS only_empty FROM unnest(ARRAY[NULL, '{}']) s;
SELECT dtw_kmeans(NULL, 1) IS NULL AS only_null, dtw_kmeans('{1}', NULL) IS NULL AS null_k,
       dtw_kmeans('{1}', 1, NULL) IS NULL AS null_radius;
SELECT dtw_kmeans('{1}', 1) IS NULL AS no_rows WHERE false;

-- As a window function
SELECT n, dtw_kmeans(ARRAY[n, 10 * n], 1, 0) OVER (ORDER BY n) FROM generate_series(1, 3) n;

-- Errors
SELECT dtw_kmeans('{1}', 0);
SELECT dtw_kmeans('{1}', 1001);
SELECT dtw_kmeans('{1}', n) FROM generate_series(1, 2) n;
SELECT dtw_kmeans('{1}', 1, n) FROM generate_series(1, 2) n;
SELECT dtw_kmeans('{1}', 1, -1);
SELECT dtw_kmeans('{1,NaN}', 1);
SELECT dtw_kmeans(s::real[], 1) FROM unnest(ARRAY['{{1,2}}', '{1,2}']) s;
BEGIN;
ALTER TYPE warp_cluster ALTER ATTRIBUTE size TYPE text;
SELECT dtw_kmeans('{1}', 1);
ROLLBACK;

-- A picture has a panel for each label, with numbers in their order, and counts its series.
SELECT regexp_matches(series_plot(s::real[], label), '(?:<title|"label"|"count")[^>]*>([^<]*)', 'g')
FROM (VALUES ('{1,2}', 'day 10'), ('{2,1}', 'day 9'), ('{2,1}', 'day 9'), ('{3}', NULL),
             ('{}', 'empty'), (NULL, 'null'), ('{4}', '<a & b>')) t (s, label);
SELECT substring(series_plot(ARRAY[n, 0]) FROM '<title>(.*)</title>') FROM generate_series(1, 1000) n;
SELECT series_plot(s::real[]) IS NULL AS nothing_to_draw FROM unnest(ARRAY[NULL, '{}']) s;
SELECT series_plot('{1,NaN}');
SELECT series_plot(s::real[], s) FROM unnest(ARRAY['{{1,2}}', '{1,2}']) s;
