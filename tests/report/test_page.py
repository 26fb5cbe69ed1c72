"""report.html in a real browser."""

import csv
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import windscout
from tests.kit import study, write_farm
from windscout.api.evaluate import evaluate
from windscout.report.maps.flow import COLOURS
from windscout.wakes.fields import deficit

NAMES = ["<script>alert(1)</script>", "=1+1", "$x^", "</script><img src=x onerror=alert(1)>", "T9", "T10"]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    with (folder / "start.csv").open("w", newline="") as file:
        rows = [(name, 600 + i % 2 * 900, 600 + i // 2 * 700) for i, name in enumerate(NAMES)]
        csv.writer(file).writerows([("name", "x", "y"), *rows])
    path = write_farm(
        folder,
        name="</title><b>$x^",
        layout={"turbines": 6, "initial": "start.csv"},
        losses={"<i>grid": 2},
        uncertainty={"energy_percent": 5},
    )
    result = windscout.optimize(windscout.load(path), evaluations=400)
    result.save(folder / "out")
    return result, folder / "out" / "report.html"


def opened(browser, path, **options):
    """The page, and a list of whatever it logs, asks for or pops up."""
    page, events = browser.new_page(**options), []
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, lambda event: events.append(event))
    page.on("request", lambda request: request.url != path.as_uri() and events.append(request.url))
    page.goto(path.as_uri())
    return page, events


@pytest.fixture
def page(browser, run):
    page, events = opened(browser, run[1], viewport={"width": 1280, "height": 800})
    yield page
    assert not events
    page.close()


@pytest.mark.parametrize(("width", "height"), [(1280, 720), (360, 740)])
def test_gain_legality_and_map_fill_the_first_screen_and_nothing_sticks_out(page, run, width, height):
    page.set_viewport_size({"width": width, "height": height})
    expect(page.locator(".headline")).to_have_text(re.compile(rf"\+{run[0].gain_percent:.2f}%\s+Legal"))
    box = page.locator("#map").bounding_box()
    assert box["y"] + box["height"] <= height and box["width"] > 250
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_users_words_stay_text(page):
    assert page.locator("#turbines tbody th").all_text_contents() == NAMES
    assert page.locator("h1").text_content() == "</title><b>$x^"
    assert "<i>grid" in page.locator("#energy").text_content()
    assert page.locator("script").count() == 2 and page.locator("img").count() == 0


def test_a_turbine_tells_its_figures_under_the_pointer(page, run):
    row = run[0].to_dict()["layout"][3]
    page.locator("#map .after circle").nth(3).hover()
    expect(page.locator("#tip")).to_contain_text(f"{NAMES[3]}\n{row['aep_mwh']:,.0f} MWh")
    expect(page.locator("#tip")).to_contain_text(f"Moved {np.hypot(row['x'] - 1500, row['y'] - 1300):,.0f} m")


def test_the_map_zooms_pans_and_switches_layouts(page):
    def view():
        return [float(each) for each in page.locator("#map").get_attribute("viewBox").split()]

    whole = view()
    page.click("#zoom-in")
    zoomed = view()
    assert zoomed[2] == pytest.approx(whole[2] / 1.6)
    page.locator("#map").hover()
    page.mouse.down()
    box = page.locator("#map").bounding_box()
    page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 0.5 * box["height"])
    page.mouse.up()
    assert view()[0] == pytest.approx(zoomed[0] + 0.1 * zoomed[2], rel=0.02)
    page.mouse.wheel(0, -100)
    page.wait_for_selector(f'#map:not([viewBox$="{page.evaluate("x => `${x}`", zoomed[3])}"])')
    page.click("#zoom-reset")
    assert view() == whole
    page.check("[name=mode][value=before]")
    expect(page.locator("#map .after")).to_be_hidden()
    expect(page.locator("#map .before")).to_be_visible()


def test_the_table_sorts_numbers_and_names(page, run):
    by_energy = [row["name"] for row in sorted(run[0].to_dict()["layout"], key=lambda row: row["aep_mwh"])]
    for expected in (by_energy, by_energy[::-1]):
        page.click("th[data-key=aep_mwh] button")
        assert page.locator("#turbines tbody th").all_text_contents() == expected
    page.click("th[data-key=name] button")
    assert page.locator("#turbines tbody th").all_text_contents()[-2:] == ["T9", "T10"]


@pytest.mark.parametrize("direction_deg", [180, 293])
def test_the_wake_field_is_that_of_floris(page, run, direction_deg):
    page.locator("#direction").fill(str(direction_deg))
    expect(page.locator("#wind")).to_contain_text(f"After, wind from {direction_deg}°")
    xy_m = run[0].xy
    size_m, drawn_m = page.evaluate("[data.wakes.size_m, data.wakes.layouts[1][0]]")
    shares = np.random.default_rng(0).uniform(0.02, 0.98, (3000, 2))
    points_m = xy_m[0] + (shares * size_m - drawn_m) * [1, -1]
    read = """shares => { const c = document.getElementById("field"), all = c.getContext("2d").getImageData(0, 0, c.width, c.height).data;
        return shares.map(([x, y]) => 4 * ((y * c.height | 0) * c.width + (x * c.width | 0))).map(p => [...all.slice(p, p + 3)]); }"""  # noqa: E501
    colours, levels = np.array(page.evaluate(read, shares.tolist())), np.linspace(0, 1, 256)
    nearest = np.abs(colours[:, None] - COLOURS(levels, bytes=True)[:, :3]).sum(axis=2).argmin(axis=1)
    shown = 0.6 * levels[nearest] ** (1 / 0.7)
    exact = deficit(study(), run[0]._run.best.layout, direction_deg, 8.0, points_m)
    assert np.corrcoef(shown, exact)[0, 1] > 0.9
    assert np.quantile(np.abs(shown - exact), 0.95) < 0.02


def test_an_evaluated_layout_says_that_it_is_not_legal_and_invents_no_p90(browser, tmp_path):
    (tmp_path / "close.csv").write_text("x,y\n500,500\n500,600\n")
    evaluate(study(), tmp_path / "close.csv", out=tmp_path / "out")
    page, events = opened(browser, tmp_path / "out" / "report.html")
    expect(page.locator(".badge")).to_have_text("Not legal")
    expect(page.locator("#wind")).to_contain_text("MW")
    assert "T1 and T2 are 100.000 m apart" in page.locator("header").text_content()
    assert "P90" not in page.locator("main").text_content()
    assert not events


def test_a_notebook_gets_table_map_and_data_frame(run):
    html, frame = run[0]._repr_html_(), run[0].to_dataframe()
    assert "<table>" in html and "<svg" in html and "<script" not in html and "<img" not in html
    assert list(frame["name"]) == NAMES and frame["aep_mwh"].sum() == pytest.approx(run[0].aep_mwh)
