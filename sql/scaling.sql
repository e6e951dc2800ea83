\pset null NULL

CREATE TABLE points (series real[]);
INSERT INTO points VALUES ('{{1,1000,7},{3,3000,7}}'), ('{{5,-1000,7},{7,5000,7}}'), ('{}'), (NULL);
SELECT (series_stats(series)).* FROM points;
SELECT series_scale(series, mean, deviation) FROM points, (SELECT (series_stats(series)).* FROM points) stats;
SELECT series_stats(series) FILTER (WHERE series = '{}') AS only_empty, series_stats(series) FILTER (WHERE false) AS no_rows
FROM points;

-- The sums are exact, so nothing cancels and a constant has no deviation.
SELECT (series_stats('{3e38,1,-3e38,2}')).mean, (series_stats('{16777215,16777214}')).deviation,
       (series_stats(array_fill(0.1::real, '{1001}'))).deviation AS of_a_constant, series_stats('{-0,0}') AS zeros;

CREATE EXTENSION timewarp_arrays;
SELECT series_scale('{1000000001,1000000003}'::float8[], '{1e9}', '{2}') AS float8,
       series_scale('{1000000001,1000000003}'::numeric[], '{1e9}', '{2}') AS numeric,
       series_scale('{1000000001,1000000003}'::bigint[], '{1e9}', '{2}') AS bigint,
       series_scale('{1000000001,1000000003}'::int[], '{1e9}', '{2}') AS int,
       series_scale('{1,3}'::smallint[], '{0}', '{2}') AS smallint, series_scale('{1,3}', ARRAY[0], ARRAY[2.0]) AS literal,
       series_scale('{1e300}'::float8[], '{0}', '{1e300}') AS beyond_real;
SELECT series_stats(ARRAY[1, 3]);
SELECT series_scale('{1,NaN}'::numeric[], '{0}', '{1}');
DROP EXTENSION timewarp_arrays;

SELECT series_scale('{{1,2}}', '{0}', '{1}');
\set VERBOSITY terse
SELECT series_scale('{1}', '{NULL}', '{1}');
SELECT series_scale('{1}', '{0}', '{NaN}');
SELECT series_scale('{1}', '{0}', '{1e-39}');
SELECT series_stats(series) FROM (VALUES ('{1}'::real[]), ('{{1,2}}')) _ (series);
SELECT series_stats('{1,NaN}');

DROP TABLE points;
