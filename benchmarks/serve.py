"""The page of `dadgame serve` in Chromium: from a click to its answer, and frames while panning.

A click's time runs from the release of the button to the first frame after the whole answer is on
the page: the value, the worst attack, the distance from the best plan and the flows.
"""

import argparse
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import attrs
from playwright.sync_api import Page, sync_playwright

import dadgame as dg
from benchmarks import harness, scale

WATER = Path(__file__).parents[1] / "scenarios" / "water.toml"
IDLE = "body[data-busy=false]"
FLAGS = ["--disable-gpu", "--disable-background-networking"]

WHERE = """async (component) => {
  const { along, fitted } = await import(`${document.baseURI}static/drawing.js`);
  const { network } = globalThis.scene ??= await (await fetch("scene")).json();
  const box = document.getElementById("map").getBoundingClientRect();
  const camera = fitted(network, box.width, box.height);
  const shape = [...network.arcs, ...network.nodes].find((one) => one.component === component);
  const [x, y] = along(shape.points);
  return [
    box.x + box.width / 2 + (x - camera.x) * camera.scale,
    box.y + box.height / 2 + (y - camera.y) * camera.scale,
  ];
}"""
"""Where a component is on the screen, while the whole network is shown."""

_VIEW = "async () => (await fetch('view')).json()"

_TIME_NEXT_CLICK = """() => {
  globalThis.answered = new Promise((resolve) => addEventListener("pointerup", (click) => {
    const check = () => document.body.dataset.busy === "true"
      ? requestAnimationFrame(check)
      : requestAnimationFrame(() => resolve(performance.now() - click.timeStamp));
    check();
  }, { once: true }));
}"""

_TIME_FRAMES = """() => {
  const times = globalThis.frameTimes = [];
  const record = (last) => requestAnimationFrame((now) => {
    times.push(now - last);
    record(now);
  });
  requestAnimationFrame(record);
}"""


@contextmanager
def served(scenario: Path) -> Iterator[str]:
    """The URL of a server in a process of its own."""
    command = [sys.executable, "-m", "dadgame", "serve", str(scenario), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield server.stdout.readline().decode().strip()
        finally:
            server.terminate()


def defending(page: Page, clicks: int) -> Iterator[float]:
    """Defend a target of the worst attack, or remove a unit if that is not allowed."""
    generator = random.Random(0)
    for _ in range(clicks):
        view = page.evaluate(_VIEW)
        marks = view["marks"]
        targets = [place for place, mark in marks.items() if mark["attack"] and mark["defense"] < 2]
        adding = bool(targets) and view["spent"]["Defender"]["share"] < 1
        chosen = targets if adding else [place for place in marks if marks[place]["defense"]]
        yield _click(page, generator.choice(chosen), "left" if adding else "right")


def forbidding(page: Page, clicks: int) -> Iterator[float]:
    """Forbid a part of the best plan. That makes a new game, whose best plan is found too."""
    generator = random.Random(0)
    page.click("#modes >> text=Forbid")
    for click in range(clicks):
        for button in ("#reset", "#optimize")[click % 4 > 0 :]:
            page.click(button)
            page.wait_for_selector(IDLE)
        marks = page.evaluate(_VIEW)["marks"]
        yield _click(page, generator.choice([place for place in marks if marks[place]["defense"]]))


def panning(page: Page) -> list[float]:
    """The ms between frames while the network is dragged to and fro, whole and then zoomed in."""
    page.evaluate(_TIME_FRAMES)
    for _ in range(4):
        page.mouse.move(400, 400)
        page.mouse.down()
        for x, y in ((900, 500), (400, 400)):
            page.mouse.move(x, y, steps=40)
        page.mouse.up()
        page.click("#zoom-in")
    return page.evaluate("frameTimes")


def _click(page: Page, component: str, button: str = "left") -> float:
    before = page.evaluate(_VIEW)["marks"].get(component)
    x, y = page.evaluate(WHERE, int(component))
    page.evaluate(_TIME_NEXT_CLICK)
    page.mouse.click(x, y, button=button)
    milliseconds, view = page.evaluate("answered"), page.evaluate(_VIEW)
    assert view["marks"].get(component) != before and not view["errors"], "The click failed."
    return milliseconds


def _summary(times: list[float]) -> list[str]:
    return [f"{statistics.median(times):.0f}", f"{statistics.quantiles(times, n=10)[-1]:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clicks", type=int, default=40)
    parser.add_argument("--roads", default="roads-3000", help="an instance of benchmarks.scale")
    options = parser.parse_args()
    print(harness.markdown(["Scenario", "Step", "Median ms", "90th percentile"]))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        roads, game = Path(folder) / f"{options.roads}.toml", scale.INSTANCES[options.roads]()
        dg.save(attrs.evolve(game, defender=dg.Defender(4, 2), attacker=dg.Attacker(4, 2)), roads)
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        for scenario in (WATER, roads):
            with served(scenario) as url, browser.new_context() as context:
                page = context.new_page()
                page.set_viewport_size({"width": 1440, "height": 900})
                page.goto(url)
                page.wait_for_selector(IDLE, timeout=300_000)
                steps = {
                    "Click to defend": list(defending(page, options.clicks)),
                    "Click to forbid": list(forbidding(page, options.clicks)),
                    "Frame while panning": panning(page),
                }
            for step, times in steps.items():
                print(harness.markdown_row([scenario.name, step, *_summary(times)]), flush=True)


if __name__ == "__main__":
    main()
