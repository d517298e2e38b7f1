"""A cheap picture of the frontier, from which evenly spread targets are picked.

A blend of solved portfolios meets the mandate, so its return and climate risk are limits that can
be met; it lies near the frontier, so it shows where the exact point will fall; and it is a good
start for the solver.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from climfolio.frontier.programme import Programme

_CANDIDATES_A_POINT = 10


@dataclass(frozen=True)
class Mesh:
    """Blends of the corners of a grid of solved portfolios, with their objectives."""

    solved: np.ndarray
    corners: np.ndarray
    shares: np.ndarray
    objectives: np.ndarray

    @classmethod
    def over(cls, programme: Programme, grid: np.ndarray, points: int, scale: np.ndarray) -> Self:
        """`grid` is rows × columns × variables. Larger cells get more blends."""
        rows, columns, size = grid.shape
        solved = grid.reshape(-1, size)
        index = np.arange(rows * columns).reshape(rows, columns)
        quarters = index[:-1, :-1], index[:-1, 1:], index[1:, :-1], index[1:, 1:]
        cells = np.stack(quarters, axis=-1).reshape(-1, 4)
        place = (objectives_of(programme, solved) * scale)[cells]

        def side(*ends: tuple[int, int]) -> np.ndarray:
            return np.max(
                [np.linalg.norm(place[:, a] - place[:, b], axis=1) for a, b in ends], axis=0
            )

        across, along = side((0, 1), (2, 3)), side((0, 2), (1, 3))
        wanted, step = _CANDIDATES_A_POINT * max(points, 40), 1.0
        while step > 1e-9 and ((across // step + 1) * (along // step + 1)).sum() < wanted:
            step *= 0.8
        cell, shares = _lattices(across // step + 1, along // step + 1)
        return cls(solved, cells[cell], shares, _of_blends(programme, solved, cells, cell, shares))

    def blend(self, candidate: int) -> np.ndarray:
        z = self.shares[candidate].dot(self.solved.take(self.corners[candidate], axis=0))
        z[-1] = 1.0
        return z


def _lattices(widths: np.ndarray, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cuts each cell into so many steps. Gives each node's cell, and its shares of the corners."""
    nodes = ((widths + 1) * (heights + 1)).astype(int)
    cell = np.repeat(np.arange(len(nodes)), nodes)
    within_cell = np.arange(len(cell)) - (nodes.cumsum() - nodes)[cell]
    row, column = np.divmod(within_cell, widths.astype(int)[cell] + 1)
    u, v = row / heights[cell], column / widths[cell]
    return cell, np.column_stack([(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v])


def objectives_of(programme: Programme, z: np.ndarray) -> np.ndarray:
    """Return, variance and climate ratio of each row of z, in the programme's units."""
    held = np.flatnonzero(z.any(axis=0))
    z = z[:, held]
    variance = (z @ programme.quadratic[held[:, None], held] * z).sum(axis=1)
    ratio = np.linalg.norm(z @ programme.root[:, held].T, axis=1) / (z @ programme.level[held])
    return np.column_stack([z @ programme.returns[held], variance, ratio])


def _of_blends(
    programme: Programme,
    solved: np.ndarray,
    cells: np.ndarray,
    cell: np.ndarray,
    shares: np.ndarray,
) -> np.ndarray:
    """The same objectives through the solved portfolios' inner products, whatever their size."""
    held = np.flatnonzero(solved.any(axis=0))
    z = solved[:, held]
    image = z @ programme.root[:, held].T

    def linear(values: np.ndarray) -> np.ndarray:
        return np.einsum("ca,ca->c", shares, values[cells].take(cell, axis=0))

    def squared(products: np.ndarray) -> np.ndarray:
        blocks = products[cells[:, :, None], cells[:, None, :]].take(cell, axis=0)
        return np.einsum("ca,ca->c", shares, np.einsum("cab,cb->ca", blocks, shares)).clip(0)

    return np.column_stack(
        [
            linear(z @ programme.returns[held]),
            squared(z @ programme.quadratic[held[:, None], held] @ z.T),
            np.sqrt(squared(image @ image.T)) / linear(z @ programme.level[held]),
        ]
    )
