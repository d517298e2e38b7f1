"""Expected returns and their covariance, both monthly, from a window of daily prices."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

TRADING_DAYS = 21
MONTHS_A_YEAR = 12
# A price that is unchanged on more of its days than this is stale. Holidays and the smallest step
# of a low price explain up to about half as many.
STALE_SHARE = 0.25


@dataclass(frozen=True)
class ShrunkCovariance:
    """A monthly ``covariance``, and the share of it, ``shrinkage``, that is the simple matrix."""

    covariance: pd.DataFrame
    shrinkage: float


def daily_returns(prices: pd.DataFrame) -> pd.DataFrame:
    """Each day's simple return, as a fraction, from a table of days × firms."""
    return (prices / prices.shift() - 1).iloc[1:]


def expected_returns(prices: pd.DataFrame) -> pd.Series:
    """μ: each firm's mean return from one month's end to the next, as a fraction.

    Parameters
    ----------
    prices
        Days × firms, starting on the last day before the first month.
    """
    month_end = prices.groupby(prices.index.to_period("M").asi8).last()
    return (month_end / month_end.shift() - 1).mean()


def sample_covariance(prices: pd.DataFrame) -> pd.DataFrame:
    """The covariance of daily returns, with no shrinkage, scaled to a month.

    Parameters
    ----------
    prices
        Days × firms, with no gaps.
    """
    values = np.atleast_2d(np.cov(daily_returns(prices), rowvar=False, ddof=0))
    return pd.DataFrame(TRADING_DAYS * values, prices.columns, prices.columns)


def shrunk_covariance(prices: pd.DataFrame) -> ShrunkCovariance:
    """Σ: Ledoit and Wolf's estimate on daily returns, scaled to a month of 21 days.

    Parameters
    ----------
    prices
        Days × firms, with no gaps.
    """
    # The same estimate as scikit-learn's, with one product of the returns where it takes three.
    levels = prices.to_numpy(float)
    returns = levels[1:] / levels[:-1]
    returns -= 1
    returns -= returns.mean(axis=0)
    days, firms = returns.shape
    sample = returns.T @ returns
    sample /= days
    target, size = np.trace(sample) / firms, np.vdot(sample, sample)
    distance = size - firms * target**2
    noise = (np.sum(np.einsum("ij,ij->i", returns, returns) ** 2) / days - size) / days
    shrinkage = float(np.clip(noise / distance, 0, 1)) if firms > 1 and distance > 0 else 0.0
    sample *= 1 - shrinkage
    sample[np.diag_indices(firms)] += shrinkage * target
    sample *= TRADING_DAYS
    covariance = pd.DataFrame(sample, prices.columns, prices.columns, copy=False)
    return ShrunkCovariance(covariance, shrinkage)


def condition_number(covariance: pd.DataFrame) -> float:
    """The largest eigenvalue over the smallest; infinite for a singular matrix.

    Parameters
    ----------
    covariance
        A symmetric matrix, in any units.
    """
    values = np.linalg.eigvalsh(covariance)
    return float(values[-1] / values[0]) if values[0] > 1e-14 * values[-1] else np.inf


def yearly_volatility(variance: Any) -> Any:
    """The standard deviation of a year's return, as a fraction, if months are uncorrelated.

    Parameters
    ----------
    variance
        The variance of monthly returns: a number, an array or a column.

    Examples
    --------
    >>> print(f"{yearly_volatility(0.0009):.1%}")
    10.4%
    """
    return np.sqrt(MONTHS_A_YEAR * variance)


def in_yearly_terms(objectives: pd.DataFrame) -> pd.DataFrame:
    """The same table with ``yearly_return`` and ``yearly_volatility``, as investors quote them.

    The yearly return is twelve times the monthly mean, with no compounding.

    Parameters
    ----------
    objectives
        A table with the monthly ``expected_return`` and ``variance``, which are replaced.

    Examples
    --------
    >>> monthly = pd.DataFrame({"expected_return": [0.01], "variance": [0.0009]})
    >>> in_yearly_terms(monthly).round(3)
       yearly_return  yearly_volatility
    0           0.12              0.104
    """
    yearly = objectives.assign(
        expected_return=MONTHS_A_YEAR * objectives["expected_return"],
        variance=yearly_volatility(objectives["variance"]),
    )
    names = {"expected_return": "yearly_return", "variance": "yearly_volatility"}
    return yearly.rename(columns=names)
