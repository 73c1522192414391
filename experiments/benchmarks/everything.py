"""Every benchmark of the manual in one run, with one B. Its arguments go to adversary.py."""

import subprocess
import sys
from pathlib import Path

from harness import timed, yardstick_seconds

SCRIPTS = "runner stages real_sizes optimum reading learning_graphs walks exponents adversary"

if __name__ == "__main__":
    yardstick_seconds()
    failed = False
    for name in SCRIPTS.split():
        print(f"\n## {name}.py", flush=True)
        words = [sys.executable, Path(__file__).with_name(f"{name}.py")]
        seconds, done = timed(subprocess.run, words + sys.argv[1:] * (name == "adversary"))
        print(f"\nIt {'failed after' if done.returncode else 'took'} {seconds:.0f} s.", flush=True)
        failed |= bool(done.returncode)
    sys.exit(failed)
