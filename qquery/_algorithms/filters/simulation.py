"""Exact simulation of a plan on a batch of inputs, which are seen only through a counted oracle."""

from typing import Protocol

import numpy as np

from qquery._algorithms.filters.filters import turn
from qquery._algorithms.filters.plan import AnyPlan, Plan
from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints, Words


class Oracle:
    """Holds the inputs. One call answers one query, on every index in superposition."""

    def __init__(self, words: Words) -> None:
        self.__words = words
        self.batch = len(words)
        self.calls = 0

    def __call__(self, indices: Ints) -> Words:
        """Return the symbols, with a row for each index and a column for each input."""
        self.calls += 1
        return self.__words.T[indices]

    def count_repeats(self, times: int) -> None:
        """Count the calls so far as often as an algorithm repeats them independently."""
        self.calls *= times


class Machine(Protocol):
    """The two reflections on states of shape (..., dimension, batch), in some linear coordinates."""

    def start(self) -> Floats: ...
    def reflect(self, states: Floats) -> Floats: ...
    def query(self, states: Floats) -> Floats: ...
    def inner(self, left: Floats, right: Floats) -> Floats: ...


def final_state(plan: AnyPlan, machine: Machine) -> Floats:
    """Run the plan, and return the state with the axes clock, outer clock, dimension and batch."""
    start = machine.start()
    state = np.zeros((2, 1 if plan.outer is None else 2, *start.shape))
    state[0, 0] = start
    for kind, angle in plan.steps:
        check_time()
        if kind == "turn":
            state = (turn(angle) @ state.reshape(2, -1)).reshape(state.shape)
        elif kind == "reflect":
            state[0] = machine.reflect(state[0])
        elif kind == "query":
            state[0] = machine.query(state[0])
        elif kind == "outer":
            state = (turn(angle) @ state.reshape(2, 2, -1)).reshape(state.shape)
        elif kind == "mark":
            state[0, 0] *= -1
        else:
            overlap = machine.inner(start, state[0, 0])
            state[:, 0] *= -1
            state[0, 0] += 2 * overlap * start
    return state


def acceptance(plan: AnyPlan, machine: Machine) -> Floats:
    """Return the probability of the answer 1 for each input of the batch."""
    state = final_state(plan, machine)
    accepted = state[1] if plan.outer is None else state[:, 1]
    return np.asarray(sum(machine.inner(branch, branch) for branch in accepted)).clip(0, 1)


class IdleMachine:
    """A system of one dimension, for a plan that only turns the clock."""

    def __init__(self, oracle: Oracle | None = None) -> None:
        self.batch = oracle.batch if oracle else 1

    def start(self) -> Floats:
        return np.ones((1, self.batch))

    def reflect(self, states: Floats) -> Floats:
        return states

    query = reflect

    def inner(self, left: Floats, right: Floats) -> Floats:
        return np.asarray((left * right).sum(0))


def amplified(plan: AnyPlan, p_one: float) -> float:
    """Find what the plan's outer filter makes of an inner one that accepts with this probability."""
    single_turn = Plan(np.arcsin(np.sqrt([p_one])), plan.outer)
    return float(acceptance(single_turn, IdleMachine())[0])


def moments(machine: Machine, queries: int) -> Floats:
    """Compute <0|U^d|0> for d up to 2T + 1, with a column for each input.

    Successive words in the reflections take the start state to powers of U that lie d apart.
    """
    state = machine.start()
    overlaps = [machine.inner(state, state)]
    for d in range(2 * queries + 1):
        last = state
        state = (machine.query if d % 2 else machine.reflect)(state[None])[0]
        overlaps.append(machine.inner(last, state))
    return np.array(overlaps)
