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

-- Nearest neighbours. An int or smallint id is taken as a bigint.

CREATE FUNCTION warp_nearest_combine(internal, internal)
RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_nearest_combine'
LANGUAGE C IMMUTABLE PARALLEL SAFE COST 20;

CREATE FUNCTION warp_nearest_serialize(internal)
RETURNS bytea
AS 'MODULE_PATHNAME', 'timewarp_nearest_serialize'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;

CREATE FUNCTION warp_nearest_deserialize(bytea, internal)
RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_nearest_deserialize'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;

COMMENT ON FUNCTION warp_nearest_combine(internal, internal) IS 'aggregate combine function';
COMMENT ON FUNCTION warp_nearest_serialize(internal) IS 'aggregate serial function';
COMMENT ON FUNCTION warp_nearest_deserialize(bytea, internal) IS 'aggregate deserial function';

CREATE TYPE warp_neighbor AS (id bigint, distance float8);

CREATE FUNCTION warp_nearest_add_bigint(internal, bigint, real[], warp_query, int)
RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_nearest_add_bigint'
LANGUAGE C IMMUTABLE PARALLEL SAFE COST 100;

CREATE FUNCTION warp_nearest_final_bigint(internal)
RETURNS warp_neighbor[]
AS 'MODULE_PATHNAME', 'timewarp_nearest_final'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;

CREATE AGGREGATE warp_nearest(id bigint, series real[], query warp_query, k int) (
    SFUNC = warp_nearest_add_bigint, STYPE = internal, SSPACE = 2048,
    FINALFUNC = warp_nearest_final_bigint, COMBINEFUNC = warp_nearest_combine,
    SERIALFUNC = warp_nearest_serialize, DESERIALFUNC = warp_nearest_deserialize,
    PARALLEL = SAFE);

COMMENT ON TYPE warp_neighbor IS 'a row that warp_nearest found, by its bigint id';
COMMENT ON FUNCTION warp_nearest_add_bigint(internal, bigint, real[], warp_query, int) IS
    'aggregate transition function';
COMMENT ON FUNCTION warp_nearest_final_bigint(internal) IS 'aggregate final function';
COMMENT ON AGGREGATE warp_nearest(bigint, real[], warp_query, int) IS
    'the k rows nearest to a query, nearest first';

CREATE TYPE warp_text_neighbor AS (id text, distance float8);

CREATE FUNCTION warp_nearest_add_text(internal, text, real[], warp_query, int)
RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_nearest_add_text'
LANGUAGE C IMMUTABLE PARALLEL SAFE COST 100;

CREATE FUNCTION warp_nearest_final_text(internal)
RETURNS warp_text_neighbor[]
AS 'MODULE_PATHNAME', 'timewarp_nearest_final'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;

CREATE AGGREGATE warp_nearest(id text, series real[], query warp_query, k int) (
    SFUNC = warp_nearest_add_text, STYPE = internal, SSPACE = 2048,
    FINALFUNC = warp_nearest_final_text, COMBINEFUNC = warp_nearest_combine,
    SERIALFUNC = warp_nearest_serialize, DESERIALFUNC = warp_nearest_deserialize,
    PARALLEL = SAFE);

COMMENT ON TYPE warp_text_neighbor IS 'a row that warp_nearest found, by its text id';
COMMENT ON FUNCTION warp_nearest_add_text(internal, text, real[], warp_query, int) IS
    'aggregate transition function';
COMMENT ON FUNCTION warp_nearest_final_text(internal) IS 'aggregate final function';
COMMENT ON AGGREGATE warp_nearest(text, real[], warp_query, int) IS
    'the k rows nearest to a query, nearest first';

CREATE TYPE warp_uuid_neighbor AS (id uuid, distance float8);

CREATE FUNCTION warp_nearest_add_uuid(internal, uuid, real[], warp_query, int)
RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_nearest_add_uuid'
LANGUAGE C IMMUTABLE PARALLEL SAFE COST 100;

CREATE FUNCTION warp_nearest_final_uuid(internal)
RETURNS warp_uuid_neighbor[]
AS 'MODULE_PATHNAME', 'timewarp_nearest_final'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;

