"""How good the event probabilities are, in sample and as forecasts."""

import numpy as np
import pandas as pd

from climfolio.climate.probability import RECENT_MONTHS, EventModel, fit_logit, recent_rate

FORECASTERS = ("logit", "constant_rate", "recent_rate")


def ranking_skill(events: pd.DataFrame, probability: pd.DataFrame) -> pd.DataFrame:
    """AUROC and average precision by region; the event rate is what a random ranking scores.

    Parameters
    ----------
    events
        1 for an event and 0 for none, months × regions.
    probability
        The probability that each was given, in the same shape.
    """
    rows = {}
    for region, column in events.items():
        outcome = column.dropna()
        score = probability[region][outcome.index]
        defined = outcome.nunique() == 2 and score.notna().all()
        auroc, aupr = _areas(outcome.to_numpy(), score.to_numpy()) if defined else (np.nan, np.nan)
        rows[region] = {
            "events": int(outcome.sum()),
            "auroc": auroc,
            "aupr": aupr,
            "aupr_random": outcome.mean(),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("region")


def _areas(outcome: np.ndarray, score: np.ndarray) -> tuple[float, float]:
    """AUROC and average precision as scikit-learn defines them, which takes a second to import."""
    _, place = np.unique(-score, return_inverse=True)
    hits, misses = np.bincount(place, outcome), np.bincount(place, 1 - outcome)
    # A month without an event is beaten by the events above it, and by half of those that tie.
    auroc = misses @ (hits.cumsum() - hits / 2) / (hits.sum() * misses.sum())
    precision = hits.cumsum() / (hits + misses).cumsum()
    return auroc, hits @ precision / hits.sum()


def logit_performance(model: EventModel) -> pd.DataFrame:
    """The paper's Table 1: the fit scored on the months that it was fitted to.

    Parameters
    ----------
    model
        The fitted logit. A region that it could not fit gets no scores.
    """
    probability = model.probability()
    probability[list(model.not_estimable)] = np.nan
    table = ranking_skill(model.events, probability)
    return table.assign(not_estimable=[model.not_estimable.get(name, "") for name in table.index])


def expanding_forecasts(events: pd.DataFrame, degree: int, refit_months: int = 12) -> pd.DataFrame:
    """Forecasts of the later half of the sample, refitted once a year on all earlier months.

    A row a month and region, with the outcome and a column for each forecaster.

    Parameters
    ----------
    events
        1 for an event and 0 for none, months × regions.
    degree
        The degree of the logit's polynomial in time.
    refit_months
        Months between one fit and the next.
    """
    blocks = []
    for cut in range(len(events) // 2, len(events), refit_months):
        past, future = events.iloc[:cut], events.iloc[cut : cut + refit_months]
        rates = {
            "constant_rate": (past.sum() + 0.5) / (past.count() + 1),
            "recent_rate": recent_rate(past.iloc[-RECENT_MONTHS:]).iloc[-1],
        }
        block = {
            "event": future.stack(),
            "logit": fit_logit(past, degree, with_bands=False).probability(future.index).stack(),
        }
        block |= {name: np.tile(rate, len(future)) for name, rate in rates.items()}
        blocks.append(pd.DataFrame(block))
    return pd.concat(blocks).dropna().rename_axis(["month", "region"])


def forecast_scores(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Brier score and log loss of each forecaster. Lower is better for both.

    Parameters
    ----------
    forecasts
        From :func:`expanding_forecasts`.
    """
    outcome = forecasts[["event"]].to_numpy()
    probability = forecasts[list(FORECASTERS)]
    # One confident miss would otherwise make the mean log loss infinite.
    given_to_outcome = (outcome * probability + (1 - outcome) * (1 - probability)).clip(lower=1e-6)
    return pd.DataFrame(
        {
            "brier": ((probability - outcome) ** 2).mean(),
            "log_loss": -np.log(given_to_outcome).mean(),
        }
    ).rename_axis("forecaster")


def calibration(forecasts: pd.DataFrame, bins: int = 8) -> pd.DataFrame:
    """Among months given about the same probability, the share that were events.

    Parameters
    ----------
    forecasts
        From :func:`expanding_forecasts`.
    bins
        The number of equal steps into which probabilities from 0 to 1 are sorted.
    """
    tables = {}
    for name in FORECASTERS:
        group = np.minimum(forecasts[name] * bins // 1, bins - 1).rename("bin")
        tables[name] = forecasts.groupby(group).agg(
            forecast=(name, "mean"), observed=("event", "mean"), months=("event", "size")
        )
    return pd.concat(tables, names=["forecaster"])
