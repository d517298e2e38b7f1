"""An invented world with known answers, written in the layout of a real data folder."""

import json
import tempfile
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np
import pandas as pd

from climfolio.data.dataset import Dataset
from climfolio.data.folder import SIMULATION_FILE, load
from climfolio.data.places.regions import CONTINENTS, countries
from climfolio.errors import InputError

PLANTED_EFFECT = -0.004
PLANTED_WARMING = 3.0
# A unit of revenue earned at home stands on this many times the assets of one earned abroad.
PLANTED_HOME_BIAS = 3.0

_MONTHS = pd.period_range("1940-01", "2025-10", freq="M")
_RETURN_MONTHS = pd.period_range("2004-01", "2025-12", freq="M")
_DAYS = pd.bdate_range("2014-12-01", "2025-12-31")
_COUNTRY_COUNT = 48
_SHARE_FILING_ASSETS = 0.75

# Mean and seasonal swing in °C, monthly noise in °C, and warming relative to the planted amount.
_CLIMATES = {
    "Africa": (24.0, 2.5, 0.35, 1.25),
    "Asia": (10.0, 13.0, 0.50, 1.20),
    "Europe": (8.0, 10.0, 1.00, 0.65),
    "North America": (3.0, 14.0, 0.70, 0.85),
    "Oceania": (22.0, -6.0, 0.65, 0.50),
    "South America": (21.0, -2.5, 0.35, 0.90),
}
# Typical asset intensity, market beta, and sensitivity to events relative to the planted effect.
_SECTORS = {
    "Communication Services": (1.5, 0.9, 0.6),
    "Consumer Discretionary": (0.8, 1.1, 1.0),
    "Consumer Staples": (0.7, 0.6, 1.4),
    "Energy": (1.7, 1.1, 1.6),
    "Health Care": (1.1, 0.8, 0.4),
    "Industrials": (1.0, 1.1, 1.2),
    "Materials": (1.5, 1.1, 1.7),
    "Real Estate": (7.0, 0.9, 1.2),
    "Technology": (1.0, 1.2, 0.0),
    "Utilities": (3.8, 0.5, 0.9),
}
_FIRMS_AT_HOME = {"North America": 100, "Europe": 58, "Asia": 58, "Oceania": 14}
_FIRMS_AT_HOME |= {"South America": 6, "Africa": 4}


def simulate(
    seed: int = 0,
    effect: float = PLANTED_EFFECT,
    warming: float = PLANTED_WARMING,
    persistence: float = 0.0,
    seasonal_noise: float = 0.0,
) -> Dataset:
    """The simulated data, written to files and read back by the ordinary readers.

    Parameters
    ----------
    seed
        Which world. The same seed gives the same world.
    effect
        The pooled γ of the paper's regression at the default settings, as a monthly return.
    warming
        The rise from 1975 to 2025 of a typical continent, in standard deviations of its weather.
    persistence
        The correlation of one month's weather with the next month's, from 0 to below 1.
    seasonal_noise
        How much the weather's spread swings over the year, from 0 to below 1. At 0.4 it is 40%
        above its mean in midwinter, and 40% below in midsummer.
    """
    with tempfile.TemporaryDirectory() as folder:
        write_simulation(Path(folder), seed, effect, warming, persistence, seasonal_noise)
        return replace(load(folder), name="simulation")


