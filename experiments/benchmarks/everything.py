"""Every benchmark of the manual in one run, with one B. Other arguments go to adversary.py."""

import argparse
import subprocess
import sys
from pathlib import Path

from harness import timed, yardstick_seconds

SCRIPTS = [
    "commands",
    "closed_forms",
    "circuits",
    "sizes",
    "runner",
    "stages",
    "shortcuts",
    "real_sizes",
    "set_walks",
    "span_programs",
    "optimum",
    "exact",
    "reading",
    "large_graphs",
    "learning_graphs",
    "walks",
    "exponents",
    "adversary",
]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rivals-python", default=sys.executable)
    given, for_adversary = parser.parse_known_args()
    rivals = ["--rivals-python", given.rivals_python]
    arguments = {"commands": rivals, "adversary": rivals + for_adversary}
    yardstick_seconds()
    failed = False
    for name in SCRIPTS:
        print(f"\n## {name}.py", flush=True)
        words = [sys.executable, Path(__file__).with_name(f"{name}.py")]
        seconds, done = timed(subprocess.run, words + arguments.get(name, []))
        print(f"\nIt {'failed after' if done.returncode else 'took'} {seconds:.0f} s.", flush=True)
        failed |= bool(done.returncode)
    sys.exit(failed)
