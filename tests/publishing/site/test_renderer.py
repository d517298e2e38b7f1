"""A render that starts from the last one gives what a first render gives, and redoes less."""

import base64
import json
from contextlib import closing

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from climfolio.errors import BuildError
from climfolio.publishing.runner.sources import notebook_of
from climfolio.publishing.site import changes
from climfolio.publishing.site.renderer import Renderer
from climfolio.publishing.site.rendering import notebook_bytes, render
from climfolio.publishing.store.cache import Cache
from climfolio.publishing.theme import BANNER_FILE
from tiny import wait_until

BOOK = {
    "_config.yml": """
only_build_toc_files: true
execute: {execute_notebooks: "off"}
bibtex_bibfiles: [book/works.bib]
sphinx: {extra_extensions: [sphinx_exercise, climfolio.publishing.theme]}
""",
    "_toc.yml": """
format: jb-book
root: book/welcome
chapters: [{file: notebooks/heat}, {file: book/found}, {file: book/works}]
""",
    "book/welcome.md": "# Welcome",
    "book/found.md": "# Found\n\n```{raw} html\n:file: ../generated/found.html\n```",
    "book/works.md": "# Works\n\n```{glossary}\nHeat\n  Warmth.\n```\n\n```{bibliography}\n```",
    "book/works.bib": "@misc{solved, author={Roe, A}, title={Solved}, year={2000}}",
}
PICTURE = base64.b64encode(b"\x89PNG\r\n\x1a\n").decode()


def run(word, solution=False, text=""):
    """What a run generates: its result is `word`."""
    cells = [
        new_markdown_cell(f"# Heat\n\n{text}"),
        new_code_cell("show()", outputs=[new_output("display_data", {"text/html": word})]),
    ]
    if solution:
        cells += [
            new_markdown_cell("## Answer\n\nAardvark {cite}`solved`."),
            new_code_cell("draw()", outputs=[new_output("display_data", {"image/png": PICTURE})]),
        ]
    return {
        BANNER_FILE: b"",
        "generated/found.html": f"<p>{word}</p>".encode(),
        "notebooks/heat.ipynb": notebook_bytes(notebook_of(cells)),
    }


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def read(files):
    return {name: path.read_bytes() for name, path in files.items()}


@pytest.mark.slow
def test_renders_that_build_on_each_other_equal_a_first_render(tmp_path):
    root, cache = write(tmp_path / "book", BOOK), Cache(tmp_path / "cache")
    first = read(render(root, run("walrus", solution=True), cache))
    assert b"aardvark" in first["html/searchindex.js"]
    assert b"Roe" in first["html/book/works.html"]
    assert any(name.startswith("html/_images/") for name in first)
    render(root, run("badger"), cache)
    with pytest.raises(BuildError, match=r"notebooks/heat.ipynb.*WARNING.*gone"):
        render(root, run("badger", text="[Gone](gone.md)"), cache)

    with closing(Renderer(root, cache)) as renderer:
        renderer.start(run("not run yet"))
        last = renderer.finish(run("marten"))
    assert read(last) == read(render(root, run("marten"), Cache(tmp_path / "empty")))
    assert b"marten" in last["html/book/found.html"].read_bytes()
    # The unchanged page was copied before the others were written.
    written = {name: path.stat().st_mtime_ns for name, path in last.items()}
    assert written["html/book/works.html"] < written["html/book/found.html"]


@pytest.mark.slow
def test_a_draft_leaves_no_trace_and_hides_no_fault(tmp_path):
    root, cache = write(tmp_path / "book", BOOK), Cache(tmp_path / "cache")

    def after_draft(draft, final):
        with closing(Renderer(root, cache)) as renderer:
            renderer.draft(draft)
            wait_until(lambda: not (cache.root / "render/draft").exists())
            return read(renderer.finish(final))

    faulty = run("badger", text="[Gone](gone.md)")
    drafted = after_draft(run("not run yet"), run("marten"))
    assert drafted == read(render(root, run("marten"), Cache(tmp_path / "empty")))
    assert b"walrus" in after_draft(faulty, run("walrus"))["html/notebooks/heat.html"]
    with pytest.raises(BuildError, match="gone"):
        after_draft(faulty, faulty)


def test_only_what_other_pages_can_use_changes_the_outline(tmp_path):
    def outline(files):
        return changes.outline(write(tmp_path, files), changes.backdate_unchanged(tmp_path, None))

    def with_glue(value):
        notebook = nbformat.from_dict(json.loads(run("a")["notebooks/heat.ipynb"]))
        notebook.cells[1].outputs[0].data["application/papermill.record/text/plain"] = value
        return run("a") | {"notebooks/heat.ipynb": notebook_bytes(notebook)}

    assert outline(run("a")) == outline(run("b"))
    assert outline(run("a")) != outline(run("a", text="## A heading"))
    assert outline(with_glue("1")) != outline(with_glue("2"))
