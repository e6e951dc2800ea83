\echo Use "ALTER EXTENSION timewarp UPDATE TO '1.1'" to load this file. \quit

-- A new installation runs the 1.0 script and then this one.
