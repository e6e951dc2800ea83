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

\set ECHO none
\echo 'Next: scripts/demo --psql for a prompt, or scripts/demo TRAIN TEST for your own files.'
