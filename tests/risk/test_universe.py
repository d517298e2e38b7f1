from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

import climfolio as cf
from climfolio.risk.universe import stratified_sample, universe_at, universes, window_prices

MONTH = pd.Period("2020-02")
CONTINENTS = ["North America", "Europe", "Asia", "Oceania", "Africa"]


def firms_in(counts):
    continent = np.repeat(CONTINENTS, counts)
    caps = np.random.default_rng(0).permutation(len(continent))
    return pd.DataFrame({"continent": continent, "market_cap": caps}).rename(index="F{}".format)


def counts_of(firms, size):
    chosen = firms.loc[stratified_sample(firms, size), "continent"]
    return chosen.value_counts().reindex(CONTINENTS, fill_value=0).tolist()


@pytest.fixture
def prices():
    days = pd.bdate_range("2018-01-01", "2020-01-31")
    steps = np.random.default_rng(0).normal(0, 0.01, (len(days), 2))
    return pd.DataFrame(np.exp(steps.cumsum(axis=0)), days, ["A", "B"])


def test_places_follow_the_papers_proportions():
    assert counts_of(firms_in([99] * 5), 120) == [54, 30, 30, 6, 0]


def test_a_continent_short_of_firms_passes_its_places_on():
    assert counts_of(firms_in([99, 99, 0, 99, 9]), 30) == [18, 10, 0, 2, 0]
    assert counts_of(firms_in([2, 2, 2, 2, 9]), 10) == [2, 2, 2, 2, 2]


@hypothesis_settings(max_examples=30)
@given(st.lists(st.integers(1, 12), min_size=5, max_size=5), st.integers(1, 70))
def test_the_largest_of_each_continent_are_taken_in_ticker_order(counts, size):
    firms = firms_in(counts)
    chosen = stratified_sample(firms, size)
    assert list(chosen) == sorted(set(chosen))
    assert len(chosen) == min(size, len(firms))
    rank = firms.groupby("continent")["market_cap"].rank(ascending=False)[chosen]
    by_continent = rank.groupby(firms["continent"])
    assert (by_continent.max() == by_continent.size()).all()


@pytest.mark.parametrize(
    "missing",
    [slice(None, "2019-03-01"), slice("2020-01-16", None), slice("2019-05-01", "2019-07-01")],
    ids=["lists late", "stops trading", "suspended"],
)
def test_a_firm_without_the_whole_window_is_out_and_shortens_no_other(prices, missing):
    prices.loc[missing, "B"] = np.nan
    pd.testing.assert_frame_equal(
        window_prices(prices, MONTH, 12), prices.loc["2019-01-31":, ["A"]]
    )


def test_a_holidays_move_lands_on_the_next_trading_day(prices):
    quoted = prices["B"].copy()
    prices.loc[pd.to_datetime(["2019-01-31", "2019-07-04"]), "B"] = np.nan
    window = window_prices(prices, MONTH, 12)["B"]
    returns = window.pct_change()
    assert returns["2019-07-04"] == 0
    assert returns["2019-07-05"] == pytest.approx(quoted["2019-07-05"] / quoted["2019-07-03"] - 1)
    assert window.iloc[0] == quoted["2019-01-30"]


def test_an_exchange_closed_for_the_lunar_new_year_has_not_stopped_trading(prices):
    prices.loc["2020-01-24":, "B"] = np.nan
    assert list(window_prices(prices, MONTH, 12)) == ["A", "B"]


def test_prices_that_do_not_cover_the_window_are_refused(prices):
    with pytest.raises(cf.InputError, match="60 months before 2020-02"):
        window_prices(prices, MONTH, 60)


def test_a_cap_is_the_fixed_share_count_times_the_last_known_price(simulated):
    firms = universe_at(simulated, cf.Settings(as_of="2022-07", universe_size=10)).firms
    growth = simulated.prices.loc["2022-06-30"] / simulated.prices.loc["2019-12-31"]
    np.testing.assert_allclose(
        firms["market_cap"], (simulated.firms["market_cap"] * growth)[firms.index]
    )


def test_an_empty_universe_says_why(simulated):
    banks = replace(simulated, firms=simulated.firms.assign(financial=True))
    with pytest.raises(cf.InputError, match=r"No firm can be held.*240 firms in finance"):
        universe_at(banks, cf.Settings())


def test_global120_keeps_all_its_firms_uncapped(global120):
    universe = universe_at(global120, cf.Settings())
    assert len(universe.firms) == 120
    assert not [note for note in universe.notes if note.warning]


@pytest.mark.parametrize("basis", ["revenue", "assets"])
def test_a_run_of_months_gives_what_each_month_gives_alone(simulated, basis):
    """The run sees new reports in some months, and other firms in some without them."""
    late = simulated.revenues.iloc[:40].assign(known_from=MONTH + 3, area=0)
    data = replace(simulated, revenues=pd.concat([simulated.revenues, late], ignore_index=True))
    settings = cf.Settings(universe_size=60, location_basis=basis)
    run = list(universes(data, settings, pd.period_range(MONTH, periods=8)))
    assert len({data.known_at(each.month).report_counts for each in run}) in range(2, 8)
    assert len({tuple(each.firms.index) for each in run}) > 2
    for universe in run:
        alone = universe_at(data, settings, universe.month)
        pd.testing.assert_frame_equal(universe.exposure, alone.exposure)
        pd.testing.assert_frame_equal(universe.firms, alone.firms)
        assert universe.notes == alone.notes


def test_renaming_the_axes_of_one_result_leaves_the_next_alone(simulated):
    settings = cf.Settings(universe_size=5)
    universe, problem = universe_at(simulated, settings), cf.Problem.from_data(simulated, settings)
    universe.benchmarks.index.name = "mine"
    cf.exact_frontier(problem, 3).objectives.columns.name = "mine"
    assert universe.benchmarks.index.name == "portfolio"
    assert cf.exact_frontier(problem, 3).objectives.columns.name is None
