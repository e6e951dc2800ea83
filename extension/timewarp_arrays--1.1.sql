\echo Use "CREATE EXTENSION timewarp_arrays CASCADE" to load this file. \quit

-- This script runs as a superuser, and an ordinary role may own its schema, timewarp's schema and
-- the extension timewarp. So no statement is built from the catalogs, and none evaluates anything
-- that could be found in those schemas. The check at the end refuses what a namesake has captured.

DO $$
BEGIN
    IF EXISTS (SELECT FROM pg_catalog.pg_extension
               WHERE extname OPERATOR(pg_catalog.=) 'timewarp'
                 AND extversion OPERATOR(pg_catalog.=) '1.0') THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = 'timewarp_arrays needs timewarp 1.1 or later',
            HINT = 'Run ALTER EXTENSION timewarp UPDATE first.';
    END IF;
END
$$;

-- A series of any number type, on its way into a function.
--
-- An overload for each type would make literals ambiguous, and an implicit cast to real[] would
-- change unrelated queries. So all go to this one type, which wins every tie as the preferred array.
-- It is stored, read and written as a real[]. ELEMENT tells drivers to send it a list. Under the
-- server's own name, the subscripting handler would make it the array type of real.

CREATE TYPE warp_series;

CREATE FUNCTION warp_series_in(cstring, oid, int) RETURNS warp_series
AS 'array_in' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION warp_series_out(warp_series) RETURNS cstring
AS 'array_out' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION warp_series_recv(internal, oid, int) RETURNS warp_series
AS 'array_recv' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION warp_series_send(warp_series) RETURNS bytea
AS 'array_send' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION warp_series_subscript(internal) RETURNS internal
AS 'array_subscript_handler' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE TYPE warp_series (
    INPUT = warp_series_in, OUTPUT = warp_series_out,
    RECEIVE = warp_series_recv, SEND = warp_series_send, SUBSCRIPT = warp_series_subscript,
    INTERNALLENGTH = VARIABLE, STORAGE = extended,
    ELEMENT = float4, CATEGORY = 'A', PREFERRED = true);

COMMENT ON TYPE warp_series IS 'an array of any number type, rounded to real[] for a function';
COMMENT ON FUNCTION warp_series_in(cstring, oid, int) IS 'I/O';
COMMENT ON FUNCTION warp_series_out(warp_series) IS 'I/O';
COMMENT ON FUNCTION warp_series_recv(internal, oid, int) IS 'I/O';
COMMENT ON FUNCTION warp_series_send(warp_series) IS 'I/O';
COMMENT ON FUNCTION warp_series_subscript(internal) IS 'subscripting handler';

CREATE FUNCTION warp_series_as_real(warp_series) RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_as_real' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (warp_series AS real[]) WITH FUNCTION warp_series_as_real(warp_series) AS IMPLICIT;
COMMENT ON FUNCTION warp_series_as_real(warp_series) IS 'convert warp_series to real[]';
COMMENT ON CAST (warp_series AS real[]) IS 'the same values';

