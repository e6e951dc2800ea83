-- What a user of any release has stored, on top of the tables walks, tracks and recordings.

ALTER TABLE walks
    ADD from_flat float8 GENERATED ALWAYS AS (dtw(series, '{0}')) STORED,
    ADD normal real[] GENERATED ALWAYS AS (znorm(series[1:8])) STORED,
    ADD as_query warp_query GENERATED ALWAYS AS (dtw_query(series, 3)) STORED,
    ADD by_default warp_query DEFAULT ged_query('{0.1,3e38}', -0.3, 2, 'l2'),
    ADD CHECK (dtw_within(series, '{0}', 1000));

CREATE INDEX plain ON walks USING timewarp (series);
CREATE INDEX partial ON walks USING timewarp (normal) WHERE id % 2 = 0;
CREATE INDEX expression ON walks USING timewarp (znorm(series[5:]));
CREATE INDEX by_distance ON walks (ged(series, '{1,2}', 0.5));
CREATE INDEX coordinates ON tracks USING timewarp (series);
CREATE INDEX long_rows ON recordings USING timewarp (series);

-- Entries from inserts as well as from a build, and slots that VACUUM has freed
INSERT INTO walks (id, series) SELECT id + 1000, series[3:] FROM walks WHERE id <= 150;
INSERT INTO walks (id, series) VALUES (2000, NULL);
INSERT INTO recordings (id, series) VALUES (2000, '{}');
DELETE FROM walks WHERE id % 7 = 0;
VACUUM walks;

CREATE TABLE queries (id int, query warp_query);
INSERT INTO queries VALUES
    (1, dtw_query('{1,0,-1,0.1}')),
    (2, dtw_query('{1,-0,1e-45,3e38}', 3, 'l2', '{"penalty": 0.1, "diagonal_weight": 2}')),
    (3, ged_query('{1,2}', -0.5, 0, 'polyhedral', '{"facets": [[1], [-2]], "gap_slope": [0.5]}')),
    (4, 'v1 dtw diagonal_weight=2 query={1,4,4,7}'),
    (5, ged_query('{}', 0.25, metric => 'sqeuclidean')),
    -- Compressed, and out of line
    (6, dtw_query(array_fill(1, '{5000}'), 0)),
    (7, dtw_query((SELECT series FROM recordings WHERE id = 1), 0, 'linf'));

CREATE VIEW nearest AS
SELECT id, dtw(series, '{1,0,-1,0}', radius => 3) FROM walks ORDER BY 2, 1 LIMIT 10;

CREATE VIEW nearest_to_each AS
SELECT q.id AS query_id, n.*
FROM queries q, LATERAL (SELECT series <~> query AS distance FROM walks ORDER BY 1 LIMIT 3) n
WHERE q.id <= 5;

CREATE VIEW pairs AS
SELECT a.id AS a, b.id AS b
FROM walks a JOIN walks b ON a.id <> b.id AND ged_within(a.series, b.series, 0.5, 6, 3)
WHERE a.id <= 20;

CREATE MATERIALIZED VIEW neighbors AS
SELECT warp_nearest(id, series, dtw_query('{1,2}'), 3) AS by_number,
       warp_nearest(id::text, series, ged_query('{1,2}', 1), 3) AS by_text,
       warp_nearest(md5(id::text)::uuid, series, dtw_query('{1,2}'), 3) AS by_uuid,
       dtw_barycenter(series, 3) FILTER (WHERE id <= 10) AS average
FROM walks;

ANALYZE;
