"""The measures of a function's difficulty, and the one place that closes their ends.

The counts are for an error of at most 1/3, and the inequalities between the measures are these.

- ADV ≤ ADV± ≤ extended ≤ adaptive ≤ plain learning graphs, and ADV± ≤ the deterministic count.
- The quantum count ≤ the randomised one ≤ the deterministic one.
- If f changes with any one of m disjoint blocks of an input, the star between these inputs shows
  ADV ≥ √m. A randomised algorithm reads at least m·(1 − 2ε)/(1 − ε) positions, since it must meet each
  block often enough. A quantum query turns the states of the m inputs from the first's by
  2·asin(1/√m) on average, and they must end asin(1 − 2ε) away.
- A quantum algorithm makes at least (1 − 2ε)·ADV±/2 queries. docs/proofs.md has the argument.
- For a Boolean function, a solution with the objective W gives an algorithm with
  `proven_queries` of W times the `alphabet_factor`.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction

from qquery._checker.balls import float_above, float_below, root_below
from qquery._checker.witness import End, Witness
from qquery._problems.problem import Problem

ERROR = Fraction(1, 3)


class Measure(Enum):
    BLOCKS = "block sensitivity"
    NONNEGATIVE = "ADV"
    ADVERSARY = "ADV±"
    EXTENDED = "extended"
    ADAPTIVE = "adaptive"
    PLAIN = "plain"
    QUANTUM = "quantum"
    RANDOMISED = "randomised"
    DETERMINISTIC = "deterministic"


@dataclass(frozen=True)
class KnownEnd:
    """A proven end of one measure. It keeps its source when it is carried over to another."""

    measure: Measure
    end: End
    value: float
    source: str
    """Where it comes from, in words."""
    witness: Witness | None = None
    assumes: str | None = None
    """A theorem that it rests on, which the checker does not prove."""


def star_bound(blocks: Fraction | float) -> float:
    return float_below(root_below(Fraction(blocks)))


def alphabet_factor(q: int) -> float:
    return 2 * (q - 1) / q


def proven_queries(size: float) -> int:
    """Return the count with which a span program of this witness size errs at most 1/3."""
    return max(1, math.ceil(Fraction(size) - Fraction(1, 2)))


def _randomised_for_blocks(blocks: float) -> int:
    return math.ceil(Fraction(blocks) * (1 - 2 * ERROR) / (1 - ERROR))


def _quantum_for_blocks(blocks: float) -> int:
    return math.ceil(math.asin(1 - 2 * ERROR) / (2 * math.asin(blocks**-0.5)) * (1 - 1e-12))


def _quantum_for_adversary(bound: float) -> int:
    return math.ceil(Fraction(bound) * (1 - 2 * ERROR) / 2)


@dataclass(frozen=True)
class _Consequence:
    """An end of one measure gives the same end of another."""

    end: End
    given: Measure
    implied: Measure
    value: Callable[[float], float] = lambda value: value


def _consequences(problem: Problem) -> list[_Consequence]:
    ordered = [
        (Measure.NONNEGATIVE, Measure.ADVERSARY),
        (Measure.ADVERSARY, Measure.EXTENDED),
        (Measure.EXTENDED, Measure.ADAPTIVE),
        (Measure.ADAPTIVE, Measure.PLAIN),
        (Measure.ADVERSARY, Measure.DETERMINISTIC),
        (Measure.QUANTUM, Measure.RANDOMISED),
        (Measure.RANDOMISED, Measure.DETERMINISTIC),
    ]
    consequences = [
        *(_Consequence("lower", smaller, larger) for smaller, larger in ordered),
        *(_Consequence("upper", larger, smaller) for smaller, larger in ordered),
        _Consequence("lower", Measure.BLOCKS, Measure.NONNEGATIVE, star_bound),
        _Consequence("lower", Measure.BLOCKS, Measure.RANDOMISED, _randomised_for_blocks),
        _Consequence("lower", Measure.BLOCKS, Measure.QUANTUM, _quantum_for_blocks),
        _Consequence("lower", Measure.ADVERSARY, Measure.QUANTUM, _quantum_for_adversary),
    ]

    def by_a_span_program(bound: float) -> int:
        size = Fraction(bound) * Fraction(2 * (problem.alphabet - 1), problem.alphabet)
        return proven_queries(float_above(size)) if size else 0

    if problem.domain.boolean:
        consequences.append(
            _Consequence("upper", Measure.ADVERSARY, Measure.QUANTUM, by_a_span_program)
        )
    return consequences


class KnownEnds:
    """The best ends that are known of one problem's measures, closed under the inequalities."""

    def __init__(self, problem: Problem, ends: Iterable[KnownEnd] = ()) -> None:
        self._consequences = _consequences(problem)
        self._best: dict[tuple[Measure, End], KnownEnd] = {}
        for measure in Measure:
            self._best[measure, "lower"] = KnownEnd(measure, "lower", 0, "nothing")
        for measure in (Measure.DETERMINISTIC, Measure.PLAIN):
            self.add(KnownEnd(measure, "upper", problem.positions, "reading every position"))
        for end in ends:
            self.add(end)

    def add(self, new: KnownEnd) -> None:
        """Keep an end if it is better than the one that is known, with all that follows from it."""
        old = self._best.get((new.measure, new.end))
        if old and (new.value <= old.value if new.end == "lower" else new.value >= old.value):
            return
        self._best[new.measure, new.end] = new
        for rule in self._consequences:
            if (rule.end, rule.given) == (new.end, new.measure):
                self.add(replace(new, measure=rule.implied, value=rule.value(new.value)))

    def best(self, measure: Measure, end: End) -> KnownEnd:
        return self._best[measure, end]

    def lower(self, measure: Measure) -> float:
        return float_below(Fraction(self.best(measure, "lower").value))

    def upper(self, measure: Measure) -> float:
        return float_above(Fraction(self.best(measure, "upper").value))

    def count(self, measure: Measure, end: End) -> int:
        return math.ceil(self.best(measure, end).value)

    def ratio(self, larger: Measure, smaller: Measure) -> tuple[float, float] | None:
        """Bound the ratio of one measure to another that is known to be no larger."""
        if not self.lower(smaller):
            return None
        least = Fraction(self.lower(larger)) / Fraction(self.upper(smaller))
        most = Fraction(self.upper(larger)) / Fraction(self.lower(smaller))
        return max(1.0, float_below(least)), float_above(most)

    def is_closed(self, measure: Measure, gap: float) -> bool:
        return self.lower(measure) >= self.upper(measure) * (1 - gap)
