"""The exact frontier: least variance, given a return and a limit on climate risk."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from climfolio.errors import InputError, SolverError
from climfolio.frontier.cores import one_thread
from climfolio.frontier.exact.points import (
    ROUNDING,
    Point,
    highest_return_point,
    least_climate_point,
    least_variance_point,
)
from climfolio.frontier.exact.spread import spread
from climfolio.frontier.problem import Frontier, Problem
from climfolio.frontier.programme import Programme, check_feasible

# Where the grid's columns lie between the least climate risk and the mean-variance portfolio's.
# Squared, because variance falls like a square root as the limit is eased from its least.
_EASING = np.array([0.02, 0.15, 0.33, 0.55, 0.78]) ** 2
# The points fill a surface, so about √points of them lie along it. The grid has a row for every
# second of those. Blends between such rows are near enough for Newton's method.
_ROWS_FOR_EACH_ROOT_OF_POINTS, _FEWEST_ROWS = 0.55, 6
_MEAN_VARIANCE_ROWS = 16


@dataclass(frozen=True)
class Portfolio:
    """One exact portfolio. The prices are those of `Frontier.multipliers`."""

    weights: pd.Series
    expected_return: float
    variance: float
    climate_risk: float
    return_price: float
    climate_price: float


def exact_frontier(problem: Problem, points: int = 400) -> Frontier:
    """`points` efficient portfolios, spread evenly, with the three extremes among them.

    There are fewer only if the frontier has no more, and never fewer than its extremes.

    Parameters
    ----------
    problem
        The three objectives, and the mandate.
    points
        How many portfolios to return.

    Examples
    --------
    The frontier starts at the least variance, which puts 20% in Mill.

    >>> problem = cf.Problem(
    ...     expected_returns=pd.Series({"Mill": 0.006, "Shop": 0.010}),
    ...     covariance=np.diag([0.06**2, 0.03**2]),
    ...     exposure=np.array([[2.4, 0.6], [0.0, 1.0]]),
    ...     probability=np.array([0.2, 0.5]),
    ...     correlation=np.array([[1, 0.25], [0.25, 1]]),
    ... )
    >>> exact_frontier(problem, points=10).weights.iloc[0].round(3).to_dict()
    {'Mill': 0.2, 'Shop': 0.8}
    """
    with one_thread():
        programme = _programme(problem, points)
        safest = least_variance_point(programme, -np.inf, np.inf, None)
        richest = highest_return_point(programme)
        coolest = least_climate_point(programme, -np.inf, safest.z, break_ties=True)
        extremes = [safest, richest, coolest]
        low, high = programme.returns @ safest.z, programme.returns @ richest.z
        count = max(int(_ROWS_FOR_EACH_ROOT_OF_POINTS * np.sqrt(points)), _FEWEST_ROWS)
        levels = np.linspace(low, high, count)[:-1]
        # Below the safest portfolio's return, only a tight climate limit makes a return limit bind.
        below = np.linspace(min(programme.returns @ coolest.z, low), low, 4)[1:-1]
        rows = [_row(programme, -np.inf, safest, coolest)]
        for level in [*below[below < low], *levels] if high - low > ROUNDING else []:
            start = _blend_at(programme, level, rows[-1][-1], richest.z)
            plain = least_variance_point(programme, level, np.inf, start)
            least = least_climate_point(programme, level, rows[-1][0] + richest.z)
            rows.append(_row(programme, level, plain, least))
        rows.append(np.tile(richest.z, (len(rows[0]), 1)))
        return _frontier(programme, spread(programme, np.array(rows), extremes, points, True))


def mean_variance_frontier(problem: Problem, points: int = 400) -> Frontier:
    """The same solver with no limit on climate risk, which is still reported for each point.

    Parameters
    ----------
    problem
        The three objectives, and the mandate.
    points
        How many portfolios to return.
    """
    with one_thread():
        programme = _programme(problem, points)
        safest = least_variance_point(programme, -np.inf, np.inf, None)
        richest = highest_return_point(programme)
        path = [safest.z]
        low, high = programme.returns @ safest.z, programme.returns @ richest.z
        levels = np.linspace(low, high, _MEAN_VARIANCE_ROWS)[1:-1]
        for level in levels if high - low > ROUNDING else []:
            start = _blend_at(programme, level, path[-1], richest.z)
            path.append(least_variance_point(programme, level, np.inf, start).z)
        grid = np.repeat(np.array([*path, richest.z])[:, None], 2, axis=1)
        return _frontier(programme, spread(programme, grid, [safest, richest], points, False))


def least_variance(
    problem: Problem, min_return: float | None = None, max_climate_risk: float | None = None
) -> Portfolio:
    """The least-variance portfolio with at least this return and at most this climate risk.

    Parameters
    ----------
    problem
        The three objectives, and the mandate.
    min_return
        The least expected return, as a fraction a month. None sets no floor.
    max_climate_risk
        The most climate risk, in the problem's own measure. None sets no cap.
    """
    if np.isnan([min_return or 0.0, max_climate_risk or 0.0]).any():
        raise InputError("min_return and max_climate_risk must be numbers or None.")
    with one_thread():
        programme = _programme(problem, 1)
        richest = highest_return_point(programme)
        highest = programme.returns @ richest.z
        level = -np.inf if min_return is None else min_return / programme.return_unit
        if level > highest + 1e-8:
            most = highest * programme.return_unit
            raise InputError(
                f"min_return={min_return:g} is above the highest possible, {most:.6g}."
            )
        level = min(level, highest - ROUNDING)
        point = least_variance_point(programme, level, np.inf, None)
        ratio = np.inf if max_climate_risk is None else programme.ratio_for(max_climate_risk)
        is_negative = (max_climate_risk or 0.0) < 0  # `ratio_for` takes it for zero
        if is_negative or ratio < programme.ratio(point.z):
            coolest = least_climate_point(programme, level, point.z, break_ties=True)
            least = programme.ratio(coolest.z)
            if is_negative or ratio < least - 1e-8:
                given = "" if min_return is None else f" at min_return={min_return:g}"
                raise InputError(
                    f"max_climate_risk={max_climate_risk:g} is below the least possible{given}, "
                    f"{programme.climate_risk(least):.6g}."
                )
            start = (point.z + coolest.z) / 2
            at_edge = ratio < least + ROUNDING
            point = coolest if at_edge else least_variance_point(programme, level, ratio, start)
    only = _frontier(programme, [point])
    return Portfolio(only.weights.iloc[0].rename("weight"), **only.table().iloc[0].to_dict())


def _programme(problem: Problem, points: int) -> Programme:
    if points < 1:
        raise InputError(f"points={points}: a frontier needs at least one.")
    programme = Programme.of(problem)
    check_feasible(programme)
    return programme


def _blend_at(programme: Programme, level: float, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The blend of two portfolios that has this return, or else the first."""
    start, end = programme.returns @ low, programme.returns @ high
    return low + np.clip((level - start) / max(end - start, 1e-300), 0, 1) * (high - low)


