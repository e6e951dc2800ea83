-- Spans of any length: the exact copy, then the next best that does not overlap it.
SELECT * FROM dtw_find('{0,0,4,0,0,9,9,0,3,0}', '{0,4,0}', 2);
SELECT * FROM dtw_find('{0,0,4,0,0,9,9,0,3,0}', '{0,4,0}', 10, max_distance => 1);
SELECT * FROM dtw_find('{0,0,4,0,0,9,9,0,3,0}', '{0,4,0}', 10, max_distance => 0.999);
-- As in <=, NaN is above every distance.
SELECT * FROM dtw_find('{2,4}', '{1}', 10, max_distance => 'NaN');
-- A stretched copy, a query longer than the series, and points in the plane.
SELECT * FROM dtw_find('{7,1,2,2,2,3,7}', '{1,2,3}');
SELECT * FROM dtw_find('{7,1,2,2,2,3,7}', '{1,2,3}', options => '{"penalty": 0.25}');
SELECT * FROM dtw_find('{1,3}', '{1,1,2,3}');
SELECT * FROM dtw_find('{{9,9},{0,0},{3,4},{9,9}}', '{{0,0},{0,0}}', 2, metric => 'l2');
-- Positions count from 1 whatever the array's bounds.
SELECT * FROM dtw_find('[5:7]={8,1,8}', '{1}');

-- Windows: the shape counts, not the level or the scale, unless znorm is off.
SELECT * FROM dtw_find_windows('{5,5,5,100,300,100,300,1,3,2,3}', '{1,3,1,3}');
SELECT * FROM dtw_find_windows('{5,5,5,100,300,100,300,1,3,2,3}', '{1,3,1,3}', znorm => false);
-- A constant window becomes zeros, and a large level hides nothing.
SELECT * FROM dtw_find_windows('{7,7,7,7,7,7,7,7,7}', '{1,3,1,3}', 5);
SELECT * FROM dtw_find_windows('{16777214,16777214,16777215,16777214,16777215}', '{1,3,1,3}');
-- A window's distance is dtw on its slice.
SELECT count(*) AS matches,
       bool_and(distance = dtw(znorm(s[first_point:last_point]), znorm(q), 2, 'sqeuclidean')) AS same
FROM (SELECT ARRAY(SELECT sin(i / 3.0) * i FROM generate_series(1, 500) i)::real[] AS s,
             '{0,2,3,2,0,-2,-3,-2}'::real[] AS q) t,
     dtw_find_windows(s, q, 20, radius => 2, metric => 'sqeuclidean');

-- Nothing to find.
SELECT (SELECT count(*) FROM dtw_find('{}', '{1}')) AS no_series,
       (SELECT count(*) FROM dtw_find('{1}', '{}')) AS no_query,
       (SELECT count(*) FROM dtw_find(NULL, '{1}')) AS null_series,
       (SELECT count(*) FROM dtw_find_windows('{1}', '{}')) AS no_window,
       (SELECT count(*) FROM dtw_find_windows('{1}', '{1,2}')) AS too_short,
       (SELECT count(*) FROM dtw_find_windows('{1}', '{1}', 1, -1)) AS below_zero;

SELECT * FROM dtw_find('{1,2}', '{1}', 0);
SELECT * FROM dtw_find('{1,2,NaN}', '{1}');
SELECT * FROM dtw_find('{1,2}', '{{1,2}}');
SELECT * FROM dtw_find_windows('{1,2}', '{1,NULL,3}');
SELECT * FROM dtw_find_windows('{1,2}', '{1}', radius => 0.05);
SELECT * FROM dtw_find_windows('{1,2}', '{1}', options => '{"gap_slope": [1]}');
