"""One look for every figure: a region or a strategy has one colour throughout the book."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PathCollection
from matplotlib.container import Container
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from climfolio.data.places.regions import CONTINENTS, countries
from climfolio.plots.labels import label

WIDTH = 7.0
INK, GREY, LIGHT = "#222222", "#777777", "#c8c8c8"
# Okabe and Ito's palette and Paul Tol's muted one, both made for colour-blind readers.
ORANGE, RED, BLUE, GREEN, PINK, SKY = PALETTE = (
    "#e69f00",
    "#d55e00",
    "#0072b2",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
)
_STRATEGY_COLOURS = {
    "market_cap": INK,
    "equal_weight": GREY,
    "min_variance": "#332288",
    "min_climate_risk": "#117733",
    "max_return": "#882255",
    "balanced": "#cc6677",
    "minimum_risk": "#44aa99",
    "return_oriented": "#aa4499",
    "variance_oriented": "#5aa9d6",
    "climate_oriented": "#999933",
    "mean_variance": "#d0a530",
    "climate_blind": "#8c510a",
}
# Matplotlib's own labels. It would leave out of a legend any name that starts with "_".
_UNNAMED = re.compile(r"|_nolegend_|_child\d+|_container\d+")

mpl.rcParams.update(
    {
        "figure.dpi": 150,
        "savefig.facecolor": "white",
        "font.size": 10.5,
        "axes.titlesize": 10.5,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": GREY,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, ORANGE, PINK, SKY]),
        "grid.color": "#ececec",
        "legend.frameon": False,
        "legend.fontsize": 10,
        "xtick.labelsize": 9.5,
        "ytick.labelsize": 9.5,
        "text.parse_math": False,  # a $ in a firm's name is a dollar sign
    }
)


def canvas(
    height: float = 3.6, rows: int = 1, columns: int = 1, **sharing: Any
) -> tuple[Figure, Any]:
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **sharing)


def panels(
    titles: Sequence[str],
    y_label: str,
    x_label: str = "",
    row_height: float = 1.9,
) -> tuple[Figure, list[Axes]]:
    """Small multiples, three to a row."""
    columns = min(len(titles), 3)
    rows = math.ceil(len(titles) / columns)
    figure, grid = canvas(
        row_height * rows + 0.6, rows, columns, sharex=True, sharey=True, squeeze=False
    )
    axes = list(grid.flat)
    for position, axis in enumerate(axes):
        if position >= len(titles):
            axes[position - columns].tick_params(labelbottom=True)
            axis.remove()
            continue
        axis.set_title(titles[position], y=1.0)  # finding its place would take long
        axis.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 4, 5, 10]))
    figure.supylabel(y_label, fontsize=10.5)
    if x_label:
        figure.supxlabel(x_label, fontsize=10.5)
    return figure, axes[: len(titles)]


def legend_above(figure: Figure, axis: Axes, columns: int = 3) -> None:
    handles: list[Any] = [
        artist
        for artist in (*axis.get_children(), *axis.containers)
        if isinstance(artist, Line2D | Patch | Collection | Container)
        and not _UNNAMED.fullmatch(str(artist.get_label() or ""))
    ]
    names = [str(handle.get_label()) for handle in handles]
    legend = figure.legend(handles, names, loc="outside upper center", ncols=columns)
    for handle in legend.legend_handles:
        if isinstance(handle, PathCollection):
            handle.set_sizes([30])  # the dots of a dense cloud are too small to tell apart


def as_percent(axis: Any) -> None:
    axis.set_major_formatter(
        FuncFormatter(lambda x, _: f"{round(100 * x, 6):g}%".replace("-", "−"))
    )


def plain_log(axis: Any) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    axis.set_minor_formatter(NullFormatter())


def years(months: pd.Index) -> np.ndarray:
    """The middle of each month, as a fractional year."""
    return np.asarray(months.year + (months.month - 0.5) / 12)


def year_ticks(axis: Axes, most: int = 6) -> None:
    axis.xaxis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 3, 4, 5, 10]))


def featured(regions: Iterable[str], most: int = 6) -> list[str]:
    """All the regions if they are few, else the largest economies among them.

    Parameters
    ----------
    regions
        Names of regions.
    most
        How many a figure has room for.
    """
    regions = list(regions)
    if len(regions) <= most:
        return regions
    size = countries()["gdp"].reindex(regions).fillna(0.0)
    return sorted(size.nlargest(most).index)


def region_colours(regions: Iterable[str]) -> dict[str, str]:
    regions = list(regions)
    if set(regions) <= set(CONTINENTS):
        return {name: PALETTE[CONTINENTS.index(name)] for name in regions}
    return dict.fromkeys(regions, LIGHT) | dict(zip(featured(regions), PALETTE, strict=False))


def strategy_colour(name: str) -> str:
    return _STRATEGY_COLOURS.get(name, BLUE)


def with_rest(shares: pd.DataFrame, most: int = 6) -> pd.DataFrame:
    """The featured regions' columns, and the sum of the others."""
    shown = featured(shares.columns, most)
    if len(shown) == shares.shape[1]:
        return shares
    return shares[shown].assign(Elsewhere=shares.drop(columns=shown).sum(axis=1))


def row_labels(axis: Axes, names: Iterable[object]) -> np.ndarray:
    """Names down the left, first at the top. Returns their positions."""
    texts = [label(name) for name in names]
    axis.set_yticks(range(len(texts)), texts)
    axis.set_ylim(max(len(texts), 1) - 0.4, -0.6)
    axis.grid(axis="y", visible=False)
    return np.arange(len(texts))


def intervals(
    axis: Axes, table: pd.DataFrame, centre: str, colours: Sequence[str] | str = BLUE
) -> None:
    """A dot and its interval for each row, around a line at zero."""
    rows = row_labels(axis, table.index)
    axis.axvline(0, color=INK, linewidth=0.8)
    axis.hlines(rows, table["lower"], table["upper"], color=colours, linewidth=1.6)
    axis.scatter(table[centre], rows, c=colours, s=24, zorder=3)
    for row in rows[table[centre].isna()]:
        axis.text(
            0.02,
            row,
            "not estimable",
            transform=axis.get_yaxis_transform(),
            va="center",
            color=GREY,
        )


def stacked_rows(axis: Axes, shares: pd.DataFrame, colours: Mapping[str, str]) -> None:
    rows, left = row_labels(axis, shares.index), np.zeros(len(shares))
    for name, share in shares.items():
        axis.barh(
            rows, share, left=left, color=colours.get(name, LIGHT), label=name, edgecolor="white"
        )
        left = left + share.to_numpy()
    axis.set_xlim(0, 1)
    as_percent(axis.xaxis)
