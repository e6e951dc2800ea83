-- znorm uses the population deviation
SELECT znorm('{1,3,1,3}'), znorm('{2,4,4,4,5,5,7,9}');

-- A constant becomes zeros, however it rounds
SELECT znorm('{7,7,7,7}'), znorm('{5}'), znorm('{0.1,0.1,0.1}'), znorm('{3e38,3e38,3e38}');
SELECT dtw(znorm('{7,7,7,7}'), znorm('{1,3,1,3}'));

-- Each coordinate on its own, and the shape stays
SELECT znorm('{{1,10,5},{3,-10,5}}'), znorm('{{1},{3}}'), znorm('[5:6]={1,3}');

-- Neither a large offset nor an extreme scale loses the shape
SELECT znorm('{16777214,16777216}'), znorm('{-3e38,3e38}'), znorm('{0,1e-45}');

SELECT znorm('{}'), znorm(NULL) IS NULL AS null_gives_null;

SELECT znorm('{1,NaN}');
SELECT znorm('{{1,2},{NULL,4}}');
SELECT znorm('{{{1}}}');
