"""The child process that runs Sphinx, with jupyter-book's configuration, in a render's workspace.

The workspace holds the book's frame in source/ and, if there was one, the last render in built/.
The real pages arrive later in final/, and perhaps before that in draft/, with some results missing.
A first render begins with the frame and the reference. Each later pass redoes only what changed.
"""

import gc
import io
import json
import os
import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, TextIO

from docutils.utils import new_document
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util.docutils import docutils_namespace, patch_docutils

from climfolio.publishing.runner.processes import exiting_when_out_of_room
from climfolio.publishing.runner.worker import die_with_parent
from climfolio.publishing.site import changes
from climfolio.publishing.site.api.contents import is_reference
from climfolio.startup import skip_unused_imports

SOURCE, FINAL, BUILT = Path("source").resolve(), Path("final").resolve(), Path("built").resolve()
DRAFT = Path("draft").resolve()
HTML, STATE = BUILT / "html", BUILT / "state.json"


@contextmanager
def _sphinx(warnings: TextIO, strict: bool) -> Iterator[Sphinx]:
    from jupyter_book.config import get_final_config

    options = {
        "external_toc_path": (SOURCE / "_toc.yml").as_posix(),
        "latex_individualpages": False,
        "nitpicky": True,
    }
    config, _ = get_final_config(
        user_yaml=SOURCE / "_config.yml", cli_config=options, sourcedir=SOURCE
    )
    # These are parts of other pages. Most arrive too late for `only_build_toc_files` to see them.
    config["exclude_patterns"] = [*config["exclude_patterns"], "generated/*"]
    gc.freeze()  # an extension searches every object that is not frozen
    with patch_docutils(None), docutils_namespace():
        yield Sphinx(
            SOURCE,
            None,
            HTML,
            BUILT / "doctrees",
            "html",
            confoverrides=config,
            status=None,
            warning=warnings,
            warningiserror=strict,
            keep_going=True,
        )


def _write_pages(app: Sphinx, pages: set[str]) -> None:
    """Sphinx reads whatever is out of date, and writes these pages alone."""
    app.build(filenames=[app.env.doc2path(page) for page in {*pages, app.config.root_doc}])


def _render_frame() -> None:
    """A faulty docstring is no reason to refuse a book, so warnings are only kept in a file."""
    from climfolio.publishing.site.api.autodoc_pages import write_reference

    BUILT.mkdir(exist_ok=True)
    hashes = changes.backdate_unchanged(SOURCE, None)
    write_reference(SOURCE, BUILT)
    with (
        (BUILT / "frame-warnings.txt").open("w", encoding="utf-8") as log,
        _sphinx(log, strict=False) as app,
    ):
        # Without an index to add to, Sphinx would warn that it is not writing every page.
        empty = {"envversion": app.env.version, "docnames": [], "filenames": [], "titles": []}
        _save_search_index(empty | {"alltitles": {}, "terms": {}, "titleterms": {}})
        app.env.find_files(app.config, app.builder)
        reference = set(filter(is_reference, app.env.found_docs))
        _write_pages(app, reference)
        # Numbering figures loads every page's tree, and these large ones are not needed again.
        for page in reference:
            app.builder.write_doctree(page, new_document(page))
    STATE.write_text(json.dumps({"hashes": hashes, "outline": None}))


def _render_what_arrives() -> int:
    """A draft's faults may come of its missing results, so only the final pages' are reported."""
    while True:
        last, warnings = json.loads(STATE.read_bytes()), io.StringIO()
        changes.backdate_unchanged(SOURCE, None)
        with _sphinx(warnings, strict=True) as app:
            _forget_reference_sources(app)
            _compile_templates(app)
            is_final = _take_next_pages()
            state = last | {"outline": None}
            with nullcontext() if is_final else suppress(SphinxError):
                rendered = _render_pages(app, last)
                state = state if app.statuscode else rendered
        STATE.write_text(json.dumps(state))
        if is_final:
            sys.stderr.write(warnings.getvalue())
            return app.statuscode


