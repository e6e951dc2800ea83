-- Runs a call, and shows what a client is told
CREATE FUNCTION pg_temp.refusal(call text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    hint text;
BEGIN
    EXECUTE 'SELECT ' || call;
    RETURN NEXT 'accepted';
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    RETURN NEXT SQLSTATE || ' ' || SQLERRM || coalesce(E'\n      ' || nullif(hint, ''), '');
END $$;
\pset format unaligned
\pset tuples_only on

-- NULL, NaN and infinite elements, even where no path goes
SELECT pg_temp.refusal($$ dtw('{1,2,NaN}', '{1,2}') $$);
SELECT pg_temp.refusal($$ dtw('{1,2}', '[7:9]={1,NULL,3}') $$);
SELECT pg_temp.refusal($$ ged('{-Infinity}', '{}', 1) $$);
SELECT pg_temp.refusal($$ dtw_path('{{1,2}}', '{{1,2},{3,Infinity}}') $$);
SELECT pg_temp.refusal($$ ged_stats('{{1,2},{NULL,4}}', '{{1,2}}', 1) $$);

-- The same at every position of every length, around each vector's width
SELECT count(*), count(*) FILTER (WHERE message NOT LIKE
           format(E'22___ argument "b" has a%% element at position %s\n%%', at)) AS wrong
FROM generate_series(1, 34) length, generate_series(1, length) at,
     unnest('{NaN,Infinity,-Infinity,NULL}'::real[]) bad,
     pg_temp.refusal(format('dtw(''{0}'', %L, 0)',
         ARRAY(SELECT CASE WHEN i = at THEN bad ELSE 0 END FROM generate_series(1, length) i)))
     message;

-- Shapes
SELECT pg_temp.refusal($$ dtw('{{1,2},{3,4}}', '{1,2}') $$);
SELECT pg_temp.refusal($$ ged_path('{{1,2,3}}', '{{1,2}}', 1) $$);
SELECT pg_temp.refusal($$ dtw('{1}', '{{{1}}}') $$);

-- Radius and rho
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', 0.1) $$);
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', 2.5) $$);
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', -1) $$);
SELECT pg_temp.refusal($$ dtw('{}', '{}', 'NaN') $$);
SELECT pg_temp.refusal($$ ged('{1}', '{1}', 'NaN') $$);
SELECT pg_temp.refusal($$ ged('{1}', '{1}', 'Infinity') $$);

-- Metric and method
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', metric => 'euclid') $$);
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', metric => '') $$);
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', method => 'fast') $$);

-- Options
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', options => '[]') $$);
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', options => 'null') $$);
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', options => '{"window": 3}') $$);
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', options => '{"gap_slope": [1]}') $$);
SELECT pg_temp.refusal($$ ged('{1}', '{1}', 1, options => '{"penalty": 1}') $$);
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', options => '{"penalty": -1}') $$);
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', options => '{"penalty": "1"}') $$);
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', options => '{"diagonal_weight": -1}') $$);
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', options => '{"box_size": 3}') $$);
SELECT pg_temp.refusal($$ ged('{1}', '{1}', 1, options => '{"gap_slope": 1}') $$);
SELECT pg_temp.refusal($$ ged('{1}', '{1}', 1, options => '{"gap_slope": [1,2]}') $$);

-- Facets
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', metric => 'polyhedral') $$);
SELECT pg_temp.refusal($$ dtw('{1}', '{1}', options => '{"facets": [[1]]}') $$);
SELECT pg_temp.refusal(format($$ dtw('{{1,2}}', '{{1,2}}', 1, 'polyhedral', '{"facets": %s}') $$, f))
FROM unnest(ARRAY['[]', '[[1,0],[1]]', '[[1,2],[2,4]]', '[[1,0]]', '[[1]]']) f;

-- Memory: a long pair needs more than this, and the next call is none the worse
SET timewarp.max_memory = '64kB';
SELECT pg_temp.refusal($$ dtw_path(array_fill(1, ARRAY[20000]), array_fill(0, ARRAY[20000])) $$);
SELECT dtw('{1}', '{3}');
RESET timewarp.max_memory;
