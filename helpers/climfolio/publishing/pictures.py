"""A matplotlib figure as a PNG."""

import io
import warnings
from functools import cache

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, ImageOps

from climfolio.plots.fonts import borrow_fonts

_MARGIN = 15
_WHITE = 255
# A third quicker than the default of 6, for files that are 8% larger.
_COMPRESSION = 2


def png(figure: Figure, simulated: bool) -> bytes:
    """Cropped to its ink. A simulated figure is labelled, so that a copy in a slide is too."""
    picture = _cropped(_pixels(figure))
    if simulated:
        label = _simulated_label(figure.dpi)
        picture = ImageOps.expand(picture, (0, 0, 0, label.height + _MARGIN // 2), "white")
        picture.paste(label, (picture.width - label.width, picture.height - label.height))
    file = io.BytesIO()
    picture = ImageOps.expand(picture, _MARGIN, "white")
    picture.save(file, "png", dpi=(figure.dpi, figure.dpi), compress_level=_COMPRESSION)
    return file.getvalue()


def _pixels(figure: Figure) -> np.ndarray:
    """Drawn once where that is enough. `savefig` with a tight box always lays out twice."""
    canvas = FigureCanvasAgg(figure)
    _pin_empty_labels(figure)
    with warnings.catch_warnings():
        # The caption tells the reader of any character that no font has.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        canvas.draw()
        if borrow_fonts(figure):
            canvas.draw()
        pixels = np.asarray(canvas.buffer_rgba())
        is_cut_off = min(pixels[[0, -1]].min(), pixels[:, [0, -1]].min()) < _WHITE
        if figure.get_constrained_layout() and not is_cut_off:
            return pixels
        file = io.BytesIO()
        figure.savefig(file, format="png", bbox_inches="tight", facecolor="white")
    return np.asarray(Image.open(file))


def _pin_empty_labels(figure: Figure) -> None:
    """Matplotlib would measure every tick, several times over, to find places for them."""
    for axes in figure.axes:
        for axis, place in ((axes.xaxis, (0.5, 0)), (axes.yaxis, (0, 0.5))):
            if not axis.get_label_text():
                axis.set_label_coords(*place)


def _cropped(pixels: np.ndarray) -> Image.Image:
    picture = Image.fromarray(pixels).convert("RGB")
    return picture.crop(ImageOps.invert(picture).getbbox())


@cache
def _simulated_label(dpi: float) -> Image.Image:
    figure = Figure(figsize=(1.5, 0.3), dpi=dpi, layout="constrained")
    figure.text(0.1, 0.3, "Simulated data", fontsize=8, color="#555555")
    return _cropped(_pixels(figure))
