"""The whole book as a reader gets it: on real data if there are any, else on the simulation."""

import json
import os
import re

import pandas as pd
import papermill
import pytest

from book.browsing import chromium, served, tab, visit
from book.pages import broken_links, pages_of, parsed, raw_output
from climfolio.resources import SOURCES

pytestmark = pytest.mark.slow

PAGES = re.findall(r"(?:root|file): (\S+)", (SOURCES / "_toc.yml").read_text())
COLUMNS = {
    "logit_performance": "region events auroc aupr aupr_random",
    "event_correlation": "region Africa Asia Europe",
    "sector_region_gamma": "sector region gamma p_value q_value",
    "sector_panel_gamma": "sector gamma p_value",
    "pooled_gamma": "specification gamma p_value",
    "portfolio_climate_risk": "portfolio cre cev",
    "frontier": "point expected_return variance climate_risk",
    "frontier_weights": "point ticker weight",
    "backtest_metrics": "strategy cagr sharpe sortino max_drawdown realised_cre realised_cev "
    "turnover",
    "backtest_weights": "month strategy ticker weight",
    "robustness_gamma": "specification gamma p_value",
    "cev_bounds": "portfolio cev sharp_lower sharp_upper",
    "forecast_skill": "model months brier log_loss",
}


@pytest.fixture(scope="module")
def out(request, climfolio, tmp_path_factory):
    folder, source = tmp_path_factory.mktemp("book"), ["--set", "backtest_start=2024-01"]
    if os.environ.get("CLIMFOLIO_TEST_DATA"):
        source = ["--data", request.getfixturevalue("real_data") / "global120"]
    result = climfolio("build", *source, "--set", "tuning_runs=1", "--out", folder)
    assert result.returncode == 0, result.stderr
    return folder


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture(scope="module", params=["files", "server"])
def root(request, out):
    if request.param == "files":
        yield (out / "html").as_uri()
    else:
        with served(out / "html") as address:
            yield address


@pytest.fixture(scope="module")
def on_a_phone(browser, root):
    scheme = "dark" if root.startswith("http") else "light"
    with tab(browser, root, 390, color_scheme=scheme) as go_to:
        yield go_to


def table(out, name):
    return pd.read_csv(out / f"tables/{name}.csv", index_col=0)


@pytest.mark.parametrize("name", COLUMNS)
def test_tables_have_their_fixed_columns(out, name):
    found = pd.read_csv(out / f"tables/{name}.csv")
    assert len(found)
    assert set(COLUMNS[name].split()) <= set(found)


@pytest.mark.parametrize(
    ("name", "row", "column", "expected"),
    [
        ("logit_performance", "Africa", "auroc", 0.9396),
        ("event_correlation", "Africa", "Asia", 0.4796),
        ("pooled_gamma", "paper", "gamma", -0.002477),
        ("robustness_gamma", "time_trend", "gamma", -0.001367),
        ("portfolio_climate_risk", "market_cap", "cev", 0.11299),
        ("cev_bounds", "equal_weight", "sharp_lower", 0.01598),
        ("backtest_metrics", "equal_weight", "sharpe", 0.7476),
        ("backtest_metrics", "min_climate_risk", "realised_cev", 0.0980),
    ],
)
def test_tables_match_a_separate_implementation(real_data, out, name, row, column, expected):
    assert table(out, name).at[row, column] == pytest.approx(expected, rel=6e-4)


def test_no_chapter_is_skipped_or_prints_a_warning(out):
    record = json.loads((out / "run.json").read_text())
    assert len(record["seconds"]) == len(list(SOURCES.glob("notebooks/*.py")))
    assert [text for text in record["warnings"] if not text.startswith("prices:")] == []


def test_links_lead_somewhere_and_nothing_is_raw(out):
    pages = pages_of(out / "html")
    assert len(pages) == len(PAGES)
    assert {page.name: x for page in pages if (x := broken_links(page) + raw_output(page))} == {}


def test_every_computed_table_can_be_downloaded(out):
    tables = [x for page in pages_of(out / "html") for x in parsed(page).select(".cf-listing")]
    assert len(tables) > len(COLUMNS)
    assert all(each.select_one("a[download]")["href"].endswith(".csv") for each in tables)


