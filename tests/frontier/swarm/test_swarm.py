from dataclasses import replace

import moocore
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

import climfolio as cf
from climfolio.frontier.anatomy import excess_variance
from climfolio.frontier.swarm import archive, particles, tuning
from problems import CLIMATE_OBJECTIVES, any_dominated, random_problem, worst_violation

SMALL = cf.Settings(population=80, iterations=60, frontier_points=50)


def test_the_seed_alone_decides_the_result():
    problem = random_problem(0)
    first, other, again = (cf.mopso_frontier(problem, seed, SMALL).weights for seed in (1, 2, 1))
    assert first.equals(again)
    assert first.equals(cf.mopso_frontier(problem, settings=SMALL.replace(seed=1)).weights)
    assert not first.equals(other)


@pytest.mark.parametrize("objective", CLIMATE_OBJECTIVES)
@pytest.mark.parametrize("mandate", ["none", "max_weight"])
def test_the_archive_is_feasible_non_dominated_and_near_the_exact_frontier(mandate, objective):
    problem = random_problem(0, objective=objective, mandate=mandate)
    front = cf.mopso_frontier(problem, frontier_points=100)
    assert 98 <= len(front) <= 100  # a near tie may fall the other way in full precision
    assert worst_violation(problem, front.weights) < 1e-9
    assert not any_dominated(front.objectives)
    assert tuning.quality(front, cf.exact_frontier(problem, 100))["share_of_exact"] > 0.9


@pytest.mark.parametrize(
    ("mandate", "name"),
    [
        ("sectors", "sector_limits"),
        ("regions", "region_limits"),
        ("turnover", "max_turnover"),
        ("cash", "max_cash"),
        ("short", "max_short"),
    ],
)
def test_other_mandates_are_refused(mandate, name):
    with pytest.raises(cf.InputError, match=f"cannot honour {name}. Use solver=exact"):
        cf.mopso_frontier(random_problem(0, mandate=mandate))


@pytest.mark.parametrize(
    "change",
    [
        {"population": 2},
        {"iterations": 1},
        {"frontier_points": 3},
        {"grid_divisions": 1},
        {"grid_divisions": 50},
        {"grid_inflation": 0},
        {"leader_pressure": 20},
        {"deletion_pressure": 0},
        {"deletion_pressure": 20},
        {"mutation_rate": 1e-3},
        {"inertia": 1},
        {"personal_learning": 10},
        {"global_learning": 0},
    ],
    ids=str,
)
def test_every_parameter_takes_effect_and_is_safe_at_its_limits(change):
    problem = random_problem(0)
    front = cf.mopso_frontier(problem, settings=SMALL, **change)
    assert worst_violation(problem, front.weights.iloc[::5]) < 1e-9
    assert not any_dominated(front.objectives)
    assert not front.weights.equals(cf.mopso_frontier(problem, settings=SMALL).weights)


def test_a_negative_seed_is_refused():
    with pytest.raises(cf.InputError, match="seed"):
        cf.mopso_frontier(random_problem(0), seed=-1)


@hypothesis_settings(max_examples=40)
@given(
    st.lists(st.sampled_from([0, 1e-12, 0.1, 1, 50.0]), min_size=1, max_size=30), st.floats(0, 1)
)
def test_repair_always_gives_a_portfolio_under_the_cap(values, room):
    weights, cap = np.array(values, float), 1 / len(values) + room * (1 - 1 / len(values))
    particles.repair(weights, weights.sum(), cap)
    assert weights.sum() == pytest.approx(1)
    assert 0 <= weights.min() <= weights.max() <= cap + 1e-12


@hypothesis_settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(3, 60))
def test_the_archive_keeps_moocores_non_dominated_set_and_thinning_spares_the_best(seed, limit):
    random = np.random.default_rng(seed)
    new = (random.dirichlet(np.ones(3), 400) * 100 + random.random((400, 3)) * 5).round()
    costs, source = archive.empty_archive(len(new))
    count = archive.admit(costs, source, 0, new)
    assert set(map(tuple, costs[:, :count].T)) == set(map(tuple, moocore.filter_dominated(new)))
    draws = random.random((len(new), particles.DRAWS))
    assert archive.thin(costs, source, count, limit, 10, 0.1, 1.0, draws) == limit
    np.testing.assert_array_equal(costs[:, :limit].T, new[-1 - source[:limit]])
    np.testing.assert_array_equal(costs[:, :limit].min(axis=1), new.min(axis=0))


