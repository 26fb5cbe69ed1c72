"""Cables, costs and variants in the figures and on the page."""

import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from playwright.sync_api import expect

from tests.report.projects import (
    CURRENCY,
    PLACES_M,
    STATION,
    THICK,
    evaluated,
    layout_of,
    load,
    searched,
)
from tests.report.test_figures import colours, words
from tests.report.test_page import opened
from windscout.api.result import Result
from windscout.api.save import report_page
from windscout.farm.farm import Finance
from windscout.farm.layout import Layout, default_names
from windscout.formats.run.records import record_of
from windscout.report.figures import costs_figure, layout_figure, png, variants_figure, wakes_figure
from windscout.report.limit_figures import flicker_figure, turbulence_figure
from windscout.report.limit_pictures import LimitPictures
from windscout.report.maps.cables import cable_looks, faulty_links
from windscout.report.money import Unit
from windscout.report.page.money_parts import tabulate_variants
from windscout.report.page.opening import Opening
from windscout.report.view import convergence_of, panels_of

NAMES = list(PLACES_M)
ANNUITY = 11.469921  # of 20 years at 6%, from a table of present values
# The columns' feeders, then A1 to A2 to A3 and B1 to B2.
LENGTH_M = np.hypot(756, 427) + 427 + 3 * 600


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    return load(tmp_path_factory.mktemp("farm"))


@pytest.fixture(scope="module")
def run(farm):
    """From A1, B1, C1 and A2: C1 is dropped, B2 and A3 are added, and all are of the other type."""
    others = [layout_of(farm, NAMES[:3], "big"), *(layout_of(farm, NAMES[:count]) for count in (3, 4))]
    return searched(farm, farm.initial, layout_of(farm, ["A1", "B1", "A2", "B2", "A3"], "big"), others)


@pytest.fixture(scope="module")
def mixed(farm, run):
    """The same, but only B1 changes its type, and A2 moves."""
    turbines = [farm.initial.turbines[0]] * 5
    turbines[1] = farm.catalogue.named["big"]
    layout = replace(run.best.layout, turbines=tuple(turbines))
    after = evaluated(farm, layout.at(layout.xy_m - np.outer([0, 0, 1, 0, 0], [300, 0])))
    return replace(run, best=after.best, sections=after.sections, screening=after.screening, variants=())


def page_of(browser, result, folder, **options):
    (folder / "report.html").write_text(report_page(result, record_of(result)), encoding="utf-8")
    return opened(browser, folder / "report.html", **options)


@pytest.fixture(scope="module")
def page(browser, run, tmp_path_factory):
    page, events = page_of(browser, run, tmp_path_factory.mktemp("page"))
    yield page
    assert not events


def rows_of(page, selector):
    """The cells of a table's rows, by the first."""
    rows = page.locator(f"{selector} tbody tr").evaluate_all(
        "rows => rows.map(r => [...r.cells].map(c => c.textContent))"
    )
    return {row[0]: row[1:] for row in rows}


def test_cables_are_drawn_where_they_run_and_differ_in_width_and_colour(farm, run):
    panels = panels_of(run)
    figure = layout_figure(farm, panels)
    thin, thick = cable_looks(panels).values()
    assert thick.width_pt > 1.5 * thin.width_pt and thick.label == f"Cable {THICK}, 40 MW"
    between_m = [(577, 1400), (577, 800)]  # 10 MW from A3 to A2, and 20 MW from there to A1
    for seen, look in zip(colours(figure, between_m, panel=1), (thin, thick), strict=True):
        assert seen == pytest.approx(255 * np.array(to_rgb(look.colour)), abs=60)
    assert min(colours(figure, between_m[:1], panel=0)[0]) > 200  # the initial layout has no A3
    assert {thin.label, thick.label, "Substation", STATION, "Closed to cables"} <= set(words(figure))
    assert any(text.startswith(f"{LENGTH_M / 1000:.1f} km of cable, LCOE") for text in words(figure))
    png(figure)  # a `$` in a name is no mathematics


def test_the_wakes_of_layouts_of_other_counts_have_their_own_cables(farm, run):
    figure = wakes_figure(farm, panels_of(run))
    for axes, count in zip(figure.axes, (4, 5), strict=False):
        lines = [each.get_segments() for each in axes.collections if isinstance(each, LineCollection)]
        assert list(map(len, lines)) == [count, count]  # rotors and cables


