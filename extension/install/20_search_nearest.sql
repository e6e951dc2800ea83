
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
