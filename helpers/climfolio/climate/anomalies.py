"""Standardised anomalies, and the months that count as extreme."""

import pandas as pd

from climfolio.data import periods
from climfolio.data.dataset import Dataset
from climfolio.errors import InputError
from climfolio.settings import MIN_BASELINE_YEARS, Settings
from climfolio.wording import first_few


def baseline_climate(
    temperatures: pd.DataFrame, baseline: tuple[int, int]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Mean and sample standard deviation of each calendar month over the baseline years."""
    first, last = baseline
    year = temperatures.index.year
    years = temperatures[(year >= first) & (year <= last)]
    by_month = years.groupby(years.index.month)
    too_few = by_month.count().reindex(range(1, 13), fill_value=0).min() < MIN_BASELINE_YEARS - 2
    deviation = by_month.std(ddof=1)
    flat = deviation.min() < 1e-9
    for faulty, cause in ((too_few, "too few years of data"), (flat, "no variation")):
        if faulty.any():
            raise InputError(
                f"temperatures: {cause} in the baseline, {first} to {last}, for "
                f"{first_few(faulty.index[faulty])}. Choose another baseline, or remove those "
                "series."
            )
    return by_month.mean(), deviation


def standardise(temperatures: pd.DataFrame, baseline: tuple[int, int]) -> pd.DataFrame:
    """Z: how many standard deviations each month lies from its own baseline mean.

    Parameters
    ----------
    temperatures
        Months × regions, in any unit.
    baseline
        The first and the last year that define what is normal, both included.

    Examples
    --------
    >>> months = pd.period_range("2000-01", "2011-12", freq="M")
    >>> temperatures = pd.DataFrame({"North": months.year - 1990}, months)  # 1° more each year
    >>> standardise(temperatures, (2000, 2010)).tail(1).round(2)
             North
    2011-12   1.81
    """
    mean, deviation = baseline_climate(temperatures, baseline)
    calendar = temperatures.index.month
    return (temperatures - mean.loc[calendar].to_numpy()) / deviation.loc[calendar].to_numpy()


def extreme_months(anomalies: pd.DataFrame, threshold: float) -> pd.DataFrame:
    """B: 1 where Z is strictly above the threshold, 0 where it is not, NaN where it is missing.

    Parameters
    ----------
    anomalies
        Z, months × regions.
    threshold
        In standard deviations.

    Examples
    --------
    >>> extreme_months(pd.DataFrame({"North": [2.5, 2.0, None]}), 2)["North"].tolist()
    [1.0, 0.0, nan]
    """
    return (anomalies > threshold).astype(float).where(anomalies.notna())


def event_history(data: Dataset, settings: Settings) -> pd.DataFrame:
    """Events from ``sample_start`` on: the reader's own if there are any, else extreme months.

    Parameters
    ----------
    data
        The data set. Cut it with ``known_at`` first to get the events known at a date.
    settings
        Gives the threshold, the baseline and ``region_level``.

    Returns
    -------
    pandas.DataFrame
        Months × regions: 1, 0, or NaN where the month is missing.
    """
    regions = data.regions(settings.region_level)
    events = data.climate[regions]
    if not data.has_own_events:
        events = extreme_months(standardise(events, settings.baseline), settings.threshold)
    last = events.dropna(how="all").index[-1]
    return events.loc[periods.first_event_month(data, settings) : last]
