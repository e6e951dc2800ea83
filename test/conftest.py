"""Fixtures for the tests that need a live server."""

import contextlib
import itertools
import os

import pytest

from harness.data import MissingDataError
from harness.installation import Installation

SETTINGS = {"jit": "off", "statement_timeout": "5min"}
database_numbers = itertools.count()


@pytest.fixture(scope="session")
def installation():
    with Installation() as made:
        yield made


@pytest.fixture(scope="session")
def need_extension(installation):
    """need_extension(name) skips the test, and says so, if the server lacks that extension."""

    def need(name):
        if not installation.has_extension(name):
            pytest.skip(f"the server has no {name}; TIMEWARP_EXTENSIONS can name a staged one")

    return need


@pytest.fixture(scope="session")
def server(installation):
    """Shared by all tests. To stop one or to change its settings, use new_server."""
    shared = installation.server(SETTINGS)
    yield shared
    assert not shared.crashed(), shared.log()


@pytest.fixture
def new_server(installation):
    """new_server(settings=None, standby_of=None) starts a server that lasts for one test."""
    servers = []

    def start(settings=None, *, standby_of=None):
        servers.append(installation.server(SETTINGS | (settings or {}), standby_of=standby_of))
        return servers[-1]

    yield start
    for each in reversed(servers):
        each.remove()
    for each in servers:
        assert not each.crashed(), each.log()


@contextlib.contextmanager
def fresh_database(server):
    name = f"test_{next(database_numbers)}"
    with server.connect() as admin:
        admin.execute(f"CREATE DATABASE {name}")
    with contextlib.closing(server.connect(name)) as connection:
        yield connection
    with server.connect() as admin:
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def db(server):
    """A connection to a fresh database that has the extension."""
    with fresh_database(server) as connection:
        yield connection


@pytest.fixture(scope="module")
def module_db(server):
    """The same, but shared by a file's tests. It is quicker for many small ones."""
    with fresh_database(server) as connection:
        yield connection


@pytest.fixture
def connect(server, db):
    """connect(user="postgres") opens another connection to the database of `db`."""
    name = db.info.dbname
    with contextlib.ExitStack() as stack:
        yield lambda user="postgres": stack.enter_context(
            contextlib.closing(server.connect(name, user))
        )


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item, call):
    report = (yield).get_result()
    lacks_data = call.excinfo and call.excinfo.errisinstance(MissingDataError)
    if lacks_data and not os.environ.get("TIMEWARP_REQUIRE_DATA"):
        report.outcome = "skipped"
        report.longrepr = (str(item.path), item.location[1], str(call.excinfo.value))
