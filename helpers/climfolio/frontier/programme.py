"""A problem and its mandate as scaled arrays, in the one form that every exact solve uses.

A portfolio is a base (the current holdings if turnover is limited, else each asset's least weight)
plus legs, each a non-negative amount bought or sold of one asset. The variables z are the legs and,
last, a scale t for the base. Every limit is homogeneous in z, so fixing t = 1 gives ordinary
weights, and fixing the total exposure at 1 gives the Charnes-Cooper form for least climate risk.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from climfolio.data.parsing.names import plain, sector
from climfolio.errors import InputError
from climfolio.frontier.problem import Problem
from climfolio.wording import did_you_mean


@dataclass(frozen=True, eq=False)
class Programme:
    """Variance is z′`quadratic`z, and climate risk is a power of ‖`root` z‖ / `level`′z.

    The limits are `budget`′z = 0, `rows` z ≤ 0 and 0 ≤ z ≤ `caps` t.
    """

    problem: Problem
    base: np.ndarray
    asset: np.ndarray
    sign: np.ndarray
    caps: np.ndarray
    quadratic: np.ndarray
    returns: np.ndarray
    root: np.ndarray
    level: np.ndarray
    budget: np.ndarray
    rows: np.ndarray
    row_names: list[str]
    variance_unit: float
    return_unit: float
    ratio_unit: float

    @classmethod
    def of(cls, problem: Problem) -> Self:
        mu, sigma, exposure = problem.arrays
        base, asset, sign, caps, forced = _legs(problem)
        one_leg_each = np.array_equal(asset, np.arange(len(mu))) and (sign > 0).all()

        def over_legs(by_asset: np.ndarray, constant: float = 0.0) -> np.ndarray:
            on_base = (by_asset @ base - constant)[..., None]
            on_legs = by_asset if one_leg_each else by_asset[..., asset] * sign
            return np.concatenate([on_legs, on_base], axis=-1)

        def quadratic_over_legs(by_assets: np.ndarray) -> np.ndarray:
            if one_leg_each and not base.any():  # the usual case, in one pass over Σ and not four
                return np.pad(by_assets, (0, 1))
            return np.ascontiguousarray(over_legs(over_legs(by_assets).T).T)

        exposure = exposure / exposure.sum(axis=1).mean()
        level, root = exposure.sum(axis=1), problem.climate_root @ exposure.T
        variance_unit = float(np.median(np.diag(sigma)) / 4 or np.diag(sigma).max() or 1.0)
        return_unit = float(np.abs(mu).max() or 1.0)
        ratio_unit = float(np.linalg.norm(root.sum(axis=1)) / level.sum() or 1.0)
        limits = {
            name: over_legs(by_asset, constant)
            for name, (by_asset, constant) in _limits(problem, exposure).items()
        }
        if (turnover := problem.mandate.max_turnover) is not None:
            limits[f"max_turnover={turnover:g}"] = np.append(np.ones(len(asset)), forced - turnover)
        return cls(
            problem=problem,
            base=base,
            asset=asset,
            sign=sign,
            caps=np.append(caps, np.inf),
            quadratic=quadratic_over_legs(sigma / variance_unit),
            returns=over_legs(mu / return_unit),
            root=np.ascontiguousarray(over_legs(root / ratio_unit)),
            level=over_legs(level),
            budget=over_legs(np.ones(len(mu)), 1.0),
            rows=np.array(list(limits.values())).reshape(len(limits), len(asset) + 1),
            row_names=list(limits),
            variance_unit=variance_unit,
            return_unit=return_unit,
            ratio_unit=ratio_unit,
        )

    @property
    def size(self) -> int:
        return len(self.level)

    def weights(self, z: np.ndarray) -> np.ndarray:
        """The portfolio of z, or of each of its rows."""
        if len(self.asset) == len(self.base) and self.sign[-1] > 0:  # one purchase for each asset
            return self.base + z[..., :-1]
        if z.ndim > 1:
            return np.array([self.weights(row) for row in z])
        return self.base + np.bincount(self.asset, self.sign * z[:-1], len(self.base))

    def netted(self, z: np.ndarray) -> np.ndarray:
        """The same portfolio, with no asset both bought and sold."""
        if not len(self.sign) or self.sign[-1] > 0:
            return z
        return np.append((self.sign * (self.weights(z) - self.base)[self.asset]).clip(0), 1.0)

    def ratio(self, z: np.ndarray) -> float:
        """Climate risk in the programme's own units."""
        image = self.root.dot(z)
        return float(np.sqrt(image.dot(image)) / self.level.dot(z))

    def climate_risk(self, ratio: float) -> float:
        return (ratio * self.ratio_unit) ** self.problem.climate_power

    def ratio_for(self, climate_risk: float) -> float:
        return max(climate_risk, 0.0) ** (1 / self.problem.climate_power) / self.ratio_unit

    def with_return(self, least: float) -> np.ndarray:
        """`rows`, and as the last a floor on return, which is always slack at minus infinity."""
        rows = self._with_floor.copy()
        if least > -np.inf:
            rows[-1, -1] += least
        else:
            rows[-1], rows[-1, -1] = 0.0, -1.0
        return rows

    @cached_property
    def _with_floor(self) -> np.ndarray:
        return np.concatenate([self.rows, -self.returns[None, :]])


