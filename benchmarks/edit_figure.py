"""Take the README's picture of the live map, with a turbine held too near to another.

python benchmarks/edit_figure.py FARM_OR_RUN PICTURE
"""

import json
import shutil
import subprocess
import sys
import tempfile

import numpy as np
from playwright.sync_api import Locator, Page, sync_playwright

SHARE_OF_THE_WAY = 0.3


def middle_of(part: Locator) -> tuple[float, float]:
    box = part.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def zoom_to_boundary(page: Page) -> None:
    page.mouse.move(*middle_of(page.locator("#boundary")))
    page.mouse.down(button="middle")
    page.mouse.move(*middle_of(page.locator("#frame")))
    page.mouse.up(button="middle")
    page.mouse.wheel(0, -80)
    page.wait_for_timeout(200)


def hold_turbine(page: Page) -> None:
    """Drag the turbine that is nearest to the farm's middle towards its nearest fellow."""
    xy = np.array([middle_of(disc) for disc in page.locator("#turbines .disc").all()])
    held = xy[np.linalg.norm(xy - np.median(xy, axis=0), axis=1).argmin()]
    fellow = xy[np.linalg.norm(xy - held, axis=1).argsort()[1]]
    page.mouse.move(*held)
    page.mouse.down()
    page.mouse.move(*(held + SHARE_OF_THE_WAY * (fellow - held)))
    for part in ("#heat-key", "#breaches li", "#geography:not(:empty)"):
        page.locator(part).first.wait_for()


def main(farm_or_run: str, picture: str) -> None:
    with tempfile.TemporaryDirectory() as out, sync_playwright() as playwright:
        flags = ["--no-browser", "--json", "--out", out]
        command = [sys.executable, "-m", "windscout", "edit", farm_or_run, *flags]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1280, "height": 760})
                page.goto(json.loads(server.stdout.readline())["url"])
                page.wait_for_selector("#summary[aria-busy=false]", timeout=120_000)
                zoom_to_boundary(page)
                hold_turbine(page)
                page.screenshot(path=picture)
            finally:
                server.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
