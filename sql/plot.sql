\pset format unaligned
\pset tuples_only on

-- A whole picture: the spike of a is left out, and the other three points are linked.
SELECT ged_plot('{0,9,1,2}', '{0,1,2}', 0.5);

-- The distance, the settings, the legend and the notes
CREATE FUNCTION captions(svg text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT found[1] FROM regexp_matches(svg, '>([a-zA-Z][^<]*)</', 'g') found
$$;
SELECT captions(dtw_plot('{0,2,5}', '{1,4,4,7}', 1, 'SQEuclidean', '{"penalty": 0.1}'));
SELECT captions(dtw_plot('{{0,0},{1,1}}', '{{0,1}}', options => '{"diagonal_weight": 2}'));
SELECT captions(ged_plot('{{1,2,3}}', '{}', -1, options => '{"gap_slope": [1,0,0]}'));
SELECT captions(dtw_plot(array_fill(1, '{300,8}'), array_fill(0, '{2,8}')));
SELECT captions(dtw_plot('{}', '{1}'));
DROP FUNCTION captions;

SELECT dtw_plot(NULL, '{1}') IS NULL, ged_plot('{1}', '{1}', NULL) IS NULL;

-- Arguments are checked as for dtw and ged.
SELECT dtw_plot('{1,NaN}', '{1}');
SELECT dtw_plot('{{1,2}}', '{1,2}');
SELECT ged_plot('{1}', '{1}', 'Infinity');
SELECT ged_plot('{1}', '{1}', 1, metric => '<script>');