CREATE AGGREGATE warp_nearest(id uuid, series real[], query warp_query, k int) (
    SFUNC = warp_nearest_add_uuid, STYPE = internal, SSPACE = 2048,
    FINALFUNC = warp_nearest_final_uuid, COMBINEFUNC = warp_nearest_combine,
    SERIALFUNC = warp_nearest_serialize, DESERIALFUNC = warp_nearest_deserialize,
    PARALLEL = SAFE);

COMMENT ON TYPE warp_uuid_neighbor IS 'a row that warp_nearest found, by its uuid id';
COMMENT ON FUNCTION warp_nearest_add_uuid(internal, uuid, real[], warp_query, int) IS
    'aggregate transition function';
COMMENT ON FUNCTION warp_nearest_final_uuid(internal) IS 'aggregate final function';
COMMENT ON AGGREGATE warp_nearest(uuid, real[], warp_query, int) IS
    'the k rows nearest to a query, nearest first';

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

-- The state that series_agg and dtw_barycenter share

CREATE FUNCTION warp_bag_combine(internal, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_bag_combine' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION warp_bag_combine(internal, internal) IS 'aggregate combine function';

CREATE FUNCTION warp_bag_serialize(internal) RETURNS bytea
AS 'MODULE_PATHNAME', 'timewarp_bag_serialize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION warp_bag_serialize(internal) IS 'aggregate serial function';

CREATE FUNCTION warp_bag_deserialize(bytea, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_bag_deserialize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION warp_bag_deserialize(bytea, internal) IS 'aggregate deserial function';

-- From rows to a series
--
-- A type of position has its own aggregates if a cast would change its order: timestamp and date
-- would pass through a time zone, and bigint and numeric would round. smallint, int and real go to
-- float8, which holds them exactly.

CREATE FUNCTION series_agg_final(internal) RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_series_agg_final' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION series_agg_final(internal) IS 'aggregate final function';

CREATE FUNCTION series_agg_step(internal, timestamptz, float8) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_agg_bigint' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_agg_step(internal, timestamptz, float8) IS 'aggregate transition function';

CREATE AGGREGATE series_agg(at timestamptz, value float8) (
    SFUNC = series_agg_step, STYPE = internal, FINALFUNC = series_agg_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_agg(timestamptz, float8) IS 'series of values in order of time';

CREATE FUNCTION series_agg_step(internal, timestamptz, float8[]) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_agg_bigint_point' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_agg_step(internal, timestamptz, float8[]) IS 'aggregate transition function';

CREATE AGGREGATE series_agg(at timestamptz, value float8[]) (
    SFUNC = series_agg_step, STYPE = internal, FINALFUNC = series_agg_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_agg(timestamptz, float8[]) IS 'series of points in order of time';

CREATE FUNCTION series_agg_step(internal, timestamp, float8) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_agg_bigint' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_agg_step(internal, timestamp, float8) IS 'aggregate transition function';

CREATE AGGREGATE series_agg(at timestamp, value float8) (
    SFUNC = series_agg_step, STYPE = internal, FINALFUNC = series_agg_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_agg(timestamp, float8) IS 'series of values in order of time';

CREATE FUNCTION series_agg_step(internal, timestamp, float8[]) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_agg_bigint_point' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_agg_step(internal, timestamp, float8[]) IS 'aggregate transition function';

CREATE AGGREGATE series_agg(at timestamp, value float8[]) (
    SFUNC = series_agg_step, STYPE = internal, FINALFUNC = series_agg_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_agg(timestamp, float8[]) IS 'series of points in order of time';

CREATE FUNCTION series_agg_step(internal, date, float8) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_agg_int' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_agg_step(internal, date, float8) IS 'aggregate transition function';

CREATE AGGREGATE series_agg(at date, value float8) (
    SFUNC = series_agg_step, STYPE = internal, FINALFUNC = series_agg_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_agg(date, float8) IS 'series of values in order of time';

CREATE FUNCTION series_agg_step(internal, date, float8[]) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_agg_int_point' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_agg_step(internal, date, float8[]) IS 'aggregate transition function';

CREATE AGGREGATE series_agg(at date, value float8[]) (
    SFUNC = series_agg_step, STYPE = internal, FINALFUNC = series_agg_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_agg(date, float8[]) IS 'series of points in order of time';

CREATE FUNCTION series_agg_step(internal, bigint, float8) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_agg_bigint' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_agg_step(internal, bigint, float8) IS 'aggregate transition function';

CREATE AGGREGATE series_agg(at bigint, value float8) (
    SFUNC = series_agg_step, STYPE = internal, FINALFUNC = series_agg_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_agg(bigint, float8) IS 'series of values in order of position';

CREATE FUNCTION series_agg_step(internal, bigint, float8[]) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_agg_bigint_point' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_agg_step(internal, bigint, float8[]) IS 'aggregate transition function';

CREATE AGGREGATE series_agg(at bigint, value float8[]) (
    SFUNC = series_agg_step, STYPE = internal, FINALFUNC = series_agg_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_agg(bigint, float8[]) IS 'series of points in order of position';

CREATE FUNCTION series_agg_step(internal, numeric, float8) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_agg_numeric' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_agg_step(internal, numeric, float8) IS 'aggregate transition function';

CREATE AGGREGATE series_agg(at numeric, value float8) (
    SFUNC = series_agg_step, STYPE = internal, FINALFUNC = series_agg_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_agg(numeric, float8) IS 'series of values in order of position';

CREATE FUNCTION series_agg_step(internal, numeric, float8[]) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_agg_numeric_point' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_agg_step(internal, numeric, float8[]) IS 'aggregate transition function';

CREATE AGGREGATE series_agg(at numeric, value float8[]) (
    SFUNC = series_agg_step, STYPE = internal, FINALFUNC = series_agg_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_agg(numeric, float8[]) IS 'series of points in order of position';

CREATE FUNCTION series_agg_step(internal, float8, float8) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_agg_float' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_agg_step(internal, float8, float8) IS 'aggregate transition function';

CREATE AGGREGATE series_agg(at float8, value float8) (
    SFUNC = series_agg_step, STYPE = internal, FINALFUNC = series_agg_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_agg(float8, float8) IS 'series of values in order of position';

CREATE FUNCTION series_agg_step(internal, float8, float8[]) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_agg_float_point' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_agg_step(internal, float8, float8[]) IS 'aggregate transition function';

CREATE AGGREGATE series_agg(at float8, value float8[]) (
    SFUNC = series_agg_step, STYPE = internal, FINALFUNC = series_agg_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_agg(float8, float8[]) IS 'series of points in order of position';

-- The average of several series

CREATE FUNCTION dtw_barycenter_final(internal) RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_dtw_barycenter_final'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION dtw_barycenter_final(internal) IS 'aggregate final function';

CREATE FUNCTION dtw_barycenter_step(internal, real[]) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_dtw_barycenter_step' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION dtw_barycenter_step(internal, real[]) IS 'aggregate transition function';

CREATE AGGREGATE dtw_barycenter(series real[]) (
    SFUNC = dtw_barycenter_step, STYPE = internal, FINALFUNC = dtw_barycenter_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_barycenter(real[]) IS
    'average of series under Dynamic Time Warping';

CREATE FUNCTION dtw_barycenter_step(internal, real[], float8) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_dtw_barycenter_step' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION dtw_barycenter_step(internal, real[], float8) IS 'aggregate transition function';

CREATE AGGREGATE dtw_barycenter(series real[], radius float8) (
    SFUNC = dtw_barycenter_step, STYPE = internal, FINALFUNC = dtw_barycenter_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_barycenter(real[], float8) IS
    'average of series under Dynamic Time Warping, within a radius';

-- Pictures

CREATE FUNCTION dtw_plot(
    a real[], b real[],
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS text
AS 'MODULE_PATHNAME', 'timewarp_dtw_plot'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000;

COMMENT ON FUNCTION dtw_plot(real[], real[], float8, text, jsonb) IS
    'SVG picture of two series and their coupling under Dynamic Time Warping';

CREATE FUNCTION ged_plot(
    a real[], b real[], rho float8,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS text
AS 'MODULE_PATHNAME', 'timewarp_ged_plot'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000;

COMMENT ON FUNCTION ged_plot(real[], real[], float8, float8, text, jsonb) IS
    'SVG picture of two series and their matching under Geometric Edit Distance';
