\pset null NULL

-- Windows of two points, compared as they are
SELECT * FROM dtw_profile('{0,1,0,1,9,1,0}', 2, 0, znorm => false);
SELECT * FROM dtw_discords('{0,1,0,1,9,1,0}', 2, 0, 5, znorm => false);
SELECT * FROM dtw_motifs('{0,1,0,1,9,1,0}', 2, 0, 5, znorm => false);
SELECT o AS options, array_agg(neighbor ORDER BY first_point) AS neighbors, array_agg(distance ORDER BY first_point) AS distances
FROM unnest(ARRAY['{"exclusion": 1}', '{"rank": 2}', '{"baseline": 4}', '{"past_only": true}', '{"exclusion": 1e30}',
                  '{"normalize": true}']::jsonb[]) WITH ORDINALITY _ (o, n),
     dtw_profile('{0,1,0,1,9,1,0}', 2, 0, false, 'l1', o)
GROUP BY n, o ORDER BY n;
SELECT * FROM dtw_discords('{{0,0},{1,1},{0,0},{1,1},{0,5},{1,1}}', 2, 1, znorm => false);

-- No neighbour, and no window
SELECT * FROM dtw_discords('{1,2,3,4,5}', 3, 0);
SELECT * FROM dtw_profile('{1,2,3,4,5}', 3, 0);
SELECT (SELECT count(*) FROM dtw_profile('{1,2}', 3, 0)) AS too_short, (SELECT count(*) FROM dtw_motifs('{}', 2, 0)) AS empty,
       (SELECT count(*) FROM dtw_discords(NULL, 2, 0)) AS "null", (SELECT count(*) FROM dtw_discords('{1,2}', 2147483647, 0)) AS huge;

-- A flat stretch is not unusual, and with min_deviation neither is noise on it.
CREATE TABLE sines AS
SELECT series_agg(n, CASE WHEN n BETWEEN 201 AND 260 THEN 0 ELSE wave END) AS flat,
       series_agg(n, CASE WHEN n BETWEEN 201 AND 260 THEN 1e-6 * sin(n * n) ELSE wave END) AS noisy,
       series_agg(n, wave + 3 * (n IN (105, 305))::int) AS twins
FROM generate_series(1, 460) n, sin(2 * pi() * (n % 20) / 20) wave;
SELECT count(*) AS discords, bool_and(distance < 'Infinity') AS finite,
       count(*) FILTER (WHERE first_point >= 201 AND last_point <= 260) AS inside
FROM sines, dtw_discords(flat, 20, 1, 2);
SELECT (SELECT max(abs(a.distance - b.distance))
        FROM dtw_profile(noisy, 20, 1, options => '{"min_deviation": 0.001}') a
        JOIN dtw_profile(flat, 20, 1) b USING (first_point)) < 0.001 AS as_without_noise,
       (SELECT max(distance) FROM dtw_profile(noisy, 20, 1) WHERE first_point BETWEEN 201 AND 241) > 1 AS blown_up_without
FROM sines;

-- A fault that occurs twice hides behind its twin, unless the second neighbour counts.
SELECT rank, count(*) FILTER (WHERE distance > 2 AND 105 BETWEEN first_point % 200 AND last_point % 200) AS spikes_found
FROM sines, generate_series(1, 2) rank, dtw_discords(twins, 20, 1, 2, options => jsonb_build_object('rank', rank))
GROUP BY rank ORDER BY rank;

-- With past_only, later readings change nothing.
SELECT count(*) AS changed FROM sines, LATERAL (
    SELECT * FROM dtw_profile(twins[:230], 20, 2, options => '{"past_only": true}')
    EXCEPT SELECT * FROM dtw_profile(twins, 20, 2, options => '{"past_only": true}')) _;

