
-- Similarity joins

CREATE FUNCTION dtw_within(
    a real[], b real[], max_distance float8,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS boolean
AS 'MODULE_PATHNAME', 'timewarp_dtw_within'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200;

COMMENT ON FUNCTION dtw_within(real[], real[], float8, float8, text, jsonb) IS
    'whether the Dynamic Time Warping distance is at most max_distance';

CREATE FUNCTION ged_within(
    a real[], b real[], rho float8, max_distance float8,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS boolean
AS 'MODULE_PATHNAME', 'timewarp_ged_within'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200;

COMMENT ON FUNCTION ged_within(real[], real[], float8, float8, float8, text, jsonb) IS
    'whether the Geometric Edit Distance is at most max_distance';

-- Queries

CREATE TYPE warp_query;

CREATE FUNCTION warp_query_in(cstring)
RETURNS warp_query
AS 'MODULE_PATHNAME', 'timewarp_query_in'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION warp_query_out(warp_query)
RETURNS cstring
AS 'MODULE_PATHNAME', 'timewarp_query_out'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION warp_query_recv(internal)
RETURNS warp_query
AS 'MODULE_PATHNAME', 'timewarp_query_recv'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION warp_query_send(warp_query)
RETURNS bytea
AS 'MODULE_PATHNAME', 'timewarp_query_send'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE TYPE warp_query (
    INPUT = warp_query_in, OUTPUT = warp_query_out,
    RECEIVE = warp_query_recv, SEND = warp_query_send,
    INTERNALLENGTH = VARIABLE, STORAGE = extended);

COMMENT ON TYPE warp_query IS 'a series, and how to measure the distance to it';
COMMENT ON FUNCTION warp_query_in(cstring) IS 'I/O';
COMMENT ON FUNCTION warp_query_out(warp_query) IS 'I/O';
COMMENT ON FUNCTION warp_query_recv(internal) IS 'I/O';
COMMENT ON FUNCTION warp_query_send(warp_query) IS 'I/O';

CREATE FUNCTION dtw_query(
    query real[],
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS warp_query
AS 'MODULE_PATHNAME', 'timewarp_dtw_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;

COMMENT ON FUNCTION dtw_query(real[], float8, text, jsonb) IS
    'query for the series nearest under Dynamic Time Warping';

CREATE FUNCTION ged_query(
    query real[], rho float8,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS warp_query
AS 'MODULE_PATHNAME', 'timewarp_ged_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;

COMMENT ON FUNCTION ged_query(real[], float8, float8, text, jsonb) IS
    'query for the series nearest under Geometric Edit Distance';

CREATE FUNCTION warp_distance(series real[], query warp_query)
RETURNS float8
AS 'MODULE_PATHNAME', 'timewarp_distance'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;

COMMENT ON FUNCTION warp_distance(real[], warp_query) IS 'implementation of the <~> operator';

CREATE OPERATOR <~> (LEFTARG = real[], RIGHTARG = warp_query, FUNCTION = warp_distance);

COMMENT ON OPERATOR <~> (real[], warp_query) IS 'distance from a series to a query';
