\echo Use "CREATE EXTENSION timewarp" to load this file. \quit

-- Distances and alignments

CREATE FUNCTION dtw(
    a real[], b real[],
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS float8
AS 'MODULE_PATHNAME', 'timewarp_dtw'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;

COMMENT ON FUNCTION dtw(real[], real[], float8, text, jsonb, text) IS
    'Dynamic Time Warping distance between two series';

CREATE FUNCTION ged(
    a real[], b real[], rho float8,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS float8
AS 'MODULE_PATHNAME', 'timewarp_ged'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;

COMMENT ON FUNCTION ged(real[], real[], float8, float8, text, jsonb, text) IS
    'Geometric Edit Distance between two series, where an unmatched point costs rho';

CREATE FUNCTION dtw_path(
    a real[], b real[],
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS TABLE (step int, i int, j int, cost float8)
AS 'MODULE_PATHNAME', 'timewarp_dtw_path'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 3000 ROWS 300;

COMMENT ON FUNCTION dtw_path(real[], real[], float8, text, jsonb, text) IS
    'optimal coupling of two series under Dynamic Time Warping';

CREATE FUNCTION ged_path(
    a real[], b real[], rho float8,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS TABLE (step int, i int, j int, cost float8)
AS 'MODULE_PATHNAME', 'timewarp_ged_path'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 3000 ROWS 300;

COMMENT ON FUNCTION ged_path(real[], real[], float8, float8, text, jsonb, text) IS
    'optimal matching of two series under Geometric Edit Distance';

CREATE FUNCTION dtw_stats(
    a real[], b real[],
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS jsonb
AS 'MODULE_PATHNAME', 'timewarp_dtw_stats'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;

COMMENT ON FUNCTION dtw_stats(real[], real[], float8, text, jsonb, text) IS
    'distance and work done by a call of dtw';

CREATE FUNCTION ged_stats(
    a real[], b real[], rho float8,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS jsonb
AS 'MODULE_PATHNAME', 'timewarp_ged_stats'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;

COMMENT ON FUNCTION ged_stats(real[], real[], float8, float8, text, jsonb, text) IS
    'distance and work done by a call of ged';

CREATE FUNCTION znorm(series real[])
RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_znorm'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;

COMMENT ON FUNCTION znorm(real[]) IS
    'series with each coordinate brought to mean 0 and deviation 1';
