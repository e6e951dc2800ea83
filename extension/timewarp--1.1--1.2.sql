\echo Use "ALTER EXTENSION timewarp UPDATE TO '1.2'" to load this file. \quit

-- This script runs as a superuser, so each statement is written out, and none is built from the
-- catalogs. Only the aggregates below can call the functions that take "any".

-- series_resample with options

CREATE FUNCTION series_resample_step(internal, "any", "any", "any", text, "any", jsonb)
RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_resample_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_resample_step(internal, "any", "any", "any", text, "any", jsonb) IS
    'aggregate transition function';

CREATE AGGREGATE series_resample(
    at timestamptz, value float8, step interval, method text, span tstzrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(timestamptz, float8, interval, text, tstzrange, jsonb) IS
    'series with a point for each step of a span';

CREATE AGGREGATE series_resample(
    at timestamptz, value float8[], step interval, method text, span tstzrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(timestamptz, float8[], interval, text, tstzrange, jsonb) IS
    'series with a point for each step of a span';

CREATE AGGREGATE series_resample(
    at timestamp, value float8, step interval, method text, span tsrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(timestamp, float8, interval, text, tsrange, jsonb) IS
    'series with a point for each step of a span';

CREATE AGGREGATE series_resample(
    at timestamp, value float8[], step interval, method text, span tsrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(timestamp, float8[], interval, text, tsrange, jsonb) IS
    'series with a point for each step of a span';

CREATE AGGREGATE series_resample(
    at date, value float8, step interval, method text, span tsrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(date, float8, interval, text, tsrange, jsonb) IS
    'series with a point for each step of a span';

CREATE AGGREGATE series_resample(
    at date, value float8[], step interval, method text, span tsrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(date, float8[], interval, text, tsrange, jsonb) IS
    'series with a point for each step of a span';

CREATE AGGREGATE series_resample(
    at bigint, value float8, step bigint, method text, span numrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(bigint, float8, bigint, text, numrange, jsonb) IS
    'series with a point for each step of a span';

CREATE AGGREGATE series_resample(
    at bigint, value float8[], step bigint, method text, span numrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(bigint, float8[], bigint, text, numrange, jsonb) IS
    'series with a point for each step of a span';

CREATE AGGREGATE series_resample(
    at numeric, value float8, step numeric, method text, span numrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(numeric, float8, numeric, text, numrange, jsonb) IS
    'series with a point for each step of a span';

CREATE AGGREGATE series_resample(
    at numeric, value float8[], step numeric, method text, span numrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(numeric, float8[], numeric, text, numrange, jsonb) IS
    'series with a point for each step of a span';

CREATE AGGREGATE series_resample(
    at float8, value float8, step float8, method text, span numrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(float8, float8, float8, text, numrange, jsonb) IS
    'series with a point for each step of a span';

CREATE AGGREGATE series_resample(
    at float8, value float8[], step float8, method text, span numrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(float8, float8[], float8, text, numrange, jsonb) IS
    'series with a point for each step of a span';

CREATE AGGREGATE series_resample(
    at real, value float8, step float8, method text, span numrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(real, float8, float8, text, numrange, jsonb) IS
    'series with a point for each step of a span';

CREATE AGGREGATE series_resample(
    at real, value float8[], step float8, method text, span numrange, options jsonb) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144,
    FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(real, float8[], float8, text, numrange, jsonb) IS
    'series with a point for each step of a span';

-- Scaling by the statistics of many series

CREATE TYPE warp_stats AS (
    points bigint, mean float8[], deviation float8[], minimum float8[], maximum float8[]);
COMMENT ON TYPE warp_stats IS 'statistics of each coordinate that series_stats found';

CREATE FUNCTION series_stats_step(internal, real[]) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_stats_step' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION series_stats_step(internal, real[]) IS 'aggregate transition function';

CREATE FUNCTION series_stats_combine(internal, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_stats_combine' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_stats_combine(internal, internal) IS 'aggregate combine function';

CREATE FUNCTION series_stats_serialize(internal) RETURNS bytea
AS 'MODULE_PATHNAME', 'timewarp_series_stats_serialize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION series_stats_serialize(internal) IS 'aggregate serial function';

CREATE FUNCTION series_stats_deserialize(bytea, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_stats_deserialize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION series_stats_deserialize(bytea, internal) IS 'aggregate deserial function';

CREATE FUNCTION series_stats_final(internal) RETURNS warp_stats
AS 'MODULE_PATHNAME', 'timewarp_series_stats_final'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION series_stats_final(internal) IS 'aggregate final function';

CREATE AGGREGATE series_stats(series real[]) (
    SFUNC = series_stats_step, STYPE = internal, SSPACE = 2048, FINALFUNC = series_stats_final,
    COMBINEFUNC = series_stats_combine, SERIALFUNC = series_stats_serialize,
    DESERIALFUNC = series_stats_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_stats(real[]) IS
    'mean, deviation and range of each coordinate, over all points of all rows';

CREATE FUNCTION series_scale(series real[], center float8[], spread float8[]) RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_series_scale' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION series_scale(real[], float8[], float8[]) IS
    'series with each coordinate shifted by a center and divided by a spread';

-- dtw_search for the other types of position

CREATE TYPE warp_number_match AS (starts numeric, ends numeric, distance float8);
COMMENT ON TYPE warp_number_match IS 'a stretch of numbered readings that dtw_search found';

CREATE FUNCTION dtw_search_add(internal, "any", "any", warp_query, "any") RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_dtw_search_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION dtw_search_add(internal, "any", "any", warp_query, "any") IS
    'aggregate transition function';

CREATE FUNCTION dtw_search_add(internal, "any", "any", warp_query, "any", jsonb) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_dtw_search_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION dtw_search_add(internal, "any", "any", warp_query, "any", jsonb) IS
    'aggregate transition function';

-- It answers a timestamp or a date as a timestamptz in the session's zone, as a cast would.
CREATE FUNCTION dtw_search_local_final(internal) RETURNS warp_match[]
AS 'MODULE_PATHNAME', 'timewarp_dtw_search_final'
LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION dtw_search_local_final(internal) IS 'aggregate final function';

CREATE FUNCTION dtw_search_number_final(internal) RETURNS warp_number_match[]
AS 'MODULE_PATHNAME', 'timewarp_dtw_search_final'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION dtw_search_number_final(internal) IS 'aggregate final function';

CREATE AGGREGATE dtw_search(at timestamp, value float8, query warp_query, k int) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_local_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(timestamp, float8, warp_query, int) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at timestamp, value float8, query warp_query, k int, options jsonb) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_local_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(timestamp, float8, warp_query, int, jsonb) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at timestamp, value float8[], query warp_query, k int) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_local_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(timestamp, float8[], warp_query, int) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at timestamp, value float8[], query warp_query, k int, options jsonb) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_local_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(timestamp, float8[], warp_query, int, jsonb) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at date, value float8, query warp_query, k int) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_local_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(date, float8, warp_query, int) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at date, value float8, query warp_query, k int, options jsonb) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_local_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(date, float8, warp_query, int, jsonb) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at date, value float8[], query warp_query, k int) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_local_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(date, float8[], warp_query, int) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at date, value float8[], query warp_query, k int, options jsonb) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_local_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(date, float8[], warp_query, int, jsonb) IS
    'best k stretches of readings that do not overlap, best first';

-- Here k is a bigint, so that a call with an untyped position still fits timestamptz best, and is
-- not ambiguous.

CREATE AGGREGATE dtw_search(at bigint, value float8, query warp_query, k bigint) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_number_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(bigint, float8, warp_query, bigint) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at bigint, value float8, query warp_query, k bigint, options jsonb) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_number_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(bigint, float8, warp_query, bigint, jsonb) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at bigint, value float8[], query warp_query, k bigint) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_number_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(bigint, float8[], warp_query, bigint) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at bigint, value float8[], query warp_query, k bigint, options jsonb) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_number_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(bigint, float8[], warp_query, bigint, jsonb) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at numeric, value float8, query warp_query, k bigint) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_number_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(numeric, float8, warp_query, bigint) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at numeric, value float8, query warp_query, k bigint, options jsonb) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_number_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(numeric, float8, warp_query, bigint, jsonb) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at numeric, value float8[], query warp_query, k bigint) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_number_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(numeric, float8[], warp_query, bigint) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at numeric, value float8[], query warp_query, k bigint, options jsonb) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_number_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(numeric, float8[], warp_query, bigint, jsonb) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at float8, value float8, query warp_query, k bigint) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_number_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(float8, float8, warp_query, bigint) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at float8, value float8, query warp_query, k bigint, options jsonb) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_number_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(float8, float8, warp_query, bigint, jsonb) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at float8, value float8[], query warp_query, k bigint) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_number_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(float8, float8[], warp_query, bigint) IS
    'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at float8, value float8[], query warp_query, k bigint, options jsonb) (
    SFUNC = dtw_search_add, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_number_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(float8, float8[], warp_query, bigint, jsonb) IS
    'best k stretches of readings that do not overlap, best first';

