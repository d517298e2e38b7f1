"""Tilting a whole fund: one tilt against cvxpy, and the command against a score."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import cvxpy as cp
import numpy as np
import pandas as pd

import climfolio as cf
from benchmarks import meters
from benchmarks.report import Row, at_most, megabytes, under
from climfolio.errors import InputError
from climfolio.frontier.cores import one_thread
from climfolio.frontier.tilt.fund import Fund
from climfolio.frontier.tilt.search import Tilter

CUT = 0.2


def measure(data: Path) -> Iterator[Row]:
    exports = sorted((data / "as-saved").glob("ishares_*"))
    if not exports:
        raise InputError(f"{data / 'as-saved'} has no file named ishares_*")
    export = exports[-1]
    fund = cf.tilt_holdings(cf.read_holdings(export), cf.load(data / "large")).fund

    def ours() -> float:
        # A copy, so that nothing is remembered from the round before.
        return Tilter(replace(fund), "amount_hit", fund.sectors).at(CUT).tracking_error

    with one_thread():
        if not np.isclose(ours(), by_cvxpy(fund), rtol=1e-4):
            raise SystemExit(f"The tilt of {export.name} disagrees with cvxpy's.")
        own, peer = meters.side_by_side(ours, lambda: by_cvxpy(fund), rounds=5)
    work = f"One tilt of {export.name}, {fund.tradable.sum()} holdings that can be traded"
    yield at_most(work, own, "cvxpy, with Clarabel", peer, 1)

    def run(command: str) -> meters.Usage:
        with tempfile.TemporaryDirectory() as out:
            return meters.climfolio(command, export, "--data", data / "large", "--out", out)

    score, tilt = meters.in_turns(lambda: run("score"), lambda: run("tilt"))
    work = f"`climfolio tilt {export.name}`, with its curve"
    yield at_most(work, tilt.seconds, "`climfolio score`", score.seconds, 3)
    yield under("Its peak memory", tilt.memory, 1e9, megabytes)


def by_cvxpy(fund: Fund) -> float:
    """The least tracking error, scaled as ours is and on Clarabel's quicker back end."""
    held = fund.weights.to_numpy()[fund.tradable]
    hit = (fund.exposure @ fund.hazard.probability).to_numpy()
    members = pd.get_dummies(fund.sectors[fund.tradable]).to_numpy(float).T
    scale, unit = 1 / held.mean(), np.diag(fund.sigma).mean()
    x = cp.Variable(len(held))
    limits = [
        x >= -scale * held,
        members @ x == 0,
        hit[fund.tradable] / (hit @ fund.weights) @ x <= -scale * CUT,
    ]
    problem = cp.Problem(cp.Minimize(cp.quad_form(x, fund.sigma / unit, assume_PSD=True)), limits)
    variance = problem.solve(cp.CLARABEL, direct_solve_method="faer", max_threads=1)
    return float(np.sqrt(12 * unit * variance) / scale)
