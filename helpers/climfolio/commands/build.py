"""`climfolio build`: check, run the chapters, render, and only then replace the last book."""

from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from climfolio.commands.parameters import Request
from climfolio.errors import InputError
from climfolio.publishing.runner import jobs
from climfolio.publishing.runner.ignored_edits import ignored_edits
from climfolio.publishing.runner.jobs import Job, Progress, Result
from climfolio.publishing.runner.plan import Plan
from climfolio.publishing.runner.processes import Children
from climfolio.publishing.runner.sources import ChapterSource, read_chapters, select
from climfolio.publishing.site import rendering
from climfolio.publishing.site.cover import Cover
from climfolio.publishing.site.data_page import DataPage
from climfolio.publishing.site.explore import page as explore
from climfolio.publishing.site.handouts import Handouts
from climfolio.publishing.site.pages import Pages
from climfolio.publishing.site.renderer import Renderer
from climfolio.publishing.store import output
from climfolio.publishing.store.cache import Cache
from climfolio.publishing.store.inputs import open_inputs
from climfolio.publishing.store.record import run_record

_MOST_KERNELS = 4


@dataclass(frozen=True)
class BuildOptions:
    """`commands` is the reference page of the command line, which only `cli` can describe."""

    sources: Path
    out: Path
    only: Sequence[str] = ()
    html: bool = True
    jobs: int | None = None
    commands: str = ""
    pdf: bool = False
    slides: bool = False

    @property
    def kernels(self) -> int:
        import joblib

        return self.jobs or min(joblib.cpu_count(), _MOST_KERNELS)


def build(
    request: Request, options: BuildOptions, progress: Progress, children: Children | None = None
) -> list[str]:
    """Builds into `options.out`. Returns the warnings."""
    settings, out, cache = request.settings, options.out, output.cache_in(options.out)
    chapters = read_chapters(options.sources)
    chosen, with_explore = _chosen(chapters, options)
    if options.pdf and not options.html:
        raise InputError("--pdf prints the book's pages, so it cannot go with --no-html.")
    handouts = Handouts(options.sources, options.pdf, options.slides)
    handouts.check(out)
    progress("Reading the data")
    inputs = open_inputs(settings, cache)
    plan = Plan.of(chosen, settings, inputs, may_be_empty=with_explore and not chosen)
    planned, running = plan.jobs, [chapter for chapter in chosen if chapter.name in plan.jobs]
    claimed = ["run.json", *(f"notebooks/{chapter.stem}.ipynb" for chapter in running)]
    output.refuse_to_overwrite(out, [*claimed, "html/index.html"] if options.html else claimed)
    inputs.keep_in(cache)

    pages = Pages(options.sources, chapters, planned, inputs, settings, options.commands)
    explorer = explore.ExplorePage(inputs, settings, cache)
    new_pages = {name for name, job in planned.items() if options.html and not cache.find(job.key)}
    kernels = options.kernels if len(planned) > 1 else 1

    def sources(results: dict[str, Result]) -> dict[str, bytes]:
        explored = explorer.html() if with_explore else explore.LEFT_OUT
        return pages.sources(results) | {explore.FILE: explored.encode()}

    with closing(Renderer(options.sources, cache)) as renderer, ThreadPoolExecutor(1) as pool:
        if new_pages:
            # Whatever fails here fails again in `finish`, where it is reported.
            pool.submit(lambda: renderer.start(pages.sources({})))
            pool.submit(lambda: pages.downloads)
        if with_explore:
            pool.submit(explorer.start)
        results: dict[str, Result] = {}
        with closing(_run(list(planned.values()), cache, kernels, progress, children)) as ended:
            for name, result in ended:
                results[name] = result
                # Sphinx uses one core, so it starts on the pages while the last chapters run.
                if name in new_pages and len(new_pages - results.keys()) == 2 * kernels:
                    pool.submit(lambda so_far: renderer.draft(sources(so_far)), dict(results))
        site: dict[str, Path] = {}
        if options.html:
            progress("Rendering the book")
            pool.shutdown()
            site |= renderer.finish(sources(results))

    files: dict[str, bytes | Path] = {}
    for chapter in running:
        result, parameters = results[chapter.name], planned[chapter.name].parameters
        files |= result.tables
        files[f"notebooks/{chapter.stem}.ipynb"] = rendering.notebook_bytes(
            rendering.tidy(result.notebook(), parameters)
        )

    warnings = request.changes_since(inputs.hashes) + ignored_edits(options.sources, running)
    warnings += plan.warnings
    warnings += [text for chapter in running for text in results[chapter.name].record["warnings"]]
    if options.html:
        files |= {
            f"html/{name}": path for name, path in files.items() if name.startswith("tables/")
        }
        files |= {f"html/{name}": table for name, table in DataPage(inputs).downloads().items()}
        files |= site | pages.downloads
    elif "html/index.html" in output.read_manifest(out):
        warnings.append(f"{out / 'html'} is from an earlier build, and may not match these tables.")
    if options.pdf or options.slides:
        cover = Cover.of(options.sources, inputs.data, settings)
        html = site["html/index.html"].parent if site else None
        in_order = {chapter.name: results[chapter.name] for chapter in running}
        made, lacking = handouts.make(html, in_order, cover, settings.solutions, cache, progress)
        files, warnings = files | made, warnings + lacking
    files |= run_record(
        out,
        "build",
        settings,
        inputs,
        warnings,
        seconds={chapter.name: results[chapter.name].record["seconds"] for chapter in running},
        cached=[chapter.name for chapter in running if results[chapter.name].cached],
        skipped=plan.lacking,
    )
    warnings += output.publish(out, "build", files, keep=() if options.html else ("html/",))
    cache.prune()
    return list(dict.fromkeys(warnings))


def _chosen(
    chapters: list[ChapterSource], options: BuildOptions
) -> tuple[list[ChapterSource], bool]:
    """The chapters to run, and whether to compute the Explore page, which `--only` can name too."""
    has_page = options.html and explore.is_in_book(options.sources)
    if not (has_page and explore.NAME in options.only):
        return select(chapters, options.only), has_page and not options.only
    others = [name for name in options.only if name != explore.NAME]
    return select(chapters, others) if others else [], True


def _run(
    planned: list[Job], cache: Cache, kernels: int, progress: Progress, children: Children | None
) -> Generator[tuple[str, Result], None, None]:
    outcomes = jobs.run_locally(jobs.in_order(planned), cache, kernels, progress, children)
    with closing(outcomes):
        for done, (job, outcome) in enumerate(outcomes, 1):
            if not isinstance(outcome, Result):
                raise outcome
            progress(jobs.describe(job, outcome, done, len(planned)))
            yield job.name, outcome
