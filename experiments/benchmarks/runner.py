"""The experiment runner: two workers against one, its overhead, and the cost of a 5-bit task."""

import json
import tempfile
from pathlib import Path

from harness import header, row, timed, yardstick_seconds

import qquery

FOUR_BIT = Path(__file__).parents[2] / "configs" / "four-bit.toml"


def sweep(config: str, workers: int) -> tuple[float, list[float]]:
    """The time of the whole run, and that of each task."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "config.toml")).write_text(config)
        seconds, done = timed(qquery.run_experiment, path, folder, workers=workers)
        assert not done.failed
        lines = Path(folder, "results.jsonl").read_text().splitlines()
    return seconds, [json.loads(line)["seconds"] for line in lines]


if __name__ == "__main__":
    yardstick_seconds()
    sweep('[[task]]\ncommand = "exponent"\npattern = "K2"', 1)  # imports matplotlib
    one, two = (sweep(FOUR_BIT.read_text(), workers)[0] for workers in (1, 2))
    header("4-bit sweep, one worker", "two workers", "ratio")
    row(one, two, one / two)
    header("tasks", "seconds", "milliseconds of overhead a task")
    for count in (500, 5000):
        config = '[[task]]\ncommand = "lg"\ngraph = "tree"\n'
        seconds, tasks = sweep(config + f'problem = "triangle:10001..{10_000 + count}"', 1)
        row(count, seconds, 1000 * (seconds - sum(tasks)) / count)
    _, tasks = sweep(FOUR_BIT.read_text().replace("all:4", "random:5:60"), 1)
    header("seconds for a 5-bit task", "in B", "core-hours for 616,126")
    row(mean := sum(tasks) / len(tasks), mean / yardstick_seconds(), mean * 616_126 / 3600)
