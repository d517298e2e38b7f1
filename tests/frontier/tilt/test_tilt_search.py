"""Tilts against cvxpy, cases worked by hand, and the reference values."""

import re
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import climfolio as cf
from climfolio.frontier.tilt import programme
from climfolio.frontier.tilt.fund import Fund, split_cut
from climfolio.frontier.tilt.search import ConflictingLimitsError, OutOfReachError, Tilter
from climfolio.risk.universe import universe_at
from problems import random_problem

MEASURES = ["amount_hit", "cre", "cev"]
KEPT = ["F1", "F2"]


def case(seed, limit="none", firms=15):
    """A problem, and a fund that lacks its last firm. Each limit is one that the tilt runs into."""
    problem = random_problem(seed, firms)
    weights = np.append(np.random.default_rng(seed).dirichlet(np.full(firms - 1, 5)), 0)
    weights = pd.Series(weights, problem.exposure.index)
    alpha = weights @ problem.exposure / (weights @ problem.exposure).sum()
    limits = {
        "max_weight": {"max_weight": 0.95 * weights.drop(KEPT).max()},
        "sectors": {"sector_limits": {"A": weights[problem.sectors == "A"].sum() - 0.03}},
        "regions": {"region_limits": {"R0": alpha["R0"] + 0.005, "R1": (alpha["R1"] - 0.005, 1)}},
        "turnover": {"max_turnover": 0.3, "current_holdings": weights},
    }
    return replace(problem, mandate=cf.Mandate(**limits.get(limit, {}))), weights


def by_cvxpy(problem, weights, measure, cut, neutral):
    """The least tracking error, written straight from its meaning; infinite if out of reach."""
    b, exposure, mandate = weights.to_numpy(), problem.exposure.to_numpy(), problem.mandate
    w, kept = cp.Variable(len(b), nonneg=True), weights.index.isin(KEPT) | (b == 0)
    by_region, before, p = exposure.T @ w, exposure.T @ b, problem.probability.to_numpy()
    root = np.linalg.cholesky(problem.hazard.covariance).T
    level = cp.sum(by_region) / before.sum()
    limits = [cp.sum(w) == 1, w[kept] == b[kept], w[~kept] <= mandate.max_weight]
    limits.append(
        {
            "amount_hit": p @ by_region <= (1 - cut) * p @ before,
            "cre": p @ by_region <= (1 - cut) * (p @ before) * level,
            "cev": cp.norm(root @ by_region)
            <= np.sqrt(1 - cut) * np.linalg.norm(root @ before) * level,
        }[measure]
    )
    members = pd.get_dummies(problem.sectors).astype(float)
    if neutral:
        limits.append(members.to_numpy().T @ (w - b) == 0)
    for name, (_, most) in mandate.sector_limits.items():
        limits.append(members[name].to_numpy() @ w <= most)
    for name, (least, most) in mandate.region_limits.items():
        there = problem.exposure[name].to_numpy() @ w
        limits += [there >= least * cp.sum(by_region), there <= most * cp.sum(by_region)]
    if mandate.max_turnover is not None:
        limits.append(cp.norm1(w - b) <= mandate.max_turnover)
    risk = cp.norm(np.linalg.cholesky(12 * problem.covariance).T @ (w - b))
    return cp.Problem(cp.Minimize(risk), limits).solve(cp.CLARABEL)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")  # cvxpy, just out of reach
