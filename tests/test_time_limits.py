"""The ambient time limit, on a clock that the tests set."""

import math

import pytest

import qquery
from qquery._base import time_limits
from qquery._base.time_limits import (
    OutOfTime,
    TimeLimit,
    check_time,
    enforced,
    seconds_left,
    time_is_up,
    watching_time,
)


class Clock:
    def __init__(self, tick=0.0):
        self.seconds = 0.0
        self.tick = tick

    def __call__(self):
        self.seconds += self.tick
        return self.seconds


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(time_limits, "clock", Clock())
    return time_limits.clock


def test_an_inner_limit_ends_with_the_outer_one_unless_it_has_a_least(clock):
    with TimeLimit(10):
        clock.seconds = 4
        limits = (
            TimeLimit(2),
            TimeLimit(20),
            TimeLimit(None),
            TimeLimit.share(0.5),
            TimeLimit(0, least=8),
        )
        assert [limit.left for limit in limits] == [2, 6, 6, 3, 8]
        with limits[0]:
            assert seconds_left() == 2
        assert seconds_left() == 6
    assert seconds_left() == math.inf


def test_work_is_asked_to_finish_before_it_is_stopped(clock):
    with watching_time() as watch, TimeLimit(10), enforced(3):
        assert not time_is_up() and not watch.cut
        clock.seconds = 12
        check_time()
        assert time_is_up() and watch.cut
        clock.seconds = 14
        with TimeLimit(0, least=100), enforced(100), pytest.raises(OutOfTime):
            check_time()
    check_time()


def test_a_generator_keeps_its_limit_to_itself(clock):
    for inside in TimeLimit(5).over(seconds_left() for _ in range(2)):
        assert inside == 5 - clock.seconds and seconds_left() == math.inf
        clock.seconds += 1
    assert clock.seconds == 2


def test_a_solver_that_runs_out_of_time_keeps_a_true_interval(clock):
    problem = qquery.ambainis()
    assert qquery.adversary_bound(problem, time_limit=1e-9).converged  # this clock stands still
    clock.tick = 0.01
    hurried = qquery.adversary_bound(problem, time_limit=0.1)
    assert not hurried.converged and hurried.lower <= 2.513528 <= hurried.upper
