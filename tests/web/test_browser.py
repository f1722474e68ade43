"""The page of `dadgame serve` in a real browser."""

import re
from pathlib import Path

import pytest

import dadgame as dg
from dadgame.io.grid import Grid
from dadgame.report.wording import amount
from tests.report.conftest import odd_game  # noqa: F401
from tests.report.test_browser import browser, pytestmark  # noqa: F401

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect
expect.set_options(timeout=60_000)

SCENARIOS = Path(__file__).parents[2] / "scenarios"
WATER = SCENARIOS / "water.toml"


@pytest.fixture
def visit(browser, serve):  # noqa: F811
    """Opens a scenario's page. A script error, or a request to elsewhere, fails the test."""
    context, faults, requests = browser.new_context(viewport={"width": 1400, "height": 850}), [], []
    page = context.new_page()
    page.set_default_timeout(240_000)  # the first answer may have to compile
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda note: "Failed to load" in note.text or faults.append(note.text))

    def open_page(path, ready="body[data-busy=false]"):
        page.server = serve(path)
        page.goto(page.server.url)
        page.wait_for_selector(ready)
        return page

    yield open_page
    context.close()
    assert faults == []
    assert all(url.startswith(page.server.url.partition("?")[0]) for url in requests)


def value(page):
    page.wait_for_selector("body[data-busy=false]")
    return page.inner_text("#value")


def score(path, defense, attack=None, overrides=None):
    return amount(dg.evaluate(dg.load(path, overrides), defense, attack).value, 5)


def listed(page, part):
    """The units and names in the list of the defense or of the attack."""
    value(page)
    units = page.locator(f"#{part} .chip").all_inner_texts()
    names = page.locator(f"#{part} .link").all_inner_texts()
    return {
        name.replace(" → ", "->"): int(count.split()[-1])
        for name, count in zip(names, units, strict=True)
    }


def find(page, name):
    """Search, which brings the component to the middle of the picture."""
    page.fill("#search", name)
    page.keyboard.press("Enter")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def test_editing_a_plan_by_pointing(visit):
    page, main = visit(WATER), "Docks->Ansford"
    find(page, main)
    page.hover("#map")
    expect(page.locator("#details")).to_contain_text("Docks → AnsfordCapacity 50")
    page.dblclick("#map")
    assert (listed(page, "defense"), value(page)) == ({main: 2}, score(WATER, {main: 2}))
    page.click("#map", modifiers=["Shift"])
    assert (listed(page, "defense"), value(page)) == ({main: 1}, score(WATER, {main: 1}))
    assert value(page) == score(WATER, {main: 1}, listed(page, "attack"))
    expect(page.locator("#distance")).to_contain_text("worse than the best")

    page.click("#modes >> text=Attack")
    page.click("#map")
    assert value(page) == score(WATER, {main: 1}, {main: 1}) == "150"
    expect(page.locator("#attack li")).to_have_text("✕ 1Docks → Ansfordsurvives 50%")
    press(page, "Back to the worst attack")

    page.click("#modes >> text=Forbid")
    page.click("#map")
    assert listed(page, "defense") == {}
    best = dg.solve(dg.load(WATER, {"defender.forbidden": [main]})).value
    expect(page.locator("#best")).to_have_text(amount(best, 5))
    page.click("#modes >> text=Require")
    page.click("#map")
    expect(page.locator("#defense li")).to_have_text("1Docks → Ansfordrequired")


def test_dragging_pans_and_edits_nothing(visit, saved):
    page = visit(saved(Grid(13, 1, 2).game()))  # large enough to be moved as a snapshot
    find(page, "70->71")
    box = page.locator("#map").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 90, y + 50, steps=5)
    page.mouse.up()
    page.mouse.wheel(0, -200)  # which keeps what is under the pointer
    assert listed(page, "defense") == {}
    page.mouse.click(x + 90, y + 50)
    expect(page.locator("#defense li")).to_have_text("1Link 70→71")


def test_optimizing_comparing_and_reloading(visit):
    page = visit(WATER)
    press(page, "Optimize")
    expect(page.locator("#distance")).to_have_text("✓ Your plan is proven optimal.")
    assert value(page) == score(WATER, best := listed(page, "defense")) == "62.5"
    expect(page.locator("#bounds polyline")).to_have_count(2)
    press(page, "Pin plan")

    page.get_by_role("tab", name="Perfect against imperfect").click()
    expect(page.locator("#models .figure").last).to_have_text("62.5")
    expect(page.locator("#models dl").first).to_contain_text("The model promises85")
    press(page, "Use Perfect model")
    expect(page.locator("#distance")).to_contain_text("worse")
    worse = score(WATER, listed(page, "defense"))
    expect(page.locator("#models .figure").first).to_have_text(worse)
    press(page, "Pin plan")
    enter(page, "Attacker: Budget", "3")
    page.get_by_role("tab", name="Pinned").click()
    last = value(page)

    page.reload()
    expect(page.locator("#pins .figure")).to_have_text(["62.5", worse])
    expect(page.locator("#pins table")).to_contain_text("defense differs")
    assert (value(page), page.get_by_label("Attacker: Budget").input_value()) == (last, "3")
    press(page, "Restore Plan 1")
    assert (listed(page, "defense"), value(page)) == (best, "62.5")


