"""The paper's three regressions of returns on events."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from climfolio.climate.probability import hac_lags
from climfolio.impact.sector_returns import ReturnSample

ESTIMATE = ["gamma", "std_error", "p_value", "lower", "upper"]
MIN_MONTHS = 20
# The level at which the paper calls an estimate significant.
LEVEL = 0.1


def false_discovery_rate(p_values: pd.Series) -> pd.Series:
    """Benjamini-Hochberg q-values, among the estimates that exist.

    Parameters
    ----------
    p_values
        One for each test; NaN where there was no estimate.
    """
    from scipy.stats import false_discovery_control

    tested = p_values.dropna()
    q_values = false_discovery_control(tested) if len(tested) else []
    return pd.Series(q_values, index=tested.index, dtype=float).reindex(p_values.index)


def estimate(gamma: float = np.nan, std_error: float = np.nan) -> pd.Series:
    """An estimate with its two-sided normal p-value and 95% interval; all NaN if there is none."""
    p_value = math.erfc(abs(gamma) / std_error / math.sqrt(2)) if std_error else np.nan
    margin = 1.96 * std_error
    return pd.Series([gamma, std_error, p_value, gamma - margin, gamma + margin], index=ESTIMATE)


def stated_p(p_value: float) -> str:
    """A p-value as a sentence gives it, and never as zero.

    Parameters
    ----------
    p_value
        Between 0 and 1, or NaN.
    """
    if np.isnan(p_value):
        return "no p-value"
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def varies(events: pd.Series | pd.DataFrame) -> bool:
    """Whether at least two months differ from the rest: one gives no measure of its own error."""
    unusual = np.zeros(len(events), bool)
    for column in np.atleast_2d(events.to_numpy(float).T):
        seen = ~np.isnan(column)
        if seen.any() and np.ptp(column[seen]):
            unusual |= seen & (column != np.median(column[seen]).round())
    return bool(unusual.sum() >= 2)


def sector_region_gammas(sample: ReturnSample) -> pd.DataFrame:
    """One market model with an event flag for each sector and region, with HAC errors.

    Parameters
    ----------
    sample
        The returns and events, from ``return_sample``.

    Returns
    -------
    pandas.DataFrame
        A row for each sector and region: ``gamma`` and its ``std_error``, as fractions of a
        month's return, its ``p_value``, and the ``q_value`` that allows for the number of tests.
        All are NaN without two months that have an event and two that have none.
    """
    from statsmodels.regression.linear_model import OLS

    rows = {}
    for region, flag in sample.events.items():
        design = np.column_stack([np.ones(len(flag)), sample.market, flag])
        complete = np.isfinite(design).all(axis=1)
        for sector, returns in sample.sectors.items():
            used = complete & returns.notna().to_numpy()
            hit = design[used, 2].sum()
            found = [np.nan] * 3
            if used.sum() >= MIN_MONTHS and min(hit, used.sum() - hit) >= 2:
                fit = OLS(returns.to_numpy()[used], design[used]).fit(
                    cov_type="HAC", cov_kwds={"maxlags": hac_lags(used.sum())}
                )
                found = [fit.params[2], fit.bse[2], fit.pvalues[2]]
            rows[sector, region] = found
    table = pd.DataFrame.from_dict(rows, orient="index", columns=ESTIMATE[:3])
    table.index = pd.MultiIndex.from_tuples(table.index, names=["sector", "region"])
    table = table.assign(q_value=false_discovery_rate(table["p_value"])).sort_index()
    return table[["gamma", "p_value", "q_value", "std_error"]]


def pooled_gamma(
    sample: ReturnSample, events: pd.DataFrame | None = None, controls: pd.DataFrame | None = None
) -> pd.Series:
    """One γ for all sectors and regions, with calendar-month and region effects.

    Errors are clustered by month, because each return appears once for every region. No regressor
    differs between sectors, so their mean return, weighted by their number, gives the estimate
    of the full stack at a fraction of its size.

    Parameters
    ----------
    sample
        The returns and events, from ``return_sample``.
    events
        Months × regions, to use in place of the sample's events.
    controls
        Further regressors: a row a month, and a column for each.

    Returns
    -------
    pandas.Series
        ``gamma``, ``std_error``, ``p_value``, and the 95% interval from ``lower`` to ``upper``.
        Effects are fractions of a month's return. All are NaN if the events hardly vary.

    Examples
    --------
    >>> random = np.random.default_rng(0)
    >>> months = pd.period_range("2000-01", periods=120, freq="M")
    >>> market = pd.Series(random.normal(0, 0.04, 120), months)
    >>> events = pd.DataFrame({"North": random.integers(2, size=120)}, months)
    >>> mills = market - 0.01 * events["North"] + random.normal(0, 1e-4, 120)
    >>> sample = ReturnSample(mills.to_frame("Mills"), market, events, pd.DataFrame())
    >>> round(float(pooled_gamma(sample)["gamma"]), 3)
    -0.01
    """
    events = sample.events if events is None else events
    by_month = pd.DataFrame(
        {
            "return": sample.sectors.mean(axis=1),
            "sectors": sample.sectors.count(axis=1),
            "market": sample.market,
        }
    )
    if controls is not None:
        by_month = by_month.join(controls.dropna(axis=1, how="all").add_prefix("control "))
    by_month = by_month.dropna()
    events = events.loc[by_month.index]
    if len(by_month) < MIN_MONTHS or not varies(events):
        return estimate()
    month, region = np.nonzero(events.notna().to_numpy())
    calendar = np.equal.outer(by_month.index.month.to_numpy(), range(2, 13))
    shared = np.column_stack([by_month.drop(columns="sectors"), calendar])
    rows = np.column_stack([shared[month], events.to_numpy(float)[month, region]])
    weights = by_month["sectors"].to_numpy(float)[month]
    within = _less_group_means(rows, region, weights)
    return _last_coefficient(within[:, 0], within[:, 1:], weights, month)


def _less_group_means(rows: np.ndarray, group: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Taking out each group's weighted mean is the same as giving it an intercept of its own."""
    _, group = np.unique(group, return_inverse=True)
    totals = np.column_stack([np.bincount(group, weights * column) for column in rows.T])
    return rows - (totals / np.bincount(group, weights)[:, None])[group]