def _row(programme: Programme, level: float, plain: Point, coolest: Point) -> np.ndarray:
    """Portfolios at one return, from nearly the least climate risk to the mean-variance one's."""
    least, most = programme.ratio(coolest.z), programme.ratio(plain.z)
    row = [plain.z]
    for easing in _EASING[::-1]:
        if most - least < 1e-6:
            row.append(plain.z)
            continue
        ratio = least + max(easing * (most - least), 1e-7)
        share = np.sqrt((ratio - least) / max(programme.ratio(row[-1]) - least, ratio - least))
        start = coolest.z + share * (row[-1] - coolest.z)
        try:
            row.append(least_variance_point(programme, level, ratio, start).z)
        except SolverError:
            row.append(start)  # feasible, and the grid only guides where exact points are sought
    return np.array(row[::-1])


def _frontier(programme: Programme, points: list[Point]) -> Frontier:
    """Back to weights, and to multipliers in units of variance."""
    z = np.array([point.z for point in points])
    levels, power = z @ programme.level, programme.problem.climate_power
    ratios = (np.linalg.norm(z @ programme.root.T, axis=1) / levels).clip(1e-150)
    risk_per_ratio = power * (ratios * programme.ratio_unit) ** power / ratios
    prices = np.array([[point.return_price, point.cone_price] for point in points])
    prices[:, 0] /= programme.return_unit
    prices[:, 1] *= levels / risk_per_ratio
    weights = programme.weights(z)
    weights[np.abs(weights) < 1e-13] = 0.0
    return Frontier.of(programme.problem, weights, programme.variance_unit * prices.clip(0))
