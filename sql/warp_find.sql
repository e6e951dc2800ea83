-- The shape {0,4,0}: as it is, twice as slowly at another level, and roughly
CREATE TABLE recording AS SELECT '{0,3,1,1,50,52,54,52,50,7,0,4,0}'::real[] AS series;

SELECT found.* FROM recording, warp_find(series, dtw_query('{0,4,0}'), 2) found;
SELECT found.* FROM recording, warp_find(series, dtw_query('{0,2,4,2,0}', 0), 3, '{"stretch": [0.6, 1], "max_distance": 0.001}') found;
SELECT found.* FROM recording, warp_find(series, dtw_query('{50,54,50}', 0), 1, '{"stretch": [1, 2], "znorm": false}') found;
SELECT found.* FROM recording, warp_find(series, msm_query('{0,4,0}'), 9, '{"earliest": true, "max_distance": 2, "znorm": false}') found;
SELECT found.* FROM recording, warp_find(series, dtw_query('{0,4,0}'), 9, '{"earliest": true, "max_distance": 2, "any_length": true}') found;
SELECT count(*) FROM recording, warp_find(series, dtw_query('{0,4,0}'), 9, '{"stretch": [5, 1e300]}');
SELECT count(*) FROM recording, warp_find(series, dtw_query('{}'), 9, '{"stretch": [1, 2]}');

-- Rows give the same, and no match crosses a gap.
SELECT dtw_search(n, value, dtw_query('{50,54,50}', 0), 1, '{"stretch": [1, 2], "znorm": false}') AS whole,
       dtw_search(n + (n > 5)::int, value, dtw_query('{50,54,50}', 0), 1, '{"stretch": [1, 2], "znorm": false, "max_gap": 1}') AS parted,
       dtw_search(n, value, msm_query('{0,4,0}'), 1, '{"earliest": true, "max_distance": 2, "znorm": false}') AS earliest
FROM recording, unnest(series) WITH ORDINALITY _ (value, n);

-- Bad arguments
SELECT warp_find('{1,2,3}', dtw_query('{1,2}'), 0);
SELECT warp_find('{1,2,3}', dtw_query('{{1,2}}'));
SELECT warp_find('{1,2,3}', dtw_query('{1,2}'), options => '{"max_gap": 1}');
SELECT warp_find('{1,2,3}', dtw_query('{1,2}'), options => '{"stretch": 2}');
SELECT warp_find('{1,2,3}', dtw_query('{1,2}'), options => '{"stretch": [2, 1]}');
SELECT warp_find('{1,2,3}', dtw_query('{1,2}'), options => '{"stretch": [0, 1]}');
SELECT warp_find('{1,2,3}', dtw_query('{1,2}'), options => '{"stretch": [1, 2], "any_length": true}');
SELECT warp_find('{1,2,3}', dtw_query('{1,2}'), options => '{"earliest": true}');

DROP TABLE recording;
