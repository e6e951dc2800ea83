"""Assertions must be on in the server, and in what we compile from its headers."""

from harness.sql import scalar
from server.backend import loaded_library


def test_the_server_and_the_library_assert(db):
    assert scalar(db, "SHOW debug_assertions") == "on"
    assert b"ExceptionalCondition" in loaded_library(db)
