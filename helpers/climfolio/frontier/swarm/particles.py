"""What happens to each particle in a generation: move, repair, evaluate, mutate, remember.

The swarm flies in single precision, which halves its time. Its error, about one part in a million,
is far below the swarm's own distance from the frontier.
"""

from typing import Any

import numpy as np

from climfolio.frontier.compiled import compiled, compiled_step
from climfolio.frontier.swarm.triangle import BATCH, in_panels, multiply

# The uniform numbers that one particle uses in one generation, by column.
LEADER_CELL, LEADER, SOCIAL, PERSONAL, MUTATE, BUY, SELL, AMOUNT, COINS, DELETION = range(10)
DRAWS = 10
# Smaller weights and speeds are zero. They would decay into subnormal numbers, which are slow.
DUST = np.float32(1e-12)
_ZERO: Any = np.float32(0)


@compiled
def fly(
    swarm: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    loadings: np.ndarray,
    store: np.ndarray,
    leader_slots: np.ndarray,
    draws: np.ndarray,
    pulls: tuple[float, float, float],
    chance: float,
    cap: float,
) -> None:
    """One generation. With no leaders yet, particles are only evaluated and remembered.

    `loadings` has a row an asset: the columns of Σ, then μ, E1 and EL.
    """
    positions, velocities, costs, best_positions, best_costs = swarm
    panels = in_panels(loadings)
    products = np.empty((BATCH, len(panels) * panels.shape[2]), np.float32)
    for start in range(0, len(positions), BATCH):
        rows = slice(start, start + BATCH)
        here, best, drawn = positions[rows], best_positions[rows], draws[rows]
        if len(leader_slots):
            _move(here, velocities[rows], best, store, leader_slots[rows], drawn, *pulls)
            if cap < 1:
                pass_on_excess(here, cap)
        multiply(here, panels, products)
        _evaluate_and_mutate(here, products, loadings, drawn, chance, cap, costs[rows])
        _remember(here, costs[rows], best, best_costs[rows], drawn)


@compiled_step
def _move(
    positions: np.ndarray,
    velocities: np.ndarray,
    best_positions: np.ndarray,
    store: np.ndarray,
    leader_slots: np.ndarray,
    draws: np.ndarray,
    inertia: float,
    social: float,
    personal: float,
) -> None:
    """Takes the step, drops short positions, and scales the weights to sum to 1."""
    kept, assets = np.float32(inertia), positions.shape[1]
    for i in range(len(positions)):
        leader = leader_slots[i]
        to_leader = np.float32(social * draws[i, SOCIAL])
        to_best = np.float32(personal * draws[i, PERSONAL])
        total = _ZERO
        for j in range(assets):
            here = positions[i, j]
            speed = (
                kept * velocities[i, j]
                + to_leader * (store[leader, j] - here)
                + to_best * (best_positions[i, j] - here)
            )
            velocities[i, j] = speed if abs(speed) > DUST else _ZERO
            there = here + speed if here + speed > DUST else _ZERO
            positions[i, j] = there
            total += there
        scale = np.float32(1 / total) if total > 0 else _ZERO
        even = _ZERO if total > 0 else np.float32(1 / assets)
        for j in range(assets):
            positions[i, j] = positions[i, j] * scale + even


def repair(position: np.ndarray, total: float, cap: float) -> None:
    """Scales non-negative weights to sum to 1, passing what exceeds the cap on to the others."""
    position[:] = position / total if total > 0 else 1 / len(position)
    if cap < 1:
        pass_on_excess(position[None, :], cap)


@compiled
def pass_on_excess(positions: np.ndarray, cap: float) -> None:
    """In each row, what exceeds the cap goes to the other weights in proportion."""
    cap = positions.dtype.type(cap)
    for i in range(len(positions)):
        position = positions[i]
        while True:
            excess, rest, below = 0.0, 0.0, 0
            for j in range(len(position)):
                excess += max(position[j] - cap, _ZERO)
                position[j] = min(position[j], cap)
                rest += position[j] * (position[j] < cap)
                below += position[j] < cap
            if excess < 1e-14 or below == 0:
                break
            for j in range(len(position)):
                if position[j] < cap:
                    position[j] += excess * position[j] / rest if rest > 1e-9 else excess / below