def test_the_maps_of_the_limits_show_the_cables(tmp_path):
    (tmp_path / "houses.csv").write_text("x,y\n2500,2500\n")
    limits = {"flicker": {"latitude": 52, "reach": 500}, "turbulence": {"ambient": 0.1}}
    farm = load(tmp_path, site={"houses": "houses.csv"}, limits=limits)
    result = evaluated(farm, farm.initial)
    for figure in (turbulence_figure(result), flicker_figure(result, *LimitPictures(result).flicker_map)):
        drawn = [
            each.get_segments() for each in figure.axes[0].collections if isinstance(each, LineCollection)
        ]
        assert any(
            np.array_equal(line, [PLACES_M["A2"], PLACES_M["A1"]]) for lines in drawn for line in lines
        )
        assert {"Cable", "Substation"} <= set(words(figure))


def test_a_map_marks_the_cables_at_fault_and_no_others(farm):
    # These two cross; the feeder of B1 has both its ends among the turbines of that fault, but is sound.
    result = evaluated(farm, layout_of(farm, ["A1", "B1", "A2", "B2"]), A2="B1", B2="A1")
    (panel,) = panels_of(result)
    assert [link.start for link in faulty_links(panel)] == ["A2", "B2"]
    assert {"Cable at fault", "Breach: cable"} <= set(words(layout_figure(farm, [panel])))


def test_a_substation_far_away_does_not_shrink_the_site(farm):
    far = replace(farm.site.cabling.substations[0], xy_m=(1333, -40_000))
    farm = replace(farm, site=replace(farm.site, cabling=replace(farm.site.cabling, substations=(far,))))
    figure = layout_figure(farm, panels_of(evaluated(farm, farm.initial)))
    assert np.ptp(figure.axes[0].get_ylim()) < 4000 and "Substation (1 off the map)" in words(figure)


def test_the_costs_figure_gives_the_parts_and_what_was_left_out(run):
    figure = costs_figure(run)
    capital, lcoe, lcoe_swings, npv_swings = figure.axes
    assert [bar.get_width() for bar in capital.patches] == pytest.approx([65, run.best.network.cost / 1e6, 8])
    assert sum(bar.get_width() for bar in lcoe.patches) == pytest.approx(run.best.lcoe_per_mwh)
    assert not any("Price" in label.get_text() for label in lcoe_swings.get_yticklabels())
    row = [label.get_text() for label in npv_swings.get_yticklabels()].index("Price of energy\n−10%, +10%")
    swing = ANNUITY * 8 * run.best.net_mwh / 1e6
    assert [bar.get_width() for bar in npv_swings.patches[2 * row :][:2]] == pytest.approx([-swing, swing])
    assert any(re.match("Not given.*foundations.*roads", text) for text in words(figure))
    png(figure)


def test_the_variants_have_a_line_for_each_type_and_the_worth_of_the_last_turbine(run):
    objective, margin = variants_figure(run).axes
    big_3, big_5, small_3, small_4 = run.variants
    drawn = [line.get_xydata().tolist() for line in objective.lines if len(line.get_xdata())]
    assert drawn == [
        [[3, big_3.lcoe_per_mwh], [5, big_5.lcoe_per_mwh]],
        [[3, small_3.lcoe_per_mwh], [4, small_4.lcoe_per_mwh]],
        [[5, big_5.lcoe_per_mwh]],  # the ring
    ]
    assert objective.lines[0].get_marker() != objective.lines[1].get_marker()
    steps = np.vstack([line.get_xydata() for line in margin.lines[:2]])
    expected = [[5, (big_5.npv - big_3.npv) / 2e6], [4, (small_4.npv - small_3.npv) / 1e6]]
    assert steps == pytest.approx(np.array(expected))
    assert len(variants_figure(replace(run, variants=(run.best,))).axes) == 1


def test_variants_for_energy_show_the_aep_that_ranked_them(run):
    result = replace(run, farm=replace(run.farm, finance=replace(run.farm.finance, objective="energy")))
    objective, aep_mwh = variants_figure(result).axes[0], [each.aep_mwh for each in run.variants]
    assert run.best.net_mwh < run.best.aep_mwh and objective.get_title("left").startswith("AEP: ")
    assert [mwh for line in objective.lines[:2] for mwh in line.get_ydata()] == aep_mwh
    table = tabulate_variants(result, record_of(result))
    column = table.headings.index("AEP (MWh)")
    assert [row.cells[column] for row in table.rows] == [f"{mwh:,.0f}" for mwh in aep_mwh]


