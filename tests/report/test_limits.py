"""Houses, limits and terrain in the figures, on the page and in houses.csv."""

import csv
import shutil
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgb
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from playwright.sync_api import expect

import windscout
from tests.curtailed import write_curtailed_farm
from tests.kit import write_farm
from tests.rasters import write_raster
from tests.report.test_figures import colours, words
from tests.report.test_page import opened
from windscout.api.evaluate import evaluate, evaluate_layout
from windscout.api.plot import plot
from windscout.api.save import unwritten_names
from windscout.assessment.screening import screen
from windscout.farm.errors import InputError
from windscout.farm.houses import Houses
from windscout.formats.run.exports.houses_table import houses_csv
from windscout.formats.run.outputs import RunFolder
from windscout.limits.noise_map import map_noise
from windscout.progress import silent
from windscout.report.figures import layout_figure
from windscout.report.limit_figures import noise_figure, turbulence_figure
from windscout.report.limit_pictures import LimitPictures
from windscout.report.page.limit_parts import LimitParts
from windscout.report.style import BROKEN
from windscout.report.view import Panel, panels_of

NEAR, FAR = "<img src=x>$x^", "=1+1"
# The ground rises by 1 in 10 towards the east, which is 5.71°.
RAMP = np.tile(500 + 10.0 * np.arange(80), (80, 1))


