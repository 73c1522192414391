"""Choosing between an engine's two exact simulators, and running one on many inputs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qquery._algorithms.engine import Engine
from qquery._algorithms.filters.simulation import Oracle
from qquery._base.errors import InputError, LimitError
from qquery._base.limits import limit, require
from qquery._base.progress import Throttle
from qquery._base.time_limits import OutOfTime
from qquery._base.types import Floats, Words

_QUICK_ORACLE = 1e8
"""Past this many amplitudes × queries, which take a few seconds, the lumped simulator is preferred."""
_BYTES_AN_AMPLITUDE = 160
_BATCH_AMPLITUDES = 2**19


@dataclass(frozen=True)
class Simulated:
    distributions: Floats
    """The probability of each answer, with a row for each input."""
    queries: int
    """The oracle calls that were counted."""
    simulator: str | None = None
    uncertainties: Sequence[float | None] = ()
    """For each input, as in `LumpedRun`. There are none if no simulator could have one."""


def simulated(engine: Engine, words: Words, simulator: str) -> Simulated:
    """Simulate the engine on these words.

    `simulator` is "oracle", "lumped", or "structured" for whichever suits.
    """
    if simulator == "lumped":
        return _lumped(engine, words)
    if simulator == "oracle" or not engine.lumped or oracle_work(engine) <= _QUICK_ORACLE:
        return _through_the_oracle(engine, words)
    try:
        return _lumped(engine, words)
    except LimitError as refusal:
        if isinstance(refusal, OutOfTime) or oracle_work(engine) > limit("steps"):
            raise
        try:
            return _through_the_oracle(engine, words)
        except LimitError:
            raise refusal from None


def oracle_work(engine: Engine) -> int:
    """Return the steps that the oracle's simulator takes for one input."""
    return engine.dimension * engine.queries


def require_simulator(engine: Engine) -> None:
    """Raise LimitError unless any one input can be simulated."""
    if not engine.lumps_any_input:
        _require_oracle(engine, 1)


def _require_oracle(engine: Engine, inputs: int) -> None:
    advice = "Run fewer inputs, or a smaller graph (--spare 1)."
    if engine.lumped:
        advice = "The lumped simulator (--backend lumped) goes further."
    require("steps", oracle_work(engine) * inputs, f"Simulating {inputs:,} inputs", advice)
    require("memory", _BYTES_AN_AMPLITUDE * engine.dimension, "This simulation", advice)


def _through_the_oracle(engine: Engine, words: Words) -> Simulated:
    _require_oracle(engine, len(words))
    step = max(1, _BATCH_AMPLITUDES // engine.dimension)
    parts = []
    throttle = Throttle()
    for at in range(0, len(words), step):
        oracle = Oracle(words[at : at + step])
        parts.append(engine.distributions(oracle))
        done = at + oracle.batch
        throttle.report(f"simulated {done:,} of {len(words):,} inputs", done / len(words))
    return Simulated(np.concatenate(parts), oracle.calls, "oracle")


def _lumped(engine: Engine, words: Words) -> Simulated:
    if engine.lumped is None:
        raise InputError(
            "This algorithm has no lumped simulator. The stationary walk has one on an identity's "
            "graph, on the paper's and on sets, and both it and the network on the tree of a pattern "
            "without colours. So has the span program of a function of the weight."
        )
    runs = list(map(engine.lumped, words))
    p_one = np.array([run.p_one for run in runs])
    return Simulated(
        np.column_stack([1 - p_one, p_one]),
        runs[0].queries,
        "lumped",
        [run.uncertainty for run in runs],
    )
