import signal
import subprocess

from harness.installation import Installation

with Installation() as installation:
    server = installation.server()
    signal.signal(signal.SIGINT, lambda *_: None)
    subprocess.run(["psql", "--no-psqlrc"], env=server.environment(), check=False)
