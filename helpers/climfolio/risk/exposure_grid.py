"""Every firm's exposure and the index's, for many months and each way of placing a firm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from climfolio.data import periods
from climfolio.data.dataset import Dataset
from climfolio.risk.exposure import exposure_scale, latest_accounts, location_mix, whole_shares
from climfolio.risk.universe import choose_firms
from climfolio.settings import Settings


@dataclass(frozen=True)
class ExposureGrid:
    """``index`` is w′E of the cap-weighted universe, by basis, month and region.

    ``firms`` holds E for each basis and month, with a row for every firm in the data. The row of
    one that ``score_holdings`` would leave out is zero. Months with no new reports share an array.
    """

    index: np.ndarray
    firms: list[list[np.ndarray]]


def exposure_grid(
    data: Dataset, settings: Settings, months: Sequence[pd.Period], bases: Sequence[str]
) -> ExposureGrid:
    """The same numbers as ``universe_at`` and ``score_holdings`` give, without their hazards."""
    data = data.in_currency(settings)
    regions, priced = data.regions(settings.region_level), periods.has_window(data, settings)
    index = np.empty((len(bases), len(months), len(regions)))
    firms: list[list[np.ndarray]] = [[] for _ in bases]
    by_reports: dict[tuple[int, ...], list[tuple[np.ndarray, pd.Series]]] = {}
    for column, month in enumerate(months):
        known = data.known_at(month)
        reports = known.report_counts
        if reports not in by_reports:
            by_reports[reports] = [_exposure(known, regions, settings, basis) for basis in bases]
        weights = {}
        for row, (exposure, placed) in enumerate(by_reports[reports]):
            # The bases nearly always place the same firms, and then have the same index.
            if (key := placed.to_numpy().tobytes()) not in weights:
                caps = choose_firms(known, settings, month, placed, priced, [])[0]["market_cap"]
                weights[key] = (caps / caps.sum()).reindex(placed.index, fill_value=0.0).to_numpy()
            index[row, column] = weights[key] @ exposure
            firms[row].append(exposure)
    return ExposureGrid(index, firms)


def _exposure(
    known: Dataset, regions: pd.Index, settings: Settings, basis: str
) -> tuple[np.ndarray, pd.Series]:
    """E, and whether any of each firm lies in a region."""
    mix, accounts = location_mix(known, regions, basis)[0], latest_accounts(known)
    placed = mix.sum(axis=1) > 0
    scored = placed & ~known.firms["financial"]
    scale = exposure_scale(accounts[scored], accounts, settings, [])["scale"]
    exposure = whole_shares(mix[scored], []).mul(scale, axis=0)
    return exposure.reindex(mix.index, fill_value=0.0).to_numpy(), placed
