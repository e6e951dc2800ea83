\echo Use "ALTER EXTENSION timewarp UPDATE TO '1.1'" to load this file. \quit

-- A new installation runs the 1.0 script and then this one.

-- A group takes about 1 kB. Hash aggregation spills by this estimate too, not only by its memory.
CREATE OR REPLACE AGGREGATE warp_nearest(id bigint, series real[], query warp_query, k int) (
    SFUNC = warp_nearest_add_bigint, STYPE = internal, SSPACE = 1024,
    FINALFUNC = warp_nearest_final_bigint, COMBINEFUNC = warp_nearest_combine,
    SERIALFUNC = warp_nearest_serialize, DESERIALFUNC = warp_nearest_deserialize,
    PARALLEL = SAFE);

CREATE OR REPLACE AGGREGATE warp_nearest(id text, series real[], query warp_query, k int) (
    SFUNC = warp_nearest_add_text, STYPE = internal, SSPACE = 1024,
    FINALFUNC = warp_nearest_final_text, COMBINEFUNC = warp_nearest_combine,
    SERIALFUNC = warp_nearest_serialize, DESERIALFUNC = warp_nearest_deserialize,
    PARALLEL = SAFE);

CREATE OR REPLACE AGGREGATE warp_nearest(id uuid, series real[], query warp_query, k int) (
    SFUNC = warp_nearest_add_uuid, STYPE = internal, SSPACE = 1024,
    FINALFUNC = warp_nearest_final_uuid, COMBINEFUNC = warp_nearest_combine,
    SERIALFUNC = warp_nearest_serialize, DESERIALFUNC = warp_nearest_deserialize,
    PARALLEL = SAFE);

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