@pytest.fixture(scope="module")
def lone(tmp_path_factory):
    """limits.md: a turbine of 106 dB(A) with a hub of 120 m gives 40.16 at 500 m and 33.07 at 1,000 m."""
    folder = tmp_path_factory.mktemp("lone")
    (folder / "houses.csv").write_text(
        f"name,x,y,night\n{FAR},1000,2000,35\nBarn,0,1000,\n{NEAR},1500,1000,40"
    )
    path = write_farm(
        folder,
        turbine={"file": "nrel_5MW", "hub_height": 120, "sound_power": 106},
        wind={"direction_step": 30},
        site={"houses": "houses.csv"},
        layout={"turbines": 1, "initial": [[1000, 1000]]},
    )
    return windscout.evaluate(windscout.load(path), [[1000, 1000]])._run


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """An evaluation with modes, a hill and every limit. The slope and the noise by night are broken."""
    folder = tmp_path_factory.mktemp("all")
    path = write_curtailed_farm(
        folder,
        noise={"day": 55, "night": 35},
        site={"elevation": write_raster(folder / "hill.tif", RAMP, corner=(-3000, 5000))},
        limits={
            "flicker": {"latitude": 52, "hours_per_year": 500},
            "turbulence": {"ambient": 0.1},
            "slope": {"max": "5deg"},
            "elevation": {"min": 0},
        },
    )
    (folder / "houses.csv").write_text(f"name,x,y\n{FAR},-900,2400\n{NEAR},1500,1100\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("windscout.report.figures.wakes_figure", lambda *_: Figure())
        evaluate(windscout.load(path), None, out=folder / "out")
    return folder


@pytest.fixture(scope="module")
def hilly(folder):
    farm = windscout.load(folder / "farm.yaml")
    return evaluate_layout(farm, farm.initial, [], "auto", 1, silent)


def rings(axes):
    marks = [each for each in axes.findobj(PathCollection) if len(each.get_edgecolor())]
    red = [each for each in marks if tuple(each.get_edgecolor()[0][:3]) == to_rgb(BROKEN)]
    return sorted(xy for each in red for xy in each.get_offsets().tolist())


def test_houses_csv_keeps_the_order_and_text_of_the_houses_and_gives_their_margins(lone):
    far, barn, near = csv.DictReader(houses_csv(lone).splitlines())
    assert [row["name"] for row in (far, barn, near)] == [f"'{FAR}", "Barn", NEAR]
    assert [float(row["margin_night_db"]) for row in (far, near)] == pytest.approx([1.93, -0.16], abs=0.03)
    assert (barn["limit_night_dba"], barn["margin_night_db"], barn["distance_m"]) == ("", "", "1000.0")
    assert [row["breaches"] for row in (far, barn, near)] == ["", "", "noise"]
    assert not {"limit_day_dba", "flicker_hours", "longitude"} & set(far)


def test_the_noise_map_draws_the_limit_where_it_is_reached_and_gives_each_margin_its_own_shape(lone):
    figure = noise_figure(lone, *map_noise(lone.farm, lone.best.layout))
    axes = figure.axes[0]
    (line,) = (each for each in axes.findobj(ContourSet) if list(each.levels) == [40])
    radius_m = np.linalg.norm(line.get_paths()[0].vertices - 1000, axis=1)
    assert radius_m.min() > 500 and radius_m.max() < 515
    shapes = {each.get_paths()[0].vertices.tobytes() for each in axes.findobj(PathCollection)}
    assert len(shapes) == 3
    shown = words(figure)
    assert {"House over its limit", "1 to 3 dB to spare", "House without a limit", "Noise by night"} <= set(
        shown
    )
    assert any(each.startswith(f"{NEAR}: 40.1") for each in shown) and "Noise by day" not in shown


def test_day_and_night_each_get_a_map_with_their_own_modes(hilly):
    night, day = noise_figure(hilly, *map_noise(hilly.farm, hilly.best.layout)).axes[:2]
    assert {"T1 quiet", "T2 off", "T3"} <= set(words(night))
    assert {"T1", "T2 quiet", "T3"} <= set(words(day))


def test_a_breach_is_ringed_at_its_house_or_turbine(lone, hilly):
    assert rings(layout_figure(lone.farm, panels_of(lone)).axes[0]) == [[1500, 1000]]
    figure = layout_figure(hilly.farm, panels_of(hilly))
    assert rings(figure.axes[0]) == [[1000, 500], [1000, 1100], [1000, 1700], [1500, 1100]]
    assert {"Breach: slope, noise", "Excluded by slope", "Elevation (m)"} <= set(words(figure))


def test_the_map_beneath_the_layout_matches_its_scale(tmp_path):
    depth = write_raster(tmp_path / "depth.tif", np.tile(10 + np.arange(40.0)[:, None], 40))
    farm = windscout.load(write_farm(tmp_path, site={"depth": depth}))
    figure = layout_figure(farm, [Panel("One", farm.initial)])
    (bar,) = (axes for axes in figure.axes if axes.get_xlabel() == "Water depth (m)")
    scale = bar.collections[-1]
    # Row r has its centre at 3,450 − 100 r, and is 10 + r deep.
    shown = colours(figure, [(100, 2450), (100, 150)])
    assert np.abs(np.array(shown) - scale.to_rgba(np.array([20.0, 43]), bytes=True)[:, :3]).max() <= 3


def test_turbines_are_counted_by_the_class_that_they_need(hilly):
    screening = replace(hilly.screening, required_iref=np.array([0.12, 0.1201, 0.19]))
    shown = words(turbulence_figure(replace(hilly, screening=screening)))
    assert {"Needs C (1)", "Needs B (1)", "Needs more than A+ (1)", "No limit. Highest: 0.1900"} <= set(shown)


def test_the_first_screen_gives_a_verdict_on_each_limit(browser, folder):
    page, events = opened(browser, folder / "out" / "report.html", viewport={"width": 1280, "height": 720})
    titles, verdicts = (
        page.locator(f"#standings tbody {cell}").all_text_contents() for cell in ("th", ".verdict")
    )
    assert dict(zip(titles, (each.replace("\xa0", " ") for each in verdicts), strict=True)) == {
        "Noise by night": "✗ 1 house fails",
        "Noise by day": "✓ limit met",
        "Flicker a year": "✓ limit met",
        "Flicker a day": "no limit",
        "Turbulence": "no limit",
        "Slope": "✗ 3 turbines fail",
        "Elevation": "✓ limit met",
    }
    box = page.locator("#standings").bounding_box()
    assert box["y"] + box["height"] < 720 and "5.7°" in page.locator("#standings").text_content()
    assert "noise, flicker and turbulence are a screening" in page.locator("header").text_content()
    energy, limits = (page.locator(section).text_content() for section in ("#energy", "#limits"))
    assert "Reduced modes" in energy and "shares of the gross energy" in energy
    assert "The modes cost" in limits and "% of the AEP without them" in limits
    assert page.locator("#breaches li").count() == page.locator("#map .breaches use").count() == 4
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert not events


def test_houses_stand_worst_first_sort_and_tell_their_figures_on_the_map(browser, folder):
    page, events = opened(browser, folder / "out" / "report.html")
    assert page.locator("#houses tbody th").all_text_contents() == [NEAR, FAR]
    for _ in range(2):
        page.get_by_role("button", name="Nearest turbine").click()
    assert page.locator("#houses tbody th").all_text_contents() == [FAR, NEAR]  # 2,025 m and 500 m
    page.locator("[data-house='0']").hover(force=True)
    expect(page.locator("#tip")).to_contain_text(f"{NEAR}\nLimits: broken\nNearest turbine (m): 500")
    page.uncheck("[data-shows=noise]")
    expect(page.locator("[data-layer=noise]")).to_be_hidden()
    assert not events


def test_of_very_many_houses_the_page_lists_the_worst(lone):
    east_m = np.linspace(9000, 1400, 3000)
    houses = Houses(
        tuple(map(str, range(3000))), np.c_[east_m, np.full(3000, 1000)], np.full((2, 3000), 60.0)
    )
    farm = replace(lone.farm, site=replace(lone.farm.site, houses=houses))
    many = replace(
        lone, farm=farm, best=replace(lone.best, findings=()), screening=screen(farm, lone.best.layout)
    )
    assert LimitParts(many, LimitPictures(many)).listed.tolist() == list(range(2999, 1999, -1))


def test_plot_gives_the_energy_in_the_layouts_modes(folder, hilly, tmp_path):
    plot(folder / "farm.yaml", None, None, None, tmp_path / "plot.svg")
    drawn = (tmp_path / "plot.svg").read_text("utf-8")
    assert f"AEP {hilly.best.aep_mwh:,.0f} MWh" in drawn and "Breach: slope, noise" in drawn


def test_a_farm_without_houses_removes_an_earlier_runs_files_and_spares_the_users(folder, tmp_path):
    out, plain = shutil.copytree(folder / "out", tmp_path / "out"), windscout.load(write_farm(tmp_path))
    assert all(
        (out / name).stat().st_size for name in ("houses.csv", "noise.png", "flicker.png", "turbulence.png")
    )
    (out / "houses.csv").write_text("mine")
    with pytest.raises(InputError, match=r"houses\.csv.*was changed"):
        evaluate(windscout.load(folder / "farm.yaml"), None, out=out)
    with RunFolder(out, [], unwritten=unwritten_names(plain)) as run:
        run.publish({"result.json": "{}"})
    assert {file.name for file in out.glob("[!.]*")} == {"houses.csv", "result.json"}
    assert (out / "houses.csv").read_text() == "mine"
