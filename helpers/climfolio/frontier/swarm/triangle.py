"""The swarm's one large product, which needs only half of the covariance.

BLAS spends as long rearranging matrices this small as multiplying them. Here a few particles at a
time meet a narrow panel of columns, and the sums stay in the processor's registers.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from climfolio.frontier.compiled import compiled_step

# Six rows of sixteen sums fill twelve of the sixteen vector registers that most processors have.
_ROWS, _COLUMNS = 6, 16
# So many particles stay in the nearest cache through a whole generation.
BATCH = 4 * _ROWS
_PANEL_ROW = ir.VectorType(ir.FloatType(), _COLUMNS)


@compiled_step
def in_panels(loadings: np.ndarray) -> np.ndarray:
    """Panels × assets × columns, with Σ folded into its upper triangle T, so that w′Tw = w′Σw."""
    assets, width = loadings.shape
    panels = np.empty((-(-width // _COLUMNS), assets, _COLUMNS), np.float32)
    for panel in range(len(panels)):
        first = panel * _COLUMNS
        # Rows wholly above the diagonal need no test for each entry, and are most of the work.
        above = first if first + _COLUMNS <= assets else 0
        for i in range(above):
            for k in range(_COLUMNS):
                panels[panel, i, k] = np.float32(2) * loadings[i, np.uint64(first + k)]
        for i in range(above, min(first + _COLUMNS, assets)):
            for k in range(_COLUMNS):
                j = np.uint64(min(first + k, width - 1))
                times = 1 if j == i or j >= assets else 2 if j > i else 0
                panels[panel, i, k] = np.float32(times) * loadings[i, j]
    return panels


@compiled_step
def multiply(positions: np.ndarray, panels: np.ndarray, products: np.ndarray) -> None:
    """Fills `products`, which has `BATCH` rows, from at most that many positions."""
    for panel in range(len(panels)):
        depth = min((panel + 1) * _COLUMNS, positions.shape[1])
        for row in range(0, len(positions), _ROWS):
            _multiply_block(positions, panels, products, row, panel, depth)  # type: ignore[call-arg]


@intrinsic
def _multiply_block(
    _: Any, positions: Any, panels: Any, products: Any, first: Any, panel: Any, depth: Any
) -> Any:
    """Six rows from `first` times one panel, in LLVM's vectors, which numba cannot spell."""

    def generate(context: Any, build: Any, signature: Any, arguments: Any) -> None:
        left, right, result = (
            context.make_array(signature.args[n])(context, build, arguments[n]) for n in range(3)
        )
        first, panel, depth = arguments[3:]
        number = panel.type

        def address(n: int, *indices: Any) -> Any:
            array = (left, right, result)[n]
            return cgutils.get_item_pointer(context, build, signature.args[n], array, indices)

        def as_vector(pointer: Any) -> Any:
            return build.bitcast(pointer, _PANEL_ROW.as_pointer())

        # If the positions are too few, the first stands in for the others.
        count = build.extract_value(left.shape, 0)
        targets = [build.add(first, number(n)) for n in range(_ROWS)]
        rows = [build.select(build.icmp_signed("<", row, count), row, first) for row in targets]
        sums = [cgutils.alloca_once_value(build, _PANEL_ROW(None)) for _ in rows]
        with cgutils.for_range(build, depth) as asset:
            line = build.load(as_vector(address(1, panel, asset.index, number(0))), align=4)
            for row, total in zip(rows, sums, strict=True):
                given = build.load(address(0, row, asset.index))
                weight = context.cast(build, given, positions.dtype, types.float32)
                term = build.fmul(_repeated(build, weight), line, flags=["contract"])
                build.store(build.fadd(build.load(total), term, flags=["contract"]), total)
        column = build.mul(panel, number(_COLUMNS))
        for row, total in zip(targets, sums, strict=True):
            build.store(build.load(total), as_vector(address(2, row, column)), align=4)

    return types.void(positions, panels, products, *[types.intp] * 3), generate


def _repeated(build: Any, value: Any) -> Any:
    first = build.insert_element(_PANEL_ROW(None), value, ir.IntType(32)(0))
    return build.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), _COLUMNS)(None))