CREATE FUNCTION erp(
    a real[], b real[], gap float8 DEFAULT 0,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS float8
AS 'MODULE_PATHNAME', 'timewarp_erp'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_support;

COMMENT ON FUNCTION erp(real[], real[], float8, float8, text, jsonb, text) IS
    'Edit distance with Real Penalty between two series';

CREATE FUNCTION erp_query(
    query real[], gap float8 DEFAULT 0,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS warp_query
AS 'MODULE_PATHNAME', 'timewarp_erp_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_support;

COMMENT ON FUNCTION erp_query(real[], float8, float8, text, jsonb) IS
    'query for the series nearest under the Edit distance with Real Penalty';

CREATE FUNCTION edr(
    a real[], b real[], epsilon float8,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS float8
AS 'MODULE_PATHNAME', 'timewarp_edr'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_support;

COMMENT ON FUNCTION edr(real[], real[], float8, float8, text, jsonb, text) IS
    'Edit Distance on Real sequences between two series';

CREATE FUNCTION edr_query(
    query real[], epsilon float8,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS warp_query
AS 'MODULE_PATHNAME', 'timewarp_edr_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_support;

COMMENT ON FUNCTION edr_query(real[], float8, float8, text, jsonb) IS
    'query for the series nearest under the Edit Distance on Real sequences';

CREATE FUNCTION lcss(
    a real[], b real[], epsilon float8,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS float8
AS 'MODULE_PATHNAME', 'timewarp_lcss'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_support;

COMMENT ON FUNCTION lcss(real[], real[], float8, float8, text, jsonb, text) IS
    'Longest Common Subsequence distance between two series';

CREATE FUNCTION lcss_query(
    query real[], epsilon float8,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS warp_query
AS 'MODULE_PATHNAME', 'timewarp_lcss_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_support;

COMMENT ON FUNCTION lcss_query(real[], float8, float8, text, jsonb) IS
    'query for the series nearest under the Longest Common Subsequence distance';

CREATE FUNCTION msm(
    a real[], b real[], cost float8 DEFAULT 1,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS float8
AS 'MODULE_PATHNAME', 'timewarp_msm'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_support;

COMMENT ON FUNCTION msm(real[], real[], float8, float8, text, jsonb, text) IS
    'Move-Split-Merge distance between two series';

CREATE FUNCTION msm_query(
    query real[], cost float8 DEFAULT 1,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS warp_query
AS 'MODULE_PATHNAME', 'timewarp_msm_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_support;

COMMENT ON FUNCTION msm_query(real[], float8, float8, text, jsonb) IS
    'query for the series nearest under the Move-Split-Merge distance';

CREATE FUNCTION twe(
    a real[], b real[], nu float8 DEFAULT 0.001, lambda float8 DEFAULT 1,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}',
    method text DEFAULT 'auto')
RETURNS float8
AS 'MODULE_PATHNAME', 'timewarp_twe'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT timewarp_support;

COMMENT ON FUNCTION twe(real[], real[], float8, float8, float8, text, jsonb, text) IS
    'Time Warp Edit distance between two series';

CREATE FUNCTION twe_query(
    query real[], nu float8 DEFAULT 0.001, lambda float8 DEFAULT 1,
    radius float8 DEFAULT 'Infinity', metric text DEFAULT 'l1', options jsonb DEFAULT '{}')
RETURNS warp_query
AS 'MODULE_PATHNAME', 'timewarp_twe_query'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20 SUPPORT timewarp_support;

COMMENT ON FUNCTION twe_query(real[], float8, float8, float8, text, jsonb) IS
    'query for the series nearest under the Time Warp Edit distance';

CREATE FUNCTION warp_path(series real[], query warp_query)
RETURNS TABLE (step int, i int, j int, cost float8)
AS 'MODULE_PATHNAME', 'timewarp_path'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 3000 ROWS 300;

COMMENT ON FUNCTION warp_path(real[], warp_query) IS 'optimal alignment of a series with a query';

CREATE FUNCTION warp_plot(series real[], query warp_query)
RETURNS text
AS 'MODULE_PATHNAME', 'timewarp_plot'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000;

COMMENT ON FUNCTION warp_plot(real[], warp_query) IS
    'SVG picture of a series and its alignment with a query';

CREATE FUNCTION series_derivative(series real[])
RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_series_derivative'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;

COMMENT ON FUNCTION series_derivative(real[]) IS 'slope of a series at each point';

-- From rows of readings. Only the aggregates below can call the functions that take "any".
-- A state holds all of its rows, and SSPACE warns the planner that a hash table of them may spill.

CREATE FUNCTION series_resample_final(internal) RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_series_resample_final'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION series_resample_final(internal) IS 'aggregate final function';

CREATE FUNCTION series_resample_step(internal, "any", "any", "any", text) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_resample_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_resample_step(internal, "any", "any", "any", text)
    IS 'aggregate transition function';

CREATE FUNCTION series_resample_step(internal, "any", "any", "any", text, "any") RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_resample_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_resample_step(internal, "any", "any", "any", text, "any")
    IS 'aggregate transition function';

CREATE AGGREGATE series_resample(at timestamptz, value float8, step interval, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(timestamptz, float8, interval, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(
    at timestamptz, value float8, step interval, method text, span tstzrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(timestamptz, float8, interval, text, tstzrange)
    IS 'series with a point for each step of a span';

CREATE AGGREGATE series_resample(at timestamptz, value float8[], step interval, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(timestamptz, float8[], interval, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(
    at timestamptz, value float8[], step interval, method text, span tstzrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(timestamptz, float8[], interval, text, tstzrange)
    IS 'series with a point for each step of a span';

CREATE AGGREGATE series_resample(at timestamp, value float8, step interval, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(timestamp, float8, interval, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(
    at timestamp, value float8, step interval, method text, span tsrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(timestamp, float8, interval, text, tsrange)
    IS 'series with a point for each step of a span';

CREATE AGGREGATE series_resample(at timestamp, value float8[], step interval, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(timestamp, float8[], interval, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(
    at timestamp, value float8[], step interval, method text, span tsrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(timestamp, float8[], interval, text, tsrange)
    IS 'series with a point for each step of a span';

CREATE AGGREGATE series_resample(at bigint, value float8, step bigint, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(bigint, float8, bigint, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(at bigint, value float8, step bigint, method text, span numrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(bigint, float8, bigint, text, numrange)
    IS 'series with a point for each step of a span';

CREATE AGGREGATE series_resample(at bigint, value float8[], step bigint, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(bigint, float8[], bigint, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(
    at bigint, value float8[], step bigint, method text, span numrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(bigint, float8[], bigint, text, numrange)
    IS 'series with a point for each step of a span';

CREATE AGGREGATE series_resample(at numeric, value float8, step numeric, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(numeric, float8, numeric, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(
    at numeric, value float8, step numeric, method text, span numrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(numeric, float8, numeric, text, numrange)
    IS 'series with a point for each step of a span';

CREATE AGGREGATE series_resample(at numeric, value float8[], step numeric, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(numeric, float8[], numeric, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(
    at numeric, value float8[], step numeric, method text, span numrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(numeric, float8[], numeric, text, numrange)
    IS 'series with a point for each step of a span';

CREATE AGGREGATE series_resample(at float8, value float8, step float8, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(float8, float8, float8, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(at float8, value float8, step float8, method text, span numrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(float8, float8, float8, text, numrange)
    IS 'series with a point for each step of a span';

CREATE AGGREGATE series_resample(at float8, value float8[], step float8, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(float8, float8[], float8, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(
    at float8, value float8[], step float8, method text, span numrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(float8, float8[], float8, text, numrange)
    IS 'series with a point for each step of a span';

-- A cast would take a date through a time zone, and would hide how coarsely a real was rounded.

CREATE AGGREGATE series_resample(at date, value float8, step interval, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(date, float8, interval, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(
    at date, value float8, step interval, method text, span tsrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(date, float8, interval, text, tsrange)
    IS 'series with a point for each step of a span';

CREATE AGGREGATE series_resample(at date, value float8[], step interval, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(date, float8[], interval, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(
    at date, value float8[], step interval, method text, span tsrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(date, float8[], interval, text, tsrange)
    IS 'series with a point for each step of a span';

CREATE AGGREGATE series_resample(at real, value float8, step float8, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(real, float8, float8, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(at real, value float8, step float8, method text, span numrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(real, float8, float8, text, numrange)
    IS 'series with a point for each step of a span';

CREATE AGGREGATE series_resample(at real, value float8[], step float8, method text) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(real, float8[], float8, text)
    IS 'series with a point for each step';

CREATE AGGREGATE series_resample(
    at real, value float8[], step float8, method text, span numrange) (
    SFUNC = series_resample_step, STYPE = internal, SSPACE = 262144, FINALFUNC = series_resample_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_resample(real, float8[], float8, text, numrange)
    IS 'series with a point for each step of a span';

CREATE TYPE warp_match AS (starts timestamptz, ends timestamptz, distance float8);
COMMENT ON TYPE warp_match IS 'a stretch of readings that dtw_search found';

CREATE FUNCTION dtw_search_final(internal) RETURNS warp_match[]
AS 'MODULE_PATHNAME', 'timewarp_dtw_search_final'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION dtw_search_final(internal) IS 'aggregate final function';

CREATE FUNCTION dtw_search_step(internal, timestamptz, "any", warp_query, int) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_dtw_search_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION dtw_search_step(internal, timestamptz, "any", warp_query, int)
    IS 'aggregate transition function';

CREATE FUNCTION dtw_search_step(internal, timestamptz, "any", warp_query, int, jsonb) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_dtw_search_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION dtw_search_step(internal, timestamptz, "any", warp_query, int, jsonb)
    IS 'aggregate transition function';

CREATE AGGREGATE dtw_search(at timestamptz, value float8, query warp_query, k int) (
    SFUNC = dtw_search_step, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(timestamptz, float8, warp_query, int)
    IS 'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at timestamptz, value float8, query warp_query, k int, options jsonb) (
    SFUNC = dtw_search_step, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(timestamptz, float8, warp_query, int, jsonb)
    IS 'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(at timestamptz, value float8[], query warp_query, k int) (
    SFUNC = dtw_search_step, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(timestamptz, float8[], warp_query, int)
    IS 'best k stretches of readings that do not overlap, best first';

CREATE AGGREGATE dtw_search(
    at timestamptz, value float8[], query warp_query, k int, options jsonb) (
    SFUNC = dtw_search_step, STYPE = internal, SSPACE = 262144, FINALFUNC = dtw_search_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_search(timestamptz, float8[], warp_query, int, jsonb)
    IS 'best k stretches of readings that do not overlap, best first';

-- Clusters

CREATE TYPE warp_cluster AS (cluster int, size bigint, inertia float8, center real[]);
COMMENT ON TYPE warp_cluster IS 'cluster that dtw_kmeans found';

CREATE FUNCTION dtw_kmeans_final(internal) RETURNS warp_cluster[]
AS 'MODULE_PATHNAME', 'timewarp_dtw_kmeans_final'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION dtw_kmeans_final(internal) IS 'aggregate final function';

CREATE FUNCTION dtw_kmeans_step(internal, real[], int) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_dtw_kmeans_step' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION dtw_kmeans_step(internal, real[], int) IS 'aggregate transition function';

CREATE AGGREGATE dtw_kmeans(series real[], k int) (
    SFUNC = dtw_kmeans_step, STYPE = internal, FINALFUNC = dtw_kmeans_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_kmeans(real[], int) IS
    'k-means clusters of series under Dynamic Time Warping';

CREATE FUNCTION dtw_kmeans_step(internal, real[], int, float8) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_dtw_kmeans_step' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION dtw_kmeans_step(internal, real[], int, float8) IS 'aggregate transition function';

CREATE AGGREGATE dtw_kmeans(series real[], k int, radius float8) (
    SFUNC = dtw_kmeans_step, STYPE = internal, FINALFUNC = dtw_kmeans_final,
    COMBINEFUNC = warp_bag_combine, SERIALFUNC = warp_bag_serialize,
    DESERIALFUNC = warp_bag_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE dtw_kmeans(real[], int, float8) IS
    'k-means clusters of series under Dynamic Time Warping, within a radius';

CREATE FUNCTION series_plot_combine(internal, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_plot_combine' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION series_plot_combine(internal, internal) IS 'aggregate combine function';

CREATE FUNCTION series_plot_serialize(internal) RETURNS bytea
AS 'MODULE_PATHNAME', 'timewarp_series_plot_serialize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION series_plot_serialize(internal) IS 'aggregate serial function';

CREATE FUNCTION series_plot_deserialize(bytea, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_plot_deserialize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION series_plot_deserialize(bytea, internal) IS 'aggregate deserial function';

CREATE FUNCTION series_plot_final(internal) RETURNS text
AS 'MODULE_PATHNAME', 'timewarp_series_plot_final'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION series_plot_final(internal) IS 'aggregate final function';

CREATE FUNCTION series_plot_step(internal, real[]) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_plot_step' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION series_plot_step(internal, real[]) IS 'aggregate transition function';

CREATE AGGREGATE series_plot(series real[]) (
    SFUNC = series_plot_step, STYPE = internal, FINALFUNC = series_plot_final,
    COMBINEFUNC = series_plot_combine, SERIALFUNC = series_plot_serialize,
    DESERIALFUNC = series_plot_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_plot(real[]) IS
    'SVG picture of series';

CREATE FUNCTION series_plot_step(internal, real[], text) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_plot_step' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION series_plot_step(internal, real[], text) IS 'aggregate transition function';

CREATE AGGREGATE series_plot(series real[], label text) (
    SFUNC = series_plot_step, STYPE = internal, FINALFUNC = series_plot_final,
    COMBINEFUNC = series_plot_combine, SERIALFUNC = series_plot_serialize,
    DESERIALFUNC = series_plot_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_plot(real[], text) IS
    'SVG picture of series, with a panel for each label';

-- This script runs as a superuser in a schema that an ordinary role may own. A transition function
-- that takes "any" is no exact match for its aggregate, so the server may have preferred that role's
-- polymorphic namesake. Only a superuser can write a function in C, or an aggregate whose state is
-- internal. The server restores the search path when the script ends.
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