def test_the_book_does_not_tell_where_it_was_built(out):
    places = [str(out), str(SOURCES), os.environ.get("CLIMFOLIO_TEST_DATA") or str(out)]
    for path in [*pages_of(out / "html"), *out.glob("html/_sources/*/*")]:
        assert not any(place in path.read_text(encoding="utf-8") for place in places), path


def test_the_welcome_page_opens_with_a_picture_and_a_few_findings(out):
    opening = parsed(out / "html/book/welcome.html").select_one("article > section")
    assert opening.select_one(":scope > figure img")["alt"]
    assert 3 <= len(opening.select(":scope > .cf-headlines > p")) <= 4


def test_shown_code_links_to_a_reference_that_rendered_cleanly(out):
    for page in out.glob("html/notebooks/*.html"):
        assert parsed(page).select_one('pre a.cf-api[href$=".open_chapter"]'), page.name
    assert broken_links(out / "html/reference/risk.html") == []
    (log,) = out.glob(".climfolio-cache/entries/*/frame-warnings.txt")
    assert log.read_text(encoding="utf-8") == ""


def test_the_download_button_saves_the_notebook(browser, root, out):
    with browser.new_page() as page:
        page.goto(f"{root}/notebooks/02_dependence.html")
        with page.expect_download() as download:
            page.get_by_text("Download the notebook").click()
        saved = download.value
        assert saved.suggested_filename == "02_dependence.ipynb"
        published = out / "html/_sources/notebooks/02_dependence.ipynb"
        assert json.loads(saved.path().read_bytes()) == json.loads(published.read_bytes())


def test_a_downloaded_page_runs_by_itself(out, tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "1")
    page = out / "html/notebooks/02_dependence.html"
    download = page.parent / parsed(page).select_one("a.btn-download-source-button")["href"]
    papermill.execute_notebook(download, tmp_path / "run.ipynb", {"out": "."}, cwd=tmp_path)
    assert table(tmp_path, "event_correlation").shape == (6, 6)


@pytest.mark.parametrize("name", PAGES)
def test_page_is_sound_on_a_phone(on_a_phone, name):
    page, faults = on_a_phone(f"{name}.html")
    assert page.locator("article h1").is_visible()
    assert faults == []


def test_explore_opens_on_the_books_own_numbers(browser, root, out):
    index = table(out, "portfolio_climate_risk").loc["market_cap", ["cre", "cev", "amount_hit"]]
    with visit(browser, root, "book/explore.html", 390) as (page, faults):
        shown = page.eval_on_selector_all("#cf-x-risk td", "x => x.map(y => +y.dataset.value)")
        assert shown == pytest.approx(index.tolist(), rel=1e-5)
        page.select_option("#cf-x-hazard_model", "forecast")
        page.reload()
        assert page.input_value("#cf-x-hazard_model") == "forecast"
        assert faults == []
    assert (out / "html/book/explore.html").stat().st_size < 2_000_000


def test_the_page_check_sees_each_kind_of_fault(browser, tmp_path):
    (tmp_path / "bad.html").write_text(
        '<main><img src="gone.png"><span class="math">x</span><div style="width:900px">a</div>'
        '<a href="gone.html">b</a><a id="here" href="#here">c</a><a href="#nowhere">d</a>'
        '<script>console.error("oops")</script>'
        '<script src="../elsewhere.js"></script></main>'
    )
    with visit(browser, tmp_path.as_uri(), "bad.html", 390) as (_, faults):
        kinds = {fault.split(":")[0] for fault in faults}
    assert kinds >= {"broken image", "unrendered maths", "scrolls sideways", "console"}
    assert "outside request" in kinds
    assert broken_links(tmp_path / "bad.html") == ["gone.html", "#nowhere"]


def test_the_menu_opens_on_a_phone(browser, out):
    with visit(browser, (out / "html").as_uri(), "book/welcome.html", 390) as (page, faults):
        page.locator(".primary-toggle:visible").click()
        page.locator(".bd-sidebar-primary a", has_text="Would it have worked?").click(timeout=9000)
        page.wait_for_url("**/07_backtest.html")
        assert faults == []


def test_search_finds_a_chapter(browser, root):
    with visit(browser, root, "search.html?q=hypervolume") as (page, faults):
        page.wait_for_selector("ul.search a[href*='06_swarm']")
        assert faults == []


