\echo Use "CREATE EXTENSION timewarp_arrays CASCADE" to load this file. \quit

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

-- Another user may own the schema, so nothing below is looked up in it, and timewarp's own objects
-- are found by their membership.
DO $script$
DECLARE
    -- The list is fixed, so that this script makes the same objects beside any later timewarp.
    names CONSTANT pg_catalog.name[] := '{
        dtw, dtw_path, dtw_stats, dtw_within, dtw_query, dtw_plot, dtw_find, dtw_find_windows,
        ged, ged_path, ged_stats, ged_within, ged_query, ged_plot, frechet, frechet_query,
        erp, erp_query, edr, edr_query, lcss, lcss_query, msm, msm_query, twe, twe_query,
        znorm, series_derivative, warp_distance, warp_path, warp_plot,
        warp_nearest, warp_nearest_add_bigint, warp_nearest_add_text, warp_nearest_add_uuid,
        dtw_barycenter, dtw_barycenter_step}';
    here CONSTANT pg_catalog.text := pg_catalog.quote_ident(pg_catalog.current_schema());
    old_path CONSTANT pg_catalog.text := pg_catalog.current_setting('search_path');
    base pg_catalog.pg_extension;
    original pg_catalog.record;
    home pg_catalog.text;
    series pg_catalog.text;
    number pg_catalog.text;
    choice pg_catalog.text[];
    arguments pg_catalog.text;
    signature pg_catalog.text;
