\pset null NULL

-- Series of one point, so that a distance is a difference
CREATE TABLE points AS
SELECT id::int, CASE WHEN x = -1 THEN '{}' WHEN x IS NOT NULL THEN ARRAY[x] END::real[] AS series
FROM unnest('{0,1,1,3,10,11,13,30,NULL,-1}'::int[]) WITH ORDINALITY _ (x, id);
CREATE VIEW items AS SELECT id, series, dtw_query(series) AS item FROM points;

SELECT series, warp_kmedoids(item, 3) OVER () AS medoids, warp_dbscan(item, 2, 3) OVER () AS dbscan,
       warp_linkage(item, 2, 'single') OVER () AS single, warp_linkage(item, 4, 'Complete') OVER () AS complete,
       warp_linkage(item, 3) OVER () AS average, warp_kmedoids(item, 99) OVER () AS each_alone,
       round(warp_silhouette(item, (id - 1) / 4 + (id = 8)::int) OVER ()::numeric, 4) AS silhouette
FROM items ORDER BY id;
SELECT warp_medoid(item), warp_medoid(item) FILTER (WHERE id > 8) AS no_series FROM items;
SELECT warp_medoid(frechet_query(series)) FROM unnest(ARRAY['{{0,0},{1,1}}', '{{0,1}}', '{{9,9}}']) _ (text), CAST(text AS real[]) series;

-- Partitions are apart, and the order and the frame do not matter.
SELECT id, warp_kmedoids(item, 1 + id % 2) OVER (PARTITION BY id % 2 ORDER BY id DESC ROWS CURRENT ROW) FROM items ORDER BY id;

-- One row, one cluster, a NULL argument, and equal series in two clusters
SELECT warp_kmedoids(item, 2) OVER (), warp_dbscan(item, 1, 1) OVER (), warp_dbscan(item, 1, 2) OVER () AS noise,
       warp_linkage(item, 2) OVER (), warp_silhouette(item, 7) OVER (), warp_kmedoids(item, NULL) OVER () AS no_k
FROM items WHERE id = 1;
SELECT id, warp_silhouette(item, nullif(id, 4) % 2 - 5) OVER () FROM items WHERE id <= 4;

-- A border row joins its nearest core row, and on a tie the one with the lesser values.
SELECT border, warp_dbscan FROM unnest('{4.5,5,5.5}'::real[]) border,
LATERAL (SELECT x, warp_dbscan(dtw_query(ARRAY[x]), 3.5, 5) OVER () FROM unnest('{-1,-1,0,0,2,8,10,11,11}'::real[] || border) x) _
WHERE x = border;

-- Under a step pattern that limits the slope, series of very different lengths are at Infinity.
CREATE VIEW uneven AS
SELECT n, dtw_query(array_fill(n, ARRAY[n]), options => '{"step_pattern": "symmetricP1"}') AS item FROM unnest('{3,4,30,33,300}'::int[]) n;
SELECT n, warp_dbscan(item, 1e6, 2) OVER (), warp_dbscan(item, 'Infinity', 5) OVER () AS everything,
       warp_linkage(item, 3, 'single') OVER () AS single, warp_linkage(item, 3) OVER () AS average,
       warp_linkage(item, 2, 'complete') OVER () AS complete
FROM uneven;
SELECT warp_kmedoids(item, 2) OVER () FROM uneven;
SELECT warp_silhouette(item, n % 2) OVER () FROM uneven;
SELECT warp_medoid(item) FROM uneven;

-- Bad arguments
SELECT warp_kmedoids(item, 0) OVER () FROM items;
SELECT warp_kmedoids(item, id) OVER () FROM items;
SELECT warp_dbscan(item, 'NaN', 2) OVER () FROM items;
SELECT warp_dbscan(item, 1, 0) OVER () FROM items;
SELECT warp_linkage(item, 2, 'ward') OVER () FROM items;
SELECT warp_linkage(dtw_query(series, id), 2) OVER () FROM items;
SELECT warp_medoid(CASE WHEN id = 1 THEN erp_query(series) ELSE item END) FROM items;
SELECT warp_kmedoids(dtw_query(series, options => '{"step_pattern": "asymmetric"}'), 2) OVER () FROM items;
SELECT warp_medoid(dtw_query(series, options => '{"relax": [1, 0, 0, 0]}')) FROM items;
SELECT warp_kmedoids(ged_query(series, -1), 2) OVER () FROM items;
SELECT warp_dbscan(dtw_query(text::real[]), 1, 1) OVER () FROM unnest(ARRAY['{1}', '{{1,2}}']) text;
SELECT warp_kmedoids(item, 2) FROM items;

DROP VIEW items, uneven;
DROP TABLE points;
