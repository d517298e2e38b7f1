"""Single exact portfolios: least variance under limits, least climate risk, highest return."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from climfolio.errors import SolverError
from climfolio.frontier.exact.newton import refine
from climfolio.frontier.exact.working_set import Answer, Task, solve
from climfolio.frontier.programme import Programme

ROUNDING = 1e-10
# What Clarabel leaves of a zero, may miss a limit by, and may price a tied firm at.
_DUST = 1e-9
_FEASIBLE = 3e-7
_TIED = 1e-7
# A limit is then missed by about the inverse square of this.
_LIMIT_WEIGHT = 1e6


@dataclass(frozen=True)
class Point:
    """A solved portfolio, with its multipliers in the programme's units."""

    z: np.ndarray
    return_price: float = 0.0
    cone_price: float = 0.0


def least_variance_point(
    programme: Programme, least_return: float, ratio: float, start: np.ndarray | None
) -> Point:
    """Least variance at this return or more, and this climate ratio or less."""
    rows = programme.with_return(least_return)

    def refined(z: np.ndarray) -> Point | None:
        arrays = programme.quadratic, programme.root, programme.level, programme.budget
        z = programme.netted(z)
        for careful in (False, True):
            proved, optimum, prices = refine(*arrays, rows, programme.caps, ratio, z, careful)
            if proved:
                return Point(optimum, prices[-2], prices[-1])
        return None

    if start is None:
        calmest = _smallest(np.diag(programme.quadratic)[:-1])
        start = np.append(calmest / max(calmest.sum(), 1), 1.0).clip(max=programme.caps)
    if point := refined(start):
        return point
    task = replace(_variance_task(programme, rows), ratio=ratio)
    answer = solve(programme, task, start > 0)
    polished = refined(np.where(answer.z > 1e-6, answer.z / answer.z[-1], 0.0))
    return polished or Point(
        _checked(programme, task, answer.z), answer.row_prices[-1], answer.cone_price
    )


def least_climate_point(
    programme: Programme, least_return: float, start: np.ndarray, break_ties: bool = False
) -> Point:
    """Least climate risk at this return or more; with `break_ties`, then least variance."""
    root, rows = programme.root, programme.with_return(least_return)
    task = Task(
        quadratic=lambda columns: root[:, columns].T @ root,
        linear=np.zeros(programme.size),
        fixed=programme.level,
        equal=programme.budget[None, :],
        rows=rows,
    )
    if np.isinf(programme.caps).all():
        with suppress(SolverError, RuntimeError):
            start = _checked(programme, task, _by_least_squares(root, task))
            if not break_ties:
                return Point(start, cone_price=np.inf)
    answer = solve(programme, task, start > 0)
    z = _checked(programme, task, answer.z)
    if not break_ties:
        return Point(z, cone_price=np.inf)
    # Every tied portfolio has the same image of α, which is a linear condition on z.
    tied = _tied(answer, z)
    same_image = (root - np.outer(root @ z / (programme.level @ z), programme.level)) * tied
    _, sizes, directions = np.linalg.svd(same_image, full_matrices=False)
    equal = np.vstack([programme.budget, directions[sizes > 1e-7]])
    task = replace(_variance_task(programme, rows), equal=equal, allowed=tied)
    try:
        best = _checked(programme, task, solve(programme, task, z > 0).z)
    except SolverError:
        best = _eased(
            lambda slack: (
                least_variance_point(programme, least_return, programme.ratio(z) + slack, z).z
            )
        )
    return Point(best, cone_price=np.inf)


def _by_least_squares(root: np.ndarray, task: Task) -> np.ndarray:
    """Least ‖root z‖ without caps, many times quicker than Clarabel, but with no multipliers.

    Each limit is a heavily weighted equation, and each inequality has a slack variable.
    """
    limits = np.vstack([task.rows, task.equal, task.fixed])
    slacks = np.eye(len(limits) + len(root), len(task.rows))
    system = np.hstack([np.vstack([_LIMIT_WEIGHT * limits, root]), _LIMIT_WEIGHT * slacks])
    target = np.zeros(len(system))
    target[len(limits) - 1] = _LIMIT_WEIGHT
    return nnls(system, target)[0][: root.shape[1]]


def highest_return_point(programme: Programme) -> Point:
    """Highest return, then least variance."""
    if not (len(programme.rows) or programme.base.any() or np.isfinite(programme.caps).any()):
        best = programme.returns[:-1] > programme.returns[:-1].max() - _TIED
        if best.sum() == 1:  # with no limits and no tie, all goes into one asset
            return Point(np.append(best, 1.0), return_price=np.inf)
    task = replace(
        _variance_task(programme, programme.rows),
        quadratic=lambda columns: np.zeros((len(columns), programme.size)),
        linear=-programme.returns,
    )
    answer = solve(programme, task, _smallest(-programme.returns))
    z = _checked(programme, task, answer.z)
    highest = min(programme.returns @ z, programme.returns @ answer.z)

    def safest(slack: float) -> np.ndarray:
        rows = programme.with_return(highest - slack)
        among_tied = replace(_variance_task(programme, rows), allowed=_tied(answer, z))
        return _checked(programme, among_tied, solve(programme, among_tied, z > 0).z)

    return Point(_eased(safest), return_price=np.inf)


def _eased(attempt: Callable[[float], np.ndarray]) -> np.ndarray:
    """An extreme leaves no interior to solve in, so its limit may need a rounding error's slack."""
    for slack in (1e-11, 1e-10, 1e-9, 1e-8):
        with suppress(SolverError):
            return attempt(slack)
    return attempt(1e-7)


def _variance_task(programme: Programme, rows: np.ndarray) -> Task:
    scale = np.zeros(programme.size)
    scale[-1] = 1.0
    return Task(
        quadratic=lambda columns: programme.quadratic[columns],
        linear=np.zeros(programme.size),
        fixed=scale,
        equal=programme.budget[None, :],
        rows=rows,
    )


def _smallest(values: np.ndarray, count: int = 16) -> np.ndarray:
    return np.isin(np.arange(len(values)), np.argsort(values, kind="stable")[:count])


def _tied(answer: Answer, z: np.ndarray) -> np.ndarray:
    """The columns that some optimum of the same task may hold."""
    return (answer.reduced_costs < _TIED) | (z > 0)


def _checked(programme: Programme, task: Task, answer: np.ndarray) -> np.ndarray:
    """The answer at t = 1, without an interior-point method's dust, if it meets every limit."""
    z = answer / answer[-1]
    z = np.where(z > programme.caps - _DUST, programme.caps, z)
    z[z < _DUST] = 0.0
    invested = programme.budget[:-1] @ z[:-1]
    if not programme.base.any() and abs(invested - 1) < _FEASIBLE:
        z[:-1] = np.minimum(z[:-1] / invested, programme.caps[:-1])
    misses = [abs(programme.budget @ z), *(task.rows @ z), programme.ratio(z) - task.ratio]
    if not np.max(misses) < _FEASIBLE:
        raise SolverError(f"The solver's portfolio misses a limit by {np.max(misses):.1e}.")
    return z
