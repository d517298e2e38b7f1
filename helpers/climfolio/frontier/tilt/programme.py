"""A tilt as the solvers take it.

The variables z are the trades x, then their sales if turnover is limited, and last a scale t for
the fund's own weights b. Every limit is homogeneous in z, and the new weights are b + x / t.
Fixing t gives the least tracking error for a cut. Fixing the measure's denominator instead turns
the least CRE or CEV, which are ratios, into a convex problem (Charnes and Cooper's substitution).
"""

from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any

import clarabel
import numpy as np
import pandas as pd
from scipy import sparse

from climfolio.frontier.mandate import Mandate
from climfolio.frontier.tilt.fund import Fund
from climfolio.frontier.tilt.least_distance import least_distance
from climfolio.frontier.tilt.limits import linear_limits

SECTOR_NEUTRAL = "sector_neutral"
# A limit counts as met within this share of the fund, or of the measure.
TOLERANCE = 1e-7
# With many more holdings than this, Clarabel is the quicker on deep cuts.
_SMALL_FUND = 500

# Tried in turn. Refining each step takes a third of the time, and is seldom needed.
_ATTEMPTS: list[dict[str, Any]] = [
    {"iterative_refinement_enable": False},
    {},
    {"equilibrate_enable": False, "max_step_fraction": 0.8},
]

# Rows whose product with z must lie in a cone, and the kind of that cone.
Block = tuple[sparse.csr_array, Any]