-- Rows, with each type of position
SET timezone = 'UTC';
SET datestyle = 'ISO';
CREATE TABLE counts AS
SELECT n, timestamptz '2025-01-01' + n * interval '1 day' AS at, value
FROM unnest('{0,1,0,1,9,1,0}'::float8[]) WITH ORDINALITY _ (value, n) ORDER BY n DESC;
SELECT * FROM unnest((SELECT dtw_search_discords(at, value, 2, 0, 2, '{"znorm": false}') FROM counts));
SELECT * FROM unnest((SELECT dtw_search_motifs(n, ARRAY[value, 1], 2, 0, 2) FROM counts));
SELECT dtw_search_motifs(at, value, 2, 0, 1, '{"znorm": false, "metric": "l1", "baseline": "2025-01-06 01:00+01"}') AS zoned,
       dtw_search_motifs(at::timestamp, value, 2, 0, 1, '{"znorm": false, "baseline": "2025-01-04"}') AS local,
       dtw_search_motifs(at::date, value, 2, 0, 1, '{"znorm": false, "baseline": "2025-01-03 23:59"}') AS dates
FROM counts \gx
SELECT dtw_search_discords(n, value, 2, 0, 1, '{"znorm": false, "baseline": 4.9}') AS whole,
       dtw_search_discords(n / 10.0, value, 2, 0, 1, '{"znorm": false, "baseline": 0.4}') AS decimal,
       dtw_search_discords(n::float8 / 10, value, 2, 0, 1, '{"znorm": false, "baseline": 0.4}') AS float,
       dtw_search_discords(n, value, 2, 0, 1, '{"baseline": -5}') AS nothing_normal,
       dtw_search_discords(n, value, 2, 0, 1) FILTER (WHERE false) AS no_rows
FROM counts;
-- No window crosses the gap after the fourth reading.
SELECT dtw_search_discords(n + 100 * (n > 4)::int, value, 2, 0, 9, '{"znorm": false, "max_gap": 1}') FROM counts;
-- A level far above the changes
SELECT dtw_search_discords(n, 1e9 + value, 3, 0, 1) = dtw_search_discords(n, value, 3, 0, 1) AS same FROM counts;

-- Bad arguments
SELECT dtw_discords('{1,2,3}', 1, 0);
SELECT dtw_discords('{1,2,3}', 2, -1);
SELECT dtw_discords('{1,2,3}', 2, 0, 0);
SELECT dtw_discords('{1,NaN,3}', 2, 0);
SELECT dtw_discords('{1,2,3}', 2, 0, options => '{"exclusoin": 1}');
SELECT dtw_discords('{1,2,3}', 2, 0, options => '{"znorm": false}');
SELECT dtw_discords('{1,2,3}', 2, 0, options => '{"exclusion": 0}');
SELECT dtw_discords('{1,2,3}', 2, 0, options => '{"rank": 1.5}');
SELECT dtw_discords('{1,2,3}', 2, 0, options => '{"baseline": -1}');
SELECT dtw_discords('{1,2,3}', 2, 0, options => '{"min_deviation": -1}');
SELECT dtw_discords('{1,2,3}', 2, 0, options => '{"box_size": 2}');
SELECT dtw_discords('{1,2,3}', 2, 0, znorm => false, options => '{"min_deviation": 1}');
SELECT dtw_discords('{{1,2},{3,4}}', 2, 0, metric => 'haversine');
SELECT dtw_motifs('{1,2,3}', 2, 0, options => '{"rank": 2}');
SELECT dtw_search_motifs(at, value, 2, 0, 1, '{"baseline": 3}') FROM counts;
SELECT dtw_search_motifs(n, value, 2, 0, 1, '{"any_length": true}') FROM counts;
SELECT dtw_search_discords(n, value, n::int + 1, 0, 1) FROM counts;

-- Pictures
SELECT spans, substring(svg FROM '<title>(.*)</title>') AS title,
       (SELECT count(*) FROM regexp_matches(svg, 'class="close-up"', 'g')) AS close_ups,
       (SELECT array_agg(m[1]) FROM regexp_matches(svg, '&#183; (\d+ to \d+)', 'g') m) AS labels
FROM unnest(ARRAY['{}', '{"[2,3]","[5,5]"}', '{"(,2]","[6,99]"}']) spans, span_plot('{0,1,0,1,9,1,0}', spans::int4range[]) svg;
SELECT span_plot('{}', '{}') LIKE '<svg%</svg>' AS empty, span_plot('{1}', '{"[1,1]"}') LIKE '<svg%</svg>' AS one_point;
SELECT span_plot('{1,2,3}', '{"[1,2]","[4,5]"}');
SELECT span_plot('{1,2,3}', '{empty}');
SELECT span_plot('{1,2,3}', '{NULL}');

DROP TABLE sines, counts;
