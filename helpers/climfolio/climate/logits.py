"""Many logits on one design at once.

A backtest refits every region in every month. statsmodels fits one at a time, which the tests
compare with; here Newton's method takes its steps for all of them together.
"""

import numpy as np

_MOST_STEPS = 100
# Added to the curvature for each month, as statsmodels does. Where a few events bend the curve
# into a spike the likelihood is flatter than this, and so the steps never settle.
_RIDGE = 1e-10


def probabilities(log_odds: np.ndarray) -> np.ndarray:
    """The logistic function, several times faster than SciPy's on large arrays."""
    return 1 / (1 + np.exp(np.minimum(-log_odds, 700)))


def maximise_likelihoods(
    design: np.ndarray,
    outcomes: np.ndarray,
    start: np.ndarray | None = None,
    penalty: np.ndarray | None = None,
    tolerance: float = 1e-8,
) -> np.ndarray:
    """The coefficients of one logit for each row of ``outcomes``; NaN without a clear maximum.

    Parameters
    ----------
    design
        Months × terms, the same for every logit.
    outcomes
        Logits × months: 0, 1, or NaN for a month to leave out.
    start
        First guesses, logits × terms. By default, zeros.
    penalty
        For each term, the multiple of half its squared coefficient that is taken off the
        log-likelihood. By default, none.
    tolerance
        A logit is done once no coefficient moves by more than this in a step.
    """
    terms = design.shape[1]
    penalty = np.zeros(terms) if penalty is None else penalty
    coefficients = np.zeros((len(outcomes), terms)) if start is None else start.copy()
    products = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)
    diagonal = np.diag(penalty + _RIDGE * len(design))
    seen = ~np.isnan(outcomes)
    has_gaps, of_events = not seen.all(), np.where(seen, outcomes, 0.0) @ design
    moving = np.arange(len(outcomes))
    for _ in range(_MOST_STEPS):
        if not len(moving):
            break
        p = probabilities(coefficients[moving] @ design.T)
        if has_gaps:
            p *= seen[moving]
        slope = of_events[moving] - p @ design - penalty * coefficients[moving]
        curvature = ((p * (1 - p)) @ products).reshape(-1, terms, terms) + diagonal
        step = np.linalg.solve(curvature, slope[..., None])[..., 0]
        coefficients[moving] += step
        moving = moving[np.abs(step).max(axis=1) > tolerance]
    coefficients[moving] = np.nan
    return coefficients


def hac_covariance(
    design: np.ndarray, outcome: np.ndarray, coefficients: np.ndarray, lags: int
) -> np.ndarray:
    """Newey and West's covariance of one logit's coefficients, which allows for runs of events."""
    p = probabilities(design @ coefficients)
    scores = design * (outcome - p)[:, None]
    spread = scores.T @ scores
    for lag in range(1, lags + 1):
        cross = scores[lag:].T @ scores[:-lag]
        spread += (1 - lag / (lags + 1)) * (cross + cross.T)
    inverse = np.linalg.pinv(design.T @ (design * (p * (1 - p))[:, None]), hermitian=True)
    return inverse @ spread @ inverse
