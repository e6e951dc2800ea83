\echo Use "ALTER EXTENSION timewarp_arrays UPDATE TO '1.2'" to load this file. \quit

-- The precautions of timewarp_arrays--1.1.sql apply here too.

DO $$
BEGIN
    IF EXISTS (SELECT FROM pg_catalog.pg_extension
               WHERE extname OPERATOR(pg_catalog.=) 'timewarp'
                 AND extversion OPERATOR(pg_catalog.=) '1.1') THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = 'timewarp_arrays 1.2 needs timewarp 1.2 or later',
            HINT = 'Run ALTER EXTENSION timewarp UPDATE first, or ask for VERSION ''1.1''.';
    END IF;
END
$$;

-- The server's array_in would make elements of whatever type a caller names.
CREATE OR REPLACE FUNCTION warp_series_in(cstring, oid, int) RETURNS warp_series
AS 'MODULE_PATHNAME', 'timewarp_series_in' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION series_stats_step(internal, warp_series) RETURNS internal
AS 'MODULE_PATHNAME', 'timewarp_series_stats_step' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION series_stats_step(internal, warp_series) IS 'aggregate transition function';

CREATE AGGREGATE series_stats(series warp_series) (
    SFUNC = series_stats_step, STYPE = internal, SSPACE = 2048, FINALFUNC = series_stats_final,
    COMBINEFUNC = series_stats_combine, SERIALFUNC = series_stats_serialize,
    DESERIALFUNC = series_stats_deserialize, PARALLEL = SAFE);
COMMENT ON AGGREGATE series_stats(warp_series) IS
    'mean, deviation and range of each coordinate, over all points of all rows';

CREATE FUNCTION series_scale(series warp_series, center float8[], spread float8[]) RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_series_scale'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION series_scale(warp_series, float8[], float8[]) IS
    'series with each coordinate shifted by a center and divided by a spread';

-- These scale before they round. A smallint is a real already.

CREATE FUNCTION series_scale(series float8[], center float8[], spread float8[]) RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_series_scale_wide'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION series_scale(float8[], float8[], float8[]) IS
    'series with each coordinate shifted by a center and divided by a spread';

CREATE FUNCTION series_scale(series numeric[], center float8[], spread float8[]) RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_series_scale_wide'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION series_scale(numeric[], float8[], float8[]) IS
    'series with each coordinate shifted by a center and divided by a spread';

CREATE FUNCTION series_scale(series bigint[], center float8[], spread float8[]) RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_series_scale_wide'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION series_scale(bigint[], float8[], float8[]) IS
    'series with each coordinate shifted by a center and divided by a spread';

CREATE FUNCTION series_scale(series int[], center float8[], spread float8[]) RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_series_scale_wide'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION series_scale(int[], float8[], float8[]) IS
    'series with each coordinate shifted by a center and divided by a spread';

CREATE FUNCTION dtw_discords(
    series warp_series, length int, radius float8, k int DEFAULT 1, znorm boolean DEFAULT true,
    metric text DEFAULT 'sqeuclidean', options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8, neighbor int)
AS 'MODULE_PATHNAME', 'timewarp_dtw_discords'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_discords(warp_series, int, float8, int, boolean, text, jsonb) IS
    'k windows furthest from their nearest neighbours, furthest first';

CREATE FUNCTION dtw_motifs(
    series warp_series, length int, radius float8, k int DEFAULT 1, znorm boolean DEFAULT true,
    metric text DEFAULT 'sqeuclidean', options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8, neighbor int)
AS 'MODULE_PATHNAME', 'timewarp_dtw_motifs'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_motifs(warp_series, int, float8, int, boolean, text, jsonb) IS
    'k closest pairs of windows, closest first';

CREATE FUNCTION dtw_profile(
    series warp_series, length int, radius float8, znorm boolean DEFAULT true,
    metric text DEFAULT 'sqeuclidean', options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8, neighbor int)
AS 'MODULE_PATHNAME', 'timewarp_dtw_profile'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION dtw_profile(warp_series, int, float8, boolean, text, jsonb) IS
    'each window with its nearest neighbour';

CREATE FUNCTION span_plot(series warp_series, spans int4range[]) RETURNS text
AS 'MODULE_PATHNAME', 'timewarp_span_plot'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION span_plot(warp_series, int4range[]) IS
    'SVG picture of a series with spans marked';

CREATE FUNCTION warp_find(
    series warp_series, query warp_query, k int DEFAULT 1, options jsonb DEFAULT '{}')
RETURNS TABLE (first_point int, last_point int, distance float8)
AS 'MODULE_PATHNAME', 'timewarp_find'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100000 SUPPORT timewarp_array_support;
COMMENT ON FUNCTION warp_find(warp_series, warp_query, int, jsonb) IS
    'best k stretches of a series that do not overlap, under any measure';

-- The same check for namesakes as in the script of 1.1, which says why it is needed.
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
