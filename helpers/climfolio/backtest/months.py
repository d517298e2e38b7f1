"""The inputs of each month of a backtest: what was known at its start, and what then happened."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from climfolio.climate.anomalies import event_history
from climfolio.data import periods
from climfolio.data.dataset import Dataset
from climfolio.errors import InputError
from climfolio.frontier.mandate import CASH
from climfolio.frontier.problem import Problem, check_limit_names, mandate_for
from climfolio.risk.universe import Universe, stopped_trading, universes
from climfolio.settings import Settings


@dataclass(frozen=True, repr=False, eq=False)
class Month:
    """One month, estimated once so that every strategy and every re-run can share it.

    Attributes
    ----------
    universe, problem
        What was known on its first day. The universe keeps only its last prices, and the problem
        has no limit on turnover, because that depends on what each strategy holds.
    returns
        What each firm, and cash, then returned, as fractions.
    events
        B: 1 for each region that then had an event, 0 for none, NaN if it was not observed.
    stopped
        The firms that stopped trading during the month.
    """

    universe: Universe
    problem: Problem
    returns: pd.Series
    events: pd.Series
    stopped: pd.Index

    def without(self, ticker: str, settings: Settings) -> Self:
        """The same month with one firm fewer. The other firms' estimates stay as they were."""
        if ticker not in self.universe.firms.index:
            return self
        universe = without_firm(self.universe, ticker)
        kept, held = universe.firms.index, universe.benchmarks.loc["market_cap"]
        problem = replace(
            self.problem,
            expected_returns=self.problem.expected_returns[kept],
            covariance=self.problem.covariance.loc[kept, kept],
            exposure=universe.exposure,
            sectors=universe.firms["sector"],
            mandate=mandate_for(universe, settings.replace(max_turnover=None), held),
        )
        return replace(self, universe=universe, problem=problem)

    def with_exposure(self, exposure: pd.DataFrame) -> Self:
        """The same month with its firms in other places."""
        universe = replace(self.universe, exposure=exposure)
        return replace(self, universe=universe, problem=replace(self.problem, exposure=exposure))


def without_firm(universe: Universe, ticker: str) -> Universe:
    """The universe less one firm, which no other replaces.

    Parameters
    ----------
    universe
        The firms that can be held at a date.
    ticker
        The firm to leave out.
    """
    if len(universe.firms) < 2:
        raise InputError(f"Without {ticker}, no firm is left in {universe.month}.")
    return replace(
        universe,
        firms=universe.firms.drop(ticker),
        exposure=universe.exposure.drop(ticker),
        prices=universe.prices.drop(columns=ticker, errors="ignore"),
    )


def months_of(data: Dataset, settings: Settings, part: slice = slice(None)) -> Iterator[Month]:
    """Each month of the backtest, or of a `part` of it, estimated only when it is asked for."""
    data = data.in_currency(settings)
    check_limit_names(data, settings)
    events = event_history(data, settings).reindex(periods.backtest(data, settings).months[part])
    unlimited = settings.replace(max_turnover=None)
    for universe in universes(data, settings, events.index):
        problem = Problem.from_universe(universe, unlimited)
        returns, stopped = month_returns(data, universe)
        returns[CASH] = settings.risk_free_rate
        light = replace(universe, prices=universe.prices.iloc[-1:].copy(), hazard=problem.hazard)
        yield Month(light, problem, returns, events.loc[universe.month], stopped)


def month_returns(data: Dataset, universe: Universe) -> tuple[pd.Series, pd.Index]:
    """What each firm of a universe returned in its month, and the firms that stopped trading.

    Parameters
    ----------
    data
        The whole data set, in the currency of the universe.
    universe
        The firms, with their prices up to the month's start. One that stops trading during the
        month keeps its last price.
    """
    month, opening = universe.month, universe.prices.iloc[-1]
    prices = data.prices.loc[month.start_time : month.end_time][opening.index]
    if prices.empty:
        raise InputError(f"prices: there are none in {month}, inside the backtest.")
    closing = prices.ffill().iloc[-1].fillna(opening)
    return closing / opening - 1, opening.index[stopped_trading(prices)]
