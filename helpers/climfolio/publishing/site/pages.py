"""The notebooks as the book shows them, and the parts of its other pages that are computed."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from climfolio.publishing import markup
from climfolio.publishing.runner.jobs import Job, Result
from climfolio.publishing.runner.sources import ChapterSource, notebook_of
from climfolio.publishing.site import reference, rendering, welcome
from climfolio.publishing.site.api import contents
from climfolio.publishing.site.data_page import DataPage
from climfolio.publishing.site.downloads import buttons
from climfolio.publishing.site.downloads.notebook import standalone_notebook
from climfolio.publishing.site.downloads.repository import Origins, find_origins
from climfolio.publishing.site.downloads.works import read_works
from climfolio.publishing.site.results import pictures
from climfolio.publishing.store.inputs import Inputs
from climfolio.publishing.theme import BANNER_FILE
from climfolio.settings import Settings


@dataclass(frozen=True)
class Pages:
    """What one build adds to the book's own files. `planned` is by chapter name."""

    root: Path
    chapters: list[ChapterSource]
    planned: dict[str, Job]
    inputs: Inputs
    settings: Settings
    commands: str

    def sources(self, results: Mapping[str, Result]) -> dict[str, bytes]:
        """Files for Sphinx, by their path in the book. A chapter yet to end has only prose."""
        data, notebooks, findings, headlines, cover = self.inputs.data, {}, {}, {}, ""
        for chapter in self.chapters:
            if result := results.get(chapter.name):
                notebook = self._page(chapter, result)
                findings[chapter.stem] = (chapter.title, result.record["findings"])
                headlines[chapter.stem] = (chapter.title, result.record["headlines"])
                if chapter.name == welcome.COVER_CHAPTER:
                    cover = welcome.cover_html(pictures(notebook))
            elif job := self.planned.get(chapter.name):
                cells = nbformat.from_dict(json.loads(job.notebook)).cells
                prose = notebook_of([cell for cell in cells if cell.cell_type != "code"])
                notebook = buttons.under_title(prose, "")
            else:
                notebook = chapter.placeholder(chapter.lacks(data, self.settings))
            notebooks[f"notebooks/{chapter.stem}.ipynb"] = rendering.notebook_bytes(notebook)
        texts = {
            BANNER_FILE: markup.SIMULATED if data.simulated else "",
            "generated/cover.html": cover,
            "generated/headlines.html": welcome.headlines_html(headlines),
            "generated/links.html": welcome.links_html(self._origins.package),
            "generated/findings.html": rendering.findings_html(findings),
            "generated/account.html": DataPage(self.inputs).html(),
            "generated/settings.md": reference.settings_reference(self.chapters),
            "generated/commands.md": self.commands,
            contents.INDEX_FILE: contents.api_reference(),
            contents.NAMES_FILE: "\n".join(self._reference_names),
        }
        return notebooks | {name: text.encode() for name, text in texts.items()}

    @cached_property
    def downloads(self) -> dict[str, bytes]:
        """Files by their path under the output folder. They replace Sphinx's own copies."""
        works, package = read_works(sorted(self.root.glob("book/*.bib"))), self._origins.package
        files = {
            f"{chapter.stem}.ipynb": rendering.notebook_bytes(
                standalone_notebook(self.planned[chapter.name], self.inputs, package, works)
            )
            for chapter in self.chapters
            if chapter.name in self.planned
        }
        files |= buttons.binder_files(package) if package else {}
        return {f"html/{buttons.FOLDER}/{name}": content for name, content in files.items()}

    @cached_property
    def _origins(self) -> Origins:
        return find_origins(self.settings, self.root)

    @cached_property
    def _reference_names(self) -> list[str]:
        pages = [path.read_bytes() for path in self.root.glob("book/**/*.md")]
        return sorted({*contents.names_used(self.chapters), *contents.names_linked(pages)})

    def _page(self, chapter: ChapterSource, result: Result) -> NotebookNode:
        # A published page should not tell where the author keeps their files.
        parameters = self.planned[chapter.name].parameters | {"data": None}
        download = self.downloads[f"html/{buttons.FOLDER}/{chapter.stem}.ipynb"]
        row = buttons.button_row(chapter.stem, download, self._origins.edition)
        return buttons.under_title(rendering.tidy(result.notebook(), parameters), row)
