"""libFuzzer on all that the extension parses. FUZZ_RUNS and FUZZ_SEED choose another pass."""

import os
import re
import shutil

import pytest

from harness import ROOT, make

RUNS = int(os.environ.get("FUZZ_RUNS", 50_000))
SEED = int(os.environ.get("FUZZ_SEED", 1))
WORDS = [
    *("facets", "penalty", "diagonal_weight", "gap_slope", "box_size", "radius", "rho"),
    *("l2", "linf", "sqeuclidean", "NaN", "Infinity", "null", "e100", "e308", "e-324", "[[", "]]"),
]


@pytest.fixture(scope="module")
def module(installation):
    assert installation.variant == "sanitize", "run this through scripts/test fuzz"
    files = ["--file=Makefile", "--file=test/fuzz/fuzz.mk"]
    make(*files, f"PG_CONFIG={installation.pg_config}", "VARIANT=sanitize", "build/fuzzer.so")
    copy = installation.folder / "fuzzer.so"
    shutil.copyfile(ROOT / "build/fuzzer.so", copy)
    copy.chmod(0o755)
    return copy


@pytest.mark.parametrize(
    "target", ["options", "query_text", "query_binary", "bag_state", "neighbors_state"]
)
def test_fuzz(module, new_server, target):
    server = new_server({"statement_timeout": 0})
    server.stop()
    dictionary = module.with_suffix(".dict")
    dictionary.write_text("".join(f'"{word}"\n' for word in WORDS))
    dictionary.chmod(0o644)
    flags = f"-seed={SEED} -runs={RUNS} -max_len=2048 -timeout=20 -dict={dictionary}"
    status, output = server.run_alone(
        f"CREATE FUNCTION fuzz(text, text) RETURNS void AS '{module}', 'timewarp_fuzz' LANGUAGE C;"
        f"SELECT fuzz('{target}', '{flags}')"
    )
    # The input that failed is at the end, in Base64.
    assert status == 0, output[-8000:]
    assert f"Done {RUNS} runs" in output, output[-8000:]
    # A fuzzer that is blind, or that never gets past the first check, would pass too.
    assert int(re.search(r"DONE +cov: (\d+)", output)[1]) > 100
    accepted = int(re.search(r"accepted (\d+)", output)[1])
    assert 20 < accepted < RUNS
    print(target, re.search(r"DONE.*", output)[0], f"accepted: {accepted}")
