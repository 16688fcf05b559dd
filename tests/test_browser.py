"""The explorer in a real JupyterLab and a real browser."""

import os

import pytest
from lab import FIGURE, drag, find_chromium, handle, open_explorer
from playwright.sync_api import expect


def test_a_slider_changes_the_figure_and_the_numbers(tmp_path):
    if not find_chromium():
        assert not os.environ.get("SMM_REQUIRE_BROWSER"), "Chromium is required, and not on PATH"
        pytest.skip("no Chromium on PATH")
    expect.set_options(timeout=60_000)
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
