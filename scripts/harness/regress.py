"""Runs `make installcheck` on a throwaway server. Arguments name the files of sql/ to run."""

import subprocess
import sys
from collections.abc import Sequence

from harness import ROOT
from harness.installation import Installation


def regress(installation: Installation, names: Sequence[str] = ()) -> int:
    server = installation.server()
    output = ROOT / "build" / installation.variant / "regress" / installation.flavour
    output.mkdir(parents=True, exist_ok=True)
    command = ["make", "--silent", "installcheck", f"PG_CONFIG={installation.pg_config}"]
    command.append(f"EXTRA_REGRESS_OPTS=--outputdir={output.relative_to(ROOT)}")
    if names:
        command.append(f"REGRESS={' '.join(names)}")
    status = subprocess.run(command, cwd=ROOT, env=server.environment(), check=False).returncode
    differences = output / "regression.diffs"
    if status != 0 and differences.exists():
        print(differences.read_text(errors="replace"))
    if status != 0:
        print(f"The output is in {output}/results.")
    if server.crashed():
        print(server.log())
        return 1
    return status


if __name__ == "__main__":
    with Installation() as checkout:
        sys.exit(regress(checkout, sys.argv[1:]))
