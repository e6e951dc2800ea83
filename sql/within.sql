-- A cutoff keeps a pair that meets it.
SELECT dtw_within('{0,9,9,2}', '{1,1,9,3}', 3) AS at_3, dtw_within('{0,9,9,2}', '{1,1,9,3}', 2.5) AS at_2_5;
SELECT d, dtw_within('{0,0,0}', '{1,1,1}', d, metric => 'sqeuclidean')
FROM unnest('{2.9999999999999996,3,3.0000000000000004}'::float8[]) d;
SELECT r, dtw_within('{0,7,0,0,0}', '{0,0,0,7,0}', 13, r) FROM generate_series(0, 2) r;
SELECT dtw_within('{16777216,1,1}', '{0,0,0}', 16777217) AS sums_in_float4;
SELECT dtw_within('{3e38,3e38}', '{-3e38,-3e38}', 1.3e39) AS past_float4,
       dtw_within('{1e-45}', '{0}', 0, metric => 'sqeuclidean') AS below_float4;

-- Gaps may cost less than nothing.
SELECT d, ged_within('{1,2}', '{1}', -1, d) FROM unnest('{-3.5,-3}'::float8[]) d;
SELECT d, ged_within('{1,-4}', '{1}', 1, d, options => '{"gap_slope": [1]}')
FROM unnest('{-3.5,-3}'::float8[]) d;

-- Odd thresholds and empty series compare as they do with <=.
SELECT d, dtw_within('{1}', '{2}', d) AS plain, dtw_within('{}', '{2}', d) AS one_empty,
       dtw_within('{}', '{}', d) AS both_empty, ged_within('{}', '{2,3}', 0.5, d) AS all_gaps
FROM unnest('{-Infinity,-1,0,1,Infinity,NaN,NULL}'::float8[]) d;

-- Bad input is refused even where the answer is known without it.
SELECT dtw_within('{100,2,NaN}', '{1,2}', 0);
SELECT dtw_within('{1,2}', '{100,NULL}', 'Infinity');
SELECT dtw_within('{{1,2}}', '{1,2}', 'NaN');
SELECT dtw_within('{1}', '{1}', 1, 0.1);
SELECT ged_within('{1}', '{1}', 'Infinity', 1);
SELECT ged_within('{1}', '{1}', 1, 1, options => '{"penalty": 1}');
