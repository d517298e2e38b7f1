"""Whatever the numerical routines do, a portfolio that is returned is optimal."""

from itertools import count
from types import SimpleNamespace

import clarabel
import numpy as np
import pytest

import climfolio as cf
from climfolio.frontier.exact import points
from climfolio.frontier.programme import Programme
from problems import (
    assert_least_variance,
    priced_points,
    random_problem,
    worst_violation,
)


def break_newton(monkeypatch):
    monkeypatch.setattr(points, "refine", lambda *_: (False, None, None))


def break_clarabel(monkeypatch, spoil):
    real, calls = clarabel.DefaultSolver, count()

    def solver(*arguments):
        result = real(*arguments).solve()
        honest = {"status": result.status, "x": np.array(result.x), "z": np.array(result.z)}
        return SimpleNamespace(solve=lambda: SimpleNamespace(**honest | spoil(honest, next(calls))))

    monkeypatch.setattr(clarabel, "DefaultSolver", solver)


def assert_optimal(problem, front):
    assert worst_violation(problem, front.weights) < 1e-6
    for point in priced_points(front)[::2]:
        assert_least_variance(problem, front, point)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "spoil",
    [
        lambda *_: {"status": "MaxIterations"},
        lambda *_: {"status": "NumericalError"},
        lambda *_: {"status": "PrimalInfeasible"},
        lambda honest, _: {"x": honest["x"] * np.nan},
        lambda honest, _: {"x": honest["x"] + 0.01},
    ],
    ids=["gives up", "numerical error", "false alarm", "not a number", "wrong answer"],
)
@pytest.mark.parametrize("solve", [cf.exact_frontier, cf.mean_variance_frontier, cf.least_variance])
def test_a_failure_is_an_error(monkeypatch, solve, spoil):
    break_newton(monkeypatch)
    break_clarabel(monkeypatch, spoil)
    with pytest.raises(cf.SolverError):
        solve(random_problem(0))


@pytest.mark.parametrize("mandate", ["none", "everything"])
def test_clarabel_alone_reaches_the_same_optimum(monkeypatch, mandate):
    problem = random_problem(7, firms=30, mandate=mandate)
    break_newton(monkeypatch)
    front = cf.exact_frontier(problem, 12)
    assert len(front) == 12
    assert_optimal(problem, front)


@pytest.mark.parametrize("objective", ["cev", "cre", "second_moment"])
@pytest.mark.parametrize("mandate", ["none", "sectors", "regions"])
def test_least_squares_alone_reaches_clarabels_least_climate_risk(monkeypatch, mandate, objective):
    programme = Programme.of(random_problem(7, firms=30, objective=objective, mandate=mandate))
    richest = points.highest_return_point(programme).z
    for floor in (-np.inf, 0.9 * programme.returns @ richest):
        expected = points.least_climate_point(programme, floor, richest, break_ties=True).z
        with monkeypatch.context() as patch:
            patch.setattr(points, "solve", None)
            found = points.least_climate_point(programme, floor, richest).z
        assert programme.ratio(found) == pytest.approx(programme.ratio(expected), abs=1e-7)


def test_a_stalled_solve_is_tried_again(monkeypatch):
    problem = random_problem(0)
    with monkeypatch.context() as patch:
        break_newton(patch)
        stalled = {"status": "InsufficientProgress"}
        break_clarabel(patch, lambda honest, n: {} if n % 2 else stalled | {"x": honest["x"] * 0})
        front = cf.exact_frontier(problem, 12)
    assert len(front) == 12
    assert_optimal(problem, front)


@pytest.mark.parametrize("spoilt_from", range(8))
def test_a_wrong_answer_that_claims_success_is_never_passed_on(monkeypatch, spoilt_from):
    problem = random_problem(0)
    break_newton(monkeypatch)

    def half_invested(honest, call):
        x = honest["x"]
        return {"x": np.append(x[:-1] / 2, x[-1])} if call >= spoilt_from else {}

    break_clarabel(monkeypatch, half_invested)
    with pytest.raises(cf.SolverError, match="misses a limit"):
        cf.exact_frontier(problem, 5)