def test_the_search_s_curve_is_named_an_estimate_of_the_objective(run):
    convergence = convergence_of(run)
    assert convergence.gain_label == "Estimated gain in LCOE (%)" and "not routed" in convergence.remark
    assert [trace.final_percent for trace in convergence.traces] == [None]


def test_the_gain_in_the_objective_leads_only_against_a_given_layout(farm, run):
    def opening(objective, initial):
        finance = replace(farm.finance, objective=objective)
        result = replace(run, farm=replace(farm, finance=finance).with_placement(initial=initial))
        return Opening(result, record_of(result))

    before, after = run.initial, run.best
    assert opening("lcoe", None).headline[1:3] == ("50", "MW")
    assert "given" not in opening("lcoe", None).sentence
    lcoe, npv, energy = (opening(each, farm.initial) for each in ("lcoe", "npv", "energy"))
    figures = [float(each.headline.value.replace("−", "-").rstrip("%")) for each in (lcoe, npv, energy)]
    expected = [
        100 * (after.lcoe_per_mwh / before.lcoe_per_mwh - 1),
        (after.npv - before.npv) / 1e6,
        100 * (after.aep_mwh / before.aep_mwh - 1),
    ]
    assert figures == pytest.approx(expected, abs=0.006)
    longer_km = (LENGTH_M - (2 * np.hypot(756, 427) + 427 + 600)) / 1000
    assert all(f"+{longer_km:.1f} km of cable" in each.sentence for each in (lcoe, npv, energy))
    assert "2 added, 1 dropped, 3 of another type" in lcoe.sentence and "LCOE" in energy.sentence


@pytest.mark.parametrize(
    ("amount", "currency", "expected"),
    [
        (3_588_587_954, "EUR", "3,588.6 million EUR"),
        (-2_345_678, "", "−2.346 million"),
        (4.1e12, "KRW", "4,100.0 billion KRW"),
        (54_321.4, "k€", "54,321 k€"),
        (35.678, "M€", "35.68 M€"),
        (0, "$", "0 $"),
    ],
)
def test_an_amount_keeps_four_digits_in_any_currency(amount, currency, expected):
    assert Unit.of_amounts([amount], currency).words(amount) == expected


@pytest.mark.parametrize(("width", "height"), [(1280, 720), (360, 740)])
def test_the_first_screen_has_what_a_client_asks(page, run, width, height):
    page.set_viewport_size({"width": width, "height": height})
    expect(page.locator(".headline")).to_have_text(re.compile(r"% LCOE\s+Legal"))
    best, figures = run.best, page.locator("#figures")
    p90_mwh = best.net_mwh * (1 - 1.281552 * np.hypot(0.05, 0.06))
    for expected in ("50 MW", f"{best.net_mwh:,.0f} MWh", f"{p90_mwh:,.0f} MWh", f"{best.irr_percent:.2f}%"):
        expect(figures).to_contain_text(expected)
    expect(figures).to_contain_text(f"{best.lcoe_per_mwh:.2f} {CURRENCY}/MWh")
    assert figures.bounding_box()["y"] + figures.bounding_box()["height"] <= height
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_page_s_tables_add_up(page, run):
    best, costs, cables = run.best, rows_of(page, "#economics"), rows_of(page, "#cables")
    assert costs["Turbines"] == [
        "65.00",
        f"{65e6 / best.outlay.capital:.1%}",
        f"{65e6 / ANNUITY / best.net_mwh:.2f}",
    ]
    assert costs["Running costs, a year"] == ["1.00", "", f"{1e6 / best.net_mwh:.2f}"]
    assert cables["thin"] == ["10", "2", "1.20", "120,000"]
    assert cables[THICK][1:] == ["3", f"{LENGTH_M / 1000 - 1.2:.2f}", f"{200 * (LENGTH_M - 1200):,.0f}"]
    assert cables[STATION] == ["2 of 3", "50.0"]
    assert rows_of(page, "#energy")["Cables"][1] == f"−{best.cable_loss_mwh:,.0f}"
    expect(page.locator("#economics .warning")).to_contain_text("foundations")
    assert page.locator("#variants tbody th").all_text_contents() == ["3", "5 ✓", "3", "4"]
    assert (
        page.locator("script").count() == 2 and page.locator("main i:not([class]):not([style])").count() == 0
    )


