-- What a user of 1.1 has stored besides, with the companion extension.

CREATE EXTENSION timewarp_arrays;

INSERT INTO queries VALUES
    (8, frechet_query('{1,0,-1}', 2)),
    (9, erp_query('{1,0,-1}', 0.1, metric => 'l2', options => '{"normalize": true}')),
    (10, edr_query('{1,0,-1}', 0.3)),
    (11, lcss_query('{1,0,-1}', 0.3, 4)),
    (12, msm_query('{1,0,-1}', 0.7)),
    (13, twe_query('{1,0,-1}', 0.01, 0.5)),
    (14, dtw_query('{1,0,-1}', options => '{"step_pattern": "symmetricP05"}')),
    (15, dtw_query('{1,0,-1}', metric => 'cosine', options => '{"max_slope": 2}')),
    (16, dtw_query(ARRAY[0.1, 2, 3]::numeric[], options => '{"relax": 1}'));

CREATE TABLE other_types AS
SELECT id, series::float8[] AS doubles, series::int[] AS integers FROM walks WHERE id <= 400;
ALTER TABLE other_types
    ADD from_flat float8 GENERATED ALWAYS AS (dtw(doubles, ARRAY[0])) STORED,
    ADD CHECK (dtw_within(integers, doubles, 1000));

CREATE INDEX of_doubles ON other_types USING timewarp (doubles);
CREATE INDEX of_integers ON other_types USING timewarp (integers);
CREATE INDEX of_normal_doubles ON other_types USING timewarp (znorm(doubles));
CREATE INDEX of_slopes ON walks USING timewarp (series_derivative(series));

CREATE VIEW nearest_doubles AS
SELECT id, dtw(doubles, ARRAY[1, 0, -1], 3) FROM other_types ORDER BY 2, 1 LIMIT 10;

CREATE VIEW nearest_integers AS
SELECT id, integers <~> msm_query(ARRAY[1.5, 0]) AS distance FROM other_types ORDER BY 2, 1 LIMIT 10;

CREATE MATERIALIZED VIEW clusters AS
SELECT dtw_kmeans(doubles, 3, 2) AS found, warp_nearest(id, integers, twe_query('{1}'), 3) AS near
FROM other_types;

ANALYZE;
