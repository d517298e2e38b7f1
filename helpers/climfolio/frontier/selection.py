"""Picking one portfolio from a frontier."""

import numpy as np
import pandas as pd

from climfolio.frontier.indicators import unit_costs
from climfolio.frontier.problem import Frontier
from climfolio.wording import firm_label

# The weights (a, b, c) on return, variance and climate risk. The last six are the paper's blends.
BLENDS = {
    "min_variance": (0, 1, 0),
    "min_climate_risk": (0, 0, 1),
    "max_return": (1, 0, 0),
    "balanced": (1 / 3, 1 / 3, 1 / 3),
    "minimum_risk": (0, 1 / 2, 1 / 2),
    "return_oriented": (1 / 2, 1 / 4, 1 / 4),
    "variance_oriented": (1 / 4, 1 / 2, 1 / 4),
    "climate_oriented": (1 / 4, 1 / 4, 1 / 2),
    "mean_variance": (1 / 2, 1 / 2, 0),
}
ACTIVE_WEIGHT = 1e-3


def pick(front: Frontier, blend: tuple[float, float, float]) -> int:
    """The point with the least blend of min-max scaled costs.

    Ties go to the lower variance, then to the higher return.

    Parameters
    ----------
    front
        The frontier to pick from.
    blend
        The weights (a, b, c) on return, variance and climate risk.
    """
    return int(_picks(front, [blend])[0])


def _picks(front: Frontier, blends: list[tuple[float, float, float]]) -> pd.Index:
    objectives = front.objectives
    order = np.lexsort(
        (-objectives["expected_return"].to_numpy(), objectives["variance"].to_numpy())
    )
    scores = unit_costs(objectives, objectives).to_numpy()[order] @ np.array(blends).T
    first_of_tied = (scores <= scores.min(axis=0) + 1e-12).argmax(axis=0)
    return objectives.index[order[first_of_tied]]


def _named_points(front: Frontier) -> pd.Series:
    points = _picks(front, list(BLENDS.values()))
    return pd.Series(points.to_numpy(), pd.Index(list(BLENDS), name="portfolio"))


def count_holdings(weights: pd.DataFrame) -> pd.Series:
    """For each row of ``weights``, the number of positions of 0.1% or more, long or short."""
    return (weights.abs() >= ACTIVE_WEIGHT).sum(axis=1)


def named_weights(front: Frontier) -> pd.DataFrame:
    """The weights of each portfolio in ``BLENDS``, one a row, as fractions.

    Parameters
    ----------
    front
        The frontier to pick them from.
    """
    points = _named_points(front)
    return front.weights.loc[points].set_axis(points.index)


def largest_holdings(weights: pd.Series, count: int = 3, names: pd.Series | None = None) -> str:
    """A portfolio's largest positions, in words.

    Parameters
    ----------
    weights
        Fractions, by ticker.
    count
        How many positions to give.
    names
        The firms' names by ticker, such as ``universe.firms["name"]``.

    Examples
    --------
    >>> largest_holdings(pd.Series({"M": 0.2, "S": 0.8}), names=pd.Series({"S": "Shop"}))
    'Shop (S) 80%, M 20%'
    """
    values = weights.to_numpy()
    largest = [i for i in np.argsort(-values, kind="stable")[:count] if values[i] >= ACTIVE_WEIGHT]
    return ", ".join(f"{firm_label(weights.index[i], names)} {values[i]:.0%}" for i in largest)


def named_portfolios(front: Frontier, names: pd.Series | None = None) -> pd.DataFrame:
    """Each named portfolio's point, monthly objectives, number of holdings and largest ones.

    Parameters
    ----------
    front
        The frontier to pick them from.
    names
        The firms' names by ticker, to give beside the tickers of the largest holdings.
    """
    points = _named_points(front)
    weights = front.weights.loc[points]
    table = front.objectives.loc[points].assign(
        holdings=count_holdings(weights).to_numpy(),
        largest=weights.apply(largest_holdings, axis=1, names=names).to_numpy(),
    )
    return table.reset_index().set_axis(points.index)
