from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

import climfolio as cf
from problems import (
    CLIMATE_OBJECTIVES,
    MANDATES,
    any_dominated,
    assert_least_variance,
    cvxpy_extremes,
    cvxpy_least_variance,
    nearest_distances,
    priced_points,
    random_problem,
    worst_violation,
)


def assert_efficient(problem, front, checked):
    objectives = front.objectives
    assert not any_dominated(objectives)
    assert worst_violation(problem, front.weights) < 1e-7
    for point in np.random.default_rng(0).permutation(priced_points(front))[:checked]:
        assert_least_variance(problem, front, point)


@pytest.mark.parametrize("objective", CLIMATE_OBJECTIVES)
@pytest.mark.parametrize("mandate", MANDATES)
def test_the_frontier_is_cvxpys(mandate, objective):
    problem = random_problem(MANDATES.index(mandate), objective=objective, mandate=mandate)
    front = cf.exact_frontier(problem, 30)
    objectives = front.objectives
    assert len(front) == 30
    assert nearest_distances(objectives / np.ptp(objectives, axis=0)).min() > 0.01
    assert_efficient(problem, front, checked=6)
    extremes = objectives["expected_return"].max(), *objectives.min().iloc[1:]
    assert extremes == pytest.approx(cvxpy_extremes(problem), rel=1e-5)


@hypothesis_settings(max_examples=25)
@given(
    seed=st.integers(0, 10**6),
    firms=st.integers(6, 40),
    regions=st.integers(1, 8),
    objective=st.sampled_from(CLIMATE_OBJECTIVES),
    mandate=st.sampled_from(MANDATES),
    points=st.integers(3, 40),
)
def test_any_problem_gets_the_points_asked_for(seed, firms, regions, objective, mandate, points):
    problem = random_problem(seed, firms, regions, objective, mandate)
    if regions == 1 or mandate == "everything":
        problem = replace(problem, mandate=replace(problem.mandate, region_limits={}))
    front = cf.exact_frontier(problem, points)
    assert len(front) == points
    assert_efficient(problem, front, checked=2)


@pytest.mark.parametrize("objective", CLIMATE_OBJECTIVES)
@pytest.mark.parametrize("mandate", ["none", "turnover", "cash", "short"])
def test_multipliers_are_the_slopes_of_least_variance(mandate, objective):
    problem = random_problem(1, objective=objective, mandate=mandate)
    table = cf.exact_frontier(problem, 30).table()
    prices = table[["return_price", "climate_price"]]
    inside = table[(prices > 0).all(axis=1) & np.isfinite(prices).all(axis=1)]
    point = inside.sort_values("climate_price").iloc[len(inside) // 2]

    def slope(in_return, in_risk):
        up, down = (
            cf.least_variance(
                problem, point.expected_return + s * in_return, point.climate_risk - s * in_risk
            )
            for s in (1e-7, -1e-7)
        )
        return (up.variance - down.variance) / 2e-7

    assert point["return_price"] == pytest.approx(slope(1, 0), rel=2e-3)
    assert point["climate_price"] == pytest.approx(slope(0, 1), rel=2e-3)


def test_uncorrelated_assets_are_held_in_inverse_proportion_to_their_variance():
    problem = cf.Problem([0.01, 0.02, 0.03], np.diag([1.0, 2, 4]), np.eye(3), [0.5] * 3, np.eye(3))
    safest = cf.least_variance(problem, min_return=0.0, max_climate_risk=0.25)
    np.testing.assert_allclose(safest.weights, np.array([4, 2, 1]) / 7)
    assert (safest.return_price, safest.climate_price) == (0, 0)


def test_the_mean_variance_frontier_ignores_climate():
    problem = random_problem(2, mandate="max_weight")
    front = cf.mean_variance_frontier(problem, 25)
    assert len(front) == 25
    assert not any_dominated(front.objectives.assign(climate_risk=0.0))
    for point in front.objectives.iloc[:-1:4].itertuples():
        least = cvxpy_least_variance(problem, point.expected_return, 1.0)
        assert point.variance == pytest.approx(least, rel=1e-5)
    elsewhere = replace(problem, exposure=problem.exposure.to_numpy()[::-1])
    np.testing.assert_allclose(
        cf.mean_variance_frontier(elsewhere, 25).weights, front.weights, atol=1e-7
    )


@pytest.mark.parametrize(("returns", "exposure"), [(100, 1), (1e-3, 1e9), (1, 1e-9)])
def test_units_do_not_matter(returns, exposure):
    problem = random_problem(3)
    scaled = replace(
        problem,
        expected_returns=problem.expected_returns * returns,
        covariance=problem.covariance * returns**2,
        exposure=problem.exposure * exposure,
    )
    ours, theirs = (cf.exact_frontier(each, 20).weights for each in (problem, scaled))
    np.testing.assert_allclose(ours, theirs, atol=1e-5)


def test_questions_without_an_answer_name_what_is_possible():
    problem = cf.Problem([0.01, 0.02], np.eye(2), np.eye(2), [0.5, 0.5], np.eye(2))
    with pytest.raises(cf.InputError, match=r"highest possible, 0\.02"):
        cf.least_variance(problem, min_return=0.03)
    with pytest.raises(cf.InputError, match=r"least possible, 0\.125"):
        cf.least_variance(problem, max_climate_risk=0.1)
    with pytest.raises(cf.InputError, match=r"at min_return=0\.0175, 0\.15625"):
        cf.least_variance(problem, 0.0175, 0.13)
    with pytest.raises(cf.InputError, match="numbers or None"):
        cf.least_variance(problem, np.nan)
    with pytest.raises(cf.InputError, match="at least one"):
        cf.exact_frontier(problem, 0)


@pytest.mark.parametrize("p", [[0.0, 0.5], [0.0, 0.0]])
def test_a_negative_limit_is_refused_even_where_climate_risk_is_zero(p):
    problem = cf.Problem([0.01, 0.02], np.eye(2), np.eye(2), p, np.eye(2))
    with pytest.raises(cf.InputError, match="below the least possible"):
        cf.least_variance(problem, max_climate_risk=-0.1)


@pytest.mark.parametrize("objective", CLIMATE_OBJECTIVES)
def test_every_frontier_point_can_be_asked_for_again(objective):
    problem = random_problem(4, objective=objective)
    objectives = cf.exact_frontier(problem, 12).objectives
    again = [cf.least_variance(problem, r, c).variance for r, _, c in objectives.to_numpy()]
    pd.testing.assert_series_equal(
        pd.Series(again), objectives["variance"], rtol=1e-4, atol=0, check_names=False
    )
