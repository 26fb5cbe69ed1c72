"""`windscout edit` as a process, and its page as a user sees it."""

import json
import re
import subprocess
import sys
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.priced import write_priced_farm

PATIENCE_MS = 90_000  # a search may have to compile its kernels first


def write_village_farm(folder, houses=("Mill", "Barn"), **sections):
    """Five turbines with cables and costs, and two houses that may get 40 dB(A) by night."""
    rows = [f"{name},{x},{y},40" for name, (x, y) in zip(houses, [(2900, 1500), (-900, 1300)], strict=True)]
    (folder / "houses.csv").write_text("\n".join(["name,x,y,night", *rows]), encoding="utf-8")
    turbine = {"file": "nrel_5MW", "hub_height": 120, "sound_power": 106}
    site = {"houses": "houses.csv"} | sections.pop("site", {})
    return write_priced_farm(folder, turbine=turbine, site=site, **sections)


class Server:
    def __init__(self, farm, *flags):
        command = [sys.executable, "-m", "windscout", "edit", farm.name, "--no-browser", "--json", *flags]
        self._process = subprocess.Popen(command, cwd=farm.parent, stdout=subprocess.PIPE, text=True)
        line = self._process.stdout.readline()
        assert '"url"' in line, line + self._process.communicate()[0]
        self.url = json.loads(line)["url"]
        self.port = urlsplit(self.url).port

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def kill(self):
        self._process.kill()
        self._process.wait()
        self._process.stdout.close()


class Editor:
    """One tab. `faults` holds whatever it logs, pops up, or asks of another host."""

    def __init__(self, context, server):
        self.page, self.faults, self._url = context.new_page(), [], server.url
        own = (f"http://127.0.0.1:{server.port}/", "data:")
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("console", self._hear)
        self.page.on("pageerror", lambda error: self.faults.append(error))
        self.page.on("dialog", lambda dialog: (self.faults.append(dialog.type), dialog.accept()))
        self.page.on(
            "request", lambda request: request.url.startswith(own) or self.faults.append(request.url)
        )
        self.page.goto(server.url)
        self.settle()

    def _hear(self, message):
        # The server drops a routing that a later edit has made stale, and the browser logs every such status.
        if not ("/api/routed" in message.location["url"] and "409" in message.text):
            self.faults.append(message.text)

    def ask(self, path, body=None):
        url = self._url.replace("/?", f"/api/{path}?")
        return (self.page.request.post(url, data=body) if body else self.page.request.get(url)).json()

    def saved(self):
        """Return the turbines as the server has them, once the page has nothing more to send."""
        self.expect("#saved", "All edits saved")
        return {row["name"]: row for row in self.ask("state")["draft"]["turbines"]}

    def settle(self):
        self.expect("#saved", "All edits saved")
        self.page.wait_for_selector("#summary[aria-busy=false]")

    def expect(self, selector, text):
        expect(self.page.locator(selector)).to_contain_text(text, timeout=PATIENCE_MS)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def figure(self, key):
        return float(re.sub("[,≈ ]", "", self.page.inner_text(f"#{key} b")).replace("−", "-"))

    def pixels(self, x, y):
        """Return where a place is in the window, by the outline of the site, which is a square of 2,666 m."""
        left, bottom, side = self.page.evaluate(
            """() => { const path = document.getElementById("boundary"), box = path.getBBox();
            const { a, e, f } = path.getScreenCTM();
            return [e + a * box.x, f + a * (box.y + box.height), a * box.width]; }"""
        )
        return left + x / 2666 * side, bottom - y / 2666 * side

    def click(self, x, y):
        self.page.mouse.click(*self.pixels(x, y))

    def hold(self, start, end):
        self.page.mouse.move(*self.pixels(*start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixels(*end), steps=4)

    def drag(self, start, end):
        self.hold(start, end)
        self.page.mouse.up()


def place_of(row):
    return row["x"], row["y"]
