CREATE EXTENSION timewarp_arrays;
\pset null NULL

-- Any mix of types, and literals.
SELECT dtw(ARRAY[0.5, 2.5]::float8[], ARRAY[1, 2, 3]::float8[]) AS float8,
       dtw(ARRAY[0.5, 2.5], ARRAY[1, 2, 3]) AS numeric_int,
       dtw('{0.5,2.5}'::real[], '{1,2,3}'::bigint[]) AS real_bigint,
       dtw('{1,2,3}'::smallint[], '{0.5,2.5}') AS smallint_literal,
       dtw(b => '{0.5,2.5}', a => '{1,2,3}') AS literals,
       ARRAY[0.5, 2.5]::float8[] <~> dtw_query(ARRAY[1, 2, 3]) AS operator;
SELECT dtw(ARRAY[[0, 0], [3, 4]]::float8[], ARRAY[[0, 0]], metric => 'euclidean');
SELECT * FROM dtw_path(ARRAY[2, 9]::float8[], ARRAY[2, 2, 9]);
SELECT dtw_barycenter(s), warp_nearest(id, s, dtw_query('{0,3}'), 1)
FROM (VALUES (1, '{0,2}'::float8[]), (2, '{0,4}')) _ (id, s);

-- Too near zero, and too large.
SELECT dtw(ARRAY[exp(-121::float8), 1], '{0,1}'), dtw('{0,1}'::real[], ARRAY[1e-50, 1]);
SELECT dtw(ARRAY[1e39::float8], '{0}');
SELECT dtw('{0}'::real[], ARRAY[1e5000]);
-- Rounded once: through float8 these would tie, and go down to the even real.
SELECT dtw(ARRAY[16777217.0000000001], '{16777216}'), dtw(ARRAY[(1::bigint << 60) + (1::bigint << 36) + 1], ARRAY[1::bigint << 60]);

-- Bad elements and shapes are the function's to refuse.
\set VERBOSITY terse
SELECT dtw('{1}', ARRAY[1, NULL, 2]::float8[]);
SELECT dtw(ARRAY[1, 'NaN']::numeric[], '{1}');
SELECT dtw(ARRAY[1, 'Infinity']::float8[], '{1}');
SELECT dtw('{{{1}}}'::int[], '{1}');
SELECT dtw('{}'::float8[], '{}'), dtw(NULL::float8[], '{1}');

-- One warning a statement, and none if the range is 0 or the moves are small.
\set VERBOSITY default
SELECT dtw(ARRAY[1780000000, 1780000060], ARRAY[1780000000, 1780000070]);
\set VERBOSITY terse
SELECT count(dtw(ARRAY[5e9, 5e9 + n]::float8[], '{0}'::real[])) FROM generate_series(1, 50) n;
SELECT dtw('{0}'::real[], ARRAY[1::bigint << 60, (1::bigint << 60) + 1]) > 0 AS bigint;
SELECT dtw(ARRAY[[0, 5e9], [1e9, 5e9 + 10]], '{{0,0}}') > 0 AS second_coordinate;
SELECT dtw(ARRAY[1780000001, 1780000001], ARRAY[1780000001, 1780100001]) > 0 AS quiet;

-- A float8[] is normalised before it is rounded.
SELECT znorm(ARRAY[5e9, 5e9 + 10]::float8[]) AS counter, znorm(ARRAY[-1e308, 1e308]::float8[]) AS huge,
       znorm(ARRAY[[0, 7], [1e-320, 7]]::float8[]) AS tiny, znorm('{1,3}') AS literal, znorm(ARRAY[1, 3]) AS int;
SELECT znorm(ARRAY[1, 'NaN']::float8[]);
SELECT znorm(ARRAY[1, NULL]::float8[]);

-- The planner sees the call for real[], and an index takes the column as it is.
CREATE TABLE wide AS
SELECT id, ARRAY(SELECT sin(id * t / 500.0) FROM generate_series(1, 64) t) AS series
FROM generate_series(1, 2000) id;
CREATE INDEX ON wide USING timewarp (series);
ANALYZE wide;
SET enable_seqscan = off;
EXPLAIN (COSTS OFF) SELECT id FROM wide ORDER BY dtw(series, '{0,1,0}') LIMIT 3;
SELECT id FROM wide ORDER BY dtw(series, '{0,1,0}') LIMIT 3;
EXPLAIN (COSTS OFF) SELECT id FROM wide ORDER BY series <~> dtw_query('{0,1,0}') LIMIT 3 FOR UPDATE;
SELECT id FROM wide ORDER BY series <~> dtw_query('{0,1,0}') LIMIT 3 FOR UPDATE;
SELECT id FROM wide ORDER BY dtw('{0,1,0}', series) LIMIT 3 FOR UPDATE;
RESET enable_seqscan;
CREATE TABLE words (series text[]);
CREATE INDEX ON words USING timewarp (series);

DROP TABLE wide, words;
DROP EXTENSION timewarp_arrays;
