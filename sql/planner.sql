SET timewarp.enable_nodes = off;
CREATE FUNCTION pg_temp.plan(query text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    found_plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO found_plan;
    RETURN found_plan -> 0 -> 'Plan';
END $$;
SET max_parallel_workers_per_gather = 0;

CREATE TABLE sized (id int, short real[], long real[], stored_apart real[]);
ALTER TABLE sized ALTER stored_apart SET STORAGE external;
INSERT INTO sized
SELECT id, array_fill(id, '{10}'), array_fill(id, '{200}'), array_fill(id, '{1000}')
FROM generate_series(1, 1000) id;
ANALYZE sized;

-- Costs follow the lengths, the radius and the method
SELECT call, round((pg_temp.plan(format('SELECT %s FROM sized', call)) ->> 'Total Cost')::numeric
                   - (pg_temp.plan('SELECT id FROM sized') ->> 'Total Cost')::numeric, -1) AS cost
FROM unnest(ARRAY[
    'dtw(short, short)', 'dtw(long, long, 5)', 'dtw(long, long)', 'ged(long, long, 1)',
    'dtw(long, long, method => ''textbook'')', 'dtw(stored_apart, stored_apart)',
    'dtw(long, array_fill(0, ''{2000}''))', 'dtw_within(long, long, 1, 5)',
    'long <~> dtw_query(long, 5)', 'long <~> dtw_query(array_fill(0, ''{200}''), 5)']) call;

-- Rows
SELECT query, pg_temp.plan('SELECT * FROM ' || query) -> 'Plan Rows' AS rows
FROM unnest(ARRAY[
    'sized WHERE dtw_within(short, ''{1}'', 5)', 'sized WHERE dtw_within(short, ''{1}'', -1)',
    'sized WHERE ged_within(short, ''{1}'', -1, -1)',
    'sized WHERE dtw_within(short, ''{1}'', ''Infinity'')',
    'sized a JOIN sized b ON dtw_within(a.short, b.short, 5)',
    'dtw_path(array_fill(0, ''{4000}''), ''{1}'')']) query;

-- The planner takes the index when it helps
CREATE INDEX ON sized USING timewarp (long);
CREATE INDEX sized_id ON sized (id);
SELECT query,
       jsonb_path_query_first(pg_temp.plan('SELECT * FROM ' || query), '$.**."Index Name"') AS index
FROM unnest(ARRAY[
    'sized ORDER BY dtw(long, array_fill(0, ''{200}''), 10) LIMIT 10',
    'sized ORDER BY long <~> ged_query(array_fill(0, ''{200}''), 1) LIMIT 10',
    'sized ORDER BY dtw(long, array_fill(0, ''{200}''), 10)',
    'sized WHERE id < 20 ORDER BY dtw(long, array_fill(0, ''{200}''), 10) LIMIT 10',
    'sized WHERE dtw_within(long, array_fill(0, ''{200}''), 5)',
    'sized WHERE dtw_within(long, array_fill(0, ''{200}''), ''Infinity'')',
    'sized a JOIN sized b ON dtw_within(a.long, b.long, 5, 10)']) query;

-- Views and expression indexes keep the call as it was written
CREATE VIEW nearest AS SELECT id FROM sized ORDER BY dtw(long, '{3}', metric => 'l2') LIMIT 2;
SELECT * FROM nearest;
SELECT pg_get_viewdef('nearest') !~ '<~' AS as_written;
CREATE INDEX sized_distance ON sized (dtw(short, '{0}', metric => 'l2'));
SELECT pg_temp.plan($$SELECT * FROM sized WHERE dtw(short, '{0}', metric => 'l2') = 70$$)
       @? '$.** ? (@."Index Name" == "sized_distance")' AS uses_expression_index;

DROP VIEW nearest;
DROP TABLE sized;
