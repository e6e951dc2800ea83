# Two workers take jobs from a queue with SKIP LOCKED. Each must lock only the rows that it takes,
# so that the other gets the next ones.
#
# Series n is {n,n,n}, so its distance from series m is 3 * |n - m|. Job n is at 10 * n.

setup
{
  CREATE FUNCTION level(n float8) RETURNS real[] IMMUTABLE LANGUAGE sql
    AS 'SELECT ARRAY[n, n, n]::real[]';
  CREATE TABLE series AS SELECT id, level(id) AS series FROM generate_series(1, 600) id;
  CREATE TABLE jobs AS SELECT id, level(10 * id) AS series FROM generate_series(1, 50) id;
  CREATE VIEW queue AS SELECT * FROM jobs FOR UPDATE SKIP LOCKED;
  ANALYZE series, jobs;
}

teardown
{
  DROP VIEW queue;
  DROP TABLE series, jobs;
  DROP FUNCTION level;
}

session first
setup           { RESET enable_seqscan; }
step index
{
  CREATE INDEX ON series USING timewarp (series);
  CREATE INDEX ON jobs USING timewarp (series);
  SET enable_seqscan = off;
}
# Each of these three takes job 1.
step lateral
{
  BEGIN;
  SELECT j.id, n.id AS nearest
  FROM queue j, LATERAL (SELECT id FROM series s ORDER BY dtw(s.series, j.series) LIMIT 1) n LIMIT 1;
}
step subquery
{
  BEGIN;
  WITH j AS (SELECT * FROM jobs FOR UPDATE SKIP LOCKED)
  SELECT id, (SELECT id FROM series s ORDER BY dtw(s.series, j.series) LIMIT 1) AS nearest
  FROM j LIMIT 1;
}
step cursor
{
  BEGIN;
  DECLARE c CURSOR FOR
    SELECT j.id, n.id AS nearest
    FROM queue j, LATERAL (SELECT id FROM series s ORDER BY dtw(s.series, j.series) LIMIT 1) n;
  FETCH c;
}
# Jobs 20 and 21.
step nearest
{
  BEGIN;
  SELECT id FROM jobs ORDER BY dtw(series, level(201)) LIMIT 2 FOR UPDATE SKIP LOCKED;
}
# Job 19, of the three within the cutoff.
step within
{
  BEGIN;
  SELECT id FROM jobs WHERE dtw(series, level(200)) <= 30 ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED;
}
step commit     { COMMIT; }

session second
step locked     { SELECT array_agg(id ORDER BY id) AS locked FROM (SELECT id FROM jobs EXCEPT SELECT id FROM queue) j; }
# The nearest two that are not locked, though they are not the nearest two of all.
step next       { SELECT id FROM jobs ORDER BY dtw(series, level(201)) LIMIT 2 FOR UPDATE SKIP LOCKED; }

permutation lateral locked commit
permutation index lateral locked commit
permutation subquery locked commit
permutation index subquery locked commit
permutation cursor locked commit
permutation index cursor locked commit
permutation nearest locked next commit
permutation index nearest locked next commit
permutation within locked next commit
permutation index within locked next commit
