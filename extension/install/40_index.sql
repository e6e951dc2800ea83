
-- Planner support

CREATE FUNCTION timewarp_support(internal)
RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_support'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

COMMENT ON FUNCTION timewarp_support(internal) IS 'planner support for comparisons of series';

ALTER FUNCTION dtw(real[], real[], float8, text, jsonb, text) SUPPORT timewarp_support;
ALTER FUNCTION ged(real[], real[], float8, float8, text, jsonb, text) SUPPORT timewarp_support;
ALTER FUNCTION dtw_path(real[], real[], float8, text, jsonb, text) SUPPORT timewarp_support;
ALTER FUNCTION ged_path(real[], real[], float8, float8, text, jsonb, text) SUPPORT timewarp_support;
ALTER FUNCTION dtw_within(real[], real[], float8, float8, text, jsonb) SUPPORT timewarp_support;
ALTER FUNCTION ged_within(real[], real[], float8, float8, float8, text, jsonb)
    SUPPORT timewarp_support;
ALTER FUNCTION dtw_query(real[], float8, text, jsonb) SUPPORT timewarp_support;
ALTER FUNCTION ged_query(real[], float8, float8, text, jsonb) SUPPORT timewarp_support;
ALTER FUNCTION warp_distance(real[], warp_query) SUPPORT timewarp_support;

-- The operators by which the planner hands a function call to an index

CREATE TYPE timewarp_key AS (
    query real[], query_is_a boolean, is_ged boolean, rho float8, max_distance float8,
    radius float8, metric text, options jsonb, expected_rows int);

COMMENT ON TYPE timewarp_key IS 'the arguments of a call that the planner hands to an index';

CREATE FUNCTION timewarp_key_distance(real[], timewarp_key)
RETURNS float8
AS 'MODULE_PATHNAME', 'timewarp_key_distance'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_support;

CREATE FUNCTION timewarp_key_within(real[], timewarp_key)
RETURNS boolean
AS 'MODULE_PATHNAME', 'timewarp_key_within'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200 SUPPORT timewarp_support;

CREATE OPERATOR <~~> (LEFTARG = real[], RIGHTARG = timewarp_key, FUNCTION = timewarp_key_distance);
CREATE OPERATOR <~~ (LEFTARG = real[], RIGHTARG = timewarp_key, FUNCTION = timewarp_key_within);

COMMENT ON FUNCTION timewarp_key_distance(real[], timewarp_key) IS
    'implementation of the <~~> operator';
COMMENT ON FUNCTION timewarp_key_within(real[], timewarp_key) IS
    'implementation of the <~~ operator';
COMMENT ON OPERATOR <~~> (real[], timewarp_key) IS 'dtw or ged, as an index scan shows it';
COMMENT ON OPERATOR <~~ (real[], timewarp_key) IS
    'dtw_within or ged_within, as an index scan shows it';

-- The index

CREATE FUNCTION timewarp_handler(internal)
RETURNS index_am_handler
AS 'MODULE_PATHNAME', 'timewarp_handler'
LANGUAGE C;

CREATE ACCESS METHOD timewarp TYPE INDEX HANDLER timewarp_handler;

CREATE OPERATOR CLASS timewarp_ops DEFAULT FOR TYPE real[] USING timewarp AS
    OPERATOR 1 <~> (real[], warp_query) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 2 <~~> (real[], timewarp_key) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 3 <~~ (real[], timewarp_key);

COMMENT ON FUNCTION timewarp_handler(internal) IS 'timewarp index access method handler';
COMMENT ON ACCESS METHOD timewarp IS 'exact index for nearest neighbours and similarity joins';
COMMENT ON OPERATOR CLASS timewarp_ops USING timewarp IS 'series under DTW and GED';
COMMENT ON OPERATOR FAMILY timewarp_ops USING timewarp IS 'series under DTW and GED';