CREATE FUNCTION timewarp_array_support(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_array_support' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION timewarp_array_support(internal) IS 'planner support for overloads';

CREATE FUNCTION warp_series_of(float8[]) RETURNS warp_series
AS 'MODULE_PATHNAME', 'timewarp_round_to_real' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
CREATE CAST (float8[] AS warp_series) WITH FUNCTION warp_series_of(float8[]) AS IMPLICIT;
COMMENT ON FUNCTION warp_series_of(float8[]) IS 'round to warp_series';
COMMENT ON CAST (float8[] AS warp_series) IS 'the nearest real of each value';

CREATE FUNCTION warp_series_of(numeric[]) RETURNS warp_series
AS 'MODULE_PATHNAME', 'timewarp_round_to_real' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
CREATE CAST (numeric[] AS warp_series) WITH FUNCTION warp_series_of(numeric[]) AS IMPLICIT;
COMMENT ON FUNCTION warp_series_of(numeric[]) IS 'round to warp_series';
COMMENT ON CAST (numeric[] AS warp_series) IS 'the nearest real of each value';

CREATE FUNCTION warp_series_of(bigint[]) RETURNS warp_series
AS 'MODULE_PATHNAME', 'timewarp_round_to_real' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
CREATE CAST (bigint[] AS warp_series) WITH FUNCTION warp_series_of(bigint[]) AS IMPLICIT;
COMMENT ON FUNCTION warp_series_of(bigint[]) IS 'round to warp_series';
COMMENT ON CAST (bigint[] AS warp_series) IS 'the nearest real of each value';

CREATE FUNCTION warp_series_of(int[]) RETURNS warp_series
AS 'MODULE_PATHNAME', 'timewarp_round_to_real' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
CREATE CAST (int[] AS warp_series) WITH FUNCTION warp_series_of(int[]) AS IMPLICIT;
COMMENT ON FUNCTION warp_series_of(int[]) IS 'round to warp_series';
COMMENT ON CAST (int[] AS warp_series) IS 'the nearest real of each value';

CREATE FUNCTION warp_series_of(smallint[]) RETURNS warp_series
AS 'MODULE_PATHNAME', 'timewarp_round_to_real' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
CREATE CAST (smallint[] AS warp_series) WITH FUNCTION warp_series_of(smallint[]) AS IMPLICIT;
COMMENT ON FUNCTION warp_series_of(smallint[]) IS 'round to warp_series';
COMMENT ON CAST (smallint[] AS warp_series) IS 'the nearest real of each value';

-- Each overload runs its original's code. A function of two series gets three, since beside a
-- real[] the server would otherwise round the other by its own cast, which never warns.

CREATE FUNCTION dtw(
    a warp_series, b warp_series, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_dtw'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw(warp_series, warp_series, float8, text, jsonb, text) IS
    'Dynamic Time Warping distance between two series';

CREATE FUNCTION dtw(
    a warp_series, b real[], radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_dtw'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw(warp_series, real[], float8, text, jsonb, text) IS
    'Dynamic Time Warping distance between two series';

CREATE FUNCTION dtw(
    a real[], b warp_series, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_dtw'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw(real[], warp_series, float8, text, jsonb, text) IS
    'Dynamic Time Warping distance between two series';

CREATE FUNCTION ged(
    a warp_series, b warp_series, rho float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_ged'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged(warp_series, warp_series, float8, float8, text, jsonb, text) IS
    'Geometric Edit Distance between two series, where an unmatched point costs rho';

CREATE FUNCTION ged(
    a warp_series, b real[], rho float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_ged'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged(warp_series, real[], float8, float8, text, jsonb, text) IS
    'Geometric Edit Distance between two series, where an unmatched point costs rho';

CREATE FUNCTION ged(
    a real[], b warp_series, rho float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_ged'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged(real[], warp_series, float8, float8, text, jsonb, text) IS
    'Geometric Edit Distance between two series, where an unmatched point costs rho';

CREATE FUNCTION dtw_path(
    a warp_series, b warp_series, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS TABLE (step int, i int, j int, cost float8) AS 'MODULE_PATHNAME', 'timewarp_dtw_path'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 3000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_path(warp_series, warp_series, float8, text, jsonb, text) IS
    'optimal coupling of two series under Dynamic Time Warping';

CREATE FUNCTION dtw_path(
    a warp_series, b real[], radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS TABLE (step int, i int, j int, cost float8) AS 'MODULE_PATHNAME', 'timewarp_dtw_path'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 3000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_path(warp_series, real[], float8, text, jsonb, text) IS
    'optimal coupling of two series under Dynamic Time Warping';

CREATE FUNCTION dtw_path(
    a real[], b warp_series, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS TABLE (step int, i int, j int, cost float8) AS 'MODULE_PATHNAME', 'timewarp_dtw_path'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 3000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_path(real[], warp_series, float8, text, jsonb, text) IS
    'optimal coupling of two series under Dynamic Time Warping';

CREATE FUNCTION ged_path(
    a warp_series, b warp_series, rho float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS TABLE (step int, i int, j int, cost float8) AS 'MODULE_PATHNAME', 'timewarp_ged_path'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 3000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged_path(warp_series, warp_series, float8, float8, text, jsonb, text) IS
    'optimal matching of two series under Geometric Edit Distance';

CREATE FUNCTION ged_path(
    a warp_series, b real[], rho float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS TABLE (step int, i int, j int, cost float8) AS 'MODULE_PATHNAME', 'timewarp_ged_path'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 3000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged_path(warp_series, real[], float8, float8, text, jsonb, text) IS
    'optimal matching of two series under Geometric Edit Distance';

CREATE FUNCTION ged_path(
    a real[], b warp_series, rho float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS TABLE (step int, i int, j int, cost float8) AS 'MODULE_PATHNAME', 'timewarp_ged_path'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 3000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged_path(real[], warp_series, float8, float8, text, jsonb, text) IS
    'optimal matching of two series under Geometric Edit Distance';

CREATE FUNCTION dtw_stats(
    a warp_series, b warp_series, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS jsonb AS 'MODULE_PATHNAME', 'timewarp_dtw_stats'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_stats(warp_series, warp_series, float8, text, jsonb, text) IS
    'distance and work done by a call of dtw';

CREATE FUNCTION dtw_stats(
    a warp_series, b real[], radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS jsonb AS 'MODULE_PATHNAME', 'timewarp_dtw_stats'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_stats(warp_series, real[], float8, text, jsonb, text) IS
    'distance and work done by a call of dtw';

CREATE FUNCTION dtw_stats(
    a real[], b warp_series, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS jsonb AS 'MODULE_PATHNAME', 'timewarp_dtw_stats'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_stats(real[], warp_series, float8, text, jsonb, text) IS
    'distance and work done by a call of dtw';

CREATE FUNCTION ged_stats(
    a warp_series, b warp_series, rho float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS jsonb AS 'MODULE_PATHNAME', 'timewarp_ged_stats'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged_stats(warp_series, warp_series, float8, float8, text, jsonb, text) IS
    'distance and work done by a call of ged';

CREATE FUNCTION ged_stats(
    a warp_series, b real[], rho float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS jsonb AS 'MODULE_PATHNAME', 'timewarp_ged_stats'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged_stats(warp_series, real[], float8, float8, text, jsonb, text) IS
    'distance and work done by a call of ged';

CREATE FUNCTION ged_stats(
    a real[], b warp_series, rho float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS jsonb AS 'MODULE_PATHNAME', 'timewarp_ged_stats'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged_stats(real[], warp_series, float8, float8, text, jsonb, text) IS
    'distance and work done by a call of ged';

CREATE FUNCTION znorm(series warp_series)
RETURNS real[] AS 'MODULE_PATHNAME', 'timewarp_znorm'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION znorm(warp_series) IS
    'series with each coordinate brought to mean 0 and deviation 1';

CREATE FUNCTION dtw_within(
    a warp_series, b warp_series, max_distance float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS boolean AS 'MODULE_PATHNAME', 'timewarp_dtw_within'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_within(warp_series, warp_series, float8, float8, text, jsonb) IS
    'whether the Dynamic Time Warping distance is at most max_distance';

CREATE FUNCTION dtw_within(
    a warp_series, b real[], max_distance float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS boolean AS 'MODULE_PATHNAME', 'timewarp_dtw_within'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_within(warp_series, real[], float8, float8, text, jsonb) IS
    'whether the Dynamic Time Warping distance is at most max_distance';

CREATE FUNCTION dtw_within(
    a real[], b warp_series, max_distance float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS boolean AS 'MODULE_PATHNAME', 'timewarp_dtw_within'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_within(real[], warp_series, float8, float8, text, jsonb) IS
    'whether the Dynamic Time Warping distance is at most max_distance';

CREATE FUNCTION ged_within(
    a warp_series, b warp_series, rho float8, max_distance float8,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS boolean AS 'MODULE_PATHNAME', 'timewarp_ged_within'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged_within(warp_series, warp_series, float8, float8, float8, text, jsonb) IS
    'whether the Geometric Edit Distance is at most max_distance';

CREATE FUNCTION ged_within(
    a warp_series, b real[], rho float8, max_distance float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS boolean AS 'MODULE_PATHNAME', 'timewarp_ged_within'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged_within(warp_series, real[], float8, float8, float8, text, jsonb) IS
    'whether the Geometric Edit Distance is at most max_distance';

CREATE FUNCTION ged_within(
    a real[], b warp_series, rho float8, max_distance float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS boolean AS 'MODULE_PATHNAME', 'timewarp_ged_within'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged_within(real[], warp_series, float8, float8, float8, text, jsonb) IS
    'whether the Geometric Edit Distance is at most max_distance';

CREATE FUNCTION dtw_query(
    query warp_series, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}')
RETURNS warp_query AS 'MODULE_PATHNAME', 'timewarp_dtw_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_query(warp_series, float8, text, jsonb) IS
    'query for the series nearest under Dynamic Time Warping';

CREATE FUNCTION ged_query(
    query warp_series, rho float8, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}')
RETURNS warp_query AS 'MODULE_PATHNAME', 'timewarp_ged_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged_query(warp_series, float8, float8, text, jsonb) IS
    'query for the series nearest under Geometric Edit Distance';

CREATE FUNCTION warp_distance(series warp_series, query warp_query)
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_distance'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION warp_distance(warp_series, warp_query) IS 'implementation of the <~> operator';

CREATE FUNCTION warp_nearest_add_bigint(internal, bigint, warp_series, warp_query, int)
RETURNS internal AS 'MODULE_PATHNAME', 'timewarp_nearest_add_bigint'
LANGUAGE C IMMUTABLE PARALLEL SAFE COST 100;
COMMENT ON FUNCTION warp_nearest_add_bigint(internal, bigint, warp_series, warp_query, int) IS
    'aggregate transition function';

CREATE FUNCTION warp_nearest_add_text(internal, text, warp_series, warp_query, int)
RETURNS internal AS 'MODULE_PATHNAME', 'timewarp_nearest_add_text'
LANGUAGE C IMMUTABLE PARALLEL SAFE COST 100;
COMMENT ON FUNCTION warp_nearest_add_text(internal, text, warp_series, warp_query, int) IS
    'aggregate transition function';

CREATE FUNCTION warp_nearest_add_uuid(internal, uuid, warp_series, warp_query, int)
RETURNS internal AS 'MODULE_PATHNAME', 'timewarp_nearest_add_uuid'
LANGUAGE C IMMUTABLE PARALLEL SAFE COST 100;
COMMENT ON FUNCTION warp_nearest_add_uuid(internal, uuid, warp_series, warp_query, int) IS
    'aggregate transition function';

CREATE FUNCTION dtw_find_windows(
    series warp_series, query warp_series, k int DEFAULT 1, max_distance float8 DEFAULT 'Infinity',
    znorm boolean DEFAULT true, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8)
AS 'MODULE_PATHNAME', 'timewarp_dtw_find_windows'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_find_windows(warp_series, warp_series, int, float8, boolean, float8, text, jsonb) IS
    'best k spans of a series that are as long as the query and do not overlap';

CREATE FUNCTION dtw_find_windows(
    series warp_series, query real[], k int DEFAULT 1, max_distance float8 DEFAULT 'Infinity',
    znorm boolean DEFAULT true, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8)
AS 'MODULE_PATHNAME', 'timewarp_dtw_find_windows'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_find_windows(warp_series, real[], int, float8, boolean, float8, text, jsonb) IS
    'best k spans of a series that are as long as the query and do not overlap';

CREATE FUNCTION dtw_find_windows(
    series real[], query warp_series, k int DEFAULT 1, max_distance float8 DEFAULT 'Infinity',
    znorm boolean DEFAULT true, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8)
AS 'MODULE_PATHNAME', 'timewarp_dtw_find_windows'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_find_windows(real[], warp_series, int, float8, boolean, float8, text, jsonb) IS
    'best k spans of a series that are as long as the query and do not overlap';

CREATE FUNCTION dtw_find(
    series warp_series, query warp_series, k int DEFAULT 1, max_distance float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8)
AS 'MODULE_PATHNAME', 'timewarp_dtw_find'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_find(warp_series, warp_series, int, float8, text, jsonb) IS
    'best k spans of a series, of any length, that do not overlap';

CREATE FUNCTION dtw_find(
    series warp_series, query real[], k int DEFAULT 1, max_distance float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8)
AS 'MODULE_PATHNAME', 'timewarp_dtw_find'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_find(warp_series, real[], int, float8, text, jsonb) IS
    'best k spans of a series, of any length, that do not overlap';

CREATE FUNCTION dtw_find(
    series real[], query warp_series, k int DEFAULT 1, max_distance float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8)
AS 'MODULE_PATHNAME', 'timewarp_dtw_find'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_find(real[], warp_series, int, float8, text, jsonb) IS
    'best k spans of a series, of any length, that do not overlap';

CREATE FUNCTION dtw_barycenter_step(internal, warp_series)
RETURNS internal AS 'MODULE_PATHNAME', 'timewarp_dtw_barycenter_step'
LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION dtw_barycenter_step(internal, warp_series) IS 'aggregate transition function';

CREATE FUNCTION dtw_barycenter_step(internal, warp_series, float8)
RETURNS internal AS 'MODULE_PATHNAME', 'timewarp_dtw_barycenter_step'
LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION dtw_barycenter_step(internal, warp_series, float8) IS
    'aggregate transition function';

CREATE FUNCTION dtw_plot(
    a warp_series, b warp_series, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}')
RETURNS text AS 'MODULE_PATHNAME', 'timewarp_dtw_plot'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_plot(warp_series, warp_series, float8, text, jsonb) IS
    'SVG picture of two series and their coupling under Dynamic Time Warping';

CREATE FUNCTION dtw_plot(
    a warp_series, b real[], radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}')
RETURNS text AS 'MODULE_PATHNAME', 'timewarp_dtw_plot'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_plot(warp_series, real[], float8, text, jsonb) IS
    'SVG picture of two series and their coupling under Dynamic Time Warping';

CREATE FUNCTION dtw_plot(
    a real[], b warp_series, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}')
RETURNS text AS 'MODULE_PATHNAME', 'timewarp_dtw_plot'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_plot(real[], warp_series, float8, text, jsonb) IS
    'SVG picture of two series and their coupling under Dynamic Time Warping';

CREATE FUNCTION ged_plot(
    a warp_series, b warp_series, rho float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS text AS 'MODULE_PATHNAME', 'timewarp_ged_plot'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged_plot(warp_series, warp_series, float8, float8, text, jsonb) IS
    'SVG picture of two series and their matching under Geometric Edit Distance';

CREATE FUNCTION ged_plot(
    a warp_series, b real[], rho float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS text AS 'MODULE_PATHNAME', 'timewarp_ged_plot'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged_plot(warp_series, real[], float8, float8, text, jsonb) IS
    'SVG picture of two series and their matching under Geometric Edit Distance';

CREATE FUNCTION ged_plot(
    a real[], b warp_series, rho float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS text AS 'MODULE_PATHNAME', 'timewarp_ged_plot'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION ged_plot(real[], warp_series, float8, float8, text, jsonb) IS
    'SVG picture of two series and their matching under Geometric Edit Distance';

CREATE FUNCTION frechet(
    a warp_series, b warp_series, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_frechet'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION frechet(warp_series, warp_series, float8, text, jsonb, text) IS
    'discrete Frechet distance between two series';

CREATE FUNCTION frechet(
    a warp_series, b real[], radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_frechet'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION frechet(warp_series, real[], float8, text, jsonb, text) IS
    'discrete Frechet distance between two series';

CREATE FUNCTION frechet(
    a real[], b warp_series, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_frechet'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION frechet(real[], warp_series, float8, text, jsonb, text) IS
    'discrete Frechet distance between two series';

CREATE FUNCTION frechet_query(
    query warp_series, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}')
RETURNS warp_query AS 'MODULE_PATHNAME', 'timewarp_frechet_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION frechet_query(warp_series, float8, text, jsonb) IS
    'query for the series nearest under the discrete Frechet distance';

CREATE FUNCTION erp(
    a warp_series, b warp_series, gap float8 DEFAULT 0, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_erp'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION erp(warp_series, warp_series, float8, float8, text, jsonb, text) IS
    'Edit distance with Real Penalty between two series';

CREATE FUNCTION erp(
    a warp_series, b real[], gap float8 DEFAULT 0, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_erp'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION erp(warp_series, real[], float8, float8, text, jsonb, text) IS
    'Edit distance with Real Penalty between two series';

CREATE FUNCTION erp(
    a real[], b warp_series, gap float8 DEFAULT 0, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_erp'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION erp(real[], warp_series, float8, float8, text, jsonb, text) IS
    'Edit distance with Real Penalty between two series';

CREATE FUNCTION erp_query(
    query warp_series, gap float8 DEFAULT 0, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS warp_query AS 'MODULE_PATHNAME', 'timewarp_erp_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION erp_query(warp_series, float8, float8, text, jsonb) IS
    'query for the series nearest under the Edit distance with Real Penalty';

CREATE FUNCTION edr(
    a warp_series, b warp_series, epsilon float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_edr'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION edr(warp_series, warp_series, float8, float8, text, jsonb, text) IS
    'Edit Distance on Real sequences between two series';

CREATE FUNCTION edr(
    a warp_series, b real[], epsilon float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_edr'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION edr(warp_series, real[], float8, float8, text, jsonb, text) IS
    'Edit Distance on Real sequences between two series';

CREATE FUNCTION edr(
    a real[], b warp_series, epsilon float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_edr'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION edr(real[], warp_series, float8, float8, text, jsonb, text) IS
    'Edit Distance on Real sequences between two series';

CREATE FUNCTION edr_query(
    query warp_series, epsilon float8, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}')
RETURNS warp_query AS 'MODULE_PATHNAME', 'timewarp_edr_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION edr_query(warp_series, float8, float8, text, jsonb) IS
    'query for the series nearest under the Edit Distance on Real sequences';

CREATE FUNCTION lcss(
    a warp_series, b warp_series, epsilon float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_lcss'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION lcss(warp_series, warp_series, float8, float8, text, jsonb, text) IS
    'Longest Common Subsequence distance between two series';

CREATE FUNCTION lcss(
    a warp_series, b real[], epsilon float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_lcss'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION lcss(warp_series, real[], float8, float8, text, jsonb, text) IS
    'Longest Common Subsequence distance between two series';

CREATE FUNCTION lcss(
    a real[], b warp_series, epsilon float8, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_lcss'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION lcss(real[], warp_series, float8, float8, text, jsonb, text) IS
    'Longest Common Subsequence distance between two series';

CREATE FUNCTION lcss_query(
    query warp_series, epsilon float8, radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1',
    options jsonb DEFAULT '{}')
RETURNS warp_query AS 'MODULE_PATHNAME', 'timewarp_lcss_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION lcss_query(warp_series, float8, float8, text, jsonb) IS
    'query for the series nearest under the Longest Common Subsequence distance';

CREATE FUNCTION msm(
    a warp_series, b warp_series, cost float8 DEFAULT 1, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_msm'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION msm(warp_series, warp_series, float8, float8, text, jsonb, text) IS
    'Move-Split-Merge distance between two series';

CREATE FUNCTION msm(
    a warp_series, b real[], cost float8 DEFAULT 1, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_msm'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION msm(warp_series, real[], float8, float8, text, jsonb, text) IS
    'Move-Split-Merge distance between two series';

CREATE FUNCTION msm(
    a real[], b warp_series, cost float8 DEFAULT 1, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}', method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_msm'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION msm(real[], warp_series, float8, float8, text, jsonb, text) IS
    'Move-Split-Merge distance between two series';

CREATE FUNCTION msm_query(
    query warp_series, cost float8 DEFAULT 1, radius float8 DEFAULT 'Infinity',
    metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS warp_query AS 'MODULE_PATHNAME', 'timewarp_msm_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION msm_query(warp_series, float8, float8, text, jsonb) IS
    'query for the series nearest under the Move-Split-Merge distance';

CREATE FUNCTION twe(
    a warp_series, b warp_series, nu float8 DEFAULT 0.001, lambda float8 DEFAULT 1,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_twe'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION twe(warp_series, warp_series, float8, float8, float8, text, jsonb, text) IS
    'Time Warp Edit distance between two series';

CREATE FUNCTION twe(
    a warp_series, b real[], nu float8 DEFAULT 0.001, lambda float8 DEFAULT 1,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_twe'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION twe(warp_series, real[], float8, float8, float8, text, jsonb, text) IS
    'Time Warp Edit distance between two series';

CREATE FUNCTION twe(
    a real[], b warp_series, nu float8 DEFAULT 0.001, lambda float8 DEFAULT 1,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS float8 AS 'MODULE_PATHNAME', 'timewarp_twe'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION twe(real[], warp_series, float8, float8, float8, text, jsonb, text) IS
    'Time Warp Edit distance between two series';

CREATE FUNCTION twe_query(
    query warp_series, nu float8 DEFAULT 0.001, lambda float8 DEFAULT 1,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS warp_query AS 'MODULE_PATHNAME', 'timewarp_twe_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION twe_query(warp_series, float8, float8, float8, text, jsonb) IS
    'query for the series nearest under the Time Warp Edit distance';

CREATE FUNCTION warp_path(series warp_series, query warp_query)
RETURNS TABLE (step int, i int, j int, cost float8) AS 'MODULE_PATHNAME', 'timewarp_path'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 3000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION warp_path(warp_series, warp_query) IS
    'optimal alignment of a series with a query';

CREATE FUNCTION warp_plot(series warp_series, query warp_query)
RETURNS text AS 'MODULE_PATHNAME', 'timewarp_plot'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION warp_plot(warp_series, warp_query) IS
    'SVG picture of a series and its alignment with a query';

CREATE FUNCTION series_derivative(series warp_series)
RETURNS real[] AS 'MODULE_PATHNAME', 'timewarp_series_derivative'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION series_derivative(warp_series) IS 'slope of a series at each point';

CREATE FUNCTION dtw_kmeans_step(internal, warp_series, int)
RETURNS internal AS 'MODULE_PATHNAME', 'timewarp_dtw_kmeans_step'
LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION dtw_kmeans_step(internal, warp_series, int) IS 'aggregate transition function';

CREATE FUNCTION dtw_kmeans_step(internal, warp_series, int, float8)
RETURNS internal AS 'MODULE_PATHNAME', 'timewarp_dtw_kmeans_step'
LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION dtw_kmeans_step(internal, warp_series, int, float8) IS
    'aggregate transition function';

CREATE FUNCTION series_plot_step(internal, warp_series)
RETURNS internal AS 'MODULE_PATHNAME', 'timewarp_series_plot_step'
LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION series_plot_step(internal, warp_series) IS 'aggregate transition function';

CREATE FUNCTION series_plot_step(internal, warp_series, text)
RETURNS internal AS 'MODULE_PATHNAME', 'timewarp_series_plot_step'
LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION series_plot_step(internal, warp_series, text) IS
    'aggregate transition function';

-- Aggregates

CREATE AGGREGATE warp_nearest(id bigint, series warp_series, query warp_query, k int) (
    SFUNC = warp_nearest_add_bigint, STYPE = internal, SSPACE = 1024,
    FINALFUNC = warp_nearest_final_bigint, COMBINEFUNC = warp_nearest_combine,
    SERIALFUNC = warp_nearest_serialize, DESERIALFUNC = warp_nearest_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE warp_nearest(bigint, warp_series, warp_query, int) IS
    'the k rows nearest to a query, nearest first';

CREATE AGGREGATE warp_nearest(id text, series warp_series, query warp_query, k int) (
    SFUNC = warp_nearest_add_text, STYPE = internal, SSPACE = 1024,
    FINALFUNC = warp_nearest_final_text, COMBINEFUNC = warp_nearest_combine,
    SERIALFUNC = warp_nearest_serialize, DESERIALFUNC = warp_nearest_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE warp_nearest(text, warp_series, warp_query, int) IS
    'the k rows nearest to a query, nearest first';

CREATE AGGREGATE warp_nearest(id uuid, series warp_series, query warp_query, k int) (
    SFUNC = warp_nearest_add_uuid, STYPE = internal, SSPACE = 1024,
    FINALFUNC = warp_nearest_final_uuid, COMBINEFUNC = warp_nearest_combine,
    SERIALFUNC = warp_nearest_serialize, DESERIALFUNC = warp_nearest_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE warp_nearest(uuid, warp_series, warp_query, int) IS
    'the k rows nearest to a query, nearest first';

CREATE AGGREGATE dtw_barycenter(series warp_series) (
    SFUNC = dtw_barycenter_step, STYPE = internal, FINALFUNC = dtw_barycenter_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_barycenter(warp_series) IS 'average of series under Dynamic Time Warping';

CREATE AGGREGATE dtw_barycenter(series warp_series, radius float8) (
    SFUNC = dtw_barycenter_step, STYPE = internal, FINALFUNC = dtw_barycenter_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_barycenter(warp_series, float8) IS
    'average of series under Dynamic Time Warping, within a radius';

CREATE AGGREGATE dtw_kmeans(series warp_series, k int) (
    SFUNC = dtw_kmeans_step, STYPE = internal, FINALFUNC = dtw_kmeans_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_kmeans(warp_series, int) IS
    'k-means clusters of series under Dynamic Time Warping';

CREATE AGGREGATE dtw_kmeans(series warp_series, k int, radius float8) (
    SFUNC = dtw_kmeans_step, STYPE = internal, FINALFUNC = dtw_kmeans_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_kmeans(warp_series, int, float8) IS
    'k-means clusters of series under Dynamic Time Warping, within a radius';

CREATE AGGREGATE series_plot(series warp_series) (
    SFUNC = series_plot_step, STYPE = internal, FINALFUNC = series_plot_final,
    COMBINEFUNC = series_plot_combine, SERIALFUNC = series_plot_serialize,
    DESERIALFUNC = series_plot_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_plot(warp_series) IS 'SVG picture of series';

CREATE AGGREGATE series_plot(series warp_series, label text) (
    SFUNC = series_plot_step, STYPE = internal, FINALFUNC = series_plot_final,
    COMBINEFUNC = series_plot_combine, SERIALFUNC = series_plot_serialize,
    DESERIALFUNC = series_plot_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_plot(warp_series, text) IS
    'SVG picture of series, with a panel for each label';

-- The operators on anyarray are how an index scan shows a call on a column of another type.

CREATE OPERATOR <~> (LEFTARG = warp_series, RIGHTARG = warp_query, FUNCTION = warp_distance);
COMMENT ON OPERATOR <~> (warp_series, warp_query) IS 'distance from a series to a query';

CREATE FUNCTION timewarp_array_distance(anyarray, warp_query) RETURNS float8
AS 'MODULE_PATHNAME', 'timewarp_array_distance'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
CREATE FUNCTION timewarp_array_distance(anyarray, timewarp_key) RETURNS float8
AS 'MODULE_PATHNAME', 'timewarp_key_distance'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
CREATE FUNCTION timewarp_array_within(anyarray, timewarp_key) RETURNS boolean
AS 'MODULE_PATHNAME', 'timewarp_key_within'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200;

CREATE OPERATOR <~~~> (
    LEFTARG = anyarray, RIGHTARG = warp_query, FUNCTION = timewarp_array_distance);
CREATE OPERATOR <~~~> (
    LEFTARG = anyarray, RIGHTARG = timewarp_key, FUNCTION = timewarp_array_distance);
CREATE OPERATOR <~~~ (
    LEFTARG = anyarray, RIGHTARG = timewarp_key, FUNCTION = timewarp_array_within);

CREATE OPERATOR CLASS timewarp_array_ops DEFAULT FOR TYPE anyarray USING timewarp AS
    OPERATOR 1 <~~~> (anyarray, warp_query) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 2 <~~~> (anyarray, timewarp_key) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 3 <~~~ (anyarray, timewarp_key);

COMMENT ON FUNCTION timewarp_array_distance(anyarray, warp_query)
    IS 'implementation of the <~~~> operator';
COMMENT ON FUNCTION timewarp_array_distance(anyarray, timewarp_key)
    IS 'implementation of the <~~~> operator';
COMMENT ON FUNCTION timewarp_array_within(anyarray, timewarp_key)
    IS 'implementation of the <~~~ operator';
COMMENT ON OPERATOR <~~~> (anyarray, warp_query) IS '<~>, as an index scan shows it';
COMMENT ON OPERATOR <~~~> (anyarray, timewarp_key)
    IS 'dtw or ged, as an index scan shows it';
COMMENT ON OPERATOR <~~~ (anyarray, timewarp_key)
    IS 'dtw_within or ged_within, as an index scan shows it';
COMMENT ON OPERATOR CLASS timewarp_array_ops USING timewarp
    IS 'series of any number type';
COMMENT ON OPERATOR FAMILY timewarp_array_ops USING timewarp
    IS 'series of any number type';

CREATE FUNCTION znorm(series float8[]) RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_znorm_float8' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION znorm(float8[]) IS
    'series with each coordinate brought to mean 0 and deviation 1, and then rounded';

-- Before PostgreSQL 16 a script cannot name timewarp's schema. Its types and functions were found
-- by the search path, where a namesake in this extension's schema comes first. A check beforehand
-- would miss one that is created meanwhile, so this one looks at what the new objects depend on.
--
-- Membership alone proves nothing, since the owner of an extension can add to it. An object must be
-- shown to be genuine, so one that the transaction's snapshot cannot see is refused too.

-- The server restores the search path when the script ends.
SET LOCAL search_path = pg_catalog, pg_temp;

DO $$
DECLARE
    namesake text;
BEGIN
    WITH members AS (
        SELECT e.extname, e.extnamespace, d.classid, d.objid
        FROM pg_extension e
        JOIN pg_depend d ON d.refclassid = e.tableoid AND d.refobjid = e.oid AND d.deptype = 'e'
        WHERE e.extname IN ('timewarp', 'timewarp_arrays')
    ), created AS (
        SELECT classid, objid FROM members WHERE extname = 'timewarp_arrays'
        UNION ALL
        -- An operator class depends on its operators through these rows, which are not members.
        SELECT a.tableoid, a.oid
        FROM pg_amop a JOIN members m ON m.objid = a.amopfamily
        WHERE m.extname = 'timewarp_arrays' AND m.classid = 'pg_opfamily'::regclass
    ), used AS (
        SELECT refclassid AS classid, refobjid AS objid
        FROM pg_depend JOIN created USING (classid, objid)
        WHERE refclassid IN ('pg_type'::regclass, 'pg_proc'::regclass, 'pg_operator'::regclass)
    ), genuine AS (
        SELECT classid, objid, array_type
        FROM (SELECT tableoid, oid, typnamespace, typowner, typarray FROM pg_type
              UNION ALL
              SELECT tableoid, oid, pronamespace, proowner, NULL FROM pg_proc
              UNION ALL
              SELECT tableoid, oid, oprnamespace, oprowner, NULL FROM pg_operator
             ) AS objects (classid, objid, namespace, owner, array_type)
        JOIN members m USING (classid, objid)
        JOIN pg_roles r ON r.oid = objects.owner
        WHERE objects.namespace = m.extnamespace AND r.rolsuper
    )
    SELECT pg_describe_object(classid, objid, 0) INTO namesake
    FROM (TABLE used
          EXCEPT SELECT classid, objid FROM genuine
          EXCEPT SELECT classid, array_type FROM genuine) AS others
    ORDER BY classid, objid LIMIT 1;
    IF FOUND THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('timewarp_arrays would depend on %s, which is not timewarp''s own',
                             namesake),
            DETAIL = 'It may use only members of timewarp that are in timewarp''s schema and '
                     'belong to a superuser.',
            HINT = 'Rename that object, or create timewarp_arrays in another schema.';
    END IF;
END
$$;
