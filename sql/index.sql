-- The access method by itself, as plans with row locks and cursors use it. nodes.sql has the rest.
SET timewarp.enable_nodes = off;

-- Runs a query with and without an index. The plans differ between server versions, so it shows only
-- whether an index was scanned, how many rows came, and whether they were the same, in order.
CREATE FUNCTION pg_temp.compare(query text, OUT indexed boolean, OUT rows int, OUT same boolean)
LANGUAGE plpgsql AS $$
DECLARE
    collect text := format('SELECT array(SELECT q::text FROM (%s) q)', query);
    plan text;
    found_rows text[];
    expected text[];
BEGIN
    SET LOCAL enable_seqscan = off;
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    EXECUTE collect INTO found_rows;
    SET LOCAL enable_seqscan = on;
    SET LOCAL enable_indexscan = off;
    SET LOCAL enable_bitmapscan = off;
    EXECUTE collect INTO expected;
    SET LOCAL enable_indexscan = on;
    SET LOCAL enable_bitmapscan = on;
    indexed := plan ~ '"(Order By|Index Cond)": "[^"]*<~';
    rows := cardinality(found_rows);
    same := found_rows = expected;
END $$;

CREATE TABLE waves (id int, series real[]);
INSERT INTO waves
SELECT id, array(SELECT sin(t * id / 300.0) * (1 + id / 97.0) FROM generate_series(1, 20 + id % 3) t)
FROM generate_series(1, 500) id;
CREATE INDEX waves_index ON waves USING timewarp (series);
INSERT INTO waves VALUES (501, NULL), (502, '{}'), (503, '{7}'), (504, '[5:7]={1,2,3}');
ANALYZE waves;
\set q '''{0,1,2,2,1,0,-1,-2,-2,-1,0,1,2,2,1,0,-1,-2,-2,-1}'''

-- Every spelling of an order
SELECT sort_key, c.*
FROM unnest(ARRAY[
    'series <~> dtw_query(%1$L, 2)', 'series <~> ged_query(%1$L, 0.5)',
    'dtw(series, %1$L)', 'dtw(%1$L, series, metric => ''sqeuclidean'')',
    'ged(series, %1$L, 0.5, 3)', 'ged(%1$L, series, -0.5, options => ''{"gap_slope": [1]}'')',
    'dtw(series, %1$L, method => ''AUTO'')',
    'dtw(series, (SELECT series FROM waves WHERE id = 9))',
    'dtw(series, %1$L), id DESC', 'series <~> dtw_query(%1$L), id DESC',
    'series <~> dtw_query(%1$L), series <~> ged_query(%1$L, 1)']) sort_key,
    pg_temp.compare(format('SELECT id FROM waves ORDER BY ' || sort_key || ' LIMIT 5', :q)) c;

-- Orders that the index cannot give, and methods that it must not replace
SELECT sort_key, c.*
FROM unnest(ARRAY[
    'dtw(series, %1$L) DESC', 'dtw(series, %1$L) NULLS FIRST', 'dtw(series, series), id',
    'dtw(series, %1$L, id)', 'dtw(series, %1$L, 2 + 0 * random())',
    'dtw(series, %1$L, method => ''textbook'')', 'dtw(series, %1$L, method => ''wavefront'')',
    'dtw(series, %1$L, method => (SELECT ''auto''))']) sort_key,
    pg_temp.compare(format('SELECT id FROM waves ORDER BY ' || sort_key || ' LIMIT 5', :q)) c;

