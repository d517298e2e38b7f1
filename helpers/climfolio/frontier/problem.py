"""The three-objective problem that both solvers take, and the frontier that both return."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from climfolio.climate.hazard import Hazard
from climfolio.data import periods
from climfolio.data.dataset import Dataset
from climfolio.data.parsing.names import plain, sector
from climfolio.data.places.regions import region_named
from climfolio.errors import InputError
from climfolio.frontier.estimates import expected_returns, shrunk_covariance
from climfolio.frontier.mandate import CASH, Mandate
from climfolio.risk.metrics import OBJECTIVE_NAMES
from climfolio.risk.universe import Universe, universe_at
from climfolio.settings import Settings
from climfolio.wording import did_you_mean, first_few

OBJECTIVES = ["expected_return", "variance", "climate_risk"]
# Made once, because making an index of names takes longer than making the table.
_OBJECTIVES, _PRICES = pd.Index(OBJECTIVES), pd.Index(["return_price", "climate_price"])


@dataclass(frozen=True, repr=False, eq=False)
class Problem:
    """Monthly μ and Σ, exposure E (firms × regions), and the regions' p and ρ.

    Arrays are taken in order, and pandas objects by their labels.

    Parameters
    ----------
    expected_returns
        μ: each firm's mean monthly return, as a fraction.
    covariance
        Σ: the covariance of monthly returns.
    exposure
        E: each firm's exposure in each region, in any unit.
    probability, correlation
        p and ρ: each region's probability of an event in a month, and the events' correlation.
    climate_objective
        ``cev``, ``cre`` or ``second_moment``.
    mandate
        The limits on a portfolio. By default it is long only and fully invested.
    sectors
        Each firm's sector, which only a mandate with sector limits needs.

    Examples
    --------
    >>> problem = Problem(
    ...     expected_returns=pd.Series({"Mill": 0.006, "Shop": 0.010}),
    ...     covariance=np.diag([0.06**2, 0.03**2]),
    ...     exposure=np.array([[2.4, 0.6], [0.0, 1.0]]),
    ...     probability=np.array([0.2, 0.5]),
    ...     correlation=np.array([[1, 0.25], [0.25, 1]]),
    ... )
    >>> problem.evaluate(pd.DataFrame({"Mill": [0.2], "Shop": [0.8]})).round(5)
       expected_return  variance  climate_risk
    0           0.0092   0.00072        0.1493
    """

    expected_returns: pd.Series
    covariance: pd.DataFrame
    exposure: pd.DataFrame
    probability: pd.Series
    correlation: pd.DataFrame
    climate_objective: str = "cev"
    mandate: Mandate = field(default_factory=Mandate)
    sectors: pd.Series | None = None

    def __post_init__(self) -> None:
        exposure = _numbers(self.exposure, "exposure")
        if exposure.ndim != 2:
            raise InputError(f"exposure: its shape is {exposure.shape}, not firms × regions.")
        by_region = getattr(self.exposure, "T", None)
        tickers = _labels(len(exposure), self.expected_returns, self.exposure, self.covariance)
        regions = _labels(exposure.shape[1], self.probability, by_region, self.correlation)
        shapes = {
            "expected_returns": [tickers],
            "covariance": [tickers, tickers],
            "exposure": [tickers, regions],
            "probability": [regions],
            "correlation": [regions, regions],
        }
        for name, axes in shapes.items():
            object.__setattr__(self, name, _labelled(getattr(self, name), axes, name))
        self._check_values()

    def _check_values(self) -> None:
        if self.climate_objective not in OBJECTIVE_NAMES:
            raise InputError(f"climate_objective must be one of {first_few(OBJECTIVE_NAMES)}.")
        p, exposure = self.probability.to_numpy(), self.exposure.to_numpy()
        if p.min() < 0 or p.max() > 1:
            raise InputError("probability: every value must lie between 0 and 1.")
        unexposed = (exposure < 0).any(axis=1) | (exposure.sum(axis=1) <= 0)
        if unexposed.any():
            firms = first_few(self.exposure.index[unexposed])
            raise InputError(f"exposure: must be positive somewhere and negative nowhere: {firms}.")
        if not np.allclose(self.correlation.to_numpy().diagonal(), 1):
            raise InputError("correlation: its diagonal must be 1.")
        for name in ("covariance", "correlation"):
            _check_covariance(getattr(self, name).to_numpy(), name)

    def __repr__(self) -> str:
        firms, regions = self.exposure.shape
        return f"Problem({firms} firms, {regions} regions, {self.climate_name})"

    @classmethod
    def from_data(cls, data: Dataset, settings: Settings | None = None) -> Self:
        """The problem at ``as_of``, from what was known then.

        Parameters
        ----------
        data
            A data set with firms and prices.
        settings
            Gives the date, the universe, the hazard, the climate objective and the mandate.
        """
        settings = settings or Settings()
        month = periods.as_of(data, settings, needs_prices=True).first
        check_limit_names(data, settings)
        return cls.from_universe(
            universe_at(data, settings, month), settings, data.current_holdings
        )

    @classmethod
    def from_universe(
        cls, universe: Universe, settings: Settings, current_holdings: pd.Series | None = None
    ) -> Self:
        """The problem on a universe. Turnover is from ``current_holdings``, else from the index."""
        if current_holdings is None:
            current_holdings = universe.benchmarks.loc["market_cap"]
        return cls(
            expected_returns(universe.prices),
            shrunk_covariance(universe.prices).covariance,
            universe.exposure,
            universe.hazard.probability,
            universe.hazard.correlation,
            settings.climate_objective,
            mandate_for(universe, settings, current_holdings),
            universe.firms["sector"],
        )

    @property
    def climate_name(self) -> str:
        """The climate objective as a page names it, such as CEV."""
        return OBJECTIVE_NAMES[self.climate_objective]

    @cached_property
    def hazard(self) -> Hazard:
        """p and ρ together, which also give the covariance of the events."""
        return Hazard(self.probability, self.correlation)

    @cached_property
    def assets(self) -> pd.Index:
        """The firms, then the risk-free asset if the mandate has one."""
        firms = self.expected_returns.index
        return (firms.append(pd.Index([CASH])) if self.mandate.max_cash else firms).rename("ticker")

    @cached_property
    def arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """μ, Σ and E over ``assets``."""
        cash = len(self.assets) - len(self.exposure)
        return (
            np.append(self.expected_returns.to_numpy(), [self.mandate.risk_free_rate] * cash),
            np.ascontiguousarray(np.pad(self.covariance.to_numpy(), (0, cash))),
            np.pad(self.exposure.to_numpy(), ((0, cash), (0, 0))),
        )

    @property
    def climate_power(self) -> int:
        """1 if the climate objective is linear in α, as CRE is, and 2 if it is quadratic."""
        return 1 if self.climate_objective == "cre" else 2

    @cached_property
    def climate_root(self) -> np.ndarray:
        """L′, such that every climate objective is ‖L′α‖ to the power ``climate_power``."""
        p = self.probability.to_numpy()
        if self.climate_objective == "cre":
            return p[None, :]
        matrix = self.hazard.covariance.to_numpy()
        if self.climate_objective == "second_moment":
            matrix = matrix + np.outer(p, p)
        values, vectors = np.linalg.eigh(matrix)
        return (vectors * np.sqrt(values.clip(0))).T

    def evaluate(self, weights: pd.DataFrame) -> pd.DataFrame:
        """The monthly return, monthly variance and climate risk of each portfolio.

        Parameters
        ----------
        weights
            Fractions: a row a portfolio, and a column a ticker. A ticker left out is not held.
        """
        if len(unknown := weights.columns.difference(self.assets)):
            raise InputError(f"Not among the problem's assets: {first_few(unknown)}.")
        held = weights.reindex(columns=self.assets, fill_value=0.0).to_numpy(float)
        return pd.DataFrame(self.objective_values(held), weights.index, OBJECTIVES)

    def objective_values(self, held: np.ndarray) -> np.ndarray:
        """:meth:`evaluate` on ``held``, a plain array of portfolios × ``assets``."""
        used = np.flatnonzero(held.any(axis=0))
        held, (mu, sigma, exposure) = held[:, used], self.arrays
        by_region = held @ exposure[used]
        alpha = by_region / by_region.sum(axis=1, keepdims=True)
        values = [
            held @ mu[used],
            (held @ sigma[np.ix_(used, used)] * held).sum(axis=1),
            np.linalg.norm(alpha @ self.climate_root.T, axis=1) ** self.climate_power,
        ]
        return np.column_stack(values)


def _check_covariance(matrix: np.ndarray, name: str) -> None:
    from scipy.linalg import cho_factor, issymmetric

    slack = 1e-9 * max(matrix.max(), -matrix.min(), 1e-300)
    eased = matrix.copy(order="K")
    eased[np.diag_indices(len(eased))] += slack
    try:
        # LAPACK works in place on columns, and a symmetric matrix is its own transpose.
        by_columns = eased if eased.flags.f_contiguous else eased.T
        cho_factor(by_columns, lower=True, overwrite_a=True, check_finite=False)
    except np.linalg.LinAlgError:
        raise InputError(f"{name}: not positive semi-definite.") from None
    if not issymmetric(matrix) and np.abs(matrix - matrix.T).max() > slack:
        raise InputError(f"{name}: not symmetric.")


def _numbers(values: Any, name: str) -> np.ndarray:
    try:
        # The same numbers, but `asarray` first looks at the type of each of a frame's columns.
        return (
            values.to_numpy(float)
            if isinstance(values, pd.DataFrame)
            else np.asarray(values, float)
        )
    except (TypeError, ValueError):
        raise InputError(f"{name}: its entries are not numbers in rows of one length.") from None


def _labels(size: int, *inputs: Any) -> pd.Index:
    """The row labels of the first input that has any."""
    labelled = (each.index for each in inputs if isinstance(each, pd.Series | pd.DataFrame))
    return next(labelled, pd.RangeIndex(size))


def _labelled(values: Any, axes: list[pd.Index], name: str) -> Any:
    shape = tuple(len(axis) for axis in axes)
    if (given := _numbers(values, name).shape) != shape or 0 in shape:
        raise InputError(f"{name}: its shape is {given}, and {shape} is needed.")
    if isinstance(values, pd.Series | pd.DataFrame):
        for number, (own, wanted) in enumerate(zip(values.axes, axes, strict=True)):
            if own.is_unique and own.equals(wanted):
                continue
            if own.has_duplicates or len(own.difference(wanted)):
                strays = own[own.duplicated()].append(own.difference(wanted))
                raise InputError(
                    f"{name}: labels that repeat or do not match: {first_few(strays)}."
                )
            values = values.reindex(wanted, axis=number)
    array = _numbers(values, name)
    if not np.isfinite(array).all():
        raise InputError(f"{name}: it has missing or infinite values.")
    return pd.Series(array, *axes) if len(axes) == 1 else pd.DataFrame(array, *axes)


def check_limit_names(data: Dataset, settings: Settings) -> None:
    """A misspelt sector would otherwise be a limit on nothing."""
    known = list(data.firms["sector"].unique())
    for name in settings.sector_limits or {}:
        if plain(sector(name)) not in map(plain, known):
            raise InputError(f"sector_limits: no firm is in '{name}'.{did_you_mean(name, known)}")


def mandate_for(universe: Universe, settings: Settings, current_holdings: pd.Series) -> Mandate:
    """The settings' mandate, less ceilings on sectors that this universe happens to lack."""
    present = set(map(plain, universe.firms["sector"].unique()))
    limits = {
        name: (least, most)
        for name, (least, most) in (settings.sector_limits or {}).items()
        if least > 0 or plain(sector(name)) in present
    }
    regions = {region_named(name) or name: x for name, x in (settings.region_limits or {}).items()}
    changed = settings.replace(sector_limits=limits, region_limits=regions)
    return Mandate.from_settings(changed, current_holdings)


