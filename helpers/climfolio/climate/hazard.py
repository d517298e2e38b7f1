"""What the portfolio chapters need to know about the climate at one date."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from climfolio.climate import dependence, hazard_notes
from climfolio.climate.anomalies import event_history
from climfolio.climate.forecast import Forecast, anomaly_history, fit_forecast
from climfolio.climate.probability import EventModel, fit_logit
from climfolio.data.dataset import Dataset
from climfolio.data.notes import Note
from climfolio.data.periods import check_baseline
from climfolio.settings import Settings


@dataclass(frozen=True)
class Hazard:
    """Each region's probability of an event in one month, and the correlation of those events.

    Attributes
    ----------
    probability
        p, by region.
    correlation
        ρ, the correlation of each pair of regions' events.
    model
        The logit that p came from, if it did.
    notes
        What was assumed on the way.
    forecast
        The forecast that p and ρ came from, if they did.

    Examples
    --------
    >>> regions = ["North", "South"]
    >>> rho = pd.DataFrame([[1, 0.25], [0.25, 1]], regions, regions)
    >>> hazard = Hazard(pd.Series([0.2, 0.5], regions), rho)
    >>> round(float(hazard.covariance.loc["North", "South"]), 3)
    0.05
    """

    probability: pd.Series
    correlation: pd.DataFrame
    model: EventModel | None = None
    notes: tuple[Note, ...] = ()
    forecast: Forecast | None = None
    _by_logit: Callable[[], "Hazard"] | None = field(default=None, repr=False)

    @cached_property
    def covariance(self) -> pd.DataFrame:
        """C, the covariance of the events: ρ times the standard deviations √(p (1 − p))."""
        p, regions = self.probability.to_numpy(), self.probability.index
        rho = self.correlation.reindex(index=regions, columns=regions)
        deviation = np.sqrt(p * (1 - p))
        return rho * deviation[:, None] * deviation

    @cached_property
    def logit(self) -> "Hazard":
        """The paper's hazard on the same events: this one's, unless it came from the forecast."""
        return replace(self) if self._by_logit is None else self._by_logit()

    @property
    def history(self) -> EventModel:
        """The logit on the events behind an estimated hazard, whichever model gave its p."""
        if self.logit.model is None:
            raise ValueError("This hazard was given directly, and has no history.")
        return self.logit.model


def estimate_hazard(data: Dataset, settings: Settings, month: pd.Period | str) -> Hazard:
    """The hazard as it looked on the first day of ``month``, from the data known by then.

    With the logit, p is the latest known month's fitted value. With the forecast, p and ρ are
    for ``month`` itself, and the setting ``correlation`` plays no part.

    Parameters
    ----------
    data
        The whole data set; this function cuts it in time.
    settings
        Gives ``hazard_model``, the threshold, the baseline and the regions.
    month
        A month, such as ``"2020-01"``.
    """
    check_baseline(data, settings)
    month = pd.Period(month, "M")
    known = data.known_at(month)
    anomalies = anomaly_history(known, settings) if settings.hazard_model == "forecast" else None
    events = event_history(known, settings)
    notes = hazard_notes.on_events(data, settings, events, month)
    by_logit = partial(
        logit_hazard,
        events,
        month,
        degree=settings.trend_degree,
        detrended=settings.correlation == "detrended",
        shrunk=settings.region_level == "country",
        notes=notes,
    )
    if anomalies is None:
        return by_logit()
    forecast = fit_forecast(anomalies, month)
    return Hazard(
        forecast.probability(settings.threshold),
        forecast.event_correlation(settings.threshold),
        notes=(*notes, *hazard_notes.on_forecast(forecast)),
        forecast=forecast,
        # Most users of a forecast never ask for the logit, so it is fitted on demand.
        _by_logit=by_logit,
    )


def logit_hazard(
    events: pd.DataFrame,
    month: pd.Period,
    *,
    degree: int,
    detrended: bool,
    shrunk: bool,
    notes: tuple[Note, ...] = (),
) -> Hazard:
    """The paper's hazard in ``month``, from the events known by then."""
    model = fit_logit(events, degree)
    fitted = model.probability()
    correlation, intensity = logit_correlation(events, fitted if detrended else None, shrunk)
    if shrunk:
        notes = (*notes, hazard_notes.on_shrinkage(intensity))
    probability = fitted.iloc[-1].rename("probability")
    notes = (*notes, *hazard_notes.on_logit(model, probability, month))
    return Hazard(probability, correlation, model, notes)


def logit_correlation(
    events: pd.DataFrame, trend: pd.DataFrame | None, shrunk: bool
) -> tuple[pd.DataFrame, float]:
    """ρ of the events, or of their surprises given a ``trend``, and how far it was shrunk."""
    if trend is None:
        series, correlation = events, dependence.event_correlation(events)
    else:
        series, correlation = events - trend, dependence.surprise_correlation(events, trend)
    correlation = dependence.valid_correlation(correlation)
    if not shrunk:
        return correlation, 0.0
    intensity = dependence.shrinkage_intensity(series)
    return dependence.shrink(correlation, intensity), intensity
