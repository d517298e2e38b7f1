"""What each strategy holds in one month."""

from dataclasses import replace

import numpy as np
import pandas as pd

from climfolio.errors import InputError
from climfolio.frontier.exact.surface import mean_variance_frontier
from climfolio.frontier.problem import Problem
from climfolio.frontier.programme import Programme, check_feasible
from climfolio.frontier.selection import BLENDS, named_weights, pick
from climfolio.frontier.solvers import solve_frontier
from climfolio.settings import Settings

BENCHMARKS = ("market_cap", "equal_weight")
STRATEGIES = (*BENCHMARKS, *BLENDS)
CLIMATE_AWARE = tuple(name for name, (_, _, climate) in BLENDS.items() if climate > 0)

# The paper's mean_variance is picked from the climate-aware frontier. This one never sees climate.
CONTROL = "climate_blind"
OPTIMISED = (*BLENDS, CONTROL)
_CONTROL_POINTS = 100


def optimised_weights(problem: Problem, settings: Settings, names: tuple[str, ...]) -> pd.DataFrame:
    """A row of weights for each of these frontier strategies, or for the control."""
    chosen = {}
    if set(names) - {CONTROL}:
        blends = named_weights(solve_frontier(problem, settings))
        chosen = dict(zip(BLENDS, blends.to_numpy(), strict=True))
    if CONTROL in names:
        plain = mean_variance_frontier(problem, _CONTROL_POINTS)
        chosen[CONTROL] = plain.weights.to_numpy()[pick(plain, BLENDS["mean_variance"])]
    return pd.DataFrame(np.array([chosen[name] for name in names]), list(names), problem.assets)


def trading_from(problem: Problem, held: pd.Series | None, limit: float | None) -> Problem:
    """The problem with turnover limited. If forced trades alone exceed the limit, it gives way.

    Parameters
    ----------
    problem
        A problem with no limit on turnover. It comes back unchanged if either other argument is
        None.
    held
        The weights that are held now, by ticker.
    limit
        The most that may be traded, buys plus sells, as a fraction of the portfolio.
    """
    if held is None or limit is None:
        return problem

    def with_limit(turnover: float | None) -> Problem:
        mandate = replace(problem.mandate, current_holdings=held, max_turnover=turnover)
        return replace(problem, mandate=mandate)

    def feasible(turnover: float) -> bool:
        try:
            check_feasible(Programme.of(with_limit(turnover)))
        except InputError:
            return False
        return True

    if feasible(limit):
        return with_limit(limit)
    low, high = limit, 10.0
    while high - low > 1e-3:
        middle = (low + high) / 2
        low, high = (low, middle) if feasible(middle) else (middle, high)
    return with_limit(min(high + 1e-3, 10.0))