BEGIN
    PERFORM pg_catalog.set_config('search_path', 'pg_catalog, pg_temp', true);
    SELECT * INTO STRICT base FROM pg_extension WHERE extname = 'timewarp';
    IF base.extversion = '1.0' THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = 'timewarp_arrays needs timewarp 1.1 or later',
            HINT = 'Run ALTER EXTENSION timewarp UPDATE first.';
    END IF;
    home := base.extnamespace::regnamespace;
    series := here || '.warp_series';

    FOREACH number IN ARRAY '{float8, numeric, bigint, int, smallint}'::text[] LOOP
        EXECUTE format($$
            CREATE FUNCTION %1$s.warp_series_of(%2$s[]) RETURNS %3$s
            AS 'MODULE_PATHNAME', 'timewarp_round_to_real'
            LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
            CREATE CAST (%2$s[] AS %3$s) WITH FUNCTION %1$s.warp_series_of(%2$s[]) AS IMPLICIT;
            COMMENT ON FUNCTION %1$s.warp_series_of(%2$s[]) IS 'round to warp_series';
            COMMENT ON CAST (%2$s[] AS %3$s) IS 'the nearest real of each value'
            $$, here, number, series);
    END LOOP;

    -- Each overload runs its original's code. A function of two series gets three, since beside a
    -- real[] the server would otherwise round the other by its own cast, which never warns.
    FOR original IN
        SELECT p.*, a.*, p.oid::regprocedure AS id,
               string_to_array(pg_get_function_arguments(p.oid), 'real[]') AS declared,
               string_to_array(pg_get_function_identity_arguments(p.oid), 'real[]') AS named
        FROM pg_proc p
        JOIN pg_depend d ON d.classid = 'pg_proc'::regclass AND d.objid = p.oid
                        AND d.deptype = 'e' AND d.refobjid = base.oid
        LEFT JOIN pg_aggregate a ON a.aggfnoid = p.oid
        WHERE p.proname = ANY (names) ORDER BY p.prokind DESC, p.oid
    LOOP
        FOREACH choice SLICE 1 IN ARRAY CASE cardinality(original.declared)
            WHEN 2 THEN ARRAY[[series, NULL]]
            ELSE ARRAY[[series, series], [series, 'real[]'], ['real[]', series]] END
        LOOP
            arguments := concat(original.declared[1], choice[1], original.declared[2], choice[2],
                                original.declared[3]);
            signature := concat(original.named[1], choice[1], original.named[2], choice[2],
                                original.named[3]);
            IF original.prokind = 'a' THEN
                EXECUTE format(
                    'CREATE AGGREGATE %s.%I(%s) (SFUNC = %s.%I, STYPE = internal, SSPACE = %s, '
                    'FINALFUNC = %s, COMBINEFUNC = %s, SERIALFUNC = %s, DESERIALFUNC = %s, '
                    'PARALLEL = SAFE)',
                    here, original.proname, arguments, here,
                    (SELECT proname FROM pg_proc WHERE oid = original.aggtransfn),
                    original.aggtransspace, original.aggfinalfn, original.aggcombinefn,
                    original.aggserialfn, original.aggdeserialfn);
            ELSE
                EXECUTE format(
                    'CREATE FUNCTION %s.%I(%s) RETURNS %s AS %L, %L '
                    'LANGUAGE C IMMUTABLE %s PARALLEL SAFE COST %s %s',
                    here, original.proname, arguments, pg_get_function_result(original.id),
                    original.probin, original.prosrc, CASE WHEN original.proisstrict THEN 'STRICT' END,
                    original.procost,
                    CASE WHEN original.proisstrict THEN format('SUPPORT %s.timewarp_array_support', here) END);
            END IF;
            EXECUTE format('COMMENT ON ROUTINE %s.%I(%s) IS %L', here, original.proname, signature,
                           obj_description(original.id, 'pg_proc'));
        END LOOP;
    END LOOP;

    -- The operators on anyarray are how an index scan shows a call on a column of another type.
    EXECUTE format($$
        CREATE OPERATOR %1$s.<~> (
            LEFTARG = %3$s, RIGHTARG = %2$s.warp_query, FUNCTION = %1$s.warp_distance);
        COMMENT ON OPERATOR %1$s.<~> (%3$s, %2$s.warp_query) IS 'distance from a series to a query';

        CREATE FUNCTION %1$s.timewarp_array_distance(anyarray, %2$s.warp_query) RETURNS float8
        AS 'MODULE_PATHNAME', 'timewarp_array_distance'
        LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
        CREATE FUNCTION %1$s.timewarp_array_distance(anyarray, %2$s.timewarp_key) RETURNS float8
        AS 'MODULE_PATHNAME', 'timewarp_key_distance'
        LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
        CREATE FUNCTION %1$s.timewarp_array_within(anyarray, %2$s.timewarp_key) RETURNS boolean
        AS 'MODULE_PATHNAME', 'timewarp_key_within'
        LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200;

        CREATE OPERATOR %1$s.<~~~> (
            LEFTARG = anyarray, RIGHTARG = %2$s.warp_query, FUNCTION = %1$s.timewarp_array_distance);
        CREATE OPERATOR %1$s.<~~~> (
            LEFTARG = anyarray, RIGHTARG = %2$s.timewarp_key, FUNCTION = %1$s.timewarp_array_distance);
        CREATE OPERATOR %1$s.<~~~ (
            LEFTARG = anyarray, RIGHTARG = %2$s.timewarp_key, FUNCTION = %1$s.timewarp_array_within);

        CREATE OPERATOR CLASS %1$s.timewarp_array_ops DEFAULT FOR TYPE anyarray USING timewarp AS
            OPERATOR 1 %1$s.<~~~> (anyarray, %2$s.warp_query) FOR ORDER BY float_ops,
            OPERATOR 2 %1$s.<~~~> (anyarray, %2$s.timewarp_key) FOR ORDER BY float_ops,
            OPERATOR 3 %1$s.<~~~ (anyarray, %2$s.timewarp_key);

        COMMENT ON FUNCTION %1$s.timewarp_array_distance(anyarray, %2$s.warp_query)
            IS 'implementation of the <~~~> operator';
        COMMENT ON FUNCTION %1$s.timewarp_array_distance(anyarray, %2$s.timewarp_key)
            IS 'implementation of the <~~~> operator';
        COMMENT ON FUNCTION %1$s.timewarp_array_within(anyarray, %2$s.timewarp_key)
            IS 'implementation of the <~~~ operator';
        COMMENT ON OPERATOR %1$s.<~~~> (anyarray, %2$s.warp_query) IS '<~>, as an index scan shows it';
        COMMENT ON OPERATOR %1$s.<~~~> (anyarray, %2$s.timewarp_key)
            IS 'dtw or ged, as an index scan shows it';
        COMMENT ON OPERATOR %1$s.<~~~ (anyarray, %2$s.timewarp_key)
            IS 'dtw_within or ged_within, as an index scan shows it';
        COMMENT ON OPERATOR CLASS %1$s.timewarp_array_ops USING timewarp
            IS 'series of any number type';
        COMMENT ON OPERATOR FAMILY %1$s.timewarp_array_ops USING timewarp
            IS 'series of any number type'
        $$, here, home, series);

    PERFORM set_config('search_path', old_path, true);
END
$script$;

CREATE FUNCTION znorm(series float8[]) RETURNS real[]
AS 'MODULE_PATHNAME', 'timewarp_znorm_float8' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION znorm(float8[]) IS
    'series with each coordinate brought to mean 0 and deviation 1, and then rounded';