-- Discords and motifs

CREATE FUNCTION dtw_discords(
    series real[], length int, radius float8, k int DEFAULT 1, znorm boolean DEFAULT true,
    metric text DEFAULT 'sqeuclidean', options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8, neighbor int)
AS 'MODULE_PATHNAME', 'timewarp_dtw_discords'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000000 ROWS 5;
COMMENT ON FUNCTION dtw_discords(real[], int, float8, int, boolean, text, jsonb) IS
    'k windows furthest from their nearest neighbours, furthest first';

CREATE FUNCTION dtw_motifs(
    series real[], length int, radius float8, k int DEFAULT 1, znorm boolean DEFAULT true,
    metric text DEFAULT 'sqeuclidean', options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8, neighbor int)
AS 'MODULE_PATHNAME', 'timewarp_dtw_motifs'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000000 ROWS 5;
COMMENT ON FUNCTION dtw_motifs(real[], int, float8, int, boolean, text, jsonb) IS
    'k closest pairs of windows, closest first';

CREATE FUNCTION dtw_profile(
    series real[], length int, radius float8, znorm boolean DEFAULT true,
    metric text DEFAULT 'sqeuclidean', options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8, neighbor int)
AS 'MODULE_PATHNAME', 'timewarp_dtw_profile' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000000;
COMMENT ON FUNCTION dtw_profile(real[], int, float8, boolean, text, jsonb) IS
    'each window with its nearest neighbour';

