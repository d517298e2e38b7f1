"""Re-running one chapter at a new threshold, against a notebook that only starts up."""

import ast
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import jupytext
from nbformat import NotebookNode

from benchmarks import meters
from benchmarks.release import ROOT
from benchmarks.report import Row, at_most

_EMPTY = "# %%\nimport pandas\nimport matplotlib.pyplot\n"
_THRESHOLDS = (1.25, 1.5, 1.75, 2.25, 2.5)


def measure(data: Path) -> Iterator[Row]:
    folder = data / "global120"
    with tempfile.TemporaryDirectory() as scratch:
        empty, chapter, bare, executed = (
            Path(scratch, f"{name}.ipynb") for name in ("empty", "chapter", "bare", "run")
        )
        out, source = Path(scratch, "out"), jupytext.read(ROOT / "notebooks/01_anomalies.py")
        jupytext.write(jupytext.reads(_EMPTY, "py:percent"), empty)
        jupytext.write(source, chapter)
        jupytext.write(_imports_alone(source), bare)
        papermill = ("-m", "papermill", "--kernel", "python3")

        def one_round(threshold: float) -> list[float]:
            parameters = ("-p", "data", folder, "-p", "threshold", threshold)
            only = ("--only", "anomalies", "--set", f"threshold={threshold}")
            return [
                meters.python(*papermill, empty, executed).seconds,
                meters.python(*papermill, chapter, executed, *parameters).seconds,
                meters.climfolio("build", "--data", folder, "--out", out, *only).seconds,
                meters.python(*papermill, bare, executed).seconds,
            ]

        first = one_round(2.0)
        rounds = zip(*map(one_round, _THRESHOLDS), strict=True)
        peer, by_papermill, by_build, by_imports = map(statistics.median, rounds)
    yield at_most("`papermill` of chapter 1", by_papermill, "an empty notebook", peer, 2)
    yield at_most("The same with only its imports", by_imports, "an empty notebook", peer, None)
    yield at_most("`--only anomalies` at a new threshold", by_build, "an empty notebook", peer, 3)
    yield at_most("The same into an empty folder", first[2], "an empty notebook", peer, None)


def _imports_alone(notebook: NotebookNode) -> NotebookNode:
    """The same cells, each cut down to its imports, so that nothing is read or drawn."""
    for cell in notebook.cells:
        if cell.cell_type == "code":
            lines = [
                x for x in ast.parse(cell.source).body if isinstance(x, ast.Import | ast.ImportFrom)
            ]
            cell.source = "\n".join(map(ast.unparse, lines)) or "pass"
    return notebook
