"""The least x′Σx under linear limits, by Lawson and Hanson's least distance programming.

With Σ = F′F and u = Fx, the answer is the point nearest to zero that meets the limits. Its dual
is one non-negative least squares problem, which on a small fund is far quicker than Clarabel.
"""

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

# A firm that others nearly replicate leaves many answers, and F too inexact an inverse.
_LEAST_PIVOT = 1e-3


def least_distance(sigma: np.ndarray, rows: np.ndarray, floors: np.ndarray) -> np.ndarray | None:
    """The x with `rows` x ≥ `floors`; None if none was found. Σ and x should be about 1 in size."""
    try:
        factor = cholesky(sigma)
        if np.diag(factor).min() < _LEAST_PIVOT:
            return None
        system = np.vstack([solve_triangular(factor, rows.T, trans="T"), floors])
        system /= np.linalg.norm(system, axis=0).clip(1e-300)
        target = np.eye(1, len(system), len(sigma))[0]
        residual = system @ nnls(system, target)[0] - target
    except (np.linalg.LinAlgError, RuntimeError):
        return None
    # The residual vanishes if the limits cannot be met.
    if residual[-1] > -1e-6:
        return None
    return solve_triangular(factor, -residual[:-1] / residual[-1])
