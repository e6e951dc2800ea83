\echo Use "ALTER EXTENSION timewarp UPDATE TO '1.1'" to load this file. \quit

-- A new installation runs the 1.0 script and then this one.

CREATE FUNCTION frechet(
    a real[], b real[],
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS float8
AS 'MODULE_PATHNAME', 'timewarp_frechet'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_support;

COMMENT ON FUNCTION frechet(real[], real[], float8, text, jsonb, text) IS
    'discrete Frechet distance between two series';

CREATE FUNCTION frechet_query(
    query real[],
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS warp_query
AS 'MODULE_PATHNAME', 'timewarp_frechet_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_support;

COMMENT ON FUNCTION frechet_query(real[], float8, text, jsonb) IS
    'query for the series nearest under the discrete Frechet distance';