@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("limit", ["none", "max_weight", "sectors", "regions", "turnover"])
def test_the_tilt_and_the_largest_cut_agree_with_cvxpy(measure, limit):
    problem, weights = case(3, limit)
    neutral = limit != "sectors"
    sectors = problem.sectors if neutral else None
    largest = Tilter(Fund.of(problem, weights, KEPT), measure, sectors, problem.mandate).largest_cut
    cut = 0.98 * largest
    tilted = cf.tilt(problem, weights, cut, measure, sectors, keep=KEPT)
    assert tilted.cut == pytest.approx(cut, abs=1e-6)
    expected = by_cvxpy(problem, weights, measure, cut, neutral)
    assert tilted.tracking_error == pytest.approx(expected, rel=1e-4)
    assert by_cvxpy(problem, weights, measure, largest + 1e-3, neutral) == np.inf
    assert (tilted.trades[[*KEPT, "F14"]] == 0).all()

    within = cf.tilt(problem, weights, 0, measure, sectors, max_tracking_error=expected, keep=KEPT)
    assert within.cut == pytest.approx(cut, abs=1e-5)
    assert within.tracking_error <= expected + 1e-7


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from(MEASURES), st.integers(4, 30))
def test_the_curve_rises_and_the_largest_cut_can_be_had_as_printed(seed, measure, firms):
    problem, weights = case(seed, firms=firms)
    tilter = Tilter(Fund.of(problem, weights), measure, problem.sectors)
    with pytest.raises(OutOfReachError) as refusal:
        tilter.at(tilter.largest_cut + 1e-4)
    printed = float(re.search(r"tilt_cut=([\d.]+)", str(refusal.value))[1])
    tilts = [*tilter.curve(3), tilter.at(printed), tilter.at(tilter.largest_cut), tilter.within(1)]
    assert tilts[-1].cut == pytest.approx(printed, abs=1.1e-4)
    assert (np.diff([each.tracking_error for each in tilts[:-3]]) > 0).all()
    for each in tilts:
        assert each.weights.min() >= 0
        np.testing.assert_allclose(each.trades.groupby(problem.sectors).sum(), 0, atol=1e-7)


def two_firms(probability=0.5, **mandate):
    covariance = 0.01 * np.eye(2)
    return cf.Problem(
        [0, 0], covariance, [[1], [3]], [probability], [[1]], "cev", cf.Mandate(**mandate)
    )


def test_two_firms_by_hand():
    tilted = cf.tilt(two_firms(), [0.5, 0.5], cut=0.2)
    assert tilted.weights.tolist() == pytest.approx([0.7, 0.3])
    figures = [tilted.before, tilted.after, tilted.turnover, tilted.tracking_error]
    assert figures == pytest.approx([1, 0.8, 0.4, np.sqrt(12 * 0.01 * 2 * 0.2**2)])
    assert cf.tilt(two_firms(), [0.5, 0.5], cut=0.5).weights.tolist() == pytest.approx(
        [1, 0], abs=1e-6
    )


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (two_firms(), {"cut": 0.6}, r"largest cut within reach is 50.00% \(tilt_cut=0.5\)"),
        (two_firms(max_weight=0.6), {}, r"is 10.00% .*max_weight=0.6"),
        (two_firms(), {"measure": "cre"}, "is 0.00%"),
        (two_firms(), {"measure": "cev"}, "is 0.00%"),
        (two_firms(), {"sectors": ["a", "b"]}, "is 0.00%.*sector_neutral"),
        (two_firms(probability=0), {}, "zero already"),
        (two_firms(sector_limits={"a": 0.4}), {"sectors": ["a", "b"]}, "Set sector_neutral=false"),
        (two_firms(max_weight=0.4), {}, "this limit: max_weight=0.4"),
        (two_firms(sector_limits={"c": 0.4}), {"sectors": ["a", "b"]}, "no holding is in 'c'"),
        (two_firms(), {"cut": 20}, "less than 1"),
        (two_firms(), {"measure": "heat"}, "one of amount_hit, cre, cev"),
        (two_firms(), {"weights": [50, 50]}, "sum to 100"),
        (two_firms(), {"weights": {0: 0.5, "X": 0.5}}, "firms: X"),
        (two_firms(), {"weights": [0.5, None]}, "not a number for 1"),
        (two_firms(), {"sectors": {0: "a"}}, "there is none for 1"),
        (two_firms(), {"keep": [0, 1]}, "None of the holdings"),
    ],
)
def test_what_cannot_be_done_is_explained(problem, options, message):
    with pytest.raises(cf.InputError, match=message):
        cf.tilt(problem, **{"weights": [0.5, 0.5], **options})


def test_no_cut_and_no_tracking_error_mean_no_trades():
    problem, weights = case(0)
    for options in ({"cut": 0}, {"max_tracking_error": 0}):
        assert cf.tilt(problem, weights, **options).turnover == 0


