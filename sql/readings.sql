\pset null NULL
SET timezone = 'UTC';
SET datestyle = ISO;

-- series_resample. The readings come out of order, and two share an instant.
CREATE TABLE r (at int, value float8);
INSERT INTO r VALUES (45, 10), (10, 1), (12, 2), (10, 3), (20, NULL), (30, 'NaN'), (NULL, 7);
SELECT method, series_resample(at, value, 10, method) AS own_span,
       series_resample(at, value, 10, method, '[0,70)') AS wider,
       series_resample(at, value, 10, method, '[20,40)') AS between_readings
FROM r, unnest('{previous,LINEAR,mean,sum}'::text[]) method GROUP BY 1 ORDER BY lower(method);
SELECT span, series_resample(at, value, 5, 'previous', span)
FROM r, unnest('{"[10,20]","[10,20)","(10,20]","[10,21)",empty}'::numrange[]) span GROUP BY 1 ORDER BY 1;
SELECT series_resample(at, ARRAY[value, -value], 20, 'sum') AS points,
       series_resample(at, value, 20, 'sum') FILTER (WHERE false) AS no_rows
FROM r;

-- Decimal steps are exact, and bins before the origin are whole.
SELECT series_resample(n / 10.0, n, 0.1, 'mean') AS numeric,
       series_resample(n / 10.0::float8, n, 0.1, 'mean') AS float8,
       series_resample(n::bigint, n, 3, 'sum') AS bigint,
       series_resample(n::bigint, n, 3, 'sum', '[-2.5,3)') AS from_a_half
FROM generate_series(-3, 3) n;

-- A day is 24 hours from midnight UTC, whatever the session's zone.
SET timezone = 'America/New_York';
SELECT series_resample(at, 1, '1 day', 'sum') AS with_zone,
       series_resample(at::timestamp, 1, '1 day', 'sum') AS without
FROM generate_series(timestamptz '2026-03-07 00:00Z', '2026-03-09 23:00Z', '1 hour') at;
SELECT series_resample(date '2026-03-07' + n, n, '1 day', 'previous') AS dates,
       series_resample(n::real / 10::real, n, 0.1, 'sum') AS reals
FROM generate_series(0, 9) n;
SET timezone = 'UTC';

-- On for 1 minute, and on for 580.
WITH s AS (
    SELECT series_resample(timestamptz '2026-01-01' + minute * interval '1 minute', value, '1 minute', 'previous') AS even,
           series_agg(minute, value) AS logged
    FROM (VALUES (1, 0, 0), (1, 10, 50), (1, 11, 0), (1, 600, 0), (2, 0, 0), (2, 10, 50), (2, 590, 0), (2, 600, 0))
         _ (machine, minute, value)
    GROUP BY machine)
SELECT max(dtw(a.even, b.even, 5)) AS resampled, max(dtw(a.logged, b.logged, 5)) AS logged FROM s a, s b;

SELECT series_resample(at, 1, '1 month', 'sum') FROM (VALUES (timestamptz '2026-01-01')) _ (at);
SELECT series_resample(at, 1, '1 microsecond', 'sum') FROM (VALUES (timestamptz '2026-01-01'), ('2026-01-02')) _ (at);
\set VERBOSITY terse
SELECT series_resample(at, value, 1, 'sum', '[0,1e10)') FROM r;
SELECT series_resample(at, value, 0, 'sum') FROM r;
SELECT series_resample(at, value, 1, 'median') FROM r;
SELECT series_resample(at, value, 1, 'sum', '[0,NaN)') FROM r;
SELECT series_resample(at, value, at, 'sum') FROM r;
SELECT series_resample(at, 'Infinity'::float8, 1, 'sum') FROM r;
SELECT series_resample(at, 3e38, 100, 'sum') FROM r;
SELECT series_resample('infinity'::timestamptz, 1, '1 day', 'sum');

-- Each aggregate warns of a level that swamps the signal.
SELECT cardinality(series_agg(n, 5e9 + n)) FROM generate_series(1, 9) n;
SELECT cardinality(series_resample(n, 5e9 + n, 1, 'linear')) FROM generate_series(1, 9) n;
SELECT cardinality(dtw_search(to_timestamp(n), 5e9 + n, dtw_query('{1,2}'), 1, '{"znorm": false}')) FROM generate_series(1, 9) n;

-- dtw_search, with an outage after the fourth reading.
CREATE TABLE m AS
SELECT timestamptz '2026-01-01' + n * interval '1 minute' AS at, value
FROM unnest('{5,5,0,4,NULL,NaN,NULL,8,4,0,5,5,0,4,7,4,0}'::float8[]) WITH ORDINALITY _ (value, n);
SELECT options, found.*
FROM (SELECT options, dtw_search(at, value, dtw_query('{0,4,8,4,0}'), 2, options) AS best
      FROM m, unnest(ARRAY['{"znorm": false}', '{"znorm": false, "max_gap": "1 minute"}',
                           '{"any_length": true, "max_gap": "1 minute", "max_distance": 5}']::jsonb[]) options
      GROUP BY 1) _, unnest(best) found
ORDER BY options::text COLLATE "C", distance;
SELECT dtw_search(at, value, dtw_query('{10,18,26,18,10}'), 1) AS normalised,
       dtw_search(at, value, dtw_query('{1,2}'), 1, '{"max_gap": "1 second"}') AS no_match,
       dtw_search(at, value, dtw_query('{1}'), 1) FILTER (WHERE false) AS no_rows
FROM m;
SELECT dtw_search(at, ARRAY[value, 0], frechet_query('{{0,3},{4,3},{7,3}}', metric => 'l2'), 1, '{"znorm": false}') FROM m;

SELECT dtw_search(at, value, dtw_query('{1}'), 0) FROM m;
SELECT dtw_search(at, value, dtw_query('{1}'), 1, '{"radius": 3}') FROM m;
SELECT dtw_search(at, value, dtw_query('{1}'), 1, '{"max_gap": 60}') FROM m;
SELECT dtw_search(at, value, dtw_query('{1}'), 1, '{"max_gap": "1 month"}') FROM m;
SELECT dtw_search(at, value, dtw_query('{1}'), 1, '{"any_length": true, "znorm": true}') FROM m;
SELECT dtw_search(at, value, dtw_query('{1}', 3), 1, '{"any_length": true}') FROM m;
SELECT dtw_search(at, value, ged_query('{1}', 3), 1, '{"any_length": true}') FROM m;
SELECT dtw_search(at, value, dtw_query('{{1,2}}'), 1) FROM m;
SELECT dtw_search(at, 1, dtw_query(ARRAY[extract(minute FROM at)]), 1) FROM m;

SELECT series, series_derivative(series)
FROM (VALUES ('{}'::real[]), ('{5}'), ('{1,4}'), ('{0,1,4,9}'), ('{{0,0},{1,-2},{2,0}}')) _ (series);
SELECT series_derivative('{-3e38,3e38}');

DROP TABLE r, m;
