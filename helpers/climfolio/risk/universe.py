"""The firms that can be held at a date, with their exposure and the hazard then."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from climfolio.climate.hazard import Hazard, estimate_hazard
from climfolio.data import periods
from climfolio.data.dataset import Dataset
from climfolio.data.notes import Note
from climfolio.errors import InputError
from climfolio.risk.exposure import exposure_scale, latest_accounts, location_mix, whole_shares
from climfolio.settings import Settings
from climfolio.wording import counted, first_few

PAPER_QUOTAS = pd.Series({"North America": 0.45, "Europe": 0.25, "Asia": 0.25, "Oceania": 0.05})
MAX_GAP_DAYS = 15
_BENCHMARKS = pd.Index(["market_cap", "equal_weight"], name="portfolio")
# Taipei closes this many weekdays for the lunar new year, sometimes up to a month's end.
_LONGEST_HOLIDAY = 7


@dataclass(frozen=True)
class Universe:
    """`firms` has name, sector, continent, market_cap, intensity and placed_by; `exposure` is E.

    `prices` runs from the last day before the window to the last day in it, with no gaps.
    """

    month: pd.Period
    firms: pd.DataFrame
    exposure: pd.DataFrame
    hazard: Hazard
    prices: pd.DataFrame
    notes: tuple[Note, ...]

    @property
    def benchmarks(self) -> pd.DataFrame:
        """The weights of the two portfolios that need no optimiser, one a row."""
        caps = self.firms["market_cap"]
        weights = np.array([caps.to_numpy() / caps.sum(), np.full(len(caps), 1 / len(caps))])
        return pd.DataFrame(weights, _BENCHMARKS.view(), caps.index)


def window_prices(prices: pd.DataFrame, month: pd.Period, window_months: int) -> pd.DataFrame:
    """The firms priced throughout the window, short gaps aside.

    A holiday carries the last price forward, so its move lands on the next trading day.
    """
    start = prices.index.searchsorted((month - window_months).start_time) - 1
    stale = start < 0 or prices.index[-1].to_period("M") != month - 1
    if stale:
        raise InputError(f"prices: none cover the {window_months} months before {month}.")
    lead = max(start - MAX_GAP_DAYS, 0)
    recent = prices.iloc[lead:]
    values = np.array(recent, float, order="F")
    gapped = np.isnan(values).any(axis=0)  # filling every firm would take most of the time
    values[:, gapped] = recent.loc[:, gapped].ffill(limit=MAX_GAP_DAYS)
    window = values[start - lead :]
    kept = ~np.isnan(window).any(axis=0) & ~stopped_trading(prices).to_numpy()
    return pd.DataFrame(window[:, kept], prices.index[start:], prices.columns[kept], copy=False)


def stopped_trading(prices: pd.DataFrame) -> pd.Series:
    """Whether each firm's last price is older than a holiday could explain."""
    return prices.iloc[-_LONGEST_HOLIDAY - 1 :].isna().all()


def stratified_sample(firms: pd.DataFrame, size: int | str) -> pd.Index:
    """The largest firms of each home continent, in the paper's proportions, by ticker.

    Places are handed out one at a time to the continent furthest below its quota (Sainte-Laguë's
    rule), so one that runs out of firms passes its places on. Other continents come last.
    """
    if isinstance(size, str):
        return firms.index.sort_values()
    by_ticker = firms.index.argsort()
    by_size = by_ticker[np.argsort(-firms["market_cap"].to_numpy(float)[by_ticker], kind="stable")]
    continents, turn = firms["continent"].to_numpy(object)[by_size], np.full(len(firms), np.inf)
    for continent, quota in PAPER_QUOTAS.items():
        there = continents == continent
        turn[there] = (np.arange(there.sum()) + 0.5) / quota
    return firms.index[by_size[np.argsort(turn, kind="stable")[:size]]].sort_values()


