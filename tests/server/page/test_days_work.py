"""A planner's day on the live map, from start to end, in a real browser and against the real command."""

import json
import math
import re

import pytest
import shapely
from playwright.sync_api import expect

from tests.kit import D
from tests.priced import XY
from tests.server.page.editor import PATIENCE_MS, Editor, Server, place_of, write_village_farm
from windscout.cli.app import main

PARCEL = [(200, 1000), (700, 1000), (700, 1500), (200, 1500)]  # about T4


def refuse_a_parcel(editor):
    editor.page.click("#tools [data-tool=draw]")
    for corner in PARCEL:
        editor.click(*corner)
    editor.page.click("#finish")
    editor.page.keyboard.type("Miller's field")
    editor.press("Tab", "3", "0", "Enter")
    editor.page.click("#verdict")
    editor.expect("#breaches", "T4: Miller's field")
    editor.settle()
    [drawn] = editor.ask("state")["draft"]["exclusions"]
    parcel = shapely.Polygon(drawn["points"])
    assert parcel.hausdorff_distance(shapely.Polygon(PARCEL)) < 10 and drawn["setback_m"] == 30
    editor.expect("#breaches .amount", f"{parcel.exterior.distance(shapely.Point(XY[3])) + 30:.0f} m")

    editor.page.click("#breaches button")
    editor.page.click("#snap")
    editor.expect("#verdict", "Legal")
    assert parcel.distance(shapely.Point(place_of(editor.saved()["T4"]))) == pytest.approx(30, abs=2)
    editor.page.click("#zoom-reset")
    return parcel


def move_into_a_breach_and_out(editor):
    page = editor.page
    editor.hold(XY[2], (1350, 450))
    editor.expect("#breaches", "T2 and T3")
    held = [float(page.input_value(f"#turbine-{axis}")) for axis in "xy"]
    editor.expect("#breaches .amount", f"{2 * D - math.dist(held, XY[1]):.0f}")
    expect(page.locator("#heat")).to_be_visible(timeout=PATIENCE_MS)
    expect(page.locator("#spacing ellipse")).to_have_attribute("rx", re.compile(f"^{2 * D:.1f}|^{2 * D:.2f}"))
    editor.expect("#net_mwh b", "≈")

    # limits.md: this turbine alone gives 40.16 dB(A) at 500 m.
    page.mouse.move(*editor.pixels(2500, 1500), steps=4)
    editor.expect("#breaches", "Noise at Mill")
    expect(page.locator("[data-glyph=house-broken]")).to_have_attribute("d", re.compile("M"))
    page.mouse.up()
    editor.settle()
    expect(page.locator("#heat")).to_be_hidden()
    assert "≈" not in page.inner_text("#figures") and page.inner_text("#verdict") == "✗ 1 breach"

    editor.drag((2500, 1500), (2100, 600))
    editor.expect("#verdict", "Legal")
    assert place_of(editor.saved()["T3"]) == pytest.approx((2100, 600), abs=10)


def pin_two_and_optimize_the_rest(editor):
    page = editor.page
    editor.click(*XY[0])
    page.keyboard.down("Shift")
    editor.click(*XY[1])
    page.keyboard.up("Shift")
    page.click("#pin")
    editor.settle()
    before, net_mwh = editor.saved(), editor.figure("net_mwh")
    page.click("#open-search")
    page.fill("#search-time", "2")
    editor.press("Enter")
    editor.expect("#messages", "The search moved")
    editor.settle()
    after = editor.saved()
    assert [name for name in after if after[name]["pinned"]] == ["T1", "T2"]
    assert [place_of(after[name]) for name in ("T1", "T2")] == [tuple(XY[0]), tuple(XY[1])]
    assert editor.figure("net_mwh") > net_mwh
    for button, turbines in (("#undo", before), ("#redo", after)):
        page.click(button)
        assert editor.saved() == turbines
    editor.settle()


def shown_figures(editor):
    return [editor.figure(key) for key in ("net_mwh", "cable_m", "lcoe_per_mwh")]


def test_the_days_work_outlives_the_server_and_evaluate_agrees(browser, tmp_path, capfd):
    farm = write_village_farm(tmp_path)
    own_files = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        with Server(farm) as server:
            editor = Editor(context, server)
            start_mwh = editor.figure("net_mwh")
            parcel = refuse_a_parcel(editor)
            move_into_a_breach_and_out(editor)
            pin_two_and_optimize_the_rest(editor)
            figures, turbines = shown_figures(editor), editor.saved()
            change = editor.page.inner_text("#net_mwh .change").split()[0].replace(",", "").replace("−", "-")
            assert float(change) == pytest.approx(figures[0] - start_mwh, abs=1)
            editor.page.click("#open-variants")
            editor.page.fill("#variant-name", "Without Miller")
            editor.press("Enter")
            editor.expect("#variants-note", "is saved")
            assert not editor.faults
        editor.expect("#outage", "The server does not answer")
        editor.page.close()

        with Server(farm) as server:
            editor = Editor(context, server)
            assert shown_figures(editor) == figures and editor.saved() == turbines
            editor.page.click("#open-variants")
            editor.expect("#variant-table tbody tr:nth-child(3) td:last-child", f"{figures[0]:,.0f}")
            file = editor.page.inner_text("#variant-table td:last-child code")
            editor.page.get_by_role("button", name="Use as baseline").click()
            editor.expect("#net_mwh", "no change")
            editor.page.get_by_role("button", name="Make report").click()
            with context.expect_page() as opened:
                editor.page.get_by_role("link", name="Open report").click()
            expect(opened.value.locator("#wind")).to_contain_text("MW")  # so its script has run
            expect(opened.value.locator("main")).to_contain_text(f"{figures[0]:,.0f}")
            assert not editor.faults

    with pytest.raises(SystemExit) as stopped:
        main(["evaluate", str(tmp_path / file), "--json"])
    record = json.loads(capfd.readouterr().out)
    assert stopped.value.code == 0 and record["legal"]
    assert figures == [
        round(record["energy"]["net_mwh"]),
        round(record["cables"]["length_m"] / 1000, 2),
        round(record["economics"]["lcoe_per_mwh"], 2),
    ]
    assert all(parcel.distance(shapely.Point(place_of(row))) > 29.99 for row in record["layout"])
    assert all(path.read_bytes() == content for path, content in own_files.items())
