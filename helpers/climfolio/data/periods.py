"""Which months a run covers. A default gives way to the data; a date that was set must fit."""

from dataclasses import dataclass
from functools import cache

import pandas as pd
from pandas.tseries.holiday import GoodFriday, USMemorialDay

from climfolio.data.dataset import Dataset
from climfolio.data.notes import Note
from climfolio.errors import InputError
from climfolio.settings import MIN_BASELINE_YEARS, Settings

MIN_FIT_MONTHS = 24
_FIRST_SCORED = pd.Period("2000-01", "M")


@dataclass(frozen=True)
class Span:
    """Months from `first` to `last`, both included, and how they came to differ from defaults."""

    first: pd.Period
    last: pd.Period
    notes: tuple[Note, ...] = ()

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"

    def __len__(self) -> int:
        return max((self.last - self.first).n + 1, 0)

    @property
    def months(self) -> pd.PeriodIndex:
        """Every month from the first to the last, both included."""
        return pd.period_range(self.first, self.last, name="month")

    def overlap(self, other: "Span") -> "Span":
        """The months that are also in `other`. May be empty."""
        return Span(max(self.first, other.first), min(self.last, other.last))


def _covered(frame: pd.DataFrame) -> Span:
    months = frame.index[frame.notna().to_numpy().any(axis=1)]
    return Span(months[0], months[-1])


def climate_months(data: Dataset, settings: Settings) -> Span:
    return _covered(data.climate[data.regions(settings.region_level)])


def price_months(data: Dataset) -> Span:
    """From the first month with a price to the last month that the prices see out."""
    return Span(data.prices.index[0].to_period("M"), _last_finished(data.prices.index[-1]))


@cache
def _last_finished(last_day: pd.Timestamp) -> pd.Period:
    month = last_day.to_period("M")
    to_come = pd.bdate_range(last_day + pd.Timedelta(days=1), month.end_time)
    holidays = [
        *GoodFriday.dates(last_day, month.end_time),
        *USMemorialDay.dates(last_day, month.end_time),
    ]
    finished = all(day in holidays or (day.month, day.day) == (12, 31) for day in to_come)
    return month if finished else month - 1


def _month(
    settings: Settings, name: str, available: Span, what: str
) -> tuple[pd.Period, list[Note]]:
    wanted = pd.Period(getattr(settings, name), "M")
    served = min(max(wanted, available.first), available.last)
    if served == wanted:
        return served, []
    if settings.is_set(name):
        raise InputError(f"{name}={wanted} is outside the data: {what} {available}.")
    return served, [Note(name, f"the default {wanted} gives way to {served}: {what} {available}.")]


def _span(settings: Settings, period: str, available: Span, what: str, shortest: int) -> Span:
    start, end = f"{period}_start", f"{period}_end"
    if len(available) < shortest:
        raise InputError(f"The {period} needs {shortest} months, and {what} only {available}.")
    first, first_notes = _month(settings, start, available, what)
    last, last_notes = _month(settings, end, available, what)
    notes = first_notes + last_notes
    if len(Span(first, last)) < shortest:
        first = first if settings.is_set(start) else available.first
        last = last if settings.is_set(end) else available.last
        notes = [Note(period, f"the default dates give way to {first} to {last}.")]
    if len(Span(first, last)) < shortest:
        raise InputError(
            f"{start}={first} to {end}={last} is shorter than {shortest} months; "
            f"{what} {available}."
        )
    return Span(first, last, tuple(notes))


def check_baseline(data: Dataset, settings: Settings) -> None:
    if data.has_own_events:
        return
    covered = climate_months(data, settings)
    first, last = settings.baseline
    years = f"temperatures cover {covered.first.year} to {covered.last.year}"
    named = f"baseline_start={first} to baseline_end={last}"
    if first < covered.first.year or last > covered.last.year:
        raise InputError(f"The baseline, {named}, is outside the data: {years}.")
    if last - first + 1 < MIN_BASELINE_YEARS:
        raise InputError(f"The baseline, {named}, is shorter than ten years; {years}.")


def sample(data: Dataset, settings: Settings) -> Span:
    """The months of the full-sample fit.

    Parameters
    ----------
    data
        The loaded data.
    settings
        Gives ``sample_start`` and ``sample_end``. A default is moved into the data.
    """
    available = climate_months(data, settings)
    return _span(settings, "sample", available, "the climate data cover", MIN_FIT_MONTHS)


def first_event_month(data: Dataset, settings: Settings) -> pd.Period:
    available = climate_months(data, settings)
    return _month(settings, "sample_start", available, "the climate data cover")[0]