def test_a_higher_threshold_on_the_slider_lowers_the_curves(browser, root):
    last = "plot => plot.data[0].y.at(-1)"
    with visit(browser, root, "notebooks/01_anomalies.html") as (page, faults):
        plot = page.locator("#cf-live-threshold")
        before, rail = plot.evaluate(last), plot.locator(".slider-rail-touch-rect")
        rail.click(position={"x": rail.bounding_box()["width"] - 8, "y": 10})
        page.wait_for_function(
            f"document.getElementById('cf-live-threshold').data[0].y.at(-1) < {before}"
        )
        assert "above 4" in plot.text_content()
        assert faults == []


def test_a_solution_unfolds_to_its_computed_answer(browser, root):
    with visit(browser, root, "notebooks/01_anomalies.html") as (page, _):
        solution = page.locator(".solution").first
        folded = solution.bounding_box()["height"]
        solution.locator("button.toggle-button").click()
        page.wait_for_function(f"document.querySelector('.solution').offsetHeight > {3 * folded}")
        assert "Z = 2.00" in solution.locator(".cell_output").inner_text()


def test_the_frontier_turns_and_names_holdings_on_hover(browser, out):
    with visit(browser, (out / "html").as_uri(), "notebooks/05_frontier.html") as (page, faults):
        plot = page.locator("#cf-live-surface")
        plot.scroll_into_view_if_needed()
        box = plot.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        for step in range(-30, 30):
            page.mouse.move(x + 4 * step, y - 20)
            page.wait_for_timeout(100)
            if hover := "".join(plot.locator(".hovertext").all_text_contents()):
                break
        assert re.search(r"Return .+Volatility .+\(\w+\) \d+%", hover)
        eye = "plot => plot._fullLayout.scene._scene.getCamera().eye.x"
        before = plot.evaluate(eye)
        page.mouse.down()
        page.mouse.move(x + 200, y, steps=5)
        page.mouse.up()
        # The camera glides after the mouse, a frame at a time.
        turned = f"([plot, before]) => Math.abs(({eye})(plot) - before) > 0.1"
        page.wait_for_function(turned, arg=[plot.element_handle(), before])
        assert abs(plot.evaluate(eye) - before) > 0.1
        assert faults == []


def test_the_blend_picks_what_the_library_picks(browser, out):
    named = table(out, "named_portfolios")
    with visit(browser, (out / "html").as_uri(), "notebooks/07_backtest.html") as (page, faults):
        month = page.locator("#cf-blend figcaption").text_content()
        blends = {"balanced": (4, 4, 4), "max_return": (12, 0, 0), "climate_oriented": (3, 3, 6)}
        shown = {}
        for name, blend in blends.items():
            for slider, value in zip(page.locator(".cf-blend input").all(), blend, strict=True):
                slider.fill(str(value))
            shown[name] = page.locator(".cf-blend output").text_content()
        assert len(set(shown.values())) == len(blends)
        if "2020-01" in month:  # the date of the frontier chapter's table
            for name, text in shown.items():
                assert f"Volatility {(12 * named.at[name, 'variance']) ** 0.5:.1%}" in text
        assert faults == []


def test_a_strategy_can_be_switched_on(browser, out):
    with visit(browser, (out / "html").as_uri(), "notebooks/07_backtest.html") as (page, _):
        lines = page.locator("#cf-live-wealth .scatterlayer .trace")
        before = lines.count()
        entry = page.locator("#cf-live-wealth .legend .traces", has_text="Climate-oriented")
        entry.locator(".legendtoggle").click()
        lines.nth(before).wait_for(state="attached")
        assert lines.count() == before + 1


def test_live_figures_have_a_picture_for_print_and_without_javascript(browser, out):
    root, name = (out / "html").as_uri(), "notebooks/07_backtest.html"
    with visit(browser, root, name, java_script_enabled=False) as (page, _):
        assert page.locator("#cf-wealth img").is_visible()
    with visit(browser, root, name) as (page, _):
        assert not page.locator("#cf-wealth img").is_visible()
        page.emulate_media(media="print")
        assert page.locator("#cf-wealth img").is_visible()
        assert not page.locator("#cf-live-wealth").is_visible()
