CREATE TABLE shapes (id int, kind text, series real[]);
INSERT INTO shapes VALUES
    (4, 'peak', '{0,5,0}'), (2, 'peak', '{0,0,5,0}'), (3, 'peak', '{0,3,0}'),
    (-1, 'flat', '{1,1,1}'), (5, 'flat', '{}'), (6, 'flat', NULL), (NULL, 'flat', '{0,5,0}');

-- Ties go by id. An empty series comes last, and a row with a NULL is skipped.
SELECT * FROM unnest((SELECT warp_nearest(id, series, dtw_query('{0,5,0}'), 10) FROM shapes));
SELECT warp_nearest(id, series, dtw_query('{0,5,0}'), 1) FROM shapes;
SELECT kind, warp_nearest(id, series, ged_query('{0,5,0}', 1), 2) FROM shapes GROUP BY ROLLUP (kind) ORDER BY kind;

-- No rows
SELECT warp_nearest(id, series, dtw_query('{0}'), 1) FILTER (WHERE false) IS NULL AS no_rows,
       warp_nearest(id, series, NULL, 1) IS NULL AS null_query,
       warp_nearest(id, series, dtw_query('{0}'), NULL) IS NULL AS null_k
FROM shapes;

-- Each type of id
SELECT pg_typeof(warp_nearest(1::smallint, '{1}', q, 1)) AS smallint,
       pg_typeof(warp_nearest(1, '{1}', q, 1)) AS int,
       pg_typeof(warp_nearest('a'::varchar, '{1}', q, 1)) AS varchar,
       pg_typeof(warp_nearest(md5('')::uuid, '{1}', q, 1)) AS uuid
FROM dtw_query('{0}') q;
SELECT warp_nearest(id, '{1}', dtw_query('{0}'), 4)
FROM unnest('{9223372036854775807,256,1,-9223372036854775808,-1}'::bigint[]) id;
SELECT warp_nearest(id COLLATE "C", '{1}', dtw_query('{0}'), 4) FROM unnest('{b,ab,"",B,a}'::text[]) id;
SELECT warp_nearest(md5(n::text)::uuid, '{1}', dtw_query('{0}'), 2) FROM generate_series(1, 5) n;

-- A nearest-neighbour join
SELECT q.id, warp_nearest(s.id, s.series, dtw_query(q.series), 1)
FROM shapes q JOIN shapes s ON s.id <> q.id WHERE q.id < 5 GROUP BY q.id ORDER BY q.id;

-- Each row is measured against its own query.
SELECT warp_nearest(n, '{0}', dtw_query(ARRAY[(n - 3) * n]), 2) FROM generate_series(1, 4) n;

-- As a window function
SELECT id, warp_nearest(id, series, dtw_query('{0,5,0}'), 1) OVER (ORDER BY id) AS so_far,
       warp_nearest(id, series, dtw_query('{0,5,0}'), 1) OVER (ORDER BY id ROWS 1 PRECEDING) AS moving
FROM shapes ORDER BY id;

-- Errors
SELECT warp_nearest(id, series, dtw_query('{0}'), 0) FROM shapes;
SELECT warp_nearest(id, series, dtw_query('{0}'), 1000001) FROM shapes;
SELECT warp_nearest(n, ARRAY[n], dtw_query('{0}'), 1 + n / 9) FROM generate_series(1, 9) n;
SELECT warp_nearest(id, series, dtw_query('{{0,1}}'), 1) FROM shapes;
-- The last row is far, and is refused all the same.
SELECT warp_nearest(n, ARRAY[n, CASE n WHEN 9 THEN 'NaN' ELSE 0::real END], ged_query('{1,0}', 1), 1)
FROM generate_series(1, 9) n;
SELECT warp_nearest(n, ARRAY[n, nullif(n, 9)], dtw_query('{1,1}'), 1) FROM generate_series(1, 9) n;
SET timewarp.max_memory = '64kB';
SELECT warp_nearest(n, '{1}', dtw_query('{0}'), 10000) FROM generate_series(1, 10000) n;
RESET timewarp.max_memory;

DROP TABLE shapes;