def forecast_months(data: Dataset, settings: Settings) -> Span:
    """The months with enough temperatures before them to be forecast a year ahead. May be empty.

    Parameters
    ----------
    data
        The loaded data.
    settings
        The months end no later than its ``sample_end``.
    """
    last = min(climate_months(data, settings).last, pd.Period(settings.sample_end, "M"))
    # Ten years for the terms of the first row, then rows enough for a fit, then the longest lead.
    return Span(first_event_month(data, settings) + 120 + MIN_FIT_MONTHS + 11, last)


def scored_months(data: Dataset, settings: Settings) -> Span:
    """The months on which forecasts are judged: from 2000, or five years if the data end early.

    Parameters
    ----------
    data
        The loaded data.
    settings
        The months end no later than its ``sample_end``.
    """
    possible = forecast_months(data, settings)
    return possible.overlap(Span(min(_FIRST_SCORED, possible.last - 59), possible.last))


def has_priced_firms(data: Dataset) -> bool:
    return not (data.prices.empty or data.firms.empty)


def has_returns(data: Dataset) -> bool:
    has_files = not (data.sector_returns.empty or data.factors.empty)
    return has_files or has_priced_firms(data)


def return_months(data: Dataset, settings: Settings) -> Span:
    """The months with events, sector returns and a market return."""
    if not has_returns(data):
        raise InputError("Regressions need sector_returns and factors, or else firms and prices.")
    available = Span(first_event_month(data, settings), climate_months(data, settings).last)
    for given in (data.sector_returns, data.factors):
        if given.empty:
            priced = price_months(data)
            available = available.overlap(Span(priced.first + 1, priced.last))
        else:
            available = available.overlap(_covered(given))
    return available


def regression(data: Dataset, settings: Settings) -> Span:
    available = return_months(data, settings)
    return _span(settings, "regression", available, "events and returns cover", MIN_FIT_MONTHS)


def _first_estimate(data: Dataset, settings: Settings) -> pd.Period:
    """The first month with enough events behind it, and enough of the baseline."""
    check_baseline(data, settings)
    first = first_event_month(data, settings) + MIN_FIT_MONTHS
    if data.has_own_events:
        return first
    return max(first, pd.Period(f"{settings.baseline_start + MIN_BASELINE_YEARS}-01", "M"))


def portfolio_months(data: Dataset, settings: Settings) -> Span:
    """The months at whose start a portfolio can be chosen. Empty if the prices are too short."""
    priced = price_months(data)
    first = max(_first_estimate(data, settings), priced.first + settings.window_months + 1)
    return Span(first, priced.last + 1)


def estimate_months(data: Dataset, settings: Settings) -> Span:
    """The months at whose start event probabilities can be estimated."""
    last = climate_months(data, settings).last + 1
    if not data.prices.empty:
        last = max(last, price_months(data).last + 1)
    return Span(_first_estimate(data, settings), last)


def has_window(data: Dataset, settings: Settings) -> bool:
    return has_priced_firms(data) and len(portfolio_months(data, settings)) > 0


def require_window(data: Dataset, settings: Settings) -> Span:
    if not has_priced_firms(data):
        raise InputError("A portfolio needs the files prices and firms, and the data lack them.")
    if not has_window(data, settings):
        raise InputError(
            f"window_months={settings.window_months} is more than the prices allow: they cover "
            f"{price_months(data)}."
        )
    return portfolio_months(data, settings)


def as_of(data: Dataset, settings: Settings, needs_prices: bool = False) -> Span:
    """The month of the single-date chapters. Its default is the same with or without prices.

    Parameters
    ----------
    data
        The loaded data.
    settings
        Its ``as_of`` is moved into the data, with a note, unless the reader set it.
    needs_prices
        Whether the month must have a full window of prices before it.
    """
    if needs_prices or (has_window(data, settings) and not settings.is_set("as_of")):
        available = require_window(data, settings)
        what = f"with a window of {settings.window_months} months, portfolios can be chosen from"
    else:
        available, what = estimate_months(data, settings), "estimates can be made from"
    if not len(available):
        raise InputError("The climate data end before there are enough months for an estimate.")
    month, notes = _month(settings, "as_of", available, what)
    return Span(month, month, tuple(notes))


def backtest(data: Dataset, settings: Settings) -> Span:
    """The months that are held and seen out.

    Parameters
    ----------
    data
        The loaded data.
    settings
        Gives ``backtest_start``, ``backtest_end`` and ``window_months``.
    """
    chosen = require_window(data, settings)
    what = f"with a window of {settings.window_months} months, the prices serve"
    return _span(settings, "backtest", Span(chosen.first, chosen.last - 1), what, shortest=2)