def _take_next_pages() -> bool:
    """Waits for pages, and puts them in source/. True if they are the final ones."""
    while not (arrived := [folder for folder in (FINAL, DRAFT) if folder.exists()]):
        time.sleep(0.02)
    shutil.rmtree(SOURCE)
    arrived[0].rename(SOURCE)
    return arrived[0] == FINAL


def _render_pages(app: Sphinx, last: dict[str, Any]) -> dict[str, Any]:
    hashes = changes.backdate_unchanged(SOURCE, last["hashes"])
    outline = changes.outline(SOURCE, hashes)
    changed = {name for name in hashes if hashes[name] != last["hashes"].get(name)}
    pages = {page for page in app.env.found_docs if not is_reference(page)}
    to_read = {page for page in pages if _files_of(app, page) & changed}
    # A pass that let warnings by leaves no outline, and nothing that it read is trusted.
    to_read = to_read if last["outline"] else pages
    to_write = to_read if outline == last["outline"] else pages

    for page in to_write:
        shutil.rmtree(HTML / "_figures" / page, ignore_errors=True)
    last_index = _search_index()
    app.connect("env-get-outdated", lambda *_: to_read | {app.config.root_doc})
    _write_pages(app, to_write)
    _mend_search_index(last_index, to_write | {app.config.root_doc})
    _remove_unused_files(app)
    return {"hashes": hashes, "outline": outline}


def _files_of(app: Sphinx, page: str) -> set[str]:
    """The page's own file, and those that it includes."""
    paths = [app.env.doc2path(page), *(SOURCE / path for path in app.env.dependencies[page])]
    return {Path(os.path.relpath(str(path), SOURCE)).as_posix() for path in paths}


def _forget_reference_sources(app: Sphinx) -> None:
    """The frame's key covers them, and Sphinx would import every module to check its date."""
    vars(app.env).pop("_viewcode_modules", None)
    for page in filter(is_reference, app.env.found_docs):
        app.env.dependencies.pop(page, None)


def _compile_templates(app: Any) -> None:
    """Writes a page that needs no results, so that the first real one is quicker."""
    app.builder.prepare_writing(set(app.env.all_docs))
    app.builder.handle_page("search", {}, "search.html")


def _search_index() -> dict[str, Any]:
    text = (HTML / "searchindex.js").read_text(encoding="utf-8")
    return json.loads(re.sub(r"^Search\.setIndex\(|\)$", "", text))


def _mend_search_index(last: dict[str, Any], written: set[str]) -> None:
    """Sphinx keeps the words that no page has now, and loses the index entries of other pages."""
    index = _search_index()
    for kind in ("terms", "titleterms"):
        index[kind] = {word: pages for word, pages in index[kind].items() if pages != []}
    for name, entries in last["indexentries"].items():
        kept = [entry for entry in entries if last["docnames"][entry[0]] not in written]
        index["indexentries"][name] = index["indexentries"].get(name, []) + kept
    index["indexentries"] = {name: sorted(x) for name, x in index["indexentries"].items() if x}
    _save_search_index(index)


def _save_search_index(index: dict[str, Any]) -> None:
    text = json.dumps(index, sort_keys=True, separators=(",", ":"))
    (HTML / "searchindex.js").write_text(f"Search.setIndex({text})", encoding="utf-8")


def _remove_unused_files(app: Sphinx) -> None:
    (HTML / ".buildinfo").unlink(missing_ok=True)
    for folder, files in {"_images": app.env.images, "_downloads": app.env.dlfiles}.items():
        used = {HTML / folder / name for _, name in files.values()}
        for path in set((HTML / folder).rglob("*")) - used:
            if path.is_file():
                path.unlink()


def _main() -> int:
    die_with_parent(int(sys.argv[1]))
    skip_unused_imports()
    # Sphinx makes millions of small objects that live to the end, and collecting finds few.
    gc.disable()
    try:
        with exiting_when_out_of_room():
            if not STATE.exists():
                _render_frame()
            return _render_what_arrives()
    except SphinxError as error:
        print(f"ERROR: {' '.join(str(error).split())}", file=sys.stderr)
        return 1


if __name__ == "__main__":
    status = _main()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)  # a normal exit spends half a second freeing objects
