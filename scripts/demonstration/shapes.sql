-- 3,000 noisy series of 128 points. Each has one bump of its label's shape, which starts at a random
-- place and has a random width.
DO $$ BEGIN PERFORM setseed(0.5); END $$;

CREATE TABLE shapes AS
WITH bumps AS MATERIALIZED (
    SELECT id, (ARRAY['plateau', 'rise', 'fall'])[1 + id % 3] AS label,
           16 + 16 * random() AS start, 32 + 48 * random() AS width
    FROM generate_series(1, 3000) id)
SELECT id, label,
       ARRAY(SELECT random() + 4 * CASE WHEN along NOT BETWEEN 0 AND 1 THEN 0
                                        WHEN label = 'rise' THEN along
                                        WHEN label = 'fall' THEN 1 - along
                                        ELSE 1 END
             FROM generate_series(1, 128) t, LATERAL (SELECT (t - start) / width AS along) bump
             ORDER BY t)::real[] AS series
FROM bumps;

ANALYZE shapes;
