\pset footer off
\pset null '-'
\set ECHO all

-- 1. A distance. A series is a real[]. These two have the same peak at different times. Point by
-- point, which is radius 0, they are far apart. DTW may stretch time, and finds them equal.
SELECT dtw('{0,7,0,0,0}', '{0,0,0,7,0}', radius => 0) AS point_by_point,
       dtw('{0,7,0,0,0}', '{0,0,0,7,0}') AS warped;

-- 2. An alignment pairs point i of one series with point j of the other. Its costs add up to the
-- distance. DTW must pair every point, so the outlier 50 costs dearly.
SELECT * FROM dtw_path('{1,2,50,3}', '{1,2,3}');

-- GED may leave a point out, for the price rho.
SELECT * FROM ged_path('{1,2,50,3}', '{1,2,3}', rho => 1);

-- 3. Nearest neighbours. The table has 3,000 noisy series of 128 points, each with a plateau, a
-- rise or a fall somewhere. Row 1 is a rise, and so are the rows nearest to it.
SELECT id, label, dtw(series, (SELECT series FROM shapes WHERE id = 1), radius => 20) AS distance
FROM shapes ORDER BY distance LIMIT 5;

-- An index gives the same rows, and reads few others.
CREATE INDEX ON shapes USING timewarp (series);
EXPLAIN (COSTS OFF)
SELECT id FROM shapes
ORDER BY dtw(series, (SELECT series FROM shapes WHERE id = 1), radius => 20) LIMIT 5
\g (format=unaligned tuples_only)

-- 4. A similarity join: the pairs within a distance of 21, for the first 300 rows. Each pair has one
-- shape, wherever its bumps lie.
SELECT a.label, b.label, count(*) AS pairs
FROM shapes a JOIN shapes b ON dtw(a.series, b.series, radius => 20) <= 21
WHERE a.id <= 300 AND a.id <> b.id
GROUP BY 1, 2 ORDER BY 1, 2;

-- 5. A search inside a long series. This one is all the rows end to end, 384,000 points. The query
-- is row 1000, and the best match is where that row lies. The next best are other rises.
WITH recording AS (
    SELECT series_agg(128 * id + at, value) AS series
    FROM shapes, unnest(series) WITH ORDINALITY point (value, at))
SELECT match.*, (SELECT label FROM shapes WHERE id = (first_point + 64) / 128 + 1)
FROM recording,
     dtw_find_windows(series, (SELECT series FROM shapes WHERE id = 1000), 3, radius => 6) match;

-- 6. What is unusual, with no example? A shop counts its visitors each hour for 90 days, and the
-- rush comes a little earlier or later each day. On 14 February it stays shut in the afternoon, and
-- on 9 March it has a night sale. The other windows of 24 hours all have a near twin.
WITH visits AS (
    SELECT day + hour * interval '1 hour' AS at,
           CASE WHEN day = '2025-02-14' AND hour > 12 THEN 0
                WHEN day = '2025-03-09' AND hour > 20 THEN 70
                ELSE 100 * exp((hour - 14 - sin(n * n)) ^ 2 / -12) END AS visitors
    FROM generate_series(0, 89) n, LATERAL (SELECT date '2025-01-01' + n AS day) _,
         generate_series(0, 23) hour)
SELECT starts::timestamp, ends::timestamp, round(distance) AS distance
FROM unnest((SELECT dtw_search_discords(at, visitors, 24, 1, 3, '{"znorm": false}') FROM visits));

-- 7. A picture of the alignment of two rises, in SVG.
SELECT dtw_plot(a.series, b.series) FROM shapes a, shapes b WHERE a.id = 1 AND b.id = 4
\g (format=unaligned tuples_only) :picture

\set ECHO none
\echo 'The picture is in' :picture
\echo 'Next: scripts/demo --psql for a prompt, or scripts/demo --help for your own files.'
