CREATE TABLE arrivals (n int, value float8);
INSERT INTO arrivals VALUES (3, 30), (1, 10), (NULL, 99), (4, NULL), (2, 21), (2, 20), (-1, 0.5);

-- Rows come out in order of position, and of value where a position repeats. NULLs are skipped.
SELECT series_agg(n, value) FROM arrivals;
SELECT series_agg(n, value ORDER BY value DESC) FROM arrivals;
SELECT series_agg(n, ARRAY[-value, n]) FROM arrivals;
SELECT series_agg(n, ARRAY[value]) FROM arrivals;
SELECT series_agg(1, v::float8) FROM unnest('{0,-0,0,-1}'::text[]) v;

-- No rows give NULL, as for array_agg.
SELECT series_agg(n, value) IS NULL AS no_rows FROM arrivals WHERE false;
SELECT series_agg(n, value) IS NULL AS only_nulls FROM arrivals WHERE n IS NULL OR value IS NULL;

-- Every type of position resolves with every type of value.
CREATE FUNCTION series_of(position_type text, value_type text) RETURNS real[] LANGUAGE plpgsql AS $$
DECLARE
    result real[];
BEGIN
    EXECUTE format(
        'SELECT series_agg((%s)::%s, (%s)::%s) FROM unnest(ARRAY[2, -1, 1]) n',
        CASE WHEN position_type ~ 'time|date' THEN 'date ''2000-01-01'' + n' ELSE 'n' END,
        position_type,
        CASE WHEN value_type ~ '\[' THEN 'ARRAY[n, 7]' ELSE 'n' END,
        value_type)
    INTO result;
    RETURN result;
END $$;
CREATE DOMAIN meter_reading AS numeric(8, 2);
SELECT series_of(p, v || form), count(*)
FROM unnest('{timestamptz,timestamp,date,smallint,int,bigint,numeric,real,float8,meter_reading}'::text[]) p,
     unnest('{smallint,int,bigint,numeric,real,float8,meter_reading}'::text[]) v,
     unnest('{"",[]}'::text[]) form
GROUP BY 1 ORDER BY 1;
DROP FUNCTION series_of;
DROP DOMAIN meter_reading;

-- Positions are never rounded. Each series below would rise if its positions tied.
SELECT series_agg(9223372036854775800 + n, -n) FROM generate_series(1, 3) n;
SELECT series_agg(1e40 + n * 1e-40, -n) FROM generate_series(1, 3) n;
SELECT series_agg(timestamptz '290000-01-01' + n * interval '1 microsecond', -n)
FROM generate_series(1, 3) n;

-- Nor do they pass through a time zone: 02:30 and 30 December never happened in these two.
SET timezone = 'America/New_York';
SELECT series_agg(at, n)
FROM unnest('{2024-03-10 01:59,2024-03-10 02:30,2024-03-10 03:15}'::timestamp[]) WITH ORDINALITY t(at, n);
SET timezone = 'Pacific/Apia';
SELECT series_agg(date '2011-12-28' + n, -n) FROM generate_series(1, 3) n;
RESET timezone;

-- Special positions stand where ORDER BY puts them, and equal ones tie however they are written.
SELECT series_agg(at::float8, v) AS float8, series_agg(at::numeric, v) AS numeric
FROM (VALUES ('NaN', 1), ('Infinity', 2), ('1.50', 3), ('1.5', 4), ('0', 5), ('-0.0', 6),
             ('-Infinity', 7)) t(at, v);
SELECT series_agg(at::date, v) AS date, series_agg(at::timestamptz, v) AS timestamptz
FROM (VALUES ('infinity', 1), ('2020-01-01', 2), ('0044-03-15 BC', 3), ('-infinity', 4)) t(at, v);

-- Values round to the nearest real. One that is too large is an error.
SELECT series_agg(n, v)
FROM unnest('{1e-300,0.1,16777217,3.4028235e38}'::float8[]) WITH ORDINALITY t(v, n);
SELECT series_agg(1, 3.4028236e38);
SELECT series_agg(1, ARRAY[0, -1e39]);

-- NaN and infinity are errors that give the position in the series.
SELECT series_agg(n, CASE n WHEN 3 THEN 'NaN' ELSE value END) FROM arrivals;
SELECT series_agg(n, ARRAY[value, CASE n WHEN 1 THEN '-Infinity' ELSE value END]) FROM arrivals;
SELECT series_agg(n, v) FILTER (WHERE abs(v) < 'Infinity')
FROM unnest('{1,NaN,2,-Infinity}'::float8[]) WITH ORDINALITY t(v, n);

-- Points
SELECT series_agg(n, array_fill(1, ARRAY[n])) FROM generate_series(3, 2, -1) n;
SELECT series_agg(1, '{}'::float8[]);
SELECT series_agg(1, '{{1,2}}'::float8[]);
SELECT series_agg(1, '[5:6]={1,2}'::float8[]);
SELECT array_dims(series_agg(1, array_fill(0, '{4096}')));
SELECT series_agg(1, array_fill(0, '{4097}'));

-- As a window function
SELECT n, series_agg(-n, value) OVER (ORDER BY n) AS so_far,
       series_agg(n, value) OVER (ORDER BY n, value ROWS 1 PRECEDING) AS last_two
FROM arrivals ORDER BY n, value;

-- The state counts against timewarp.max_memory.
SET timewarp.max_memory = '64kB';
SELECT cardinality(series_agg(n, n)) FROM generate_series(1, 1000) n;
SELECT cardinality(series_agg(n, n)) FROM generate_series(1, 10000) n;
RESET timewarp.max_memory;

DROP TABLE arrivals;
