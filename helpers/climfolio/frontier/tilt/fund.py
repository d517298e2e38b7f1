"""A fund as a tilt sees it: what it holds, how exposed that is, and what can be traded."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from climfolio.climate.hazard import Hazard
from climfolio.errors import InputError
from climfolio.frontier.problem import Problem
from climfolio.risk.metrics import MEASURE_NAMES, scaled_to_one
from climfolio.wording import first_few

# Weights that sum to more than this are percentages or amounts, not a fund with a little debt.
_LARGEST_SUM = 1.5
_MEASURES = pd.Index([*MEASURE_NAMES, "exposure_level"])


@dataclass(frozen=True, repr=False, eq=False)
class Fund:
    """Holdings with their exposure, and the covariance of those that have prices.

    Parameters
    ----------
    weights
        Every holding, as a fraction of the whole fund.
    exposure
        Holdings × regions. A holding that is not scored, such as cash, has a row of zeros.
    hazard
        The regions' event probabilities and correlations.
    covariance
        Monthly Σ. A holding that it lacks keeps its weight, as does a short position.
    sectors
        The sector of each holding, for limits by sector.
    """

    weights: pd.Series
    exposure: pd.DataFrame
    hazard: Hazard
    covariance: pd.DataFrame
    sectors: pd.Series | None = None

    @classmethod
    def of(cls, problem: Problem, weights: Any, keep: Iterable[str] = ()) -> Self:
        """A portfolio of a problem's firms, in which those in ``keep`` are not traded."""
        firms = problem.exposure.index
        kept = pd.Index([keep] if isinstance(keep, str) else list(keep))
        if len(unknown := kept.difference(firms)):
            raise InputError(f"keep: not among the problem's firms: {first_few(unknown)}.")
        free = firms.difference(kept, sort=False)
        return cls(
            _weights_of(weights, firms),
            problem.exposure,
            problem.hazard,
            problem.covariance.loc[free, free],
            None if problem.sectors is None else labels_of(problem.sectors, firms),
        )

    @cached_property
    def tradable(self) -> np.ndarray:
        """Whether each holding may be traded."""
        priced = self.covariance.index.get_indexer(self.weights.index) >= 0
        return (self.weights > 0).to_numpy() & priced

    @cached_property
    def sigma(self) -> np.ndarray:
        """Σ of the tradable holdings, in their order."""
        names = self.weights.index[self.tradable]
        return self.covariance.loc[names, names].to_numpy()

    @cached_property
    def arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """E, p and C, with the holdings in the order of the weights."""
        regions = self.hazard.probability.index
        return (
            self.exposure.reindex(index=self.weights.index, columns=regions).to_numpy(),
            self.hazard.probability.to_numpy(),
            self.hazard.covariance.to_numpy(),
        )

    def tracking_error(self, weights: pd.Series) -> float:
        """Yearly volatility of the gap in return between these weights and the fund's."""
        trades = (weights - self.weights).to_numpy()[self.tradable]
        return float(np.sqrt(max(12 * trades @ self.sigma @ trades, 0.0)))

    def measures(self, weights: pd.Series) -> pd.Series:
        """The amount hit, CRE, CEV and exposure level of the scored part, at these weights."""
        # In arrays, because a walk through history asks for this some thousand times.
        exposure, p, covariance = self.arrays
        scored = exposure.any(axis=1)
        held = weights.reindex(self.weights.index).to_numpy()[scored]
        by_region = scaled_to_one(held) @ exposure[scored]
        level = by_region.sum()
        alpha = by_region / level
        values = [by_region @ p, alpha @ p, alpha @ covariance @ alpha, level]
        return pd.Series(values, _MEASURES.view())


def split_cut(before: pd.Series, after: pd.Series) -> pd.Series:
    """A cut in the amount hit, as the part due to lower asset intensity and that due to geography.

    The amount hit is the exposure level times CRE. Each one's fall is weighted by the other's
    midpoint, so the two parts add up to the cut, as fractions of the amount hit before.

    Parameters
    ----------
    before, after
        Each with an ``exposure_level`` and a ``cre``, as :meth:`Fund.measures` gives them.

    Examples
    --------
    >>> before = pd.Series({"exposure_level": 2.0, "cre": 0.5})
    >>> after = pd.Series({"exposure_level": 1.5, "cre": 0.4})
    >>> split_cut(before, after).round(3).to_dict()
    {'intensity': 0.225, 'geography': 0.175}
    """
    (level, cre), (new_level, new_cre) = ((x["exposure_level"], x["cre"]) for x in (before, after))
    total = level * cre or 1.0
    return pd.Series(
        {
            "intensity": (level - new_level) * (cre + new_cre) / 2 / total,
            "geography": (cre - new_cre) * (level + new_level) / 2 / total,
        }
    )


def labels_of(sectors: Any, holdings: pd.Index) -> pd.Series:
    """A sector for each holding, from labelled values or from a list in the holdings' order."""
    labels = _labelled(sectors, holdings, "sectors").reindex(holdings)
    return labels.astype(object).fillna("").astype(str)


def _labelled(values: Any, firms: pd.Index, name: str) -> pd.Series:
    if isinstance(values, pd.Series | dict):
        series = pd.Series(values)
        if series.index.has_duplicates:
            repeated = first_few(series.index[series.index.duplicated()].unique())
            raise InputError(f"{name}: labels that repeat: {repeated}.")
        return series
    if np.shape(values) != (len(firms),):
        raise InputError(f"{name}: give one for each of the {len(firms)} firms, or label them.")
    return pd.Series(list(values), firms)


def _weights_of(given: Any, firms: pd.Index) -> pd.Series:
    weights = pd.to_numeric(_labelled(given, firms, "weights"), errors="coerce").astype(float)
    if len(unknown := weights.index.difference(firms)):
        raise InputError(f"weights: not among the problem's firms: {first_few(unknown)}.")
    if len(faulty := weights.index[~np.isfinite(weights)]):
        raise InputError(f"weights: not a number for {first_few(faulty)}.")
    if not 0 < weights.sum() <= _LARGEST_SUM:
        raise InputError(f"weights: they sum to {weights.sum():g}. Give fractions of the fund.")
    return weights.reindex(firms, fill_value=0.0).rename("weight")
