"""What `run` reports, as JSON and in words."""

from dataclasses import dataclass, field, replace
from typing import Self

from qquery._algorithms.algorithm import Outcome
from qquery._algorithms.polynomial import AcceptancePolynomial
from qquery._app.commands.shared.designer import AlgorithmFacts
from qquery._app.commands.shared.hardware import DeviceFacts, SampledError
from qquery._app.commands.shared.report import OPTIONAL, PART, Json, as_row
from qquery._base.display import interval, rounded, text_table
from qquery._base.types import word_text

_LISTED = 20
"""The most runs on every input that are printed."""
_LONGEST_WORD = 36
_SIMULATORS = {
    "oracle": "oracle: it sees the input only through the counting oracle",
    "lumped": "lumped: it reads the input classically, and merges the amplitudes that stay equal",
}


@dataclass(frozen=True, kw_only=True)
class NamedValues:
    """The values of a function whose values are not 0 and 1."""

    answer_value: int | str | None
    expected_value: int | str


@dataclass(frozen=True, kw_only=True)
class SearchFacts:
    found: tuple[int, ...] | None
    found_names: str | None
    find_queries: int
    find_walks: int
    find_simulator: str | None
    find_note: str


@dataclass(frozen=True, kw_only=True)
class InputResult:
    outcome: Outcome = field(metadata=PART)
    error: float
    meaning: str | None = field(default=None, metadata=OPTIONAL)
    """The answer in words."""
    values: NamedValues | None = field(default=None, metadata=PART)
    certificate: str | None = field(default=None, metadata=OPTIONAL)
    search: SearchFacts | None = field(default=None, metadata=PART)
    names: list[str] | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class LeastPossible:
    """The least worst error of any quantum algorithm with as many queries."""

    least_error_lower: float
    least_error_upper: float

    def __str__(self) -> str:
        ends = interval(self.least_error_lower, self.least_error_upper)
        return f"a worst error in {ends}, for any circuit with as many queries"


@dataclass(frozen=True, kw_only=True)
class TermRow:
    positions: list[int]
    coefficient: float


@dataclass(frozen=True, kw_only=True)
class PolynomialFacts:
    polynomial: list[TermRow]
    polynomial_degree: int
    polynomial_by_weight: list[float]
    polynomial_text: str
    polynomial_mean_text: str

    @classmethod
    def of(cls, found: AcceptancePolynomial) -> Self:
        return cls(
            polynomial=[
                TermRow(positions=list(key), coefficient=c) for key, c in found.terms.items()
            ],
            polynomial_degree=found.degree,
            polynomial_by_weight=list(found.by_weight),
            polynomial_text=str(found),
            polynomial_mean_text=found.mean_text(),
        )

    def lines(self) -> list[tuple[str, str]]:
        return [
            ("P(1)", self.polynomial_text),
            ("its degree", str(self.polynomial_degree)),
            ("its mean at weight w", self.polynomial_mean_text),
        ]


@dataclass(frozen=True, kw_only=True)
class SizeResult:
    """The runs of one algorithm. Its queries are those that the runs counted."""

    algorithm: AlgorithmFacts = field(metadata=PART)
    worst_error: float
    inputs: int
    simulator: str | None
    noise: float | None
    sampled: SampledError | None = field(default=None, metadata=PART)
    device: DeviceFacts | None = field(default=None, metadata=PART)
    worst_input: list[int] | None = field(default=None, metadata=OPTIONAL)
    least: LeastPossible | None = field(default=None, metadata=PART)
    polynomial: PolynomialFacts | None = field(default=None, metadata=PART)

    def __str__(self) -> str:
        is_alone = self.inputs == 1
        inputs = "this input" if is_alone else f"these {self.inputs:,} inputs"
        error = f"{rounded('error', self.worst_error)} on {inputs}"
        return self.algorithm.text(
            *(self.device.lines() if self.device else ()),
            (
                "error" if is_alone else "worst error",
                f"{error}, and {self.sampled}" if self.sampled else error,
            ),
            (
                "worst input",
                word_text(self.worst_input[:_LONGEST_WORD]) if self.worst_input else "",
            ),
            ("least possible", str(self.least or "")),
            *(self.polynomial.lines() if self.polynomial else ()),
            ("simulator", _SIMULATORS.get(self.simulator or "", "")),
        )


@dataclass(frozen=True, kw_only=True)
class RunResult:
    overall: SizeResult = field(metadata=PART)
    """The summary of the largest size, with the most queries, qubits and error of any."""
    read: str | None
    by_size: list[SizeResult]
    results: list[InputResult]

    @classmethod
    def of(cls, by_size: list[SizeResult], results: list[InputResult], read: str | None) -> Self:
        largest = max(by_size, key=lambda size: size.algorithm.positions)
        algorithm = replace(
            largest.algorithm,
            queries=max(size.algorithm.queries for size in by_size),
            qubits=max(size.algorithm.qubits or 0 for size in by_size),
        )
        worst_error = max(size.worst_error for size in by_size)
        overall = replace(
            largest, algorithm=algorithm, worst_error=worst_error, inputs=len(results)
        )
        return cls(overall=overall, read=read, by_size=by_size, results=results)

    def text(self, *, only_the_worst: bool) -> str:
        paragraphs = [f"read {self.read}"] if self.read else []
        paragraphs += map(str, self.by_size)
        rows = [_shown(result, number) for number, result in enumerate(self.results, 1)]
        lines = []
        if only_the_worst and len(rows) > _LISTED:
            lines.append(f"The {_LISTED} inputs with the largest error (--json gives all):")
            order = sorted(range(len(rows)), key=lambda k: -self.results[k].error)
            rows = [rows[k] for k in order[:_LISTED]]
        lines += [
            text_table(rows, self._titles()),
            *self._search_notes(),
            *self._compression_notes(),
        ]
        return "\n\n".join([*paragraphs, "\n".join(lines)])

    def _titles(self) -> dict[str, str]:
        first = self.results[0]
        titles = {"input": "input", "p_one": "P(1)", "answer": "answer"}
        titles |= {"meaning": "in words"} if first.meaning else {}
        titles |= {"expected": "expected"}
        if first.values:
            titles = {
                "input": "input",
                "error": "error",
                "answer_value": "answer",
                "expected_value": "expected",
            }
        if first.search:
            titles |= {"found_names": "found", "find_queries": "queries of the search"}
        elif any(result.certificate is not None for result in self.results):
            titles["certificate"] = "certificate (found classically)"
        return titles

    def _compression_notes(self) -> list[str]:
        given = (result.outcome.p_one_uncertainty for result in self.results)
        largest = max((each for each in given if each is not None), default=None)
        if largest is None:
            return []
        return [
            f"The classes were too many and were compressed, so P(1) may be off by about {largest:.0e}."
        ]

    def _search_notes(self) -> list[str]:
        searches = [result.search for result in self.results if result.search]
        notes = list(dict.fromkeys(search.find_note for search in searches if search.find_note))
        if any(search.find_simulator == "lumped" for search in searches):
            notes.append("The search's walks ran on the lumped simulator.")
        return notes


def _shown(result: InputResult, number: int) -> dict[str, Json]:
    row = as_row(result)
    if not 0 < len(result.outcome.input) <= _LONGEST_WORD:
        row["input"] = f"number {number}"
    if result.search and result.search.found is None:
        row["found_names"] = "nothing"
    return row
