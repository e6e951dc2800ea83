"""The manual's examples print what it shows, its links resolve, and its reference is complete."""

import itertools
import re

import pytest

from harness import ROOT
from server.manual import examples, run_in_psql

DOCS = ROOT / "docs"
README = ROOT / "README.md"
PAGES = [README, ROOT / "CHANGELOG.md", *sorted(DOCS.glob("**/*.md"))]
REFERENCE_INDEX = DOCS / "reference.md"
REFERENCE_PAGES = sorted(DOCS.glob("reference/*.md"))
REFERENCE = "".join(page.read_text() for page in REFERENCE_PAGES)
REFERENCE_WITH_EXAMPLES = [
    f"reference/{page.name}" for page in REFERENCE_PAGES if "```sql" in page.read_text()
]
SIGNATURE = re.compile(r"^(\w+)\(([^)]*)\)\s+→", re.MULTILINE)


@pytest.mark.parametrize(
    "page", ["guide.md", "alerts.md", "troubleshooting.md", *REFERENCE_WITH_EXAMPLES]
)
def test_examples_print_what_the_page_shows(server, db, tmp_path, page):
    shown = examples(page)
    outputs = [example.output for example in shown if example.output]
    assert shown
    assert len(outputs) == (DOCS / page).read_text().count("```text")
    for example in shown:
        assert run_in_psql(server, db, tmp_path, example.sql) == example.output
    for name in re.findall(r"images/(\w+\.svg)", (DOCS / page).read_text()):
        assert (tmp_path / name).read_text() == (DOCS / "images" / name).read_text()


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_resolve(page):
    links = re.findall(r"\]\((?!https?:)(.*?)\)", prose(page))
    assert [link for link in links if not resolves(page, link)] == []


def linked_pages(page):
    return {page.parent / link for link in re.findall(r"\]\(([^)]*\.md)\)", prose(page))}


def test_the_readme_links_to_every_page_outside_the_reference():
    assert linked_pages(README) == set(PAGES) - {README, *REFERENCE_PAGES}


def test_the_index_links_to_every_page_of_the_reference():
    assert linked_pages(REFERENCE_INDEX) == set(REFERENCE_PAGES)


def test_the_index_links_each_function_to_the_page_with_its_signature():
    listed = {
        (name, DOCS / path)
        for text, path in re.findall(r"\[([^]]*)\]\(([^)#]*)", prose(REFERENCE_INDEX))
        for name in re.findall(r"`(\w+)`", text)
    }
    assert listed == {
        (name, page) for page in REFERENCE_PAGES for name, _ in SIGNATURE.findall(page.read_text())
    }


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
    for name, arguments in SIGNATURE.findall(REFERENCE):
        whole = arguments.replace("…", "radius float8, metric text, options jsonb")
        typed = ", ".join(" ".join(each.split()[:2]) for each in whole.split(","))
        for position, value, grid in itertools.product(
            re.findall(r"`(\w+)`", positions), ("float8", "float8[]"), grids
        ):
            types = dict(
                zip(("AT", "STEP", "SPAN"), grid, strict=True), POSITION=position, VALUE=value
            )
            signature = f"{name}({' '.join(expand(word, types) for word in typed.split())})"
            # The update to 1.2 says why these take any integer for k.
            if name == "dtw_search" and position in ("bigint", "numeric", "float8"):
                signature = signature.replace("k int", "k bigint")
            yield signature


def test_the_reference_has_every_public_function(module_db):
    installed = set()
    for name, arguments, types in module_db.execute(PUBLIC_FUNCTIONS):
        typed = ", ".join(map(" ".join, zip(arguments, types, strict=True)))
        for long, short in SHORT_NAMES.items():
            typed = typed.replace(long, short)
        installed.add(f"{name}({typed})")
    assert set(documented_signatures()) == installed
