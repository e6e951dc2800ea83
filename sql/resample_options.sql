\pset null NULL
SET datestyle = ISO;
SET timezone = 'Asia/Tokyo';

-- Each coordinate is resampled from the readings that have it.
CREATE TABLE partial (at int, value float8[]);
INSERT INTO partial VALUES (1, '{0,0}'), (2, '{100,NULL}'), (3, '{0,2}'), (4, '{NaN,NULL}');
SELECT method, series_resample(at, value, 1, method)
FROM partial, unnest('{previous,linear,time_weighted,mean,min,max,sum}'::text[]) method GROUP BY 1 ORDER BY 1;
SELECT series_resample(at, value, 1, 'sum') AS no_reading_of_one FROM partial WHERE at = 2;

-- The other aggregates drop such a reading, and say so once.
SELECT series_agg(at, value), series_agg(-at, value) FROM partial WHERE at < 4;
\set VERBOSITY terse
SELECT dtw_search(at, value, dtw_query('{{0,0},{0,1}}'), 1) FROM partial;
SELECT series_agg(at, value) AS nothing_lost FROM (VALUES (1, '{1,2}'::float8[]), (2, '{NULL,NULL}')) _ (at, value);

-- The new methods, and ends that the readings set.
CREATE TABLE uneven (at int, value float8);
INSERT INTO uneven VALUES (0, 4), (170, 10), (175, 1), (250, 7);
SELECT series_resample(at, value, 60, 'time_weighted', '[0,240)') FROM uneven WHERE at <= 170;
SELECT method, series_resample(at, value, 60, method)
FROM uneven, unnest('{time_weighted,min,max}'::text[]) method GROUP BY 1 ORDER BY 1;
SELECT span, series_resample(at, value, 100, 'sum', span)
FROM uneven, unnest('{"(,)","[-30,)","(,200)","(,200]","[999,)","(,-5)","[0,Infinity)"}'::numrange[]) span
GROUP BY 1 ORDER BY 1;

-- An outage.
CREATE TABLE outage (at int, value float8);
INSERT INTO outage VALUES (0, 1), (1, 2), (5, 6), (6, 7);
SELECT method, series_resample(at, value, 1, method, '(,)', '{"max_gap": 2}') AS unfilled,
       series_resample(at, value, 1, method, '(,)', '{"max_gap": 2, "fill": 0}') AS filled,
       series_resample(at, value, 1, method, '[-3,9]', '{"max_gap": 2, "fill": -1}') AS past_the_ends,
       series_resample(at, value, 1, method, '(,)', '{"max_gap": 4}') AS bridged
FROM outage, unnest('{previous,linear,time_weighted,mean,sum}'::text[]) method GROUP BY 1 ORDER BY 1;
SELECT series_resample(n / 10.0::float8, n, 0.1, 'linear', '(,)', '{"max_gap": 0.3}') AS tenths
FROM generate_series(0, 9, 3) n;
SELECT cardinality(series_resample(1.7e9::float8 + n / 10.0::float8, n, 0.04, 'linear', '(,)', '{"max_gap": 0.1}')) AS epoch,
       cardinality(series_resample((n / 10.0)::real, n, 0.04, 'linear', '(,)', '{"max_gap": 0.1}')) AS reals,
       series_resample(1.7e9::float8 + n / 10.0::float8, n, 0.04, 'linear', '(,)', '{"max_gap": 0.0999}') AS too_far,
       series_resample((1e7 + 2 * n)::real, n, 1, 'linear', '(,)', '{"max_gap": 1}') AS no_digits_to_spare
FROM generate_series(0, 50) n;
SELECT method, series_resample(at, value, 1, method, '[2,5)', '{"max_gap": 2, "fill": -1}') AS wholly_in_the_outage,
       series_resample(at, value, 1, method, '[7,10)', '{"max_gap": 2, "fill": -1}') AS partly
FROM outage, unnest('{linear,mean,max}'::text[]) method GROUP BY 1 ORDER BY 1;

-- A stuck sensor raises no warning of rounding.
SELECT method, 20.1::real = ALL (series_resample(n * n, 20.1, 100, method)) AS constant
FROM generate_series(0, 50) n, unnest('{time_weighted,mean}'::text[]) method GROUP BY 1 ORDER BY 1;

-- Angles go the short way round.
SELECT series_resample(at, place, 1, 'linear', '(,)', '{"period": [360, 0]}') AS date_line
FROM (VALUES (0, '{179,10}'::float8[]), (2, '{-179,12}')) _ (at, place);
SELECT method, series_resample(at, heading, 2, method, '(,)', '{"period": [360]}')
FROM (VALUES (0, 350), (1, 20), (4, 340)) _ (at, heading),
     unnest('{previous,linear,time_weighted,mean,min,max}'::text[]) method GROUP BY 1 ORDER BY 1;