CREATE FUNCTION span_plot(series real[], spans int4range[]) RETURNS text
AS 'MODULE_PATHNAME', 'timewarp_span_plot' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION span_plot(real[], int4range[]) IS 'SVG picture of a series with spans marked';

CREATE TYPE warp_pair AS (
    starts timestamptz, ends timestamptz, distance float8, neighbor_starts timestamptz);
COMMENT ON TYPE warp_pair IS 'a window of readings and its neighbour';

CREATE TYPE warp_number_pair AS (
    starts numeric, ends numeric, distance float8, neighbor_starts numeric);
COMMENT ON TYPE warp_number_pair IS 'a window of numbered readings and its neighbour';

-- The option baseline is read, and a timestamp or a date is answered, in the session's zone.
CREATE FUNCTION dtw_search_pairs_final(internal) RETURNS warp_pair[]
AS 'MODULE_PATHNAME', 'timewarp_dtw_search_pairs_final'
LANGUAGE C STABLE STRICT PARALLEL SAFE COST 1000000;
COMMENT ON FUNCTION dtw_search_pairs_final(internal) IS 'aggregate final function';

CREATE FUNCTION dtw_search_number_pairs_final(internal) RETURNS warp_number_pair[]
AS 'MODULE_PATHNAME', 'timewarp_dtw_search_pairs_final'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000000;
COMMENT ON FUNCTION dtw_search_number_pairs_final(internal) IS 'aggregate final function';

CREATE FUNCTION dtw_search_discords_add(internal, "any", "any", int, float8, int) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_dtw_search_discords_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION dtw_search_discords_add(internal, "any", "any", int, float8, int) IS
    'aggregate transition function';

CREATE FUNCTION dtw_search_discords_add(internal, "any", "any", int, float8, int, jsonb)
RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_dtw_search_discords_step' LANGUAGE C STABLE PARALLEL SAFE;
COMMENT ON FUNCTION dtw_search_discords_add(internal, "any", "any", int, float8, int, jsonb) IS
    'aggregate transition function';

