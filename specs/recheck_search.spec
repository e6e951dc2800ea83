# A statement that has waited for a row's lock runs its plan again for the row's new version
# (EvalPlanQual). A search in that plan must start afresh, and use the new series.
#
# Series n is {n,n,n}, so its distance from series m is 3 * |n - m|. The tables are large enough for
# the planner to choose a search.

setup
{
  CREATE FUNCTION level(n float8) RETURNS real[] IMMUTABLE LANGUAGE sql
    AS 'SELECT ARRAY[n, n, n]::real[]';
  CREATE TABLE series (id int, series real[]) PARTITION BY HASH (id);
  CREATE TABLE series_0 PARTITION OF series FOR VALUES WITH (MODULUS 2, REMAINDER 0);
  CREATE TABLE series_1 PARTITION OF series FOR VALUES WITH (MODULUS 2, REMAINDER 1);
  INSERT INTO series SELECT id, level(id) FROM generate_series(1, 600) id;
  CREATE TABLE probes AS
    SELECT id, level(10 * id) AS series, 0 AS found FROM generate_series(1, 12) id;
  ANALYZE series, probes;
}

teardown
{
  DROP TABLE series, probes;
  DROP FUNCTION level;
}

session writer
setup           { BEGIN; }
step touch      { UPDATE probes SET found = -1; }
step move       { UPDATE probes SET series = level(700 - 50 * id) WHERE id IN (1, 3, 4); }
step commit     { COMMIT; }

session searcher
setup           { RESET enable_seqscan; }
step index      { CREATE INDEX ON series USING timewarp (series); SET enable_seqscan = off; }
# Rows 1 to 10, whichever rows were waited for.
step flag
{
  UPDATE probes SET found = (id IN (SELECT id FROM series
                                    ORDER BY dtw(series, (SELECT level(1))) LIMIT 10))::int;
}
# Rows 1 to 10 stay.
step keep
{
  DELETE FROM probes
  WHERE id NOT IN (SELECT id FROM series ORDER BY dtw(series, level(1)) LIMIT 10);
}
# 10 * id, but 600, 550 and 500 for the rows that have moved.
step nearest
{
  UPDATE probes p SET found = (SELECT id FROM series s ORDER BY dtw(s.series, p.series) LIMIT 1);
}
# Three, but none for row 1, which has moved to 650.
step count
{
  UPDATE probes p SET found = (SELECT count(*) FROM series s WHERE dtw(s.series, p.series) <= 3);
}
# Row 1 no longer has a match, and stays.
step matched
{
  DELETE FROM probes p
  WHERE EXISTS (SELECT FROM series s WHERE dtw(s.series, p.series) <= 3 OFFSET 0);
}
# The new version of a row, with the nearest to its new series.
step lock
{
  SELECT p.id, p.series, (SELECT id FROM series s ORDER BY dtw(s.series, p.series) LIMIT 1)
  FROM probes p WHERE p.id <= 5 FOR UPDATE;
}
step check      { SELECT array_agg(id ORDER BY id) AS ids, array_agg(found ORDER BY id) AS found FROM probes; }

permutation touch flag commit check
permutation index touch flag commit check
permutation touch keep commit check
permutation index touch keep commit check
permutation move nearest commit check
permutation index move nearest commit check
permutation move count commit check
permutation index move count commit check
permutation move matched commit check
permutation index move matched commit check
permutation move lock commit
permutation index move lock commit
