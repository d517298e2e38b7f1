"""Renders the book in a child process, which gets ready while the chapters are still running.

The *frame* of a book is all that no setting changes: the code, the configuration, the static files,
the pages' titles and the reference. While it stays the same, a render starts from a copy of the
last one, and `sphinx_worker` redoes only the pages that changed.
"""

import json
import re
import shutil
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from hashlib import sha256
from pathlib import Path

from filelock import FileLock, Timeout

from climfolio.errors import BuildError
from climfolio.publishing.runner.processes import Children
from climfolio.publishing.site.api import contents
from climfolio.publishing.store.cache import Cache, code_fingerprint, files_under, fingerprint
from climfolio.publishing.theme import BANNER_FILE, STATIC
from climfolio.resources import book_files

Files = dict[str, bytes]

_WORKER = "climfolio.publishing.site.sphinx_worker"
_LAST_RENDER = "last-render.json"


class Renderer:
    """One render of the book under `root`. Close it, whether or not it finished."""

    def __init__(self, root: Path, cache: Cache) -> None:
        paths = [path for path in book_files(root) if path.parent != root / "notebooks"]
        self._own = {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}
        self._cache = cache
        self._cleanup = ExitStack()
        self._frame_key = ""
        self._workspace = Path()
        self._outcome: Future[tuple[int, str]] = Future()

    def start(self, generated: Files) -> None:
        """Begins on the frame. `generated` needs the final names and titles, but no results."""
        frame = self._frame(generated)
        key = _key(frame)
        if key == self._frame_key:
            return
        self.close()
        self._workspace = self._claim_workspace()
        _write(frame, self._workspace / "source")
        pool, children = self._cleanup.enter_context(ThreadPoolExecutor(1)), Children()
        self._cleanup.callback(children.stop)
        self._frame_key = key
        self._outcome = pool.submit(self._work, children)

    def draft(self, generated: Files) -> None:
        """Renders the results so far, which leaves `finish` only the pages that then differ."""
        self.start(generated)
        self._hand_over(contents.with_reference(self._own | generated), "draft")

    def finish(self, generated: Files) -> dict[str, Path]:
        """The book's files by their path under the output folder. Any warning is a failure."""
        files = contents.with_reference(self._own | generated)

        def render(new: Path) -> None:
            self.start(generated)
            self._hand_over(files, "final")
            status, log = self._outcome.result()
            if status:
                raise _failure(log.replace(f"{self._workspace / 'source'}/", ""))
            for path in list((self._workspace / "built").iterdir()):
                if path.name != "jupyter_execute":
                    path.rename(new / path.name)

        entry = self._cache.folder(_key(files), render)
        if self._frame_key:
            last = json.dumps({self._basis(): entry.name})
            (self._cache.root / _LAST_RENDER).write_text(last)
        return {path.relative_to(entry).as_posix(): path for path in files_under(entry / "html")}

    def close(self) -> None:
        self._cleanup.close()
        self._frame_key = ""

    def _hand_over(self, files: Files, name: str) -> None:
        staged = self._workspace / f"staged-{name}"
        _write(files, staged)
        staged.rename(self._workspace / name)

    def _frame(self, generated: Files) -> Files:
        """The book with each page cut down to its title, and without what a run computes."""
        frame = {}
        for name, content in contents.with_reference(self._own | generated).items():
            if name.endswith((".md", ".ipynb")) and not name.startswith("generated/"):
                frame[name] = _title_alone(name, content)
            elif name not in generated or name in (BANNER_FILE, contents.NAMES_FILE):
                frame[name] = content
        return frame

    def _claim_workspace(self) -> Path:
        """Sphinx reuses its work only in the same folder. A second build at once gets another."""
        self._cache.root.mkdir(parents=True, exist_ok=True)
        try:
            self._cleanup.enter_context(FileLock(self._cache.root / "render.lock", timeout=0))
        except Timeout:
            return self._cleanup.enter_context(self._cache.scratch())
        workspace = self._cache.root / "render"
        if workspace.exists():
            shutil.rmtree(workspace)
        self._cleanup.callback(shutil.rmtree, workspace, ignore_errors=True)
        return workspace

    def _basis(self) -> str:
        return fingerprint(self._frame_key, str(self._workspace))

    def _work(self, children: Children) -> tuple[int, str]:
        last = None
        with suppress(OSError, ValueError, KeyError, TypeError):
            renders = json.loads((self._cache.root / _LAST_RENDER).read_bytes())
            last = self._cache.find(renders[self._basis()])
        if last:
            shutil.copytree(last, self._workspace / "built", copy_function=shutil.copyfile)
            for path in set(files_under(last)) - set(Cache.files(last)):
                (self._workspace / "built" / path.relative_to(last)).unlink()
        return children.run([], self._workspace, {"NO_COLOR": "1"}, module=_WORKER)


def _title_alone(name: str, content: bytes) -> bytes:
    if name.endswith(".md"):
        heading = re.search(rb"(?m)^# .+", content)
        return heading[0] if heading else content
    with suppress(ValueError, LookupError, TypeError):
        notebook = json.loads(content)
        if title := re.search(r"(?m)^# .+", "".join(notebook["cells"][0]["source"])):
            cell = {"cell_type": "markdown", "id": "title", "metadata": {}, "source": title[0]}
            return json.dumps(notebook | {"cells": [cell]}).encode()
    return content


def _key(files: Files) -> str:
    ours = [sha256(path.read_bytes()).hexdigest() for path in files_under(STATIC)]
    hashes = {name: sha256(content).hexdigest() for name, content in files.items()}
    return fingerprint(code_fingerprint(), ours, hashes)


def _write(files: Files, folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _failure(log: str) -> BuildError:
    lines = re.sub(r"\x1b\[[\d;]*m", "", log).splitlines()
    warnings = [line for line in lines if re.search("WARNING|ERROR|CRITICAL", line)]
    return BuildError("The book did not render:\n" + "\n".join(warnings or lines[-25:]))
