"""Shortens the start of commands and chapters. The method's own modules never call this."""

import atexit
import gc
import sys

# Where JupyterLab is installed, jsonschema spends seconds compiling a grammar of web addresses that
# no schema of ours checks, and jupytext loads the server for its plug-in. Both can do without.
_UNUSED = ("rfc3987_syntax", "jupyter_server")


def skip_unused_imports() -> None:
    """Call before importing nbformat, jupytext or jupyter-book."""
    for name in _UNUSED:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]


def skip_debugger() -> None:
    """For kernels that no one attaches to. Each would take a fifth of a second to load it."""
    sys.modules.setdefault("debugpy", None)  # type: ignore[arg-type]


def collect_garbage_seldom() -> None:
    """Imports and figures make many objects that stay, and Python would search them all often."""
    gc.set_threshold(100_000, 20, 20)
    atexit.register(gc.freeze)