class Programme:
    """The fund's measure is proportional to (‖`root` z‖ / `level`′z) to the power `power`.

    Each named limit is a list of blocks. Without a name are the budget and long-only weights.
    """

    def __init__(
        self, fund: Fund, measure: str, mandate: Mandate, neutral: pd.Series | None
    ) -> None:
        self.fund, self.held = fund, fund.weights.to_numpy()[fund.tradable]
        self.count = len(self.held)
        self.sales = 0 if mandate.max_turnover is None else self.count
        # At this scale the mean holding is 1, which suits the solver's tolerances.
        self.scale = 1 / self.held.mean()
        self.variance_unit = float(np.diag(fund.sigma).mean() or 1.0)
        self.power = 2 if measure == "cev" else 1
        self.root, self.level = self._ratio(measure)

        labels = np.zeros(self.count) if neutral is None else neutral.to_numpy()[fund.tradable]
        self.groups = pd.factorize(labels)[0]
        self.limits = self._limits(mandate)
        if self.groups.any():
            self.limits[SECTOR_NEUTRAL] = self._net_trades(self.groups)

    def least_tracking_error(self, cut: float | None) -> np.ndarray | None:
        """The trades that make this cut, or only meet the limits; None if none were found."""
        blocks = self._blocks(self.limits)
        if cut is not None:
            ceiling = (1 - cut) ** (1 / self.power) * self.level
            blocks.append(self._numerator_at_most(self.root, ceiling))
        for found in self._closest(blocks):
            if _meets(blocks, z := np.append(found / self.scale, 1.0)):
                return z[: self.count]
        return None

    def least_measure(
        self, tracking_error: float | None = None, limits: Collection[str] | None = None
    ) -> np.ndarray | None:
        """The trades that cut most, under all the `limits` or some; None if none were found."""
        blocks = self._blocks(self.limits if limits is None else limits)
        if tracking_error is not None:
            monthly = tracking_error / np.sqrt(12 * self.variance_unit)
            ceiling = self._rows(np.zeros((1, self.count)), monthly).toarray()[0]
            blocks.append(_norm_at_most(self._rows(self._factor, 0.0), ceiling))
        # One more variable, the last, bounds the measure's numerator and is minimised.
        size = len(self.level) + 1
        bound = np.eye(1, size, size - 1)[0]
        widened = [
            (sparse.csr_array([np.append(-self.level, 0.0)]), clarabel.ZeroConeT),
            self._numerator_at_most(np.pad(self.root, ((0, 0), (0, 1))), bound),
            *((_with_column(rows), cone) for rows, cone in blocks),
        ]
        matrix = sparse.vstack([rows for rows, _ in widened], format="csc")
        bounds = self.scale * np.eye(1, matrix.shape[0])[0]
        for found in _solutions(sparse.csc_array((size, size)), bound, -matrix, bounds, widened):
            if found[-2] > 0 and _meets(blocks, z := found[:-1] / found[-2]):
                return z[: self.count]
        return None

    def is_met_without_trading(self) -> bool:
        untraded = np.append(np.zeros(self.count + self.sales), 1.0)
        return _meets(self._blocks(self.limits), untraded)

    def _closest(self, blocks: list[Block]) -> Iterator[np.ndarray]:
        """Scaled trades with the least tracking error, by the quickest method first."""
        is_linear = all(cone is not clarabel.SecondOrderConeT for _, cone in blocks)
        if is_linear and not self.sales and self.count <= _SMALL_FUND:
            both_ways = [-rows.toarray() for rows, cone in blocks if cone is clarabel.ZeroConeT]
            limits = np.vstack([*(rows.toarray() for rows, _ in blocks), *both_ways])
            sigma, floors = self.fund.sigma / self.variance_unit, -self.scale * limits[:, -1]
            if (found := least_distance(sigma, limits[:, :-1], floors)) is not None:
                yield found
        matrix = sparse.vstack([rows for rows, _ in blocks], format="csc")
        bounds = self.scale * matrix[:, [-1]].toarray().ravel()
        linear = np.zeros(self.count + self.sales)
        yield from _solutions(self._quadratic, linear, -matrix[:, :-1], bounds, blocks)

    @cached_property
    def _quadratic(self) -> sparse.csc_array:
        """The upper triangle of Σ, column by column, which is its lower triangle row by row."""
        columns, rows = np.tril_indices(self.count)
        starts = np.pad(np.arange(self.count + 1).cumsum(), (0, self.sales), mode="edge")
        values = self.fund.sigma[columns, rows] / self.variance_unit
        return sparse.csc_array((values, rows, starts), shape=(self.count + self.sales,) * 2)

    @cached_property
    def _long_only(self) -> Block:
        return self._rows(sparse.eye_array(self.count), self.held), clarabel.NonnegativeConeT

    @cached_property
    def _factor(self) -> np.ndarray:
        """F with F′F = Σ. It is triangular, and so half as much work, unless Σ is singular."""
        sigma = self.fund.sigma / self.variance_unit
        try:
            return np.linalg.cholesky(sigma).T
        except np.linalg.LinAlgError:
            return _square_root(sigma)

    def _ratio(self, measure: str) -> tuple[np.ndarray, np.ndarray]:
        """`root` and `level`, scaled so that both give 1 before any trade."""
        exposure, p, covariance = self.fund.arrays
        by_region = _square_root(covariance) if measure == "cev" else p[None, :]
        root = self._on_weights(by_region @ exposure.T).toarray()
        if measure == "amount_hit":
            level = self._rows(np.zeros((1, self.count)), 1.0).toarray()[0]
        else:
            level = self._on_weights(exposure.sum(axis=1)[None, :]).toarray()[0]
        return root / (np.linalg.norm(root[:, -1]) or 1.0), level / level[-1]

    def _limits(self, mandate: Mandate) -> dict[str, Block]:
        nonnegative, each = clarabel.NonnegativeConeT, sparse.eye_array(self.count)
        limits = {
            name: (self._on_weights(-by_holding[None, :], ceiling), nonnegative)
            for name, (by_holding, ceiling) in linear_limits(self.fund, mandate).items()
        }
        if mandate.max_weight < 1:
            room = self._rows(-each, mandate.max_weight - self.held)
            limits[f"max_weight={mandate.max_weight:g}"] = (room, nonnegative)
        if (turnover := mandate.max_turnover) is not None:
            # Purchases equal sales, so sales may come to half of the turnover.
            total, half = -np.ones((1, self.count)), np.array([[turnover / 2]])
            rows = [[each, each, None], [None, each, None], [None, total, half]]
            limits[f"max_turnover={turnover:g}"] = (sparse.block_array(rows).tocsr(), nonnegative)
        return limits

    def _blocks(self, names: Collection[str]) -> list[Block]:
        # Sectors that keep their weights imply the budget, and solvers dislike a repeated row.
        budget = [] if SECTOR_NEUTRAL in names else [self._net_trades(np.zeros(self.count, int))]
        return [*budget, self._long_only, *(self.limits[name] for name in names)]

    def _numerator_at_most(self, root: np.ndarray, ceiling: np.ndarray) -> Block:
        if self.power == 1:  # one row that is never negative, so its norm is itself
            return sparse.csr_array(ceiling - root), clarabel.NonnegativeConeT
        return _norm_at_most(root, ceiling)

    def _net_trades(self, groups: np.ndarray) -> Block:
        members = groups == np.arange(groups.max() + 1)[:, None]
        return self._rows(members.astype(float), 0.0), clarabel.ZeroConeT

    def _on_weights(self, by_holding: np.ndarray, constant: float = 0.0) -> sparse.csr_array:
        """Rows over z that give `by_holding` w + `constant`, for the whole fund's weights w."""
        untraded = by_holding @ self.fund.weights.to_numpy() + constant
        return self._rows(by_holding[:, self.fund.tradable], untraded)

    def _rows(self, on_trades: Any, on_scale: np.ndarray | float) -> sparse.csr_array:
        height = on_trades.shape[0]
        last = np.broadcast_to(on_scale, height)[:, None]
        if not sparse.issparse(on_trades):  # quicker, for the few rows that are dense
            return sparse.csr_array(np.hstack([on_trades, np.zeros((height, self.sales)), last]))
        parts = [on_trades, (height, self.sales), last]
        return sparse.hstack([sparse.csr_array(part) for part in parts], format="csr")