def test_stopping_keeps_the_plan_so_far_and_calls_it_unproven(visit, saved):
    page = visit(saved(Grid(8, 10, 4).game()), "#optimize")  # far too hard to finish
    expect(page.locator("#measure")).to_have_text("Expected flow")
    press(page, "Optimize")
    page.wait_for_selector("#bounds svg")
    expect(page.locator("#best")).to_have_text(re.compile(r"[\d.]+ to [\d.]+"))
    page.wait_for_selector("#defense li")
    expect(page.locator("#value")).to_have_text("…")
    press(page, "Stop")
    expect(page.locator("#notice")).to_contain_text("not proven")
    expect(page.locator("#optimize")).to_have_text("Optimize")
    expect(page.locator("#distance")).not_to_contain_text("optimal")
    assert page.server.study.work.question.defense.any()


def test_downloads_hold_the_edits_and_the_users_files_stay(visit, bridge, tmp_path, command):
    page, before = visit(bridge), bridge.read_bytes()
    press(page, "Optimize")
    value(page)
    page.get_by_label("Attacker: Budget").fill("2")  # not yet entered when the button is pressed
    for button in ("Scenario", "Plan", "Report"):
        with page.expect_download() as download:
            press(page, button)
        download.value.save_as(tmp_path / download.value.suggested_filename)
    assert dg.load(tmp_path / "scenario.toml").attacker.budget == 2
    files = tmp_path / "scenario.toml", "--defense", tmp_path / "plan.csv"
    scored = command("evaluate", *files, "--json").json
    assert (scored["defense"], amount(scored["value"], 5)) == (listed(page, "defense"), value(page))
    assert "<title>Bridge" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (list(bridge.parent.iterdir()), bridge.read_bytes()) == ([bridge], before)


def test_an_invalid_edit_shows_its_error_beside_the_control(visit, bridge):
    page = visit(bridge)
    budget = page.get_by_label("Defender: Budget")
    enter(page, "Defender: Budget", "-1")
    expect(budget.locator("+ .error")).to_contain_text(re.compile("at least 0.*in force: 4"))
    expect(budget).to_have_attribute("aria-invalid", "true")
    enter(page, "Defender: Budget", "1")
    expect(budget.locator("+ .error")).to_be_hidden()
    find(page, "s->a")
    page.dblclick("#map")
    expect(page.locator("#selection .error")).to_contain_text("over the defender's budget of 1")
    assert listed(page, "defense") == {"s->a": 1}


def test_a_stale_answer_is_never_shown_as_current(visit, bridge):
    page, held = visit(bridge), []
    page.route("**/act", lambda route: held.append(route))
    enter(page, "Attacker: Budget", "0")
    expect(page.locator(".figure")).to_have_css("opacity", "0.25")
    while not held:
        page.wait_for_timeout(10)
    held[0].continue_()
    assert value(page) == "24"
    expect(page.locator(".figure")).to_have_css("opacity", "1")
    page.server.should_exit = True
    expect(page.locator("#offline")).to_be_visible()
    expect(page.locator(".figure")).to_have_css("opacity", "0.25")


def test_an_operator_without_a_network_is_edited_by_keyboard(visit):
    page = visit(steel := SCENARIOS / "steel.toml")
    expect(page.locator("#map")).to_be_hidden()
    name = dg.load(steel).components[1]
    page.keyboard.press("/")
    page.keyboard.type(name)
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    assert value(page) == score(steel, {name: 1})
    page.keyboard.press("Enter")  # the focus has outlasted the answer
    assert value(page) == score(steel, {name: 2})
    page.keyboard.press("Control+z")
    assert listed(page, "defense") == {name: 1}


def test_names_stay_text(visit, saved, odd_game):  # noqa: F811
    page = visit(saved(odd_game))
    press(page, "Optimize")
    assert set(listed(page, "defense")) == set(odd_game.components)
    press(page, "Pin plan")
    find(page, "<img")
    page.hover("#map")
    expect(page.locator("#details b")).to_have_text('"><img src=x> $a_$')
    for tab, panel in (("Components", "components"), ("Perfect", "models"), ("Pinned", "pins")):
        page.get_by_role("tab", name=tab).click()
        expect(page.locator(f"#{panel} tbody")).to_contain_text('"><img src=x> $a_$')
    assert page.inner_text("h1") == odd_game.name
    assert page.inner_text("#description") == odd_game.description
    assert page.title() == f"{odd_game.name} · dadgame"
    assert (page.locator("img, h1 *").count(), page.locator("script").count()) == (0, 1)