def universe_at(
    data: Dataset, settings: Settings, month: pd.Period | str | None = None
) -> Universe:
    """The universe on the first day of `month`, by default `as_of`.

    Without prices, the stated caps are used and there is no price history.

    Parameters
    ----------
    data
        The loaded data.
    settings
        Gives the number of firms, the window, the hazard and how firms are placed.
    month
        As "2020-01". Only data from before it are used.
    """
    if data.firms.empty:
        raise InputError("A portfolio needs the file firms, and the data lack it.")
    notes: tuple[Note, ...] = ()
    if month is None:
        span = periods.as_of(data, settings, needs_prices=periods.has_window(data, settings))
        month, notes = span.first, span.notes
    return next(universes(data, settings, [pd.Period(month, "M")], notes))


def universes(
    data: Dataset, settings: Settings, months: Iterable[pd.Period], remarks: tuple[Note, ...] = ()
) -> Iterator[Universe]:
    """`universe_at` for each month. E is worked out again only for new reports or other firms."""
    data = data.in_currency(settings)
    priced, regions = periods.has_window(data, settings), data.regions(settings.region_level)
    reports, chosen = None, pd.Index([])
    for month in months:
        known, notes = data.known_at(month), list(remarks)
        hazard = estimate_hazard(data, settings, month)
        if has_news := known.report_counts != reports:
            reports, accounts = known.report_counts, latest_accounts(known)
            mix, placed_by = location_mix(known, regions, settings.location_basis)
            placed = mix.sum(axis=1) > 0
        firms, prices = choose_firms(known, settings, month, placed, priced, notes)
        if has_news or not firms.index.equals(chosen):
            chosen, on_exposure = firms.index, list[Note]()
            scaled = exposure_scale(accounts.loc[chosen], accounts, settings, on_exposure)
            on_exposure += _filled_in(scaled["filled"], placed_by[chosen], settings.location_basis)
            exposure = whole_shares(mix.loc[chosen], on_exposure).mul(scaled["scale"], axis=0)
        yield Universe(
            month=month,
            firms=firms.assign(intensity=scaled["intensity"], placed_by=placed_by),
            exposure=exposure.copy(),
            hazard=hazard,
            prices=prices,
            notes=(*hazard.notes, *notes, *on_exposure),
        )


def choose_firms(
    known: Dataset,
    settings: Settings,
    month: pd.Period,
    placed: pd.Series,
    priced: bool,
    notes: list[Note],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The universe's firms with their caps, and their prices if the data are `priced`.

    `placed` says of each firm whether any of it lies in a region.
    """
    firms, prices = known.firms[["name", "sector", "continent", "market_cap"]], pd.DataFrame()
    excluded = {
        "in finance": known.firms["financial"],
        "with no market cap": firms["market_cap"].isna(),
        "with no place in any region": ~placed,
    }
    if priced:
        prices = window_prices(known.prices, month, settings.window_months)
        unpriced = prices.columns.get_indexer(firms.index) < 0
        excluded["without prices throughout the window"] = unpriced
        firms = firms.assign(market_cap=known.firms["shares"] * prices.iloc[-1])
    else:
        text = "there is no window of prices, so caps are as stated."
        notes.append(Note("universe", text, kind="stated caps"))
    for reason, applies in excluded.items():
        if np.any(applies) and len(leaving := firms.index.intersection(known.firms.index[applies])):
            text = f"{counted(len(leaving), 'firm')} {reason} left out: {first_few(leaving, 4)}."
            notes.append(Note("universe", text, kind=reason))
            firms = firms.drop(leaving)
    if firms.empty:
        raise InputError(f"No firm can be held in {month}. " + " ".join(n.text for n in notes))

    chosen = stratified_sample(firms, settings.universe_size)
    if settings.universe_size not in ("all", len(chosen)):
        text = f"only {counted(len(chosen), 'firm')} can be held."
        notes.append(Note("universe", text, kind="too few"))
    return firms.loc[chosen], prices[chosen] if priced else prices


def _filled_in(no_accounts: pd.Series, placed_by: pd.Series, basis: str) -> list[Note]:
    cases = {"public accounts, so the sector's median asset intensity stands in": no_accounts}
    if basis == "assets":
        cases["public split of assets, so revenue stands in"] = placed_by == "revenue"
    if basis != "headquarters":
        cases["public split by region, so headquarters stand in"] = placed_by == "headquarters"
    return [
        Note(
            "universe",
            f"for {firms.sum():,} of its {len(firms):,} firms we have no {what}.",
            kind=what,
        )
        for what, firms in cases.items()
        if firms.any()
    ]