def test_leaders_come_from_sparse_cells_with_the_stated_odds():
    draws, leaders = np.random.default_rng(0).random((20_000, 2)), np.empty(20_000, np.int64)
    archive.pick_leaders(np.arange(4), np.array([0, 1]), np.array([1, 3]), 1.0, draws, leaders)
    alone = 1 / (1 + np.exp(-2))
    np.testing.assert_allclose(
        np.bincount(leaders) / 20_000, [alone, *[(1 - alone) / 3] * 3], atol=0.01
    )


@pytest.mark.parametrize("pressure", [0.0, 0.5])
def test_deletions_come_from_crowded_cells_with_the_stated_odds(pressure):
    # Cells of five members and of three. The inner ones lag, so no draw meets a spared extreme.
    along = np.array([0, 1, 2, 3, 4, 98, 99, 100.0])
    crowded = []
    for draws in np.random.default_rng(0).random((2000, 4, particles.DRAWS)):
        costs, source = archive.empty_archive(8)
        archive.admit(costs, source, 0, np.column_stack([along, -(along**2), along * 0]))
        archive.thin(costs, source, 8, 7, 2, 0.0, pressure, draws)
        crowded.append((costs[0, :7] < 50).sum() == 4)
    assert np.mean(crowded) == pytest.approx(1 / (1 + np.exp(-2 * pressure)), abs=0.04)


def test_more_generations_come_closer():
    problem = random_problem(0, firms=40)
    shares = tuning.convergence(problem, SMALL, cf.exact_frontier(problem, 50), seeds=2)
    assert (shares.index[0], shares.index[-1]) == (1, 60)
    assert (shares.iloc[-1] > shares.iloc[0] + 0.05).all()


def test_on_real_data_the_swarm_is_near_the_frontier_but_not_on_it(real_problem, real_front):
    front = cf.mopso_frontier(real_problem)
    assert 0.94 < tuning.quality(front, real_front)["share_of_exact"] < 1
    assert excess_variance(real_problem, front, sample=15).median() > 0.01


def test_the_tuning_study_covers_its_grid(simulated, monkeypatch):
    assert np.prod([len(values) for values in tuning.PAPER_GRID.values()]) == 27
    grid = {"iterations": (2, 40), "archive": (30,), "population": (40,)}
    monkeypatch.setattr(tuning, "PAPER_GRID", grid)
    settings = cf.Settings(universe_size=20, tuning_runs=1, frontier_points=30, max_cash=0.1)
    study = tuning.tuning_study(simulated, settings)
    problem = replace(cf.Problem.from_data(simulated, settings), mandate=cf.Mandate())
    direct = cf.mopso_frontier(problem, iterations=40, frontier_points=30, population=40)
    expected = tuning.quality(direct, cf.exact_frontier(problem, 30))
    assert list(study.index) == [(2, 30, 40), (40, 30, 40)]
    assert study.iloc[1].drop("seconds").to_dict() == pytest.approx(expected)


# Sizes that fill the last batch of particles and the last panel of columns, and sizes that do not.
@pytest.mark.parametrize(("size", "firms"), [(50, 40), (6, 16), (11, 15), (13, 33), (5, 3)])
@pytest.mark.parametrize("chance", [0.0, 1.0])
def test_a_particles_costs_in_single_precision_are_its_objectives(chance, size, firms):
    problem, random = random_problem(3, firms=firms), np.random.default_rng(0)
    mu, sigma, exposure = problem.arrays
    loadings = np.column_stack([sigma, mu, exposure.sum(axis=1), exposure @ problem.climate_root.T])
    start = random.dirichlet(np.ones(firms), size).astype(np.float32)
    positions, costs = start.copy(), np.empty((size, 3), np.float32)
    swarm = positions, 0 * start, costs, start.copy(), np.full_like(costs, np.inf)
    draws = random.random((size, particles.DRAWS), np.float32)
    loadings, no_leaders = np.ascontiguousarray(loadings, np.float32), np.empty(0, np.int64)
    particles.fly(swarm, loadings, start, no_leaders, draws, (0.0, 0.0, 0.0), chance, 1.0)
    assert (positions != start).any() == bool(chance)
    exact = problem.evaluate(pd.DataFrame(positions, columns=problem.assets))
    np.testing.assert_allclose(costs * [-1, 1, 1], exact, rtol=1e-4)


def test_a_run_with_its_history_ends_as_a_plain_run_does():
    problem, settings = random_problem(0), SMALL.replace(seed=3)
    runs = tuning.swarm_runs(problem, settings, seeds=2)
    assert list(runs) == [3, 4]
    assert min(runs[4]) == 0
    assert runs[4][60].weights.equals(cf.mopso_frontier(problem, 4, settings).weights)
