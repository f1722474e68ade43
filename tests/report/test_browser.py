"""The report in a real browser."""

import re
import shutil

import pytest

import dadgame as dg

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="there is no chromium on PATH")


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report offline. Any console message, error or further request fails the test."""
    path, events = tmp_path / "report.html", []
    context = browser.new_context(offline=True)
    page = context.new_page()
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))

    def open_report(game, result=None):
        dg.write_report(game, path, result)
        page.goto(path.as_uri())
        return page

    yield open_report
    context.close()
    assert events == [path.as_uri()]


def point_at(page, selector):
    """The details shown with the pointer at the middle of an element."""
    page.locator(".map").scroll_into_view_if_needed()
    box = page.locator(selector).first.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    return page.locator("#details").inner_text().splitlines()


def test_pointing_at_the_network_gives_details(visit, bridge_game, bridge_comparison):
    page = visit(bridge_game, bridge_comparison)
    assert page.locator("#details").is_hidden()
    assert point_at(page, '.map .picture use[style*="#009e73"]') == ["s (source)"]
    assert point_at(page, '[data-details^="a->b"]') == [
        "a->b",
        "Capacity: 17",
        "Not defended, not attacked",
    ]
    page.locator('[data-details^="s->b"]').focus()
    assert "Capacity: 16\nDefense: 1 unit" in page.locator("#details").inner_text()
    page.locator("h1").hover()
    assert page.locator("#details").is_hidden()


def test_it_fits_a_phone_and_prints_on_a_few_pages(visit, bridge_game, bridge_comparison):
    page = visit(bridge_game, bridge_comparison)
    ids = page.eval_on_selector_all("[id]", "all => all.map(one => one.id)")
    assert len(ids) == len(set(ids))
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.emulate_media(media="print")
    assert page.locator(".screen").is_hidden()
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 4


def test_names_stay_text(visit, odd_game):
    page = visit(odd_game)
    assert page.title() == page.locator("h1").inner_text() == odd_game.name
    assert page.locator("header p").inner_text() == odd_game.description
    assert page.locator("img, b, i").count() == 0
    assert page.locator("script").count() == 1
    assert set(page.locator("#plan td:first-child").all_inner_texts()) == set(odd_game.components)
    drawn = page.locator(".map text").all_text_contents()
    assert {*odd_game.recourse.source, *odd_game.recourse.sink} <= set(drawn)
    assert 'Component: "><img src=x> $a_$' in point_at(page, '[data-details*="img"]')