def _square_root(matrix: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.sqrt(values.clip(0))).T


def _with_column(rows: sparse.csr_array) -> sparse.csr_array:
    return sparse.hstack([rows, sparse.csr_array((rows.shape[0], 1))], format="csr")


def _norm_at_most(rows: Any, ceiling: np.ndarray) -> Block:
    """‖`rows` z‖ ≤ `ceiling`′z."""
    rows, top = sparse.csr_array(rows), sparse.csr_array(ceiling[None, :])
    return sparse.vstack([top, rows], format="csr"), clarabel.SecondOrderConeT


def _meets(blocks: list[Block], z: np.ndarray) -> bool:
    def excess(values: np.ndarray, cone: Any) -> float:
        if cone is clarabel.ZeroConeT:
            return np.abs(values).max()
        if cone is clarabel.NonnegativeConeT:
            return -values.min()
        return np.linalg.norm(values[1:]) - values[0]

    return all(excess(rows @ z, cone) <= TOLERANCE for rows, cone in blocks)


def _solutions(
    quadratic: Any, linear: np.ndarray, matrix: Any, bounds: np.ndarray, blocks: list[Block]
) -> Iterator[np.ndarray]:
    """Clarabel's answer under each of its settings, until one proves that there is none."""
    cones = [cone(rows.shape[0]) for rows, cone in blocks]
    for changes in _ATTEMPTS:
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads = False, 1
        settings.direct_solve_method = "faer"
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-9
        settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = 1e-7
        for name, value in changes.items():
            setattr(settings, name, value)
        result = clarabel.DefaultSolver(quadratic, linear, matrix, bounds, cones, settings).solve()
        if result.status == clarabel.SolverStatus.PrimalInfeasible:
            return
        if result.status in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
            yield np.array(result.x)
