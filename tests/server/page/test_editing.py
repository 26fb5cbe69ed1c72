"""The live map by keyboard and by touch, in two tabs, over a bad line, and with hostile names."""

import math
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.kit import D
from tests.priced import XY
from tests.server.page.editor import Editor, Server, place_of, write_village_farm

HOSTILE = ["<img src=x onerror=alert(1)>", "</script><b>{{7*7}}", "<a href=javascript:alert(1)>x"]
LAPTOP = {"viewport": {"width": 1280, "height": 720}}
TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("village")
    (folder / "pond.csv").write_text("x,y\n1950,1750\n")
    pond = {"file": "pond.csv", "setback": 100, "name": HOSTILE[2]}
    farm = write_village_farm(
        folder,
        houses=HOSTILE[:2],
        name=HOSTILE[1],
        site={"exclusions": [pond]},
        layout={"locked": ["T5"]},
        turbine_types={"big": {"file": "iea_10MW", "sound_power": 100}},
    )
    with Server(farm) as running:
        yield running


@pytest.fixture
def open_tab(browser, server):
    """Opens tabs of one browser. Afterwards the layout is put back, and no tab may have an unheeded fault."""
    tabs = []

    def open_one(options=LAPTOP):
        tabs.append(Editor(tabs[0].page.context if tabs else browser.new_context(**options), server))
        return tabs[-1]

    yield open_one
    state = tabs[-1].ask("state")
    tabs[-1].ask("edit", {"revision": state["revision"], "draft": state["baseline"]["draft"]})
    tabs[0].page.context.close()
    assert not [fault for tab in tabs for fault in tab.faults]


def forgive(editor, words):
    """The browser logs each request that fails."""
    assert editor.faults and all(words in fault for fault in editor.faults)
    editor.faults.clear()


def test_all_editing_works_by_keyboard(open_tab):
    editor = open_tab()
    page = editor.page
    editor.press("?")
    expect(page.get_by_role("dialog", name="Keys")).to_be_visible()
    editor.press("Escape", "n", "ArrowRight", "ArrowRight", "Shift+ArrowUp", "Alt+ArrowLeft")
    assert place_of(editor.saved()["T1"]) == (400 + 20 - 1, 400 + 100)
    editor.expect("#spoken-selection", "T1, at x 419, y 500")

    editor.press("Enter", "Control+a", *"1100", "Tab", *"450", "Enter")
    editor.expect("#spoken-answer", "1 breach: T1 and T2 are 100 m apart")
    editor.press("Escape", "s")
    editor.expect("#verdict", "Legal")
    assert math.dist(place_of(editor.saved()["T1"]), XY[1]) == pytest.approx(2 * D, abs=1)

    editor.press("F2", *"West", "Tab", "Tab", "Tab", "b", "Tab", "Tab", "o", "Escape", "Shift+N", "p")
    turbines = editor.saved()
    assert [turbines["West"][key] for key in ("turbine", "mode_day", "mode_night")] == [
        "big",
        "normal",
        "off",
    ]
    assert [name for name in turbines if turbines[name]["pinned"]] == ["West", "T2"]

    editor.press("Delete", "a", "Shift+ArrowUp", "Enter")
    assert list(editor.saved()) == ["T3", "T4", "T5", "T6"]
    editor.press("Control+z", "Control+z", "Control+y", "n", "ArrowDown")
    assert {name: place_of(row) for name, row in editor.saved().items() if row["y"] != 2200} == {
        "T3": (2000, 390),
        "T4": (450, 1300),
    }

    editor.press("e", "Space", "ArrowRight", "Space", "ArrowDown", "Space", "Enter", *"Wood", "Enter")
    editor.settle()
    assert [(each["name"], len(each["points"])) for each in editor.ask("state")["draft"]["exclusions"]] == [
        ("Wood", 3)
    ]
    editor.press("Tab", "Tab", "Enter")
    editor.settle()
    assert not editor.ask("state")["draft"]["exclusions"]


