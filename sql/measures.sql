\pset null NULL
\set A '''{3,1,4,1,5}'''
\set B '''{6,2,4,4,0,5,7}'''

SELECT method, frechet(:A, :B, method => method), erp(:A, :B, method => method), edr(:A, :B, 1, method => method),
       lcss(:A, :B, 0, method => method), msm(:A, :B, method => method), twe(:A, :B, 0.5, method => method)
FROM unnest('{auto,wavefront,textbook}'::text[]) method;
SELECT query, :A::real[] <~> query::text::warp_query AS distance, '{}'::real[] <~> query AS from_nothing
FROM unnest(ARRAY[erp_query(:B, gap => 1), edr_query(:B, 1, 0), lcss_query(:B, epsilon => 0),
                  msm_query(:B, cost => 0.5), twe_query(:B, nu => 0.5, lambda => 0)]) query;
SELECT * FROM warp_path('{1,5,2}', erp_query('{1,2}'));
SELECT * FROM warp_path('{1,5,2}', lcss_query('{1,3,2}', 0));
SELECT * FROM warp_path('{1,5,2}', msm_query('{1,2}'));
SELECT substring(warp_plot(:A, lcss_query(:B, 0)) FROM '<title>(.*)</title>');

-- Options for paths
SELECT options, dtw(:A, :B, options => options), dtw(:B, :A, options => options) AS turned,
       dtw_query('{}', options => options)
FROM unnest(ARRAY['{"step_pattern": "symmetric2"}', '{"step_pattern": "symmetric2", "normalize": true}',
                  '{"step_pattern": "asymmetric"}', '{"step_pattern": "SYMMETRICp1"}',
                  '{"max_slope": 1.5}', '{"relax": [0, 0, 1, 1]}', '{"relax": 0, "normalize": false}']::jsonb[]) options;
SELECT dtw('{2,4,7}', '{0,1,4,6,9,2,4,7,1}', options => '{"relax": [0,0,0,99]}') AS open_end,
       dtw('{0,1}', '{0,0}', options => '{"relax": 1}') AS relaxed,
       dtw('{0,0}', '{0,1}', options => '{"relax": 1}') AS turned,
       dtw('{1}', '{1,1}', options => '{"step_pattern": "symmetricP1"}') AS no_path,
       ged('{1,9}', '{1}', 3, options => '{"normalize": true}', method => 'gold_sharir') AS ged;
SELECT * FROM dtw_path('{2,4,7}', '{9,2,3,4,7,1}', options => '{"relax": [0,0,9,9], "step_pattern": "asymmetric"}');
SELECT count(*) FROM dtw_path('{1}', '{1,1}', options => '{"step_pattern": "symmetricP1"}');
SELECT * FROM dtw_find('{0,0,0,1,1,3,3,6,6,3,3,1,1,0,0,0}', '{1,3,6,3,1}', 3, options => '{"step_pattern": "symmetricP1"}');
SELECT warp_query_send(dtw_query('{1}', options => '{"normalize": true, "relax": [1,2,3,4]}'));

-- What has no meaning, or is not covered
\set VERBOSITY terse
CREATE FUNCTION pg_temp.refusal(call text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE 'SELECT ' || call;
    RETURN 'accepted';
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END $$;
SELECT pg_temp.refusal(call) FROM unnest(ARRAY[
    $$ frechet('{1}', '{1}', options => '{"normalize": true}') $$,
    $$ lcss_query('{1}', 1, options => '{"normalize": true}') $$,
    $$ erp('{1}', '{1}', options => '{"relax": 1}') $$,
    $$ twe('{1}', '{1}', options => '{"step_pattern": "symmetric1"}') $$,
    $$ dtw('{1}', '{1}', options => '{"relax": 1, "max_slope": 2}') $$,
    $$ dtw('{1}', '{1}', options => '{"step_pattern": "symmetric2", "diagonal_weight": 1}') $$,
    $$ msm('{1}', '{1}', metric => 'sqeuclidean') $$,
    $$ msm('{{1,2}}', '{{1,2}}') $$,
    $$ erp('{1}', '{1}', method => 'gold_sharir') $$,
    $$ dtw('{1}', '{1}', options => '{"max_slope": 2}', method => 'gold_sharir') $$,
    $$ dtw_find('{1}', '{1}', options => '{"normalize": true}') $$,
    $$ dtw('{1}', '{1}', options => '{"max_slope": 0.5}') $$,
    $$ dtw('{1}', '{1}', options => '{"relax": [1, 2]}') $$,
    $$ dtw('{1}', '{1}', options => '{"relax": 0.5}') $$,
    $$ dtw('{1}', '{1}', options => '{"normalize": 1}') $$,
    $$ dtw('{1}', '{1}', options => '{"step_pattern": "rabinerJuang"}') $$,
    $$ edr('{1}', '{1}', -1) $$,
    $$ twe('{1}', '{1}', 'NaN') $$,
    $$ erp('{1}', '{1}', 1e200) $$,
    $$ erp('{{1,1}}', '{{1,1}}', 100, metric => 'haversine') $$]) call;

-- With an open end, "matched" divides by the points that a path covers, so a long bad series does not win.
SELECT normalize, dtw('{1,4,3}', '{0,4,3,50}', options => options) AS short_and_good,
       dtw('{1,4,3}', '{4,7,6}' || array_fill(50::real, '{197}'), options => options) AS long_and_bad
FROM unnest('{true,"\"matched\""}'::jsonb[]) normalize,
     jsonb_build_object('step_pattern', 'symmetric2', 'relax', ARRAY[0, 0, 0, 1e9], 'normalize', normalize) options;
SELECT query::text::warp_query, '{1,4,3}' <~> query AS distance
FROM dtw_query('{0,4,3,50}', options => '{"step_pattern": "asymmetric", "relax": [0,0,0,9], "normalize": "matched"}') query;
SELECT dtw_query('{1}', options => '{"normalize": "matched"}') AS with_no_open_end;
SELECT dtw('{1}', '{1}', options => '{"normalize": "matched", "relax": 1}');
SELECT erp('{1}', '{1}', options => '{"normalize": "matched"}');
SELECT dtw('{1}', '{1}', options => '{"normalize": "yes"}');