def _legs(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, float]:
    """The base; each leg's asset, sign and cap; and the turnover that reaching the base takes."""
    mandate, firms, assets = problem.mandate, len(problem.exposure), len(problem.assets)
    lowest = np.append(np.full(firms, -mandate.max_short), np.zeros(assets - firms))
    highest = np.append(np.full(firms, mandate.max_weight), [mandate.max_cash] * (assets - firms))
    base, forced = lowest + 0.0, 0.0  # adding zero turns −0.0 into 0.0
    if mandate.max_turnover is not None:
        current = _current_holdings(problem)
        inside = current.reindex(problem.assets, fill_value=0.0).to_numpy()
        base = inside.clip(lowest, highest)
        forced = (
            np.abs(inside - base).sum() + current.drop(problem.assets, errors="ignore").abs().sum()
        )
    room = np.concatenate([highest - base, base - lowest])
    if not mandate.max_short and mandate.max_turnover is None:
        room[room >= 1] = np.inf  # the budget already implies these caps
    legs = np.flatnonzero(room > 1e-12)
    return base, legs % assets, np.where(legs < assets, 1.0, -1.0), room[legs], float(forced)


def _current_holdings(problem: Problem) -> pd.Series:
    given, firms = problem.mandate.current_holdings, len(problem.exposure)
    current = pd.Series(given, dtype=float)
    if not isinstance(given, pd.Series | dict):
        if len(current) not in (firms, len(problem.assets)):
            raise InputError(f"current_holdings: {len(current)} weights for {firms} firms.")
        current.index = problem.assets[: len(current)]
    if not np.isfinite(current).all() or abs(current.sum() - 1) > 1e-6:
        raise InputError(f"current_holdings: they sum to {current.sum(skipna=False):g}, not 1.")
    return current.groupby(level=0, sort=False).sum()


def _limits(problem: Problem, exposure: np.ndarray) -> dict[str, tuple[np.ndarray, float]]:
    """Each linear limit a′w ≤ b, under the name that an error would give it."""
    mandate, regions, level = problem.mandate, problem.exposure.columns, exposure.sum(axis=1)
    limits: dict[str, tuple[np.ndarray, float]] = {}
    if mandate.sector_limits and problem.sectors is None:
        raise InputError("sector_limits needs the problem's sectors.")
    for name, (least, most) in mandate.sector_limits.items():
        sectors = pd.Series(problem.sectors, index=problem.exposure.index).astype(str)
        inside = sectors.map(sector).map(plain) == plain(sector(name))
        if not inside.any():
            hint = did_you_mean(name, sectors.unique())
            raise InputError(f"sector_limits: no firm in the universe is in '{name}'.{hint}")
        member = inside.reindex(problem.assets, fill_value=False).to_numpy(float)
        limits[f"sector_limits: {name} at most {most:g}"] = (member, most)
        if least > 0:
            limits[f"sector_limits: {name} at least {least:g}"] = (-member, -least)
    for name, (least, most) in mandate.region_limits.items():
        found = np.flatnonzero([plain(str(region)) == plain(name) for region in regions])
        if not len(found):
            hint = did_you_mean(name, map(str, regions))
            raise InputError(f"region_limits: there is no region '{name}'.{hint}")
        there = exposure[:, found[0]]
        limits[f"region_limits: {name} at most {most:g}"] = (there - most * level, 0.0)
        if least > 0:
            limits[f"region_limits: {name} at least {least:g}"] = (least * level - there, 0.0)
    if mandate.max_short:
        for region, there in zip(regions, exposure.T, strict=True):
            if there.any():
                limits[f"no negative exposure to {region}"] = (-there / there.max(), 0.0)
        # α is 0/0 at no net exposure; no long portfolio comes as low as this floor.
        floor = level[level > 0].min() * (1 - mandate.max_cash) / 2
        limits["a positive total exposure"] = (-level, -floor)
    return limits


def check_feasible(programme: Programme) -> None:
    """Raises an error that names a smallest set of limits that cannot hold together."""
    mandate, firms = programme.problem.mandate, len(programme.problem.exposure)
    if firms * mandate.max_weight + mandate.max_cash < 1 - 1e-12:
        cash = f", with max_cash={mandate.max_cash:g}," if mandate.max_cash else ""
        raise InputError(
            f"max_weight={mandate.max_weight:g} is too low: {firms} × {mandate.max_weight * 100:g}%"
            f"{cash} cannot reach 100%."
        )
    if not programme.row_names or _is_feasible(programme, programme.row_names):
        return
    conflict = list(programme.row_names)
    for name in programme.row_names:
        others = [other for other in conflict if other != name]
        conflict = conflict if _is_feasible(programme, others) else others
    if mandate.max_weight < 1:
        uncapped = replace(programme.problem, mandate=replace(mandate, max_weight=1.0))
        if _is_feasible(Programme.of(uncapped), conflict):
            conflict.append(f"max_weight={mandate.max_weight:g}")
    together = "these limits together" if len(conflict) > 1 else "this limit"
    raise InputError(f"No portfolio of these firms meets {together}: {'; '.join(conflict)}.")


def _is_feasible(programme: Programme, names: list[str]) -> bool:
    from scipy.optimize import linprog

    rows = programme.rows[[programme.row_names.index(name) for name in names]]
    result = linprog(
        np.zeros(programme.size),
        A_ub=rows,
        b_ub=np.zeros(len(rows)),
        A_eq=programme.budget[None, :],
        b_eq=[0.0],
        bounds=[*((0, cap) for cap in programme.caps[:-1]), (1, 1)],
    )
    return bool(result.status != 2)
