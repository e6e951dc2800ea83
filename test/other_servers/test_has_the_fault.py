"""A server that is run for its faulty reorder queue proves nothing unless it has one."""

from server.manual import examples, run_in_psql


def test_the_reorder_queue_loses_ctids(server, db, tmp_path):
    [probe] = [each.sql for each in examples("install.md") if "USING gist" in each.sql]
    assert run_in_psql(server, db, tmp_path, probe).split()[2:] == ["(4294967295,0)"] * 3
