"""Whole commands where only closed forms are in reach, each as the least of three runs."""

from pathlib import Path

from harness import QQUERY, header, quickest, row, yardstick_seconds

STAGES = Path(__file__).parents[2] / "configs" / "stages"
COMMANDS = [
    "adv distinctness:1000:1000",
    "adv triangle:10000",
    "lg triangle:1000",
    "lg associativity:1000000",
    "compare triangle:3162",
    "compare associativity:1000000",
    "compare distinctness:1000:4000000",
    "compare distinctness:10000:400000000",
    "compare threshold:1000:3",
    "compare exact:300:2",
    "compare majority:101",
    "compare connectivity:34",
    "compare bipartite:34",
    "compare graph-collision:C50",
    "compare nand-tree:8",
    "stages triangle.toml --n 1000",
    "lg subgraph:1000:K4 --graph program",
    "lg subgraph:1000000:C5 --graph program",
    "lg triangle:1000000000000 --graph le-gall",
]

if __name__ == "__main__":
    unit = yardstick_seconds()
    header("command", "seconds", "in B", "MB")
    for command in COMMANDS:
        words = [STAGES / word if word.endswith(".toml") else word for word in command.split()]
        run = quickest([*QQUERY, *words, "--json"])
        assert run.data is not None, command
        row(f"`{command}`", run.seconds, run.seconds / unit, run.megabytes)
