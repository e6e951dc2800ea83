"""dtw_kmeans, dtw_barycenter and series_plot on groups of some size."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from psycopg import errors

from harness import ROOT, data
from harness.installation import Installation
from harness.released import RELEASES
from harness.sql import load_series, scalar
from server.manual import examples, run_in_psql
from server.test_aggregates import PLANS, run_under
from server.test_resources import CANCEL_SECONDS, cancel_after

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def walks(module_db):
    module_db.execute("""
        CREATE TABLE walks (id bigint, label text, series real[]) PARTITION BY HASH (id);
        CREATE TABLE walks_0 PARTITION OF walks FOR VALUES WITH (MODULUS 2, REMAINDER 0);
        CREATE TABLE walks_1 PARTITION OF walks FOR VALUES WITH (MODULUS 2, REMAINDER 1)""")
    rows = [walk[: 20 + k % 5] for k, walk in enumerate(data.random_walks(3000, 24))]
    load_series(module_db, "walks", rows, (str(k % 30) for k in range(3000)))
    load_series(module_db, "many", data.random_walks(6000, 128))
    return module_db


@pytest.fixture
def session(walks):
    yield walks
    walks.execute("RESET ALL")


def test_sizes_and_inertia_are_those_of_plain_sql(session):
    session.execute("""
        CREATE TEMP TABLE model AS
        SELECT * FROM unnest((SELECT dtw_kmeans(series, 7, 3) FROM walks));
        SET timewarp.enable_nodes = off""")
    found = session.execute("""
        SELECT cluster, count(*), sum(distance) FROM walks, LATERAL (
            SELECT cluster, dtw(series, center, 3, 'sqeuclidean', method => 'textbook') AS distance
            FROM model ORDER BY 2, 1 LIMIT 1) nearest
        GROUP BY 1 ORDER BY 2 DESC, 1""").fetchall()
    assert len(found) == 7
    assert session.execute("SELECT cluster, size, inertia FROM model").fetchall() == [
        (cluster, size, pytest.approx(inertia, rel=1e-12)) for cluster, size, inertia in found
    ]


@pytest.mark.parametrize("call", ["dtw_kmeans(series, 4, 2)::text", "series_plot(series, label)"])
def test_no_plan_or_order_changes_a_bit(session, call):
    query = f"SELECT id < 1000, {call} FROM walks GROUP BY 1"
    first, *others = (run_under(session, plan, query) for plan in PLANS)
    assert len(first) == 2
    assert all(other == first for other in others)
    ordered = query.replace(")", " ORDER BY md5(id::text))", 1)
    assert sorted(session.execute(ordered).fetchall()) == first


LONG_CALLS = ["dtw_kmeans(series, 1000)", "dtw_kmeans(series, 5)", "dtw_barycenter(series)"]


@pytest.mark.parametrize("call", LONG_CALLS)
def test_a_cancel_is_prompt(session, call):
    assert cancel_after(session, f"SELECT {call} FROM many", 0.2) < CANCEL_SECONDS


@pytest.mark.parametrize(
    ("call", "stages"),
    [
        ("dtw_kmeans(series, 3, 4)", ["choosing the first centers", "clustering"]),
        ("dtw_barycenter(series, 4)", ["finding the medoid", "averaging"]),
    ],
)
def test_progress_notices_and_memory(session, call, stages):
    query = f"SELECT {call}::text FROM many WHERE id <= 1500"
    notices = []

    def note(notice):
        notices.append(re.fullmatch(r"timewarp: (.*), \d+% done", notice.message_primary)[1])

    session.add_notice_handler(note)
    expected = scalar(session, query)
    assert notices == []
    # The rows take most of it, which leaves the medoid only its slower way.
    session.execute("SET timewarp.progress_interval = '1ms'; SET timewarp.max_memory = '1600kB'")
    assert scalar(session, query) == expected
    session.remove_notice_handler(note)
    assert list(dict.fromkeys(notices)) == stages
    session.execute("SET timewarp.max_memory = '700kB'")
    with pytest.raises(errors.ConfigurationLimitExceeded):
        scalar(session, query)


def groups_to_average():
    generator = np.random.default_rng(0)
    walks = data.random_walks(100, 10)
    yield walks
    yield [*walks[:40], np.full(10, 500)]
    yield [walk[: generator.integers(1, 11)] for walk in walks[:40]]
    yield generator.integers(-1, 2, (100, 5)) * np.float32(-1)
    yield [generator.standard_normal((generator.integers(4, 8), 3)) for _ in range(20)]
    yield walks[:30] * 10.0 ** generator.integers(-40, 37, (30, 1))


def test_barycenter_keeps_the_bits_of_the_release(db):
    query = """
        SELECT array_send(dtw_barycenter(series, radius))
        FROM groups, unnest('{0,2,Infinity}'::float8[]) radius
        GROUP BY label, radius ORDER BY label, radius"""
    install = RELEASES["1.0"].install_unoptimised
    with Installation(install) as installation, installation.server().connect() as before:
        for label, rows in enumerate(groups_to_average()):
            for side in (before, db):
                load_series(side, "groups", rows, [str(label)] * len(rows))
        expected = before.execute(query).fetchall()
    assert db.execute(query).fetchall() == expected


def panels(picture):
    """The label, the count and the paths of each."""
    return [
        (
            panel.findtext(f"{SVG}text[@class='label']"),
            panel.findtext(f"{SVG}text[@class='count']"),
            [path.get("d") for path in panel.iterfind(f"{SVG}g/{SVG}path")],
        )
        for panel in ElementTree.fromstring(picture).iterfind(f"{SVG}g")
    ]


def test_each_series_is_in_the_panel_of_its_label(session):
    rows = "VALUES ('{0,1,4}', 'up'), ('{4,3,0}', 'down'), ('{4,1,0}', 'down')"
    picture = scalar(session, f"SELECT series_plot(s::real[], label) FROM ({rows}) _ (s, label)")
    heights = {
        label: [[float(y) for y in re.findall(r" ([\d.]+)", path)] for path in paths]
        for label, _, paths in panels(picture)
    }
    [[zero, _, four]] = heights["up"]
    assert four < zero
    values = sorted(
        [round(4 * (y - zero) / (four - zero), 1) for y in line] for line in heights["down"]
    )
    assert values == [[4, 1, 0], [4, 3, 0]]


def test_a_picture_of_many_rows_is_small_and_counts_them(session):
    session.execute("SET timewarp.max_memory = '2MB'")
    picture = scalar(
        session, "SELECT series_plot(series, label) FROM walks, generate_series(1, 30)"
    )
    assert len(picture) < 1_000_000
    assert [(label, count, len(paths)) for label, count, paths in panels(picture)] == [
        (str(label), "1500 of 3000", 50) for label in range(24)
    ]
    assert "<title>36000 of 90000 series</title>" in picture
    assert "leaves out 18000 series" in picture


def caption(db, label):
    picture = scalar(db, f"SELECT series_plot('{{1,2}}', {label})")
    picture = picture.decode() if isinstance(picture, bytes) else picture
    assert picture.isascii()
    [(text, _, _)] = panels(picture)
    return text


def test_a_label_stays_text(session):
    markup = '</text><script>alert("1")</script> &amp; ]]> <!--'
    assert caption(session, f"'{markup}'") == markup
    assert caption(session, r"E'a\001\tb\uFFFF é 心 😀'") == "a\ufffd b\ufffd é 心 😀"
    assert re.fullmatch("x{50,150}…", caption(session, "repeat('x', 1000000)"))


@pytest.mark.parametrize(
    ("encoding", "shown"), [("LATIN1", "Ã©é<"), ("WIN1251", "Г©й<"), ("SQL_ASCII", "é\ufffd<")]
)
def test_a_label_in_another_encoding(db, server, encoding, shown):
    db.execute(f"CREATE DATABASE encoded ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
    try:
        with server.connect("encoded") as encoded:
            encoded.execute("CREATE EXTENSION timewarp")
            assert caption(encoded, r"E'\xC3\xA9\xE9<'") == shown
    finally:
        db.execute("DROP DATABASE encoded WITH (FORCE)")


def test_the_picture_of_the_guide_comes_from_its_query(server, db, tmp_path):
    guide = [example.sql for example in examples("guide.md")]
    [last] = [k for k, sql in enumerate(guide) if "clusters.svg" in sql]
    run_in_psql(server, db, tmp_path, "".join(guide[: last + 1]))
    shown = ROOT / "docs" / "images" / "clusters.svg"
    assert (tmp_path / "clusters.svg").read_text() == shown.read_text()