CREATE AGGREGATE dtw_search_discords(
    at timestamptz, value float8, length int, radius float8, k int) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(timestamptz, float8, int, float8, int) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at timestamptz, value float8, length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(timestamptz, float8, int, float8, int, jsonb) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at timestamptz, value float8[], length int, radius float8, k int) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(timestamptz, float8[], int, float8, int) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at timestamptz, value float8[], length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(timestamptz, float8[], int, float8, int, jsonb) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(at timestamp, value float8, length int, radius float8, k int) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(timestamp, float8, int, float8, int) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at timestamp, value float8, length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(timestamp, float8, int, float8, int, jsonb) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at timestamp, value float8[], length int, radius float8, k int) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(timestamp, float8[], int, float8, int) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at timestamp, value float8[], length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(timestamp, float8[], int, float8, int, jsonb) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(at date, value float8, length int, radius float8, k int) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(date, float8, int, float8, int) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at date, value float8, length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(date, float8, int, float8, int, jsonb) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(at date, value float8[], length int, radius float8, k int) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(date, float8[], int, float8, int) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at date, value float8[], length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(date, float8[], int, float8, int, jsonb) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(at bigint, value float8, length int, radius float8, k int) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(bigint, float8, int, float8, int) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at bigint, value float8, length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(bigint, float8, int, float8, int, jsonb) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(at bigint, value float8[], length int, radius float8, k int) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(bigint, float8[], int, float8, int) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at bigint, value float8[], length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(bigint, float8[], int, float8, int, jsonb) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(at numeric, value float8, length int, radius float8, k int) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(numeric, float8, int, float8, int) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at numeric, value float8, length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(numeric, float8, int, float8, int, jsonb) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(at numeric, value float8[], length int, radius float8, k int) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(numeric, float8[], int, float8, int) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at numeric, value float8[], length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(numeric, float8[], int, float8, int, jsonb) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(at float8, value float8, length int, radius float8, k int) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(float8, float8, int, float8, int) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at float8, value float8, length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(float8, float8, int, float8, int, jsonb) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(at float8, value float8[], length int, radius float8, k int) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(float8, float8[], int, float8, int) IS
    'k most unusual windows of readings, furthest first';