def test_the_map_matches_turbines_by_name(browser, mixed, tmp_path):
    page, events = page_of(browser, mixed, tmp_path)
    counts = [page.locator(f"#map use.{kind}").count() for kind in ("added", "dropped", "retyped")]
    assert counts == [2, 1, 1]
    assert page.locator("#map .moves").get_attribute("d").count("M") == 2  # A1 and A2
    for marker, expected in [
        (page.locator("#map .after circle").nth(2), "Moved 300 m"),
        (page.locator("#map .after circle").nth(3), "B2 (added)"),
        (page.locator("#map .after circle").nth(4), "Cable thin to A2"),
        (
            page.locator("#map .dropped"),
            f"C1 (dropped)\nnrel_5MW\nBefore: {mixed.initial.by_turbine_mwh[2]:,.0f} MWh",
        ),
        (page.locator("#map [data-substation]"), f"Substation {STATION}\n30.0 MW on 2 feeders"),
    ]:
        marker.hover(force=True)
        expect(page.locator("#tip")).to_contain_text(expected)
    assert [cells[1] for cells in rows_of(page, "#turbines").values()] == [
        "",
        "was nrel_5MW",
        "",
        "added",
        "added",
    ]

    page.check("[name=mode][value=before]")
    expect(page.locator("#map .before .cables")).to_be_visible()
    page.uncheck("[data-shows=cables]")
    expect(page.locator("#map .before .cables")).to_be_hidden()
    # In a wind from 20° no turbine of the initial layout stands behind another.
    page.locator("#direction").fill("20")
    page.check("[name=layout][value='0']")
    expect(page.locator("#wind")).to_have_text(re.compile(r"Before.*wake loss 0\.0%"))
    assert page.evaluate("data.wakes.free_mw[0] < data.wakes.free_mw[1]")
    assert not events


def test_a_notebook_shows_cables_and_money(run):
    html = Result(run)._repr_html_()
    assert 'class="laid"' in html and f"{run.best.lcoe_per_mwh:.2f}" in html
    assert CURRENCY not in html and STATION not in html and THICK not in html


def test_of_many_variants_paper_gets_those_near_the_best(browser, run, tmp_path):
    def variant(count):
        """One whose LCOE is least at 40 turbines, and higher than the chosen one's."""
        layout = Layout(
            default_names(count), run.variants[-1].layout.turbines[:1] * count, np.zeros((count, 2))
        )
        return replace(
            run.best, layout=layout, outlay=replace(run.best.outlay, fixed=9e6 + 1e5 * abs(count - 40))
        )

    page, events = page_of(browser, replace(run, variants=(*map(variant, range(1, 160)), run.best)), tmp_path)
    table, chosen = (page.locator(f"#variants {part}").bounding_box() for part in (".scroll", ".picked"))
    assert table["y"] < chosen["y"] < table["y"] + table["height"] < table["y"] + 400
    page.emulate_media(media="print")
    assert page.locator("#variants tbody th:visible").all_text_contents() == [*map(str, range(37, 44)), "5 ✓"]
    assert not events


def test_a_faulty_network_and_the_neighbours_are_on_the_page(browser, farm, tmp_path):
    neighbor = Layout(("N",), farm.turbines[:1], np.array([[577.0, -300]]))  # downwind of the first column
    layout = layout_of(farm, ["A1", "B1", "C1", "A2"])
    farm = replace(farm, finance=Finance()).with_placement(neighbors=neighbor)
    result = evaluated(farm, layout, A2=STATION)
    result = replace(result, provenance={"inputs": [], "command": None, "versions": {}})
    page, events = page_of(browser, result, tmp_path)
    expect(page.locator(".headline")).to_have_text(re.compile(r"20 MW\s+Not legal"))
    assert rows_of(page, "#cables")[f"{STATION} ✗"] == ["4 of 3", "20.0"]
    assert page.locator("#map .faults").get_attribute("d").count("M") == 4
    (from_them,), (from_us,) = rows_of(page, "#neighbors").values()
    assert int(from_us.replace(",", "")) > int(from_them.replace(",", "")) > 0
    assert "LCOE" not in page.locator("main").text_content() and not events
