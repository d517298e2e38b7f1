"""Everything that was read from a data folder, and the one way to cut it in time."""

from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from climfolio.data.notes import Note
from climfolio.data.places.geography import Geography
from climfolio.data.places.regions import continent_of, countries
from climfolio.data.readers.currencies import exchange_rate
from climfolio.errors import InputError
from climfolio.settings import Settings
from climfolio.wording import first_few

MAX_REGIONS = 300


@dataclass(frozen=True, repr=False)
class Dataset:
    """The inputs of a run. An input that the folder lacks is an empty frame.

    `temperatures`, `events`, `sector_returns` and `factors` have a row a month, `prices` and `fx`
    a row a day, `firms` a row a ticker, and `accounts`, `revenues` and `assets` rows with the month
    from which they were public.
    """

    temperatures: pd.DataFrame = field(default_factory=pd.DataFrame)
    events: pd.DataFrame = field(default_factory=pd.DataFrame)
    prices: pd.DataFrame = field(default_factory=pd.DataFrame)
    firms: pd.DataFrame = field(default_factory=pd.DataFrame)
    accounts: pd.DataFrame = field(default_factory=pd.DataFrame)
    revenues: pd.DataFrame = field(default_factory=pd.DataFrame)
    sector_returns: pd.DataFrame = field(default_factory=pd.DataFrame)
    factors: pd.DataFrame = field(default_factory=pd.DataFrame)
    fx: pd.DataFrame = field(default_factory=pd.DataFrame)
    current_holdings: pd.Series | None = None
    geography: Geography = field(default_factory=Geography)
    currency: str = "USD"
    name: str = ""
    simulated: bool = False
    notes: tuple[Note, ...] = ()
    assets: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        kind = "simulated" if self.simulated else repr(self.name)
        return f"Dataset({kind}: {self.climate.shape[1]} regions, {len(self.firms)} firms)"

    def known_at(self, month: str | pd.Period) -> Self:
        """Only what was known on the first day of `month`. Every estimate starts here.

        Share counts are the one exception: they are fixed once, when the folder is read.
        """
        month = pd.Period(month, "M")

        def before(frame: pd.DataFrame, limit: object) -> pd.DataFrame:
            return frame if frame.empty else frame.iloc[: frame.index.searchsorted(limit)]

        def public(frame: pd.DataFrame) -> pd.DataFrame:
            return frame if frame.empty else frame[frame["known_from"] <= month]

        return replace(
            self,
            temperatures=before(self.temperatures, month),
            events=before(self.events, month),
            sector_returns=before(self.sector_returns, month),
            factors=before(self.factors, month),
            prices=before(self.prices, month.start_time),
            fx=before(self.fx, month.start_time),
            accounts=public(self.accounts),
            revenues=public(self.revenues),
            assets=public(self.assets),
        )

    @property
    def report_counts(self) -> tuple[int, int, int]:
        """Two cuts in time of the same data have the same reports if these are the same."""
        return len(self.accounts), len(self.revenues), len(self.assets)

    @property
    def has_own_events(self) -> bool:
        """Whether an events file stands in for the temperatures."""
        return len(self.events.columns) > 0

    @property
    def climate(self) -> pd.DataFrame:
        """The table that events come from."""
        return self.events if self.has_own_events else self.temperatures

    @property
    def has_countries(self) -> bool:
        """Whether the climate data have a series for any single country."""
        return bool(self.climate.columns.isin(countries().index).any())

    def regions(self, level: str) -> pd.Index:
        """The regions at this level. A continent stands in for its countries without a series."""
        named = self.climate.columns
        is_country = countries().index.get_indexer(named) >= 0
        source = "events" if self.has_own_events else "temperatures"
        if level == "continent" and is_country.all():
            raise InputError(f"{source}: it has countries only. Set region_level=country.")
        if level == "country" and not is_country.any():
            raise InputError(f"region_level=country, but {source} has only {first_few(named)}.")
        if level == "continent":
            chosen = named[~is_country]
        else:
            stand_ins = {continent_of(country) for country in self.countries_without_series()}
            chosen = named[is_country | named.isin(stand_ins)]
        if len(chosen) > MAX_REGIONS:
            raise InputError(f"{source}: {len(chosen)} regions is past the limit of {MAX_REGIONS}.")
        return chosen

    def countries_without_series(self) -> list[str]:
        """Countries where firms earn or are based, largest economy first."""
        used = {country for area in self.geography.areas for country, _ in area}
        gdp = countries()["gdp"].sort_values(ascending=False, kind="stable")
        return [name for name in gdp.index if name in used and name not in self.climate.columns]

    def in_currency(self, settings: Settings) -> Self:
        """Prices, caps and revenue in the currency that the reader set, if any."""
        target = settings.currency
        if target == self.currency or not settings.is_set("currency") or self.firms.empty:
            return self

        def rate(days: pd.Series | pd.Index) -> pd.Series:
            return exchange_rate(self.fx, self.currency, target, pd.DatetimeIndex(days))

        prices = self.prices
        return replace(
            self,
            currency=target,
            prices=prices if prices.empty else prices.mul(rate(prices.index), axis=0),
            firms=self.firms.assign(
                market_cap=self.firms["market_cap"] * rate(self.firms["market_cap_date"]).to_numpy()
            ),
            accounts=self.accounts.assign(
                revenue=self.accounts["revenue"] * rate(self.accounts["valued_on"]).to_numpy()
            ),
        )
