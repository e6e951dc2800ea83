"""The manual's examples print what it shows, its links resolve, and its reference is complete."""

import itertools
import re

import pytest

from harness import ROOT
from server.manual import examples, run_in_psql

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/**/*.md"))]
REFERENCE = (ROOT / "docs" / "reference.md").read_text()


@pytest.mark.parametrize("page", ["guide.md", "reference.md", "troubleshooting.md"])
def test_examples_print_what_the_page_shows(server, db, tmp_path, page):
    assert any(example.output for example in examples(page))
    for example in examples(page):
        assert run_in_psql(server, db, tmp_path, example.sql) == example.output


def test_the_picture_comes_from_its_query(server, module_db, tmp_path):
    [example] = [each for each in examples("reference.md") if "alignment.svg" in each.sql]
    run_in_psql(server, module_db, tmp_path, example.sql)
    shown = ROOT / "docs" / "images" / "alignment.svg"
    assert (tmp_path / "alignment.svg").read_text() == shown.read_text()


def test_the_examples_of_indexing_use_the_index(server, db, tmp_path):
    script = "".join(example.sql for example in examples("indexing.md"))
    assert run_in_psql(server, db, tmp_path, script)
    db.execute("DROP TABLE waves")
    explained, count = re.subn(
        r"^SELECT (?=id FROM)", "EXPLAIN SELECT ", script, flags=re.MULTILINE
    )
    plans = run_in_psql(server, db, tmp_path, explained).split("QUERY PLAN")[1:]
    assert len(plans) == count >= 3
    assert [plan for plan in plans if not re.search(r"waves_(series|znorm)_idx", plan)] == []


def test_the_examples_of_plans_use_the_nodes(server, db, tmp_path):
    script = "".join(example.sql for example in examples("plans.md"))
    explained, count = re.subn(r"^SELECT (?=\w\.id)", "EXPLAIN SELECT ", script, flags=re.MULTILINE)
    plans = run_in_psql(server, db, tmp_path, explained).split("QUERY PLAN")[1:]
    assert len(plans) == count >= 4
    assert [plan for plan in plans if "Warp" not in plan] == []


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.is_file() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    links = re.findall(r"\]\((?!https?:)(.*?)\)", prose(page))
    assert [link for link in links if not resolves(page, link)] == []


def test_the_readme_links_to_every_page():
    linked = re.findall(r"\]\((.*?\.md)\)", prose(PAGES[0]))
    assert {ROOT / link for link in linked} == set(PAGES[1:])


# The others take an `internal`, or only serve an operator or a type.
PUBLIC_FUNCTIONS = """
    SELECT proname, proargnames[:pronargs], proargtypes::oid[]::regtype[]::text[]
    FROM pg_proc p JOIN pg_depend ON classid = 'pg_proc'::regclass AND objid = p.oid
    WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'timewarp')
      AND 'internal'::regtype <> ALL (proargtypes)
      AND p.oid NOT IN (SELECT oprcode FROM pg_operator)
      AND NOT EXISTS (SELECT FROM pg_type WHERE p.oid IN (typinput, typoutput, typsend))"""
SHORT_NAMES = {
    "double precision": "float8",
    "integer": "int",
    "timestamp with time zone": "timestamptz",
    "timestamp without time zone": "timestamp",
}


def expand(word, types):
    return re.sub(r"^[A-Z]+", lambda found: types[found[0]], word)


def documented_signatures():
    grids = re.findall(r"^\| `([a-z8]+)` \| `(\w+)` \| `(\w+range)` \|$", REFERENCE, re.MULTILINE)
    [positions] = re.findall(r"`POSITION` is (.*?), and\s", REFERENCE)
    for name, arguments in re.findall(r"^(\w+)\(([^)]*)\)\s+→", REFERENCE, re.MULTILINE):
        whole = arguments.replace("…", "radius float8, metric text, options jsonb")
        typed = ", ".join(" ".join(each.split()[:2]) for each in whole.split(","))
        for position, value, grid in itertools.product(
            re.findall(r"`(\w+)`", positions), ("float8", "float8[]"), grids
        ):
            types = dict(zip(("AT", "STEP", "SPAN"), grid, strict=True), POSITION=position, VALUE=value)
            yield f"{name}({' '.join(expand(word, types) for word in typed.split())})"


def test_the_reference_has_every_public_function(module_db):
    installed = set()
    for name, arguments, types in module_db.execute(PUBLIC_FUNCTIONS):
        typed = ", ".join(map(" ".join, zip(arguments, types, strict=True)))
        for long, short in SHORT_NAMES.items():
            typed = typed.replace(long, short)
        installed.add(f"{name}({typed})")
    assert set(documented_signatures()) == installed
