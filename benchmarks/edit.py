"""How soon the live map answers, through its server and in a browser.

    python benchmarks/edit.py [--turbines 80 500] [--houses 100] [--drops 20] [--modes] [--no-browser]

The farm is a square with 6 D per turbine, on a full rose, with cables, costs, and limits on noise, flicker
and turbulence. With `--modes`, every fourth turbine is curtailed by night. Each drag begins while the cables
of the drop before it are being routed. In the browser, a time runs from the pointer's event to the frame that
shows the answer. That needs playwright and Chromium.
"""

import argparse
import json
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import numpy as np
import yaml
from limits import ROSE, SOUND_POWER_DBA, write_modes

from windscout.formats.turbine.turbines import library_turbine

SPACING_M = 6 * 125.88
MOVES = 8  # in one drag
ROUTING_BEGUN_S = 0.4  # after the exact energy
Times = dict[str, list[float]]

# Resolves with the milliseconds from the next pointer event to the frame that shows its answer.
STOPWATCH = """([type, id]) => {
  const element = document.getElementById(id), before = element.textContent;
  const isDone = () => type === "pointerup" ? !element.matches(".estimate") : element.textContent !== before;
  window.timed = new Promise((resolve) => addEventListener(type, ({ timeStamp }) => {
    const observer = new MutationObserver(() => {
      if (!isDone()) return;
      observer.disconnect();
      requestAnimationFrame(() => resolve(performance.now() - timeStamp));
    });
    observer.observe(element, { subtree: true, childList: true, characterData: true, attributes: true });
  }, { once: true, capture: true }));
}"""


def write_farm(turbines: int, houses: int, has_modes: bool, folder: Path) -> Path:
    """Write a shaken grid about a substation, with houses 600 to 2,000 m outside it."""
    columns, rng = int(np.ceil(np.sqrt(turbines + 1))), np.random.default_rng(0)
    side_m = SPACING_M * columns
    nodes_m = SPACING_M * (np.column_stack(np.divmod(np.arange(turbines + 1), columns)[::-1]) + 0.5)
    middle = np.linalg.norm(nodes_m - side_m / 2, axis=1).argmin()
    xy_m = (np.delete(nodes_m, middle, axis=0) + rng.uniform(-60, 60, (turbines, 2))).round()
    nights = ["NM2" if has_modes and i % 4 == 0 else "normal" for i in range(turbines)]
    rows = [f"T{i + 1},{x},{y},{night}" for i, ((x, y), night) in enumerate(zip(xy_m, nights, strict=True))]
    (folder / "start.csv").write_text("\n".join(["name,x,y,mode_night", *rows]))
    places_m = rng.uniform(-2000, side_m + 2000, (100 * houses, 2))
    outside_m = np.linalg.norm(places_m - places_m.clip(0, side_m), axis=1)
    modes = write_modes(library_turbine("nrel_5MW"), folder)
    keys = {
        "turbine": {"file": "nrel_5MW", "class": "A", "sound_power": SOUND_POWER_DBA, "modes": modes},
        "wind": {"file": str(ROSE)},
        "site": {
            "boundary": [[0, 0], [side_m, 0], [side_m, side_m], [0, side_m]],
            "spacing": "3D",
            "houses": places_m[(outside_m > 600) & (outside_m < 2000)][:houses].tolist(),
        },
        "layout": {"initial": "start.csv"},
        "limits": {
            "noise": {"day": 50, "night": 42},
            "flicker": {"hours_per_year": 30, "minutes_per_day": 30, "latitude": 52},
            "turbulence": {"ambient": 0.11},
        },
        "cables": {
            "substations": [nodes_m[middle].tolist()],
            "types": {
                "240": {"capacity_mw": 25, "cost_per_m": 200, "ohm_per_km": 0.1},
                "630": {"capacity_mw": 60, "cost_per_m": 400, "ohm_per_km": 0.04},
            },
            "voltage_kv": 66,
        },
        "costs": {"turbine": 6e6, "turbine_per_year": 2e5},
        "finance": {"discount_rate_percent": 5, "years": 25, "price_per_mwh": 70},
    }
    (folder / "farm.yaml").write_text(yaml.safe_dump(keys))
    return folder / "farm.yaml"


