"""Python's drivers, with timewarp_arrays and without, and the examples of docs/python.md."""

import asyncio
import contextlib
import re

import asyncpg
import psycopg
import psycopg2
import pytest

from harness import data
from harness.sql import load_series
from server.manual import examples

DRIVERS = ["psycopg", "psycopg in binary", "psycopg2", "asyncpg"]
# Two series, and their distance.
LISTS = {
    "floats": ([0.5, 2.5], [1.0, 2.0, 3.0], 1.5),
    "integers": ([0, 2, 5], [1, 4, 4, 7], 6),
    "wide integers": ([2**40], [2**41, 2**40], 2**40),
    "floats and integers": ([0.5, 2.5], [1, 2, 3], 1.5),
    "nested floats": ([[0.0, 1.5], [4.0, 2.0]], [[0.0, 1.0], [4.0, 2.0], [4.0, 3.0]], 1.5),
    "nested integers": ([[0, 1], [0, 1], [4, 2]], [[0, 1], [4, 3]], 1),
    "floats that a real rounds": ([0.1], [0.0], 0.10000000149011612),
}
UNDEFINED_FUNCTION = "42883"


class Client:
    """One statement a connection, written with $1, $2 and so on."""

    def __init__(self, server, database, driver):
        self.place = {"host": server.host, "port": server.port, "user": "postgres"}
        self.database = database
        self.driver = driver
        self.warnings = []

    def rows(self, statement, *parameters):
        if self.driver == "asyncpg":
            return asyncio.run(self._by_asyncpg(statement, parameters))
        named = {f"p{number}": each for number, each in enumerate(parameters, 1)}
        placeholder = r"%(p\1)b" if self.driver == "psycopg in binary" else r"%(p\1)s"
        module = psycopg2 if self.driver == "psycopg2" else psycopg
        with contextlib.closing(module.connect(**self.place, dbname=self.database)) as db:
            if module is psycopg:
                db.add_notice_handler(lambda notice: self.warnings.append(notice.message_primary))
            cursor = db.cursor()
            cursor.execute(re.sub(r"\$(\d)", placeholder, statement), named)
            self.warnings += getattr(db, "notices", [])
            return cursor.fetchall()

    async def _by_asyncpg(self, statement, parameters):
        db = await asyncpg.connect(**self.place, database=self.database)
        db.add_log_listener(lambda _, message: self.warnings.append(message.message))
        try:
            return [tuple(row) for row in await db.fetch(statement, *parameters)]
        finally:
            await db.close()

    def sqlstate(self, statement, *parameters):
        with pytest.raises((psycopg.Error, psycopg2.Error, asyncpg.PostgresError)) as caught:
            self.rows(statement, *parameters)
        return caught.value.pgcode if self.driver == "psycopg2" else caught.value.sqlstate


@pytest.fixture(scope="module")
def walks(module_db):
    made = data.random_walks(300, 16)
    load_series(module_db, "walks", made)
    module_db.execute("CREATE INDEX ON walks USING timewarp (series)")
    module_db.execute(f"ALTER DATABASE {module_db.info.dbname} SET enable_seqscan = off")
    return made


@pytest.fixture(scope="module", params=[False, True], ids=["alone", "with the companion"])
def companion(request, module_db):
    module_db.execute("DROP EXTENSION IF EXISTS timewarp_arrays")
    if request.param:
        module_db.execute("CREATE EXTENSION timewarp_arrays")
    return request.param


@pytest.fixture(params=DRIVERS)
def client(request, server, module_db):
    return Client(server, module_db.info.dbname, request.param)


def sends_float8(client):
    return client.driver in ("psycopg", "psycopg in binary")


@pytest.mark.parametrize("kind", LISTS)
def test_lists_need_no_cast_with_the_companion(companion, client, kind):
    a, b, distance = LISTS[kind]
    if not companion and sends_float8(client) and "floats" in kind:
        assert client.sqlstate("SELECT dtw($1, $2)", a, b) == UNDEFINED_FUNCTION
    else:
        assert client.rows("SELECT dtw($1, $2)", a, b) == [(distance,)]
    assert client.rows("SELECT dtw($1::real[], $2::real[])", a, b) == [(distance,)]


def test_psycopg_refuses_a_list_of_mixed_types(module_db):
    with pytest.raises(psycopg.DataError, match="mixed types"):
        module_db.execute("SELECT dtw(%s::real[], '{1}')", [[1, 2.5]])


def test_an_empty_list_is_an_empty_series(companion, client):
    assert client.rows("SELECT ged($1, $2, 2)", [], [1, 2, 3]) == [(6,)]


@pytest.mark.parametrize("driver", ["psycopg", "psycopg2"])
def test_text_of_no_declared_type_is_a_series(companion, server, module_db, driver):
    client = Client(server, module_db.info.dbname, driver)
    statement = "SELECT dtw($1, $2, options => $3), dtw($1, '{0}'::real[]), znorm($2)"
    assert client.rows(statement, "{0.1}", "{0,0}", '{"penalty": 1}') == [
        (1 + 2 * 0.10000000149011612, 0.10000000149011612, [0, 0])
    ]


def test_a_list_is_searched_for_through_the_index(companion, client, walks):
    query = "$1" if companion else "$1::real[]"
    for statement in (
        f"SELECT id, series FROM walks ORDER BY dtw(series, {query}, radius => 2) LIMIT 1",
        f"SELECT id, series FROM walks ORDER BY series <~> dtw_query({query}, 2) LIMIT 1",
        f"SELECT id, series FROM walks WHERE dtw_within(series, {query}, 0, 2)",
    ):
        [(found, series)] = client.rows(statement, walks[41].tolist())
        assert (found, series) == (42, pytest.approx(walks[41].tolist()))
        assert "walks_series_idx" in str(client.rows(f"EXPLAIN {statement}", walks[41].tolist()))


def test_a_list_that_is_no_series_is_an_error(companion, client):
    statement = "SELECT dtw($1, '{1}')" if companion else "SELECT dtw($1::real[], '{1}')"
    assert client.sqlstate(statement, [1.0, None]) == "22004"
    assert client.sqlstate(statement, [1.0, float("nan")]) == "22023"


@pytest.mark.parametrize("companion", [True], indirect=True)
def test_the_warning_about_rounding_reaches_the_client(companion, client):
    series = "$1::float8[]" if client.driver == "asyncpg" else "$1"
    client.rows(f"SELECT dtw({series}, '{{0}}')", [1.0, 61.0])
    assert client.warnings == []
    client.rows(f"SELECT dtw({series}, '{{0}}')", [1780000000.0, 1780000060.0])
    assert len(client.warnings) == 1


def test_a_parameter_that_is_also_an_array_needs_its_type(companion, server, module_db):
    client = Client(server, module_db.info.dbname, "asyncpg")
    statement = "SELECT dtw($1, $2) / cardinality($1)"
    assert client.rows(statement.replace("$1,", "$1::real[],"), [1, 3], [0]) == [(2,)]
    if companion:
        assert client.sqlstate(statement, [1, 3], [0]) == UNDEFINED_FUNCTION
    else:
        assert client.rows(statement, [1, 3], [0]) == [(2,)]


def test_the_examples_print_what_the_page_shows(server, db, monkeypatch, capsys):
    [setup] = examples("python.md")
    db.execute(setup.sql)
    for name, value in server.environment(db.info.dbname).items():
        monkeypatch.setenv(name, value)
    programs = examples("python.md", language="python")
    assert len(programs) == 5
    for program, output in programs:
        exec(program, {})
        assert capsys.readouterr().out == output