def test_a_corner_of_a_drawn_exclusion_is_dragged_in_one_edit(open_tab):
    editor, square = open_tab(), [(1500, 800), (1900, 800), (1900, 1200), (1500, 1200)]

    def corners():
        editor.settle()
        return np.array(editor.ask("state")["draft"]["exclusions"][0]["points"])

    editor.press("e")
    for corner in [*square, square[0]]:
        editor.click(*corner)
    drawn = corners()
    editor.expect("#verdict", "Legal")

    editor.hold(square[1], (2300, 100))
    editor.press("Escape")
    editor.page.mouse.up()
    assert (corners() == drawn).all()

    editor.drag(square[1], (2300, 100))  # over T3
    moved = corners()
    assert moved[1] == pytest.approx([2300, 100], abs=10) and (moved[[0, 2, 3]] == drawn[[0, 2, 3]]).all()
    editor.expect("#spoken-answer", "m inside Exclusion 1")
    editor.press("Control+z")
    assert (corners() == drawn).all()

    editor.drag(square[1], (1700, 1600))
    editor.expect("#messages", "crosses or touches itself")
    assert (corners() == drawn).all()
    forgive(editor, "400")


def test_arrows_move_a_turbine_on_a_grid_that_is_coarser_than_their_step(browser, tmp_path):
    with Server(write_village_farm(tmp_path, layout={"round_to": 50})) as running:
        editor = Editor(browser.new_context(**LAPTOP), running)
        editor.press("n", "ArrowRight", "Shift+ArrowUp")
        assert place_of(editor.saved()["T1"]) == (450, 500)
        editor.page.context.close()


def test_a_search_of_the_selected_can_be_stopped_and_moves_no_other(open_tab):
    editor = open_tab()
    before = editor.saved()
    editor.press("n", "o")
    editor.page.fill("#search-time", "600")
    editor.press("Enter")
    editor.expect("#progress", "% so far")
    expect(editor.page.locator("#stop")).to_be_focused()
    editor.press("Delete")
    editor.expect("#messages", "A search is running")
    editor.press("Enter")
    editor.page.wait_for_selector("#progress", state="hidden")
    after = editor.saved()
    assert list(after) == list(before) and all(after[name] == before[name] for name in list(before)[1:])