def write_simulation(
    folder: Path,
    seed: int = 0,
    effect: float = PLANTED_EFFECT,
    warming: float = PLANTED_WARMING,
    persistence: float = 0.0,
    seasonal_noise: float = 0.0,
) -> None:
    climate, markets, companies, sites = np.random.default_rng(seed).spawn(4)
    temperatures = simulate_temperatures(climate, warming, persistence, seasonal_noise)
    factors, sector_returns = simulate_returns(markets, temperatures, effect)
    firms, revenues = _firms(companies)
    long = temperatures.rename_axis(index="date", columns="region").stack().rename("temperature")

    folder.mkdir(parents=True, exist_ok=True)
    planted = {"simulated": True, "seed": seed, "effect": effect, "warming": warming}
    if persistence or seasonal_noise:
        planted |= {"persistence": persistence, "seasonal_noise": seasonal_noise}
    (folder / SIMULATION_FILE).write_text(json.dumps(planted, indent=2) + "\n")
    long.round(3).to_csv(folder / "temperatures.csv")
    factors.round(6).to_csv(folder / "factors.csv", index_label="date")
    sector_returns.round(6).to_csv(folder / "sector_returns.csv", index_label="date")
    firms.to_csv(folder / "firms.csv")
    revenues.to_csv(folder / "revenues.csv", index=False)
    _assets(sites, firms, revenues).to_csv(folder / "assets.csv", index=False)
    _prices(companies, firms, sector_returns).round(4).to_csv(folder / "prices.csv")


def simulate_temperatures(
    random: np.random.Generator,
    warming: float,
    persistence: float = 0.0,
    seasonal_noise: float = 0.0,
) -> pd.DataFrame:
    """Season, plus warming that speeds up, plus weather that regions partly share."""
    for name, value in {"persistence": persistence, "seasonal_noise": seasonal_noise}.items():
        if not 0 <= value < 1:
            raise InputError(f"{name}={value}: it should be at least 0 and less than 1.")
    years = _MONTHS.year.to_numpy() + (_MONTHS.month.to_numpy() - 0.5) / 12
    trend = warming * (np.maximum(years - 1960, 0) ** 2 - 15**2) / (65**2 - 15**2)
    season = -np.cos(2 * np.pi * years)

    def shocks() -> np.ndarray:
        return _with_memory(random.standard_normal(len(years)), persistence)

    def weather(shared: np.ndarray, share: float) -> np.ndarray:
        return np.sqrt(share) * shared + np.sqrt(1 - share) * shocks()

    planet = shocks()
    largest = countries().nlargest(_COUNTRY_COUNT, "gdp")["continent"]
    series = {}
    for continent, (mean, swing, noise, pace) in _CLIMATES.items():
        regional = weather(planet, 0.2)
        spread = 1 - seasonal_noise * np.sign(swing) * season
        series[continent] = mean + swing * season + noise * (pace * trend + spread * regional)
        for country in largest.index[largest == continent]:
            anomaly = pace * random.uniform(0.5, 1.0) * trend + spread * weather(regional, 0.4)
            series[country] = mean + random.normal(0, 3) + swing * season + 1.5 * noise * anomaly
    return pd.DataFrame(series, index=_MONTHS)


def _with_memory(shocks: np.ndarray, persistence: float) -> np.ndarray:
    """An autoregression of order one that keeps the shocks' variance."""
    fresh = (1 - persistence**2) ** 0.5
    path = accumulate(shocks.tolist(), lambda last, shock: persistence * last + fresh * shock)
    return np.array(list(path))


