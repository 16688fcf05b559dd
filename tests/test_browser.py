"""The explorer and the lessons' sliders in a real JupyterLab and a real browser."""

import os
import shutil

import pytest
from book import BOOK, LESSONS, name
from lab import FIGURE, drag, find_chromium, handle, open_explorer, open_notebook
from playwright.sync_api import expect


@pytest.fixture(autouse=True)
def _browser():
    if not find_chromium():
        assert not os.environ.get("SMM_REQUIRE_BROWSER"), "Chromium is required, and not on PATH"
        pytest.skip("no Chromium on PATH")
    expect.set_options(timeout=60_000)


def lesson(path):
    """One quick lesson stands for all in `make test`; they share one slider class."""
    marks = [] if path.stem == "02_hankel" else [pytest.mark.every_lesson]
    return pytest.param(path, marks=marks, id=name(path))


@pytest.mark.parametrize("path", list(map(lesson, LESSONS[1:])))
def test_every_slider_of_a_lesson_redraws_its_figure(path, tmp_path):
    for file in (path, BOOK / "matplotlibrc"):
        shutil.copy(file, tmp_path)
    with open_notebook(tmp_path, path.name) as page:
        figure, handles = page.locator(FIGURE), page.locator(".noUi-handle").all()
        assert handles
        for slider in handles:
            before = figure.get_attribute("src")
            slider.press("ArrowRight")
            expect(figure).not_to_have_attribute("src", before)
            expect(figure).to_be_visible()
        expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
        expect(page.locator("mjx-merror")).to_have_count(0)


def test_a_slider_changes_the_figure_and_the_numbers(tmp_path):
    with open_explorer(tmp_path) as page:
        figure, numbers = page.locator(FIGURE), page.get_by_text("Median W")
        picture, text = figure.screenshot(), numbers.inner_text()
        assert "0.01587" in text  # the bound, 1/63

        handle(page, "Samples N").press("ArrowRight")
        expect(numbers).to_contain_text("0.0156")  # 1/64
        expect(page.get_by_text("smm.design_input(64, 13")).to_be_visible()
        drag(page, "Samples N", 20)
        assert figure.screenshot() != picture

        page.locator(".widget-slider", has_text="Samples N").locator(".widget-readout").fill("25")
        page.keyboard.press("Enter")
        expect(page.get_by_text("Too few samples")).to_be_visible()
        expect(figure).to_be_hidden()
        drag(page, "Samples N", 30)
        expect(figure).to_be_visible()
        expect(page.locator(".jp-OutputArea-output")).to_have_count(1)