def _last_coefficient(
    outcome: np.ndarray, regressors: np.ndarray, weights: np.ndarray, month: np.ndarray
) -> pd.Series:
    """Weighted least squares with errors clustered by month, as linearmodels' PanelOLS has them.

    That class is many times slower, and a book runs this regression some hundred times.
    """
    used = _independent_columns(regressors)
    if regressors.shape[1] - 1 not in used:
        return estimate()
    root = np.sqrt(weights)
    x, y = regressors[:, used] * root[:, None], outcome * root
    inverse = np.linalg.pinv(x)
    coefficients = inverse @ y
    # How far each month's residuals move the last coefficient.
    by_month = np.bincount(month, inverse[-1] * (y - x @ coefficients))
    clusters, rows = len(np.unique(month)), len(month)
    small_sample = clusters / (clusters - 1) * (rows - 1) / rows
    return estimate(coefficients[-1], math.sqrt(small_sample * np.sum(by_month**2)))


def effect_of_share_hit(sample: ReturnSample, alpha: pd.Series) -> pd.Series:
    """The same regression on the share hit, α′B: the effect of having all of the exposure hit.

    The pooled γ is the effect of one region's event with the others unknown, and so is smaller.

    Parameters
    ----------
    sample
        The returns and events, from ``return_sample``.
    alpha
        The share of the exposure in each region.
    """
    held = alpha[alpha != 0]
    return pooled_gamma(sample, (sample.events[held.index] @ held).to_frame("portfolio"))


def _independent_columns(values: np.ndarray) -> list[int]:
    """The columns that are not combinations of earlier ones."""
    if np.linalg.matrix_rank(values) == values.shape[1]:
        return list(range(values.shape[1]))
    kept: list[int] = []
    for column in range(values.shape[1]):
        if np.linalg.matrix_rank(values[:, [*kept, column]]) > len(kept):
            kept.append(column)
    return kept


def sector_panel_gammas(sample: ReturnSample) -> pd.DataFrame:
    """One γ for each sector, from its returns against the events of every region.

    Parameters
    ----------
    sample
        The returns and events, from ``return_sample``.

    Returns
    -------
    pandas.DataFrame
        A row for each sector, with what ``pooled_gamma`` gives and a ``q_value``.
    """
    rows = {
        sector: pooled_gamma(replace(sample, sectors=sample.sectors[[sector]]))
        for sector in sample.sectors.columns
    }
    table = pd.DataFrame(rows).T.rename_axis("sector").sort_index()
    return table.assign(q_value=false_discovery_rate(table["p_value"]))


def sector_counts(by_pair: pd.DataFrame, by_sector: pd.DataFrame) -> pd.Series:
    """How many sectors heat seems to affect, by each of four ways of counting.

    Parameters
    ----------
    by_pair
        As ``sector_region_gammas`` gives it.
    by_sector
        As ``sector_panel_gammas`` gives it.

    Returns
    -------
    pandas.Series
        The sectors with a ``negative_pair`` that is significant at 10% in some region; with a
        ``negative_panel`` estimate, significant or not; and with a panel estimate that is
        ``significantly_negative`` or ``significantly_positive`` at 10%.
    """
    hurt = (by_pair["gamma"] < 0) & (by_pair["p_value"] < LEVEL)
    negative, significant = by_sector["gamma"] < 0, by_sector["p_value"] < LEVEL
    counts = {
        "negative_pair": hurt.groupby("sector").any().sum(),
        "negative_panel": negative.sum(),
        "significantly_negative": (significant & negative).sum(),
        "significantly_positive": (significant & ~negative).sum(),
    }
    return pd.Series(counts, name="sectors").rename_axis("count")