def simulate_returns(
    random: np.random.Generator, temperatures: pd.DataFrame, effect: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Factors, and sector returns that fall with the number of continents hit."""
    months = len(_RETURN_MONTHS)
    factors = pd.DataFrame(
        {
            "Mkt-RF": random.normal(0.007, 0.043, months),
            "SMB": random.normal(0, 0.025, months),
            "HML": random.normal(0, 0.03, months),
            "RF": 0.0012,
        },
        index=_RETURN_MONTHS,
    )
    _, beta, sensitivity = np.array(list(_SECTORS.values())).T
    returns = (
        factors[["RF"]].to_numpy()
        + np.outer(factors["Mkt-RF"], beta)
        + np.outer(effect * _planted_shock(temperatures), sensitivity / sensitivity.mean())
        + random.normal(0, 0.02, (months, len(_SECTORS)))
    )
    return factors, pd.DataFrame(returns, index=_RETURN_MONTHS, columns=list(_SECTORS))


def _planted_shock(temperatures: pd.DataFrame) -> pd.Series:
    """The share of continents hit, scaled to have slope 1 on a single continent's events."""
    continents = temperatures[list(CONTINENTS)]
    normal = continents.loc["1960":"1990"].groupby(lambda month: month.month)
    mean, deviation = (
        by_month.loc[continents.index.month].to_numpy()
        for by_month in (normal.mean(), normal.std())
    )
    z = (continents - mean) / deviation
    events = (z > 2).astype(float).reindex(_RETURN_MONTHS, fill_value=0.0)
    share_hit = events.mean(axis=1)
    return (share_hit - share_hit.mean()) * events.var().mean() / max(share_hit.var(), 1e-12)


def _firms(random: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    largest = countries().nlargest(_COUNTRY_COUNT, "gdp")
    firms: list[dict[str, object]] = []
    revenues = []
    for continent, count in _FIRMS_AT_HOME.items():
        economies = largest.loc[largest["continent"] == continent, "gdp"]
        for _ in range(count):
            ticker, sector = f"SIM{len(firms) + 1:03d}", random.choice(list(_SECTORS))
            home = random.choice(economies.index, p=economies / economies.sum())
            revenue = round(random.lognormal(9.5, 0.9))
            firms.append(
                {
                    "ticker": ticker,
                    "name": f"Simulated {sector} {len(firms) + 1}",
                    "sector": sector,
                    "headquarters": home,
                    "market_cap": round(revenue * random.lognormal(0.8, 0.6)),
                    "market_cap_date": "2019-12-31",
                    "tangible_assets": round(
                        revenue * _SECTORS[sector][0] * random.lognormal(0, 0.3)
                    ),
                    "revenue": revenue,
                }
            )
            shares = random.dirichlet([4, 0.15, 1.2, 1.2, 1.2, 0.15, 0.25])
            for region, share in zip([home, *CONTINENTS], shares, strict=True):
                if round(revenue * share, 1) > 0:
                    revenues.append((ticker, region, round(revenue * share, 1)))
    return (
        pd.DataFrame(firms).set_index("ticker"),
        pd.DataFrame(revenues, columns=["ticker", "region", "revenue"]),
    )


def _assets(
    random: np.random.Generator, firms: pd.DataFrame, revenues: pd.DataFrame
) -> pd.DataFrame:
    """Assets follow revenue loosely and lean towards home. Some firms do not file them."""
    of_firm = firms.loc[revenues["ticker"]].set_axis(revenues.index)
    at_home = revenues["region"] == of_firm["headquarters"]
    pull = np.where(at_home, PLANTED_HOME_BIAS, 1.0) * random.lognormal(0, 0.7, len(revenues))
    weight = revenues["revenue"] * pull
    share = weight / weight.groupby(revenues["ticker"]).transform("sum")
    assets = revenues[["ticker", "region"]].assign(
        assets=(share * of_firm["tangible_assets"]).round(1)
    )
    filers = firms.index[random.random(len(firms)) < _SHARE_FILING_ASSETS]
    return assets[assets["ticker"].isin(filers) & (assets["assets"] > 0)]


def _prices(
    random: np.random.Generator, firms: pd.DataFrame, sector_returns: pd.DataFrame
) -> pd.DataFrame:
    """Daily paths that pass through each sector's monthly return, plus each firm's own noise."""
    month = _DAYS.to_period("M")
    days_in_month = month.value_counts()[month].to_numpy()[:, None]
    market = np.outer(random.normal(0, 0.0095, len(_DAYS)), [b for _, b, _ in _SECTORS.values()])
    wiggle = pd.DataFrame(market + random.normal(0, 0.0045, market.shape), index=month)
    wiggle -= wiggle.groupby(level=0).transform("mean")
    by_sector = np.log1p(sector_returns.loc[month]) / days_in_month + wiggle.to_numpy()
    volatility = random.uniform(0.007, 0.022, len(firms))
    own = random.standard_normal((len(_DAYS), len(firms))) * volatility - volatility**2 / 2
    paths = np.exp(np.cumsum(by_sector[firms["sector"]].to_numpy() + own, axis=0))
    return pd.DataFrame(100 * paths, index=_DAYS.rename("date"), columns=firms.index)