@compiled_step
def _evaluate_and_mutate(
    positions: np.ndarray,
    products: np.ndarray,
    loadings: np.ndarray,
    draws: np.ndarray,
    chance: float,
    cap: float,
    costs: np.ndarray,
) -> None:
    """Writes each particle's three costs, after a mutation if it draws one and keeps it.

    A mutation moves weight from one holding to another asset, so its objectives follow from the
    products at hand. The climate cost is the squared ratio, which orders portfolios the same way.
    """
    assets, width = loadings.shape
    for i in range(len(positions)):
        variance, squared = _ZERO, _ZERO
        for j in range(assets):
            variance += positions[i, j] * products[i, j]
        for k in range(assets + 2, width):
            squared += products[i, k] * products[i, k]
        loss, level = -products[i, assets], products[i, assets + 1]
        cost = (loss, variance, squared / (level * level))

        if draws[i, MUTATE] < chance:
            buy, sell = int(draws[i, BUY] * assets), spin_wheel(positions, i, draws[i, SELL])
            room = np.float32(cap) - positions[i, buy]
            held = positions[i, sell]
            amount = np.float32(draws[i, AMOUNT]) * (held if held < room else room)
            slope = _ZERO
            for j in range(assets):
                slope += positions[i, j] * (loadings[buy, j] - loadings[sell, j])
            bend = loadings[buy, buy] - loadings[buy, sell] - loadings[sell, buy]
            bend += loadings[sell, sell]
            squared = _ZERO
            for k in range(assets + 2, width):
                shift = loadings[buy, k] - loadings[sell, k]
                image = products[i, k] + amount * shift
                squared += image * image
            level += amount * (loadings[buy, assets + 1] - loadings[sell, assets + 1])
            mutant = (
                loss - amount * (loadings[buy, assets] - loadings[sell, assets]),
                variance + amount * (slope + slope + amount * bend),
                squared / (level * level),
            )
            if _replaces(mutant, cost, draws[i, COINS] < 0.5):
                positions[i, sell] -= amount
                positions[i, buy] += amount
                cost = mutant
        costs[i, 0], costs[i, 1], costs[i, 2] = cost


@compiled_step
def spin_wheel(odds: np.ndarray, row: int, draw: float) -> int:
    """The column at which a row's running total passes `draw`, skipping ahead sixteen at a time."""
    start, columns = 0, odds.shape[1]
    while start + 16 < columns:
        block = _ZERO
        for j in range(16):
            block += odds[row, np.uint64(start + j)]
        if block > draw:
            break
        draw, start = draw - block, start + 16
    for j in range(start, columns):
        draw -= odds[row, j]
        if draw < 0:
            return j
    return columns - 1


@compiled_step
def _replaces(new: tuple[float, float, float], old: tuple[float, float, float], coin: bool) -> bool:
    """If it dominates; never if it is dominated; otherwise as the coin falls."""
    better = (new[0] < old[0]) | (new[1] < old[1]) | (new[2] < old[2])
    worse = (new[0] > old[0]) | (new[1] > old[1]) | (new[2] > old[2])
    return (better & (not worse)) | ((better == worse) & coin)


@compiled_step
def _remember(
    positions: np.ndarray,
    costs: np.ndarray,
    best_positions: np.ndarray,
    best_costs: np.ndarray,
    draws: np.ndarray,
) -> None:
    for i in range(len(positions)):
        new = (costs[i, 0], costs[i, 1], costs[i, 2])
        old = (best_costs[i, 0], best_costs[i, 1], best_costs[i, 2])
        # The draw's second binary digit: a coin independent of the mutation's.
        if _replaces(new, old, int(draws[i, COINS] * 4) % 2 == 0):
            best_costs[i, 0], best_costs[i, 1], best_costs[i, 2] = new
            for j in range(positions.shape[1]):
                best_positions[i, j] = positions[i, j]
