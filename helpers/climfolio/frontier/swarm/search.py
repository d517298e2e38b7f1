"""Multi-objective particle swarm optimisation, as in the paper's Algorithm 1."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import moocore
import numpy as np

from climfolio.errors import InputError
from climfolio.frontier.cores import one_thread
from climfolio.frontier.problem import Frontier, Problem
from climfolio.frontier.programme import Programme, check_feasible
from climfolio.frontier.swarm import archive, particles
from climfolio.settings import Settings
from climfolio.wording import first_few


@dataclass(frozen=True)
class SwarmOptions:
    """The swarm's settings under their own names. `frontier_points` is the archive's size."""

    population: int
    iterations: int
    frontier_points: int
    grid_divisions: int
    grid_inflation: float
    leader_pressure: float
    deletion_pressure: float
    mutation_rate: float
    inertia: float
    personal_learning: float
    global_learning: float

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        """The options that have the same names in `settings`."""
        return cls(**{option.name: getattr(settings, option.name) for option in fields(cls)})


def mopso_frontier(
    problem: Problem, seed: int | None = None, settings: Settings | None = None, **changes: Any
) -> Frontier:
    """The final archive of the paper's particle swarm: an approximate frontier.

    Parameters
    ----------
    problem
        Of a mandate, the swarm honours ``max_weight`` and refuses every other limit.
    seed
        The same seed gives the same archive. By default it is that of the settings.
    settings
        Gives the swarm's parameters. ``frontier_points`` is the size of the archive.
    **changes
        Settings to replace for this run, such as ``inertia=0.5``.
    """
    settings = (settings or Settings()).replace(**changes)
    options = SwarmOptions.from_settings(settings)
    seed = settings.seed if seed is None else Settings(seed=seed).seed
    return swarm_history(problem, options, seed, [options.iterations])[options.iterations]


def swarm_history(
    problem: Problem, options: SwarmOptions, seed: int, generations: Iterable[int]
) -> dict[int, Frontier]:
    """The archive of one run after each of these generations; 0 is the random start.

    Parameters
    ----------
    problem
        The three objectives, and the mandate.
    options
        The swarm's parameters.
    seed
        The same seed gives the same run.
    generations
        The generations to keep.
    """
    check_swarm_mandate(problem)
    wanted = set(generations)
    with one_thread():
        return {
            generation: _frontier(problem, store[slots])
            for generation, (store, slots) in enumerate(_generations(problem, options, seed))
            if generation in wanted
        }


def check_swarm_mandate(problem: Problem) -> None:
    if refused := [name for name in problem.mandate.in_force() if name != "max_weight"]:
        raise InputError(f"The swarm cannot honour {first_few(refused)}. Use solver=exact.")
    if problem.mandate.max_weight < 1:
        check_feasible(Programme.of(problem))


def within_swarm_reach(problem: Problem) -> Problem:
    """The same problem with only the limits that the swarm can honour."""
    mandate = type(problem.mandate)(max_weight=problem.mandate.max_weight)
    return replace(problem, mandate=mandate)


def _frontier(problem: Problem, members: np.ndarray) -> Frontier:
    """The archive in full precision, less any member that only rounding had kept in it."""
    weights = members / members.sum(axis=1, keepdims=True, dtype=float)
    if problem.mandate.max_weight < 1:
        particles.pass_on_excess(weights, problem.mandate.max_weight)
    costs = problem.objective_values(weights) * [-1, 1, 1]
    return Frontier.of(problem, weights[moocore.is_nondominated(costs.astype(np.float32))])


def _generations(
    problem: Problem, options: SwarmOptions, seed: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yields the store of weights and the archive's slots in it, once a generation."""
    mu, sigma, exposure = problem.arrays
    exposure = exposure / exposure.sum(axis=1).mean()
    loadings = np.column_stack([sigma, mu, exposure.sum(axis=1), exposure @ problem.climate_root.T])
    loadings = np.ascontiguousarray(loadings, np.float32)
    random, cap = np.random.default_rng(seed), problem.mandate.max_weight
    grid = options.grid_divisions, options.grid_inflation
    size, limit = options.population, options.frontier_points

    # Sparse random starts reach towards the corners, where efficient portfolios lie.
    positions = random.dirichlet(np.full(len(mu), min(1.0, 4 / len(mu))), size)
    positions = np.where(positions > particles.DUST, positions, 0).astype(np.float32)
    if cap < 1:
        particles.pass_on_excess(positions, cap)
    costs, best_costs = np.empty((size, 3), np.float32), np.full((size, 3), np.inf, np.float32)
    swarm = positions, np.zeros_like(positions), costs, positions.copy(), best_costs
    pulls = options.inertia, options.global_learning, options.personal_learning
    leaders = np.empty(size, np.int64)
    kept, source = archive.empty_archive(limit + size)
    store, count = np.empty((limit, len(mu)), np.float32), 0

    for generation in range(options.iterations + 1):
        draws = random.random((size, particles.DRAWS), np.float32)
        chance, slots = 0.0, source[:0]
        if generation:
            cells = archive.occupied_cells(kept, count, *grid)
            archive.pick_leaders(*cells, options.leader_pressure, draws, leaders)
            elapsed = (generation - 1) / max(options.iterations - 1, 1)
            chance, slots = (1 - elapsed) ** (1 / options.mutation_rate), source[leaders]
        particles.fly(swarm, loadings, store, slots, draws, pulls, chance, cap)
        count = archive.admit(kept, source, count, costs)
        count = archive.thin(kept, source, count, limit, *grid, options.deletion_pressure, draws)
        archive.store_weights(source, count, positions, store)
        yield store, source[:count]
