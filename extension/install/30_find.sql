
-- Search inside a long series

CREATE FUNCTION dtw_find_windows(
    series real[], query real[], k int DEFAULT 1, max_distance float8 DEFAULT 'Infinity',
    znorm boolean DEFAULT true,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8)
AS 'MODULE_PATHNAME', 'timewarp_dtw_find_windows'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000 ROWS 10;

COMMENT ON FUNCTION dtw_find_windows(real[], real[], int, float8, boolean, float8, text, jsonb) IS
    'best k spans of a series that are as long as the query and do not overlap';

CREATE FUNCTION dtw_find(
    series real[], query real[], k int DEFAULT 1, max_distance float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8)
AS 'MODULE_PATHNAME', 'timewarp_dtw_find'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000 ROWS 10;

COMMENT ON FUNCTION dtw_find(real[], real[], int, float8, text, jsonb) IS
    'best k spans of a series, of any length, that do not overlap';
