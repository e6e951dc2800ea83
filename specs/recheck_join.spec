# After a wait for a row's lock, EvalPlanQual joins the row's new version with the rows that its old
# version was joined with. The pair stays only if it still passes the cutoff.
#
# Series n is {n,n,n}, so its distance from series m is 3 * |n - m|. Probe n is at 10 * n.

setup
{
  CREATE FUNCTION level(n float8) RETURNS real[] IMMUTABLE LANGUAGE sql
    AS 'SELECT ARRAY[n, n, n]::real[]';
  CREATE TABLE whole AS
    SELECT id, level(id) AS series, 0 AS found FROM generate_series(1, 600) id;
  CREATE TABLE parts (LIKE whole) PARTITION BY HASH (id);
  CREATE TABLE parts_0 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 0);
  CREATE TABLE parts_1 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 1);
  INSERT INTO parts TABLE whole;
  CREATE TABLE probes AS
    SELECT id, level(10 * id) AS series, 0 AS found FROM generate_series(1, 5) id;
  ANALYZE whole, parts, probes;
}

teardown
{
  DROP TABLE whole, parts, probes;
  DROP FUNCTION level;
}

session writer
setup           { BEGIN; }
# Row 10 stays within the cutoff of its probe, row 20 leaves it, and row 30 goes.
step move_rows
{
  UPDATE whole SET series = level(CASE id WHEN 10 THEN 10.25 ELSE 900 END) WHERE id IN (10, 20);
  UPDATE parts SET series = level(CASE id WHEN 10 THEN 10.25 ELSE 900 END) WHERE id IN (10, 20);
  DELETE FROM whole WHERE id = 30;
  DELETE FROM parts WHERE id = 30;
}
# Probe 1 stays within the cutoff of its row, and probe 2 leaves it.
step move_probes
{
  UPDATE probes SET series = level(CASE id WHEN 1 THEN 10.25 ELSE 900 END) WHERE id <= 2;
}
step commit     { COMMIT; }

session searcher
setup           { RESET enable_seqscan; }
step index
{
  CREATE INDEX ON whole USING timewarp (series);
  CREATE INDEX ON parts USING timewarp (series);
  SET enable_seqscan = off;
}
# Each of these has rows 10, 40 and 50.
step update_whole
{
  WITH changed AS (UPDATE whole s SET found = p.id FROM probes p
                   WHERE dtw(s.series, p.series) <= 1 RETURNING s.*)
  SELECT * FROM changed ORDER BY id;
}
step delete_parts
{
  WITH gone AS (DELETE FROM parts s USING probes p
                WHERE dtw(s.series, p.series) <= 1 RETURNING s.id, p.id AS probe)
  SELECT * FROM gone ORDER BY id;
}
step lock_pairs
{
  SELECT s.id, p.id AS probe, dtw(s.series, p.series)
  FROM probes p JOIN parts s ON dtw(s.series, p.series) <= 1 ORDER BY s.id FOR UPDATE OF s;
}
# Rows 9, 10 and 11, with the new distance of row 10. Row 20 was within the cutoff, and is no longer.
step lock_within
{
  SELECT id, dtw(series, level(10)) FROM whole
  WHERE dtw(series, level(10)) <= 30 AND id IN (9, 10, 11, 20) ORDER BY id FOR UPDATE;
}
# Probes 1, 3, 4 and 5.
step update_probes
{
  WITH changed AS (UPDATE probes p SET found = s.id FROM parts s
                   WHERE dtw(s.series, p.series) <= 1 RETURNING p.*)
  SELECT * FROM changed ORDER BY id;
}
# A subquery in FROM is not run again. Probe 2 keeps the row that was nearest to its old series.
step update_lateral
{
  WITH changed AS (
    UPDATE probes p SET found = n.id
    FROM probes o, LATERAL (SELECT id FROM parts s ORDER BY dtw(s.series, o.series) LIMIT 1) n
    WHERE o.id = p.id RETURNING p.*)
  SELECT * FROM changed ORDER BY id;
}
step lock_lateral
{
  SELECT p.id, p.series, n.id AS nearest
  FROM probes p, LATERAL (SELECT id FROM whole s ORDER BY dtw(s.series, p.series) LIMIT 1) n
  ORDER BY p.id FOR UPDATE OF p;
}

permutation move_rows update_whole commit
permutation index move_rows update_whole commit
permutation move_rows delete_parts commit
permutation index move_rows delete_parts commit
permutation move_rows lock_pairs commit
permutation index move_rows lock_pairs commit
permutation move_rows lock_within commit
permutation index move_rows lock_within commit
permutation move_probes update_probes commit
permutation index move_probes update_probes commit
permutation move_probes update_lateral commit
permutation index move_probes update_lateral commit
permutation move_probes lock_lateral commit
permutation index move_probes lock_lateral commit
