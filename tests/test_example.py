import subprocess
import sys

from tests.serving import ADMIN_TOKEN, ROOT


def test_the_example_runs_a_whole_match(server):
    command = [sys.executable, ROOT / "examples" / "whole_match.py", server.url, ADMIN_TOKEN]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.stdout == "ben is at north\nnorth has 3 residents for 2 seats\n", done.stderr
