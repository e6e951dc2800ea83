\pset null NULL
SET datestyle = ISO;

-- No zone changes which readings match, though New York has no 02:30 on this day.
CREATE TABLE local AS
SELECT timestamp '2025-03-09' + n * interval '10 minutes' AS at, sin(n * n / 7.0) AS value FROM generate_series(0, 143) n;
CREATE VIEW found AS
SELECT starts::timestamp, ends::timestamp, distance
FROM (SELECT dtw_query(series_agg(at, value)) AS query FROM local WHERE at BETWEEN '2025-03-09 01:30' AND '2025-03-09 04:30') cut,
     unnest((SELECT dtw_search(at, value, query, 1, '{"max_gap": "10 minutes"}') FROM local));
SET timezone = 'UTC';
TABLE found;
SET timezone = 'America/New_York';
TABLE found;
-- One of these days has 25 hours there.
SELECT dtw_search(date '2025-11-01' + n, n * n, dtw_query('{0,1,4}'), 1, '{"max_gap": "1 day"}') FROM generate_series(0, 5) n;
SET timezone = 'UTC';

-- Numbers are answered in numeric, with all their digits.
CREATE TABLE numbered AS SELECT n, value FROM unnest('{5,9,2,0,3,1,0,7}'::float8[]) WITH ORDINALITY _ (value, n);
SELECT dtw_search(n::int, value, query, 1) AS int, dtw_search(9223372036854775000 + n, value, query, 1) AS bigint,
       dtw_search(n / 3.0::float8, value, query, 1) AS float8
FROM numbered, dtw_query('{0,3,1,0}') query;
SELECT dtw_search(1e20 + n * 0.001, value, query, 1, '{"max_gap": 0.001}') AS large,
       dtw_search((n - 7) * 2.5, value, query, 1) AS negative, dtw_search(n * 100.0, value, query, 1) AS round
FROM numbered, dtw_query('{0,3,1,0}') query;
SELECT max_gap, dtw_search(n + n / 6, value, query, 1, options) AS bigint,
       dtw_search((n + n / 6)::numeric, value, query, 1, options) AS numeric,
       dtw_search((n + n / 6) / 10.0::float8, value, query, 1, options || jsonb_build_object('max_gap', max_gap / 10)) AS float8
FROM numbered, dtw_query('{0,3,1,0}') query, unnest('{1,1.9,2}'::numeric[]) max_gap,
     jsonb_build_object('max_gap', max_gap, 'max_distance', 0) options
GROUP BY 1 ORDER BY 1;
SELECT dtw_search(NULL, 1, dtw_query('{1}'), 1) AS untyped, dtw_search('2025-01-01', 1, dtw_query('{1}'), 1) AS literal,
       dtw_search('NaN'::float8, 1, dtw_query('{1}'), 1) AS nan;

-- A high level is taken off before rounding, also where a counter climbs far beyond one window.
SELECT dtw_search(n, 1e9 + value, dtw_query('{0,3,1,0}'), 1) FROM numbered;
SELECT dtw_search(n, ARRAY[1e15 + value, value], dtw_query('{{0,0},{3,3},{1,1},{0,0}}'), 1) FROM numbered;
SELECT dtw_search(n, 1e9 + 3 * n + CASE n WHEN 7001 THEN 2 ELSE 0 END, dtw_query('{0,5,6,9}'), 1) FROM generate_series(1, 9000) n;
\set VERBOSITY terse
-- Neither a stray zero, a leap nor busy hours hide the level.
-- No one level serves both sides of a reset, which gets the warning.
CREATE VIEW counter AS SELECT n, 1e9 + 3 * n + CASE n WHEN 701 THEN 2 ELSE 0 END AS value FROM generate_series(1, 900) n;
SELECT dtw_search(n, CASE n WHEN 10 THEN 0 ELSE value END, query, 1) AS stray_zero,
       dtw_search(n, value - CASE WHEN n < 100 THEN 5e6 ELSE 0 END, query, 1) AS leap,
       dtw_search(n, value + 1e4 * least(n, 600), query, 1) AS busy
FROM counter, dtw_query('{0,5,6,9}') query;
SELECT dtw_search(n, value - CASE WHEN n > 800 THEN 1e9 ELSE 0 END, dtw_query('{0,5,6,9}'), 1) AS reset FROM counter;
DROP VIEW counter;
-- Rare spikes, and plateaus that differ in their last bit, have no level to take off.
SELECT shape, dtw_search(n, value, query, 5) = dtw_search(n, value::real, query, 5) AS same_bits
FROM generate_series(1, 400) n, dtw_query('{0,5,6,9}') query,
     LATERAL (VALUES ('spikes', 1 + sin(n * n) + CASE n % 100 WHEN 0 THEN 1e7 + 0.4 ELSE 0 END),
                     ('plateaus', n / 50 + 0.1::float8 * n / n)) _ (shape, value)
GROUP BY 1 ORDER BY 1;
SELECT cardinality(dtw_search(n, 1e9 + value, dtw_query('{0,3,1,0}'), 1, '{"znorm": false}')) FROM numbered;

-- A short track is as accurate as any other. Two counters are not.
SELECT cardinality(series_agg(n, place)) + cardinality(series_resample(n, place, 1, 'linear')) AS no_warning
FROM numbered, LATERAL (SELECT ARRAY[151.2093 + 1e-6 * value, -33.8688 + 1e-5 * n] AS place) _;
SELECT cardinality(series_agg(n, ARRAY[1e9 + value, n])) FROM numbered;

-- A forgotten GROUP BY.
\set VERBOSITY default
SELECT cardinality(series_agg(n, value + device)) FROM numbered, generate_series(1, 2) device;
\set VERBOSITY terse
SELECT cardinality(dtw_search(n, value, dtw_query('{1}'), 1)) FROM numbered, generate_series(1, 2) device;
SELECT cardinality(series_resample(n, value, 1, 'linear')) FROM numbered, generate_series(1, 2) device;
SELECT cardinality(series_resample(n, value, 1, 'sum')) AS events, cardinality(series_agg(n, value) FILTER (WHERE device = 1 OR n < 5)) AS half,
       cardinality(series_resample(n, ARRAY[nullif(device, 1), nullif(device, 2)], 1, 'linear')) AS a_row_for_each_sensor
FROM numbered, generate_series(1, 2) device;

SELECT dtw_search(n, value, dtw_query('{1}'), 1, '{"max_gap": "1 minute"}') FROM numbered;
SELECT dtw_search(n, value, dtw_query('{1}'), 1, '{"max_gap": -1}') FROM numbered;
SELECT dtw_search('Infinity'::numeric, 1, dtw_query('{1}'), 1);
SELECT dtw_search(n, value, dtw_query('{1}'), n) FROM numbered;

DROP TABLE local, numbered CASCADE;
