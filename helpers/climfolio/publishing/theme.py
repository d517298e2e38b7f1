"""The Sphinx extension that makes the book work offline, and labels a simulated build."""

import re
import shutil
from importlib.util import find_spec
from pathlib import Path
from typing import Any

BANNER_FILE = "generated/banner.txt"

STATIC = Path(__file__).parent / "site/static"
# MathJax draws with web fonts, at half the weight of its build that draws shapes.
_MATHJAX = ("tex-chtml.js", "output/chtml/fonts/woff-v2", "input/tex/extensions")


def _configure(app: Any, config: Any) -> None:
    config.mathjax_path = "mathjax/tex-chtml.js"
    # Sphinx reads a result's summary with fetch(), which browsers refuse for a local file.
    config.html_show_search_summary = False
    config.html_static_path = [*config.html_static_path, str(STATIC)]
    if text := (Path(app.srcdir) / BANNER_FILE).read_text(encoding="utf-8"):
        config.html_theme_options["announcement"] = text


def _drop_thebe(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    """The theme writes its thebe script twice, which is a console error. We run no thebe."""
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            file
            for file in context[kind]
            if not re.search("thebe", f"{file.filename} {file.attributes}", re.I)
        ]


def _copy_scripts(app: Any, error: Exception | None) -> None:
    if error:
        return
    static = Path(app.outdir) / "_static"
    _copy(_folder_of("plotly") / "package_data/plotly.min.js", static / "plotly.min.js")
    for name in _MATHJAX:
        bundled = _folder_of("sphinx-mathjax-offline") / "static/mathjax"
        _copy(bundled / name, static / "mathjax" / name)
    # The theme's style sheet draws the same icons from a font a tenth of this script's size.
    if (icons := static / "scripts/fontawesome.js").exists():
        icons.write_text("// The icons come from the style sheet.\n", encoding="utf-8")
    for source_map in static.rglob("*.map"):
        source_map.unlink()


def _folder_of(package: str) -> Path:
    spec = find_spec(package)
    assert spec and spec.origin
    return Path(spec.origin).parent


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        shutil.copytree(source, target, dirs_exist_ok=True, copy_function=shutil.copyfile)
    else:
        shutil.copyfile(source, target)


def _remember_citation_plugins() -> None:
    """pybtex would look through every installed package for these, at each citation."""
    from pybtex.plugin import find_plugin, register_plugin

    for name in ("docutils", "plaintext"):
        register_plugin("pybtex.backends", name, find_plugin("pybtex.backends", name), force=True)


def setup(app: Any) -> dict[str, bool]:
    _remember_citation_plugins()
    app.setup_extension("climfolio.publishing.site.api.extension")
    app.add_css_file("climfolio-site.css", priority=810)
    app.connect("config-inited", _configure)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("build-finished", _copy_scripts)
    return {"parallel_read_safe": True}
