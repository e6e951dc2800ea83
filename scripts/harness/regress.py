"""Runs `make installcheck` on a throwaway server. Arguments name files of sql/ or specs/."""

import subprocess
import sys
from collections.abc import Sequence

from harness import ROOT
from harness.installation import Installation


def regress(installation: Installation, names: Sequence[str] = ()) -> int:
    server = installation.server()
    output = ROOT / "build" / installation.variant / "regress" / installation.flavour
    specs = [name for name in names if (ROOT / "specs" / f"{name}.spec").exists()]
    scripts = [name for name in names if name not in specs]
    status = 0
    # One at a time, so that the second runs even if the first fails. The last --outputdir counts.
    for suite, other, chosen, folder in [
        ("REGRESS", "ISOLATION", scripts, output),
        ("ISOLATION", "REGRESS", specs, output / "isolation"),
    ]:
        if names and not chosen:
            continue
        folder.mkdir(parents=True, exist_ok=True)
        command = ["make", "--silent", "installcheck", f"PG_CONFIG={installation.pg_config}"]
        command += [f"{other}=", f"EXTRA_REGRESS_OPTS=--outputdir={folder.relative_to(ROOT)}"]
        if chosen:
            command.append(f"{suite}={' '.join(chosen)}")
        if subprocess.run(command, cwd=ROOT, env=server.environment(), check=False).returncode:
            status = 1
            differences = folder / "regression.diffs"
            if differences.exists():
                print(differences.read_text(errors="replace"))
            print(f"The output is in {folder}/results.")
    if server.crashed():
        print(server.log())
        return 1
    return status


if __name__ == "__main__":
    with Installation() as checkout:
        sys.exit(regress(checkout, sys.argv[1:]))