-- Days and months follow a calendar, whatever the session's zone.
SELECT series_resample(day AT TIME ZONE 'Europe/Madrid', 1, '1 day', 'sum', '(,)', '{"time_zone": "Europe/Madrid"}') AS one_a_day
FROM generate_series(timestamp '2025-03-28 00:30', '2025-04-01 00:30', '1 day') day;
SELECT zone, series_resample(at, 1, '1 day', 'sum', '(,)', jsonb_build_object('time_zone', zone)) AS hours
FROM (VALUES ('Europe/Madrid', timestamp '2025-03-29'), ('America/New_York', '2025-11-01'),
             ('America/Havana', '2025-11-01'), ('America/Santiago', '2025-09-06'), ('Pacific/Apia', '2011-12-29')) _ (zone, day),
     generate_series(day AT TIME ZONE zone, (day + '2 days 23:00') AT TIME ZONE zone, '1 hour') at
GROUP BY 1 ORDER BY zone COLLATE "C";
SELECT series_resample(at, 1, '1 day', 'sum', '[2025-09-07 00:00 America/Santiago, 2025-09-10 00:00 America/Santiago)',
                       '{"time_zone": "America/Santiago"}') AS from_a_day_with_no_midnight
FROM generate_series(timestamptz '2025-09-06Z', '2025-09-12Z', '1 hour') at;
SELECT series_resample(at, 1, '6 hours', 'sum', '(,)', '{"time_zone": "Europe/Madrid"}') AS from_midnight_in_summer
FROM generate_series(timestamptz '2025-07-01 00:00+02', '2025-07-01 23:00+02', '1 hour') at;
SELECT series_resample(day, 1, '1 month', 'sum') AS timestamps, series_resample(day::date, 1, '2 months', 'sum') AS dates,
       series_resample(day AT TIME ZONE 'UTC', 1, '1 month', 'sum', '(,)', '{"time_zone": "utc"}') AS with_zone,
       series_resample(day, 1, '1 month', 'sum', '[2024-12-31,2025-03-31)') AS month_ends,
       series_resample(day, 1, '1 month', 'sum', 'empty') AS empty
FROM generate_series(timestamp '2025-01-01', '2025-03-31', '1 day') day;
SELECT series_resample(at, value, '1 month', 'linear') AS by_days
FROM (VALUES (date '2025-01-01', 0), ('2025-04-01', 90)) _ (at, value);

\set VERBOSITY default
SELECT series_resample(now(), 1, '1 month', 'sum');
SELECT series_resample(now(), 1, '1 day', 'sum', '(,)', '{"time_zone": "+02:00"}');
SELECT series_resample(1, 1, 1, 'sum', '(,)', to_jsonb('{"max_gap": 1}'::text));
\set VERBOSITY terse
SELECT series_resample(now(), 1, '1 day 1 hour', 'sum', '(,)', '{"time_zone": "UTC"}');
SELECT series_resample(now(), 1, '-1 day', 'sum', '(,)', '{"time_zone": "UTC"}');
SELECT series_resample(now(), 1, '1 day', 'sum', '(,)', '{"time_zone": "Middle/Earth"}');
SELECT series_resample(now(), 1, '1 day', 'sum', '(,)', '{"time_zone": "UTC+2"}');
SELECT zone, series_resample(now(), 1, '1 day', 'sum', '(,)', jsonb_build_object('time_zone', zone))
FROM unnest('{America/Port-au-Prince,Etc/GMT-2,GMT+0}'::text[]) zone GROUP BY 1 ORDER BY 1;
SELECT series_resample(now()::date, 1, '1 day', 'sum', '(,)', '{"time_zone": "UTC"}');
SELECT series_resample(now(), 1, '1 day', 'sum', '(,)', '{"max_gap": 60}');
SELECT series_resample(1, 1, 1, 'sum', '(,)', '{"max_gap": "1 minute"}');
SELECT series_resample(1, 1, 1, 'sum', '(,)', '{"fill": 0}');
SELECT series_resample(1, 1, 1, 'sum', '(,)', '{"max_gap": 1, "fill": 1e39}');
SELECT series_resample(1, 1, 1, 'sum', '(,)', '{"period": [360]}');
SELECT series_resample(1, 1, 1, 'mean', '(,)', '{"period": [360, 0]}');
SELECT series_resample(1, 1, 1, 'mean', '(,)', '{"period": [-1]}');
SELECT series_resample(1, 1, 1, 'mean', '(,)', '{"gap": 1}');
SELECT series_resample(at, 1, 1, 'mean', '(,)', jsonb_build_object('max_gap', at)) FROM outage;

DROP TABLE partial, uneven, outage;