def test_limits_that_the_fund_breaks_come_before_the_cut():
    problem = two_firms(max_weight=0.6)
    with pytest.raises(OutOfReachError, match=r"raise it, by 28.58% at the least"):
        cf.tilt(problem, [0.8, 0.2], cut=0)
    with pytest.raises(ConflictingLimitsError, match=r"alone takes a tracking error of 9.80%"):
        cf.tilt(problem, [0.2, 0.8], max_tracking_error=0.05)
    assert cf.tilt(problem, [0.2, 0.8], cut=0).weights.tolist() == pytest.approx([0.4, 0.6])


def test_neither_units_nor_a_singular_covariance_matter():
    problem, weights = case(1)
    expected = cf.tilt(problem, weights, 0.05, "cev").weights
    rescaled = replace(
        problem, covariance=problem.covariance / 1e6, exposure=problem.exposure * 1e9
    )
    np.testing.assert_allclose(cf.tilt(rescaled, weights, 0.05, "cev").weights, expected, atol=1e-6)
    loadings = np.random.default_rng(0).normal(0, 0.05, (15, 12))
    singular = replace(problem, covariance=loadings @ loadings.T)
    tilted = cf.tilt(singular, weights, max_tracking_error=0.005)
    assert tilted.tracking_error == pytest.approx(0.005, rel=1e-4)


@pytest.fixture(scope="module")
def index(global120):
    universe = universe_at(global120, cf.Settings())
    return cf.Problem.from_universe(universe, cf.Settings()), universe.benchmarks.loc["market_cap"]


@pytest.mark.parametrize(
    ("measure", "cut", "neutral", "expected"),
    [
        ("amount_hit", 0.2, True, 0.008973),
        ("amount_hit", 0.2, False, 0.005307),
        ("cre", 0.05, True, 0.018829),
        ("cev", 0.1, True, 0.007961),
    ],
)
def test_real_tracking_errors(index, measure, cut, neutral, expected):
    problem, weights = index
    tilted = cf.tilt(problem, weights, cut, measure, problem.sectors if neutral else None)
    assert tilted.tracking_error == pytest.approx(expected, abs=1e-6)


def test_the_real_index_cannot_cut_a_tenth_of_its_cre(index):
    with pytest.raises(OutOfReachError) as refusal:
        cf.tilt(*index, 0.1, "cre", index[0].sectors)
    assert 0.05 < refusal.value.largest_cut < 0.1


def test_nearly_all_of_the_real_cut_is_lower_asset_intensity(index):
    fund = Fund.of(*index)
    tilted = cf.tilt(*index, sectors=fund.sectors)
    parts = split_cut(fund.measures(fund.weights), fund.measures(tilted.weights))
    assert parts.sum() == pytest.approx(0.2)
    assert abs(parts["geography"]) < 0.03


@pytest.mark.parametrize("limit", ["none", "max_weight", "sectors", "regions"])
@pytest.mark.parametrize("seed", range(3))
def test_least_squares_alone_and_clarabel_alone_make_the_same_trades(monkeypatch, seed, limit):
    problem, weights = case(seed, limit, firms=30)
    sectors = None if limit == "sectors" else problem.sectors
    tilter = Tilter(Fund.of(problem, weights), "amount_hit", sectors, problem.mandate)
    cut = 0.6 * tilter.largest_cut
    with monkeypatch.context() as patch:
        patch.setattr(programme, "_solutions", None)
        by_least_squares = tilter.at(cut)
    monkeypatch.setattr(programme, "least_distance", lambda *_: None)
    np.testing.assert_allclose(by_least_squares.trades, tilter.at(cut).trades, atol=1e-5)


def test_a_wrong_answer_from_least_squares_is_not_passed_on(monkeypatch):
    problem, weights = case(0)
    monkeypatch.setattr(programme, "least_distance", lambda sigma, *_: np.zeros(len(sigma)))
    assert cf.tilt(problem, weights, 0.1).cut == pytest.approx(0.1, abs=1e-6)
