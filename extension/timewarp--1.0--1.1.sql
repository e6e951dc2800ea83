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