-- Filters, OFFSET, no LIMIT, NULL and empty queries, ranges and joins
-- Whether a hopeless path beats a disabled scan differs by version
SELECT title, indexed AND title <> 'by hand' AS indexed, rows, same
FROM (VALUES
    ('no limit', 'SELECT id FROM waves ORDER BY dtw(series, %1$L)'),
    ('offset', 'SELECT id FROM waves ORDER BY ged(series, %1$L, 1) OFFSET 290 LIMIT 20'),
    ('filter', 'SELECT id FROM waves WHERE id %% 50 = 0 ORDER BY dtw(series, %1$L) LIMIT 99'),
    ('null query', 'SELECT dtw(series, (SELECT NULL::real[])) FROM waves ORDER BY 1 LIMIT 999'),
    ('null operand', 'SELECT series <~> (SELECT NULL::warp_query) FROM waves ORDER BY 1 LIMIT 999'),
    ('empty query', 'SELECT dtw(series, ''{}'') FROM waves ORDER BY 1 LIMIT 999'),
    ('within', 'SELECT id FROM waves WHERE dtw_within(series, %1$L, 18, 2) ORDER BY id'),
    ('other side', 'SELECT id FROM waves WHERE ged_within(%1$L, series, 0.5, 10) ORDER BY id'),
    ('infinity', 'SELECT id FROM waves WHERE dtw_within(series, %1$L, ''Infinity'') ORDER BY id'),
    ('nan', 'SELECT id FROM waves WHERE dtw_within(series, %1$L, ''NaN'') ORDER BY id'),
    ('null limit', 'SELECT id FROM waves WHERE dtw_within(series, %1$L, (SELECT NULL::float8))'),
    ('either', 'SELECT id FROM waves
                WHERE dtw_within(series, %1$L, 12) OR dtw_within(series, ''{7}'', 0) ORDER BY id'),
    ('both', 'SELECT id FROM waves
              WHERE dtw_within(series, %1$L, 14) AND ged_within(series, %1$L, 1, 17) ORDER BY id'),
    ('within, ordered', 'SELECT id FROM waves WHERE dtw_within(series, %1$L, 14)
                         ORDER BY ged(series, %1$L, 1) LIMIT 3'),
    ('join', 'SELECT a.id, b.id FROM waves a JOIN waves b ON dtw_within(a.series, b.series, 1, 2)
              WHERE a.id %% 10 = 1 ORDER BY 1, 2'),
    ('lateral', 'SELECT a.id, n.d FROM waves a,
                 LATERAL (SELECT dtw(b.series, a.series) d FROM waves b ORDER BY 1 LIMIT 3) n
                 WHERE a.id > 480 ORDER BY 1, 2'),
    ('count', 'SELECT count(*) FROM waves'),
    ('by hand', 'SELECT id FROM waves
                 WHERE series <~~ (%1$L, false, false, 0, 18, 2, ''l1'', ''{}'', 0)::timewarp_key')
    ) t (title, query),
    pg_temp.compare(format(query, :q)) c;

-- Empty series come after all others, and NULL last
SET enable_seqscan = off;
SELECT id, dtw(series, :q) FROM waves ORDER BY 2 OFFSET 502;

-- Rows keep their system columns and can be locked, and a NULL sort key leaves the order to the next
RESET enable_seqscan;
SELECT title, c.*
FROM (VALUES
    ('ctid', 'SELECT ctid, xmin, tableoid FROM waves ORDER BY dtw(series, %1$L) LIMIT 9'),
    ('lock', 'SELECT id FROM waves ORDER BY dtw(series, %1$L) LIMIT 9 FOR UPDATE'),
    ('operator', 'SELECT ctid FROM waves ORDER BY series <~> dtw_query(%1$L) LIMIT 9 FOR SHARE'),
    ('null first', 'SELECT id FROM waves
                    ORDER BY series <~> (SELECT NULL::warp_query), series <~> dtw_query(%1$L) LIMIT 9'),
    ('ties', 'SELECT id FROM waves
              ORDER BY series <~> ged_query(%1$L, 0), series <~> dtw_query(%1$L) LIMIT 9')
    ) t (title, query),
    pg_temp.compare(format(query, :q)) c;
SET enable_seqscan = off;

-- A generic plan, and a cursor that turns back
SET plan_cache_mode = force_generic_plan;
PREPARE nearest(real[], float8) AS SELECT id FROM waves ORDER BY dtw(series, $1, $2) LIMIT 1;
EXPLAIN (COSTS OFF) EXECUTE nearest('{7}', 0);
EXECUTE nearest('{7}', 0);
EXECUTE nearest('{1,2,3}', 1);
RESET plan_cache_mode;
BEGIN;
DECLARE walk SCROLL CURSOR FOR SELECT id FROM waves ORDER BY dtw(series, :q);
MOVE 502 IN walk;
FETCH 5 FROM walk;
FETCH BACKWARD 2 FROM walk;
COMMIT;

-- The errors are the function's own
SELECT id FROM waves ORDER BY dtw(series, '{1,NaN}') LIMIT 1;
SELECT id FROM waves ORDER BY dtw('{1,NaN}', series) LIMIT 1;
SELECT id FROM waves WHERE dtw_within(series, '{1}', 1, 0.5);
SELECT id FROM waves WHERE id < 0 ORDER BY dtw(series, '{1,NaN}') LIMIT 1;
SELECT id FROM waves WHERE id < 0 AND dtw_within(series, '{1}', 1, 0.5);
CREATE TABLE refused AS SELECT '{1,NaN}'::real[] AS series;
CREATE INDEX ON refused USING timewarp (series);
TRUNCATE refused;
CREATE INDEX ON refused USING timewarp (series);
INSERT INTO refused VALUES ('{1,NULL}');
INSERT INTO refused VALUES ('{1,2,Infinity}');
INSERT INTO refused VALUES ('{{{1}}}');
DROP TABLE refused;
CREATE INDEX ON waves USING timewarp (series) WITH (radius = 3);
CREATE INDEX ON waves USING timewarp (id);

-- A row with other coordinates fails if it passes the filters, and only then
INSERT INTO waves VALUES (505, '{{100,200},{300,400}}');
SELECT id FROM waves ORDER BY dtw(series, '{7}') LIMIT 1;
SELECT id FROM waves ORDER BY series <~> dtw_query('{7}') LIMIT 1;
SELECT id FROM waves WHERE dtw_within('{7}', series, 0);
SELECT id FROM waves WHERE id <> 505 ORDER BY dtw(series, '{7}') LIMIT 1;
SELECT id FROM waves WHERE id <> 505 AND dtw_within(series, '{7}', 0);
SELECT id FROM waves WHERE array_ndims(series) = 2 ORDER BY dtw(series, '{{0,0}}') LIMIT 1;

-- Row-level security: hidden rows neither appear nor fail, and no index orders them
CREATE ROLE regress_index_reader;
GRANT SELECT ON waves TO regress_index_reader;
ALTER TABLE waves ENABLE ROW LEVEL SECURITY;
CREATE POLICY even ON waves USING (id % 2 = 0);
SET ROLE regress_index_reader;
SELECT id FROM waves ORDER BY dtw(series, '{7}') LIMIT 1;
SELECT count(*) FROM waves WHERE dtw_within(series, '{7}', 0);
SELECT * FROM pg_temp.compare(format('SELECT id FROM waves ORDER BY dtw(series, %L) LIMIT 999', :q));
RESET ROLE;
RESET enable_seqscan;
DELETE FROM waves WHERE id = 505;

-- Updates, VACUUM and REINDEX
\set check 'SELECT * FROM pg_temp.compare(format(''SELECT id FROM waves ORDER BY dtw(series, %L) LIMIT 999'', ' :q '))'
UPDATE waves SET series = series[2:] || 3::real WHERE id % 4 = 0 AND id <= 500;
DELETE FROM waves WHERE id % 5 = 0;
VACUUM waves;
:check;
SELECT reltuples FROM pg_class WHERE relname = 'waves_index';
REINDEX INDEX CONCURRENTLY waves_index;
:check;
DROP INDEX waves_index;

-- Partial and expression indexes
CREATE INDEX ON waves USING timewarp (znorm(series)) WHERE id < 300;
SELECT condition, sort_key, c.*
FROM (VALUES ('id < 200', 'znorm(series)'), ('id < 400', 'znorm(series)'), ('id < 200', 'series'))
    t (condition, sort_key),
    pg_temp.compare(format('SELECT id FROM waves WHERE %s ORDER BY dtw(%s, znorm(%L)) LIMIT 5',
                           condition, sort_key, :q)) c;
SELECT * FROM pg_temp.compare('SELECT sum(id) FROM waves WHERE id < 300');

-- Partitioned and unlogged tables
CREATE TABLE parts (id int, series real[]) PARTITION BY RANGE (id);
CREATE TABLE parts_low PARTITION OF parts FOR VALUES FROM (0) TO (250);
CREATE UNLOGGED TABLE parts_high (series real[], id int);
ALTER TABLE parts ATTACH PARTITION parts_high DEFAULT;
CREATE INDEX ON parts USING timewarp (series);
INSERT INTO parts SELECT * FROM waves;
SELECT c.*
FROM unnest(ARRAY['ORDER BY dtw(series, %L) LIMIT 999', 'ORDER BY series <~> dtw_query(%L) LIMIT 9',
                  'WHERE dtw_within(series, %L, 9) ORDER BY id']) clause,
    pg_temp.compare(format('SELECT id FROM parts ' || clause, :q)) c;

-- No row is too long
TRUNCATE parts;
INSERT INTO parts
SELECT id, array_fill(id::real, shape)
FROM (VALUES (1, '{300000}'::int[]), (2, '{6384}'), (3, '{6385}'), (4, '{3,4096}')) t (id, shape);
SET enable_seqscan = off;
SELECT id, dtw(series, '{3,3}') FROM parts WHERE id < 4 ORDER BY 2;
SELECT id FROM parts WHERE id = 4 AND dtw_within(series, array_fill(5, '{1,4096}'), 3 * 4096);
RESET enable_seqscan;

SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'timewarp_ops';

DROP TABLE waves, parts;
DROP ROLE regress_index_reader;