@dataclass(frozen=True, repr=False, eq=False)
class Frontier:
    """Non-dominated portfolios by rising variance: their ``objectives``, and ``weights``.

    Both have a row a portfolio. Returns and variances are monthly, and weights are by ticker.

    The exact solver adds ``multipliers``: ``return_price`` is the variance that a unit more return
    costs, and ``climate_price`` the variance that a unit less climate risk costs. A price is
    infinite where that objective cannot be improved at all.
    """

    objectives: pd.DataFrame
    weights: pd.DataFrame
    multipliers: pd.DataFrame | None = None

    @classmethod
    def of(cls, problem: Problem, weights: np.ndarray, prices: np.ndarray | None = None) -> Self:
        """The portfolios in `weights`, points × assets, evaluated and sorted by variance."""
        weights = np.asarray(weights, dtype=float)
        objectives = problem.objective_values(weights)
        order = np.lexsort((objectives[:, 0], objectives[:, 1]))
        points = pd.RangeIndex(len(order), name="point")

        def ordered(values: np.ndarray, columns: pd.Index) -> pd.DataFrame:
            return pd.DataFrame(values[order], points, columns.view(), copy=False)

        multipliers = None if prices is None else ordered(prices, _PRICES)
        return cls(ordered(objectives, _OBJECTIVES), ordered(weights, problem.assets), multipliers)

    def __len__(self) -> int:
        return len(self.objectives)

    def __repr__(self) -> str:
        return f"Frontier({len(self)} portfolios of {self.weights.shape[1]} assets)"

    def table(self) -> pd.DataFrame:
        """A row a point: its objectives, and its multipliers if it has them."""
        return pd.concat([self.objectives, self.multipliers], axis=1)

    def holdings(self) -> pd.DataFrame:
        """A row for each point and each ticker that it holds."""
        stacked = self.weights.stack().rename("weight")
        return stacked[stacked != 0].reset_index()
