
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
