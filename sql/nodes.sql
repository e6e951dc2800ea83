CREATE TABLE signals AS
SELECT id, id % 10 AS device, series_agg(t, round(100 * sin(t / (3 + id / 50.0)) + id % 7)::real) AS series
FROM generate_series(1, 600) id, generate_series(1, 64) t GROUP BY id ORDER BY id;
CREATE TABLE probes AS SELECT id, series FROM signals WHERE id % 30 = 0;
ANALYZE signals, probes;
SET max_parallel_workers_per_gather = 0;
SET jit = off;

-- Plans differ between server versions, so it shows only our nodes, and whether the rows are those
-- that come without them.
CREATE FUNCTION pg_temp.compare(query text, OUT nodes text, OUT rows int, OUT same boolean)
LANGUAGE plpgsql AS $$
DECLARE
    collect text := format('SELECT array(SELECT q::text FROM (%s) q)', query);
    plan jsonb;
    found_rows text[];
    plain_rows text[];
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
    SELECT string_agg(concat(substr(node ->> 'Custom Plan Provider', 6),
                             CASE WHEN node ->> 'Index Entries' <> '0' THEN ' by index'
                                  WHEN node ->> 'Blocks of Outer Rows' <> '0' THEN ' in blocks' END), ', ')
    INTO nodes FROM jsonb_path_query(plan, 'strict $.** ? (exists (@."Custom Plan Provider"))') node;
    EXECUTE collect INTO found_rows;
    SET timewarp.enable_nodes = off;
    EXECUTE collect INTO plain_rows;
    RESET timewarp.enable_nodes;
    rows := cardinality(found_rows);
    same := found_rows = plain_rows;
END $$;

CREATE TEMPORARY TABLE spellings AS
SELECT title, replace(replace(replace(query, '@q', '(SELECT series FROM probes WHERE id = 90)'),
                              '@d', 'dtw(s.series, (SELECT series FROM probes WHERE id = 90), 3)'),
                      '@j', 'dtw(s.series, p.series, 3)') AS query
FROM (VALUES
    ('nearest', 'SELECT id FROM signals s ORDER BY @d, id LIMIT 5'),
    ('offset', 'SELECT id FROM signals s WHERE id % 2 = 0 ORDER BY @d, id LIMIT 2 OFFSET 2'),
    ('sqrt', 'SELECT id FROM signals s ORDER BY sqrt(@d), id LIMIT 5'),
    ('factor', 'SELECT id FROM signals s ORDER BY 2 * @d / 64, id LIMIT 5'),
    ('operator', 'SELECT id FROM signals ORDER BY series <~> ged_query(@q, 5, 3), id LIMIT 5'),
    ('frechet', 'SELECT id FROM signals ORDER BY frechet(series, @q, 3), id LIMIT 5'),
    ('min', 'SELECT min(@d) FROM signals s'),
    ('cutoff beside', 'SELECT id FROM signals s WHERE @d < 400 ORDER BY @d, id LIMIT 5'),
    ('one-row join', 'SELECT s.id FROM signals s, probes p WHERE p.id = 90 ORDER BY @j, 1 LIMIT 5'),
    ('cte', 'WITH p AS MATERIALIZED (SELECT @q AS series) SELECT id FROM signals s, p ORDER BY @j, 1 LIMIT 5'),
    ('<=', 'SELECT id FROM signals s WHERE @d <= 400 ORDER BY id'),
    ('>=', 'SELECT id FROM signals s WHERE 400 >= @d ORDER BY id'),
    ('between', 'SELECT id FROM signals s WHERE @d BETWEEN 1 AND 400 ORDER BY id'),
    ('<~> <', 'SELECT id FROM signals WHERE series <~> dtw_query(@q, 3) < 400 ORDER BY id'),
    ('join', 'SELECT p.id, s.id FROM probes p JOIN signals s ON @j <= 200 ORDER BY 1, 2'),
    ('left join', 'SELECT p.id, s.id FROM probes p LEFT JOIN signals s ON @j <= 100 AND p.id < s.id ORDER BY 1, 2'),
    ('exists', 'SELECT id FROM probes p WHERE EXISTS (SELECT FROM signals s WHERE s.id <> p.id AND @j <= 150) ORDER BY 1'),
    ('lateral', 'SELECT p.id, n.id FROM probes p, LATERAL (SELECT id FROM signals s ORDER BY @j, id LIMIT 2) n ORDER BY 1, 2'),
    ('subquery', 'SELECT (SELECT id FROM signals s WHERE s.id <> p.id ORDER BY @j, id LIMIT 1) FROM probes p'),
    ('matrix', 'SELECT sum(@j) FROM probes p, signals s'),
    ('wavefront', 'SELECT id FROM signals ORDER BY dtw(series, @q, method => ''wavefront''), id LIMIT 5'),
    ('textbook', 'SELECT id FROM signals WHERE dtw(series, @q, method => ''textbook'') = 0'),
    ('volatile', 'SELECT id FROM signals s WHERE @d <= 400 + 0 * random() AND id < 9')) _ (title, query);
SELECT title, c.* FROM spellings, pg_temp.compare(query) c;

CREATE INDEX ON signals USING timewarp (series);
SET enable_seqscan = off;
SELECT title, c.* FROM spellings, pg_temp.compare(query) c WHERE title !~ 'join|exists|matrix|wave|text|vol';
RESET enable_seqscan;
DROP INDEX signals_series_idx;

-- EXPLAIN shows the call
EXPLAIN (COSTS OFF) SELECT id FROM signals WHERE device = 7 ORDER BY ged(series, '{1,2}', 5) LIMIT 3;

-- Each pair is ruled out by one step, or comes out
CREATE FUNCTION pg_temp.search_node(query text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
    RETURN jsonb_path_query_first(plan, 'strict $.** ? (exists (@.Pairs))');
END $$;
SELECT node -> 'Pairs' AS pairs,
       (SELECT sum(value::numeric) FROM jsonb_each(node) WHERE key ~ 'Ruled Out|Removed|Actual Rows')::int AS accounted
FROM spellings, pg_temp.search_node(query) node WHERE title = '<=';

-- A row that a filter excludes raises no error, and one that it keeps does
INSERT INTO signals VALUES (601, 11, '{1,NaN}'), (602, 12, array_fill(1, '{600000}'));
SET timewarp.max_memory = '1MB';
SELECT id FROM signals WHERE device < 10 ORDER BY dtw(series, (SELECT series FROM probes WHERE id = 90), 3) LIMIT 1;
SELECT id FROM signals WHERE device < 12 ORDER BY dtw(series, (SELECT series FROM probes WHERE id = 90), 3) LIMIT 1;
RESET timewarp.max_memory;
DELETE FROM signals WHERE id > 600;

-- A filter's error is raised for a pair that is far too
SELECT count(*) FROM probes p JOIN signals s ON 1 / (s.id - p.id - 555) = 0 AND dtw(s.series, p.series, 3) <= 1;

DROP TABLE signals, probes;