CREATE AGGREGATE dtw_search_discords(
    at float8, value float8[], length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_discords_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_discords(float8, float8[], int, float8, int, jsonb) IS
    'k most unusual windows of readings, furthest first';

CREATE FUNCTION dtw_search_motifs_add(internal, "any", "any", int, float8, int) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_dtw_search_motifs_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION dtw_search_motifs_add(internal, "any", "any", int, float8, int) IS
    'aggregate transition function';

CREATE FUNCTION dtw_search_motifs_add(internal, "any", "any", int, float8, int, jsonb)
RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_dtw_search_motifs_step' LANGUAGE C STABLE PARALLEL SAFE;
COMMENT ON FUNCTION dtw_search_motifs_add(internal, "any", "any", int, float8, int, jsonb) IS
    'aggregate transition function';

CREATE AGGREGATE dtw_search_motifs(at timestamptz, value float8, length int, radius float8, k int) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(timestamptz, float8, int, float8, int) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(
    at timestamptz, value float8, length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(timestamptz, float8, int, float8, int, jsonb) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(
    at timestamptz, value float8[], length int, radius float8, k int) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(timestamptz, float8[], int, float8, int) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(
    at timestamptz, value float8[], length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(timestamptz, float8[], int, float8, int, jsonb) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(at timestamp, value float8, length int, radius float8, k int) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(timestamp, float8, int, float8, int) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(
    at timestamp, value float8, length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(timestamp, float8, int, float8, int, jsonb) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(at timestamp, value float8[], length int, radius float8, k int) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(timestamp, float8[], int, float8, int) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(
    at timestamp, value float8[], length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(timestamp, float8[], int, float8, int, jsonb) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(at date, value float8, length int, radius float8, k int) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(date, float8, int, float8, int) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(
    at date, value float8, length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(date, float8, int, float8, int, jsonb) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(at date, value float8[], length int, radius float8, k int) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(date, float8[], int, float8, int) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(
    at date, value float8[], length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(date, float8[], int, float8, int, jsonb) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(at bigint, value float8, length int, radius float8, k int) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(bigint, float8, int, float8, int) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(
    at bigint, value float8, length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(bigint, float8, int, float8, int, jsonb) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(at bigint, value float8[], length int, radius float8, k int) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(bigint, float8[], int, float8, int) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(
    at bigint, value float8[], length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(bigint, float8[], int, float8, int, jsonb) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(at numeric, value float8, length int, radius float8, k int) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(numeric, float8, int, float8, int) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(
    at numeric, value float8, length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(numeric, float8, int, float8, int, jsonb) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(at numeric, value float8[], length int, radius float8, k int) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(numeric, float8[], int, float8, int) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(
    at numeric, value float8[], length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(numeric, float8[], int, float8, int, jsonb) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(at float8, value float8, length int, radius float8, k int) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(float8, float8, int, float8, int) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(
    at float8, value float8, length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(float8, float8, int, float8, int, jsonb) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(at float8, value float8[], length int, radius float8, k int) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(float8, float8[], int, float8, int) IS
    'k closest pairs of windows of readings, closest first';

CREATE AGGREGATE dtw_search_motifs(
    at float8, value float8[], length int, radius float8, k int, options jsonb) (
    SFUNC = dtw_search_motifs_add, STYPE = internal, SSPACE = 262144,
    FINALFUNC = dtw_search_number_pairs_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search_motifs(float8, float8[], int, float8, int, jsonb) IS
    'k closest pairs of windows of readings, closest first';

-- Groups under any measure

CREATE FUNCTION warp_kmedoids(item warp_query, k int) RETURNS int
AS 'MODULE_PATHNAME', 'timewarp_kmedoids' LANGUAGE C WINDOW IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION warp_kmedoids(warp_query, int) IS 'cluster of the nearest of k medoids';

CREATE FUNCTION warp_dbscan(item warp_query, max_distance float8, min_rows int) RETURNS int
AS 'MODULE_PATHNAME', 'timewarp_dbscan' LANGUAGE C WINDOW IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION warp_dbscan(warp_query, float8, int) IS 'cluster by DBSCAN, or NULL for noise';

CREATE FUNCTION warp_linkage(item warp_query, k int, linkage text DEFAULT 'average') RETURNS int
AS 'MODULE_PATHNAME', 'timewarp_linkage' LANGUAGE C WINDOW IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION warp_linkage(warp_query, int, text) IS
    'cluster by agglomerative clustering, cut at k clusters';

CREATE FUNCTION warp_silhouette(item warp_query, cluster int) RETURNS float8
AS 'MODULE_PATHNAME', 'timewarp_silhouette' LANGUAGE C WINDOW IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION warp_silhouette(warp_query, int) IS
    'how well a row fits its cluster, from -1 to 1';

CREATE FUNCTION warp_medoid_step(internal, warp_query) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_medoid_step' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION warp_medoid_step(internal, warp_query) IS 'aggregate transition function';

CREATE FUNCTION warp_medoid_final(internal) RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_medoid_final' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION warp_medoid_final(internal) IS 'aggregate final function';

CREATE AGGREGATE warp_medoid(item warp_query) (
    SFUNC = warp_medoid_step, STYPE = internal, SSPACE = 262144, FINALFUNC = warp_medoid_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE warp_medoid(warp_query) IS
    'series with the least sum of distances to the group';

-- Search inside an array under any measure

CREATE FUNCTION warp_find(
    series real[], query warp_query, k int DEFAULT 1, options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8)
AS 'MODULE_PATHNAME', 'timewarp_find' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000 ROWS 5;
COMMENT ON FUNCTION warp_find(real[], warp_query, int, jsonb) IS
    'best k stretches of a series that do not overlap, under any measure';

-- The same check for namesakes as in the update to 1.1, which says why it is needed.
SET LOCAL search_path = pg_catalog, pg_temp;

DO $$
DECLARE
    namesake regprocedure;
BEGIN
    SELECT a.aggtransfn::oid INTO namesake
    FROM pg_extension e
    JOIN pg_depend d ON d.refclassid = e.tableoid AND d.refobjid = e.oid AND d.deptype = 'e'
    JOIN pg_aggregate a ON d.classid = 'pg_proc'::regclass AND d.objid = a.aggfnoid
    WHERE e.extname = 'timewarp' AND a.aggtranstype = 'internal'::regtype
      AND NOT EXISTS (SELECT FROM pg_proc p JOIN pg_language l ON l.oid = p.prolang
                      WHERE p.oid = a.aggtransfn AND l.lanname IN ('c', 'internal'));
    IF FOUND THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('timewarp would depend on function %s, which is not its own', namesake),
            HINT = 'Rename that function.';
    END IF;
END
$$;