@contextmanager
def serving(farm: Path, out: Path, times: Times) -> Iterator[str]:
    """Give the address of `windscout edit` on a farm."""
    command = [sys.executable, "-m", "windscout", "edit", farm, "--out", out, "--no-browser", "--json"]
    with timing(times["start of the server"]):
        server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        url = json.loads(server.stdout.readline())["url"]
    try:
        yield url
    finally:
        server.terminate()
        server.wait()


@contextmanager
def timing(times_ms: list[float]) -> Iterator[None]:
    began = time.perf_counter()
    yield
    times_ms.append(1000 * (time.perf_counter() - began))


def ask(url: str, path: str, body: Any = None) -> Any:
    request = Request(url.replace("/?", f"/api/{path}?"), body and json.dumps(body).encode())
    request.add_header("Content-Type", "application/json")
    with urlopen(request) as response:
        return json.load(response)


def route_unless_superseded(url: str, draft: Any) -> None:
    with suppress(HTTPError):
        ask(url, "routed", {"draft": draft})


def time_server(url: str, drops: int, times: Times) -> None:
    """Ask as the page does: the heat map at the grab, an answer at each move, and the rest at the drop."""
    state = ask(url, "state")
    draft, routings = state["draft"], []
    for turbine in draft["turbines"][:drops]:
        with timing(times["server: heat map"]):
            ask(url, "heat", {"draft": draft, "name": turbine["name"]})
        for _ in range(MOVES):
            turbine["x"] += 5
            with timing(times["server: breaches after a move"]):
                ask(url, "quick", {"draft": draft})
        with timing(times["server: exact energy after a drop"]):
            state = ask(url, "edit", {"revision": state["revision"], "draft": draft, "label": "Move"})
            answer = ask(url, "exact", {"draft": draft})
        assert "aep_mwh" not in answer["estimated"]
        routings.append(Thread(target=route_unless_superseded, args=(url, state["draft"])))
        routings[-1].start()
        time.sleep(ROUTING_BEGUN_S)
    for routing in routings:
        routing.join()
    draft["turbines"][0]["y"] += 5
    with timing(times["server: all figures, with routed cables"]):
        ask(url, "routed", {"draft": draft})


def time_browser(url: str, drops: int, times: Times) -> None:
    """Drag turbines towards their neighbours, so that each move changes the metres that are missing."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.set_viewport_size({"width": 1440, "height": 900})
        page.goto(url)
        page.wait_for_selector("#summary[aria-busy=false]", timeout=300_000)

        def locate(number: int) -> Any:
            box = page.locator(f"#turbines [data-name=T{number}] .disc").bounding_box()
            return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])

        for number in range(1, 2 * drops, 2):
            start, other = locate(number), locate(number + 1)
            page.mouse.move(*start)
            page.mouse.down()
            away = (start - other) / np.linalg.norm(start - other)
            for move in range(MOVES):
                page.evaluate(STOPWATCH, ["pointermove", "breaches"])
                page.mouse.move(*(other + (2 + move) * away))
                times["browser: breaches after a move"].append(page.evaluate("window.timed"))
            page.evaluate(STOPWATCH, ["pointerup", "wake_loss_percent"])
            page.mouse.up()
            times["browser: exact energy after a drop"].append(page.evaluate("window.timed"))
            page.wait_for_timeout(1000 * ROUTING_BEGUN_S)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turbines", type=int, nargs="+", default=[80, 500])
    parser.add_argument("--houses", type=int, default=100)
    parser.add_argument("--drops", type=int, default=20)
    parser.add_argument("--modes", action="store_true")
    parser.add_argument("--no-browser", action="store_true")
    given = parser.parse_args()
    print("| turbines | | median, ms | 95th percentile, ms |\n" + "|---" * 4 + "|")
    for count in given.turbines:
        measured: Times = defaultdict(list)
        with TemporaryDirectory() as scratch:
            file = write_farm(count, given.houses, given.modes, Path(scratch))
            for work in [time_server] if given.no_browser else [time_server, time_browser]:
                with serving(file, Path(scratch) / work.__name__, measured) as address:
                    work(address, min(given.drops, count // 2), measured)
        for name, each_ms in measured.items():
            print(
                f"| {count} | {name} | {np.median(each_ms):,.0f} | {np.percentile(each_ms, 95):,.0f} |",
                flush=True,
            )
