"""Degenerate functions, failing solvers, Ctrl-C and wrong types all end in a result or a clear error."""

import contextlib
import inspect
import pickle
import signal
import subprocess
import sys
from itertools import product

import numpy as np
import pytest

import qquery
from qquery._base.time_limits import TimeLimit
from qquery._bounds.adversary.solvers import apart, choice
from qquery._bounds.adversary.solvers.solver import Task, solver_offers
from qquery._bounds.adversary.solvers.whole import solvers as whole

WORDS = list(product((0, 1), repeat=4))
DEGENERATE = {
    "constant": (lambda x: 0, 0),
    "always": (lambda x: 1, 0),
    "dictator": (lambda x: x[1], 1),
    "unused positions": (lambda x: x[0] ^ x[3], 2),
    "one positive": (lambda x: all(x), 2),
    "one negative": (lambda x: any(x), 2),
    "one position is a certificate": (lambda x: x[0] or (x[1] and x[2]), 3**0.5),
}
SOLVERS = [*choice._WHOLE, whole.ByWeight, whole.OnScs, *apart._ENDS, *apart._OPEN_ENDED]


def degenerate(name):
    return qquery.Problem.from_table({word: int(DEGENERATE[name][0](word)) for word in WORDS})


@pytest.mark.parametrize("name", [name for name, (_, value) in DEGENERATE.items() if value])
def test_every_solver_on_a_degenerate_function(name):
    value = DEGENERATE[name][1]
    offers = solver_offers(Task(degenerate(name), 1e-3, False, False), SOLVERS)
    assert len(offers) > 6
    for offer in offers:
        with TimeLimit(0.3), contextlib.suppress(qquery.LimitError):
            for bound in offer.solver.witnesses():
                assert bound.lower <= value + 1e-9 <= bound.upper + 2e-9, offer.solver.name


@pytest.mark.parametrize("name", DEGENERATE)
def test_every_entry_point_on_a_degenerate_function(name):
    problem = degenerate(name)
    value = DEGENERATE[name][1]
    assert qquery.adversary_bound(problem, vectors=True).upper == pytest.approx(value, abs=1e-4)
    assert qquery.best_learning_graph(problem).complexity >= value - 1e-9
    count = qquery.least_queries(problem, 0, exact=True)
    assert count.lower == count.upper <= qquery.measures(problem).numbers["deterministic"]
    assert qquery.design(problem).algorithm.worst_error <= 1 / 3 + 1e-9


def test_a_failing_solver_loses_no_proven_end(monkeypatch):
    def failing(self):
        raise ValueError("no luck")
        yield

    monkeypatch.setattr(whole.ByAllOrbits, "candidates", failing)
    monkeypatch.setattr(choice, "_WHOLE", [whole.ByAllOrbits])
    monkeypatch.setattr(apart, "_OPEN_ENDED", [whole.ByAllOrbits])
    with pytest.warns(RuntimeWarning, match="no luck"):
        bound = qquery.adversary_bound("ambainis", time_limit=2)
    assert 1 < bound.lower <= 2.5136 <= bound.upper < 4


INTERRUPTED = """
import signal, sys
class Finder:
    def find_spec(self, name, *others):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise {error} from None
sys.meta_path.insert(0, Finder())
from qquery._app.terminal.main import main
sys.exit(main(["adv", "or:3"]))
"""


@pytest.mark.parametrize(
    ("module", "error"), [("argparse", "KeyboardInterrupt"), ("numpy", "ImportError")]
)
def test_ctrl_c_during_start_up(module, error):
    done = subprocess.run(
        [sys.executable, "-c", INTERRUPTED.format(module=module, error=error)],
        capture_output=True,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (done.returncode, done.stderr) == (130, "qquery: Interrupted.\n")


def test_ctrl_c_in_the_search_for_symmetry(monkeypatch):
    import igraph

    def interrupted(*_, **__):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    monkeypatch.setattr(igraph.Graph, "automorphism_group", interrupted)
    with pytest.raises(KeyboardInterrupt):
        _ = degenerate("one positive").symmetries


def test_names_and_results_stand_for_what_they_hold():
    bound = qquery.adversary_bound("or:3", vectors=True)
    assert bound.upper == pytest.approx(3**0.5, rel=1e-5)
    assert qquery.compare("or:2", "or:3", bounds_only=True)[1].problem == "or:3"
    assert qquery.build_algorithm(bound).run("010").answer == 1
    assert qquery.span_program(bound).complexity == pytest.approx(bound.upper, rel=1e-4)
    made = qquery.design("or:3")
    assert made.run("010").answer == 1 and len(made.run_all()) == 8
    assert qquery.find_certificate(made, "010").found == (1,)
    assert qquery.compose("or:2", ["and:2", "and:3"]).positions == 5
    qquery.best_learning_graph("or:3").validate("or:3")
    assert pickle.loads(pickle.dumps(qquery.design)) is qquery.design


def required(function):
    return [
        parameter
        for parameter in inspect.signature(function).parameters.values()
        if parameter.default is parameter.empty and parameter.kind != parameter.VAR_KEYWORD
    ]


FUNCTIONS = [name for name in qquery.__all__ if inspect.isfunction(getattr(qquery, name))]


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if required(getattr(qquery, name))])
def test_a_wrong_type_gets_an_error_of_ours(name):
    function = getattr(qquery, name)
    for wrong in (object(), np.eye(2) / 2, None):
        with pytest.raises(qquery.InputError):
            named = {p.name: wrong for p in required(function) if p.kind == p.KEYWORD_ONLY}
            function(*[wrong] * (len(required(function)) - len(named)), **named)


def test_the_error_names_the_right_type():
    with pytest.raises(TypeError, match="`problem` must be a Problem or its name, not an int"):
        qquery.adversary_bound(3)
    with pytest.raises(
        qquery.InputError, match="SpanProgram or an AdversarySolution, not a Problem"
    ):
        qquery.build_algorithm(qquery.or_(3))
