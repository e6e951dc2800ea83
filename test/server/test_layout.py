"""No folder of the source includes one that includes it."""

import graphlib
import re
from collections import defaultdict

from harness import ROOT


def includes():
    found = defaultdict(set)
    for file in [*ROOT.glob("core/**/*.?pp"), *ROOT.glob("extension/**/*.?pp")]:
        folder = str(file.parent.relative_to(ROOT))
        found[folder] |= set(re.findall(r'#include "(.+)/[^/]+"', file.read_text())) - {folder}
    return found


def test_folders_form_no_cycle():
    order = list(graphlib.TopologicalSorter(includes()).static_order())
    assert order[0] == "core/base"


def test_the_core_includes_only_the_core():
    used = set().union(*(each for folder, each in includes().items() if folder.startswith("core")))
    assert {folder.split("/")[0] for folder in used} == {"core"}