def test_a_finger_drags_selects_and_pinches(open_tab):
    editor = open_tab(TABLET)
    page, session = editor.page, editor.page.context.new_cdp_session(editor.page)

    def swipe(*fingers):
        for kind, share in (("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1)):
            points = [
                {"id": i, "x": a[0] + share * (b[0] - a[0]), "y": a[1] + share * (b[1] - a[1])}
                for i, (a, b) in enumerate(fingers)
            ]
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    assert page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]") == [820, 1180]
    swipe((editor.pixels(*XY[0]), editor.pixels(400, 800)))
    expect(page.locator("#undo")).to_have_attribute("title", "Undo: Move T1")
    moved = editor.saved()
    assert place_of(moved["T1"]) == pytest.approx((400, 800), abs=10)

    # A pinch that begins on a turbine zooms, and moves nothing.
    (x, y), side = editor.pixels(*XY[1]), math.dist(editor.pixels(0, 0), editor.pixels(2666, 0))
    swipe(((x, y), (x - 25, y)), ((x + 100, y), (x + 125, y)))
    page.wait_for_function(
        "document.getElementById('boundary').getBoundingClientRect().width > " + str(1.45 * side)
    )
    assert editor.saved() == moved

    page.tap("#zoom-reset")
    page.touchscreen.tap(*editor.pixels(2500, 2500))
    page.tap("[data-tool=several]")
    swipe((editor.pixels(900, 900), editor.pixels(2300, 200)))
    page.touchscreen.tap(*editor.pixels(*XY[3]))
    page.tap("#turbines-tab")
    expect(page.locator("#turbine-rows .picked span")).to_have_text(["T2", "T3", "T4"])


def test_layers_scale_and_coordinates(open_tab):
    editor = open_tab()
    page = editor.page
    page.mouse.move(*editor.pixels(1950, 1750))
    editor.expect("#tip", HOSTILE[2])
    shown = [float(each.replace(",", "")) for each in re.findall(r"[\d,]+", page.inner_text("#position"))]
    assert shown == pytest.approx([1950, 1750], abs=8)
    bar_m = float(page.inner_text("#scale").removesuffix(" m").replace(",", ""))
    bar_px = math.dist(editor.pixels(0, 0), editor.pixels(bar_m, 0))
    assert page.locator("#scale").bounding_box()["width"] == pytest.approx(bar_px, abs=1)
    page.click("#layers summary")
    for title, layer in (("Houses", "#houses"), ("Cables", "#cables"), (HOSTILE[2], ".exclusion")):
        expect(page.locator(layer)).to_have_css("display", "inline")
        page.locator("#layers").get_by_label(title).uncheck()
        expect(page.locator(layer)).to_have_css("display", "none")


def test_a_second_tab_cannot_overwrite_the_first_unasked(open_tab):
    first, second = open_tab(), open_tab()
    second.hold(XY[2], (2000, 800))
    first.press("n", "ArrowUp")
    assert place_of(first.saved()["T1"]) == (400, 410)
    second.page.mouse.up()
    second.expect("#messages", "“Move T3” was not saved. Another tab has changed the layout.")
    assert [place_of(second.saved()[name]) for name in ("T1", "T3")] == [(400, 410), (2000, 400)]
    expect(second.page.locator("#turbine-y")).to_have_value("400")
    forgive(second, "409")

    second.page.get_by_role("button", name="Use my layout instead").click()
    assert second.saved()["T3"]["y"] == pytest.approx(800, abs=10)
    first.expect("#messages", "Another tab has changed the layout")
    expect(first.page.locator("#turbine-y")).to_have_value("400")


def test_an_edit_that_never_arrived_is_told_and_outlives_a_reload(open_tab):
    editor = open_tab()
    page = editor.page
    editor.press("n", "ArrowUp", "ArrowUp")
    page.reload()
    editor.settle()
    assert place_of(editor.saved()["T1"]) == (400, 420)
    editor.faults[:] = [fault for fault in editor.faults if "409" not in fault]  # both pages may have sent it

    page.route("**/api/**", lambda route: route.abort())
    editor.drag(XY[2], (2000, 800))
    editor.expect("#outage", "Your last edit is not saved")
    editor.expect("#saved", "Not saved")
    page.goto("about:blank")
    page.unroute("**/api/**")
    assert place_of(editor.ask("state")["draft"]["turbines"][2]) == (2000, 400)
    editor.faults.remove("beforeunload")
    forgive(editor, "ERR_FAILED")
    assert open_tab().saved()["T3"]["y"] == pytest.approx(800, abs=10)


def test_a_late_answer_does_not_replace_a_newer_one(open_tab):
    editor, late = open_tab(), []
    editor.page.route("**/api/quick*", lambda route: late.append(route))
    editor.hold(XY[2], (1300, 450))
    editor.page.wait_for_selector("#heat")
    assert len(late) == 1  # however many moves there were
    editor.page.mouse.move(*editor.pixels(2300, 400))
    editor.page.mouse.up()
    editor.settle()
    settled = editor.page.inner_text("#summary")
    with editor.page.expect_request("**/api/quick*"):  # the next one, which waited for it
        late[0].continue_()
    assert editor.page.inner_text("#summary") == settled and "≈" not in settled


def test_a_refused_edit_is_told_and_taken_back(open_tab):
    editor = open_tab()
    before = editor.saved()
    editor.drag(XY[4], (1300, 1800))
    editor.press("ArrowUp")
    editor.expect("#messages", "The farm file locks T5")
    editor.press("n", "F2", *"T2", "Enter")
    editor.expect("#messages", "There is a turbine “T2” already")
    editor.press("Tab", "Delete", "Enter")
    editor.expect("#messages", "no number")
    editor.press("Control+a", *"1e12", "Enter")
    editor.expect("#messages", "“Move T1” was not saved")
    expect(editor.page.locator("#turbine-x")).to_have_value("400")
    assert editor.saved() == before
    editor.settle()
    forgive(editor, "400")


def test_users_words_stay_text(open_tab):
    editor = open_tab()
    page = editor.page
    editor.press("n", "F2")
    page.keyboard.type(HOSTILE[0])
    editor.press("Enter")
    editor.hold(XY[0], (1950, 1750))
    editor.expect("#readout", HOSTILE[2])
    page.mouse.up()
    editor.expect("#breaches", f"{HOSTILE[0]}: {HOSTILE[2]}")
    expect(page.locator("#worst-houses b")).to_have_text(HOSTILE[:2])
    page.click("#turbines-tab")
    editor.expect("#turbine-rows", HOSTILE[0])
    editor.press("v")
    page.keyboard.type(HOSTILE[1])
    editor.press("Enter")
    editor.expect("#variant-table thead", HOSTILE[1])
    editor.press("Enter")
    editor.expect("#save-variant", "Replace")
    forgive(editor, "409")
    for title in ("Delete", "Really delete?"):
        page.locator("#variants").get_by_role("button", name=title).click()
    expect(page.locator("#variant-table thead th")).to_have_count(1)
    assert page.inner_text("h1") == HOSTILE[1]
    assert page.locator("body :is(img, script, a)").count() == 0
