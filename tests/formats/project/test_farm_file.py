import subprocess
import sys
from pathlib import Path

import floris
import pytest

from windscout.farm.errors import InputError
from windscout.farm.lengths import Length, Spacing
from windscout.formats.project.farm_file import read_farm

FARMS = Path(__file__).parents[3] / "farms"
TYPED = """\
name: no
turbine: nrel_5MW
wind:
  file: .\\rose.csv
site:
  boundary: [[0, 0], [1e3, 0], [0, 1e3]]
  exclusions:
layout: {initial: [[0, 0], [500, 0]], locked: T2, max_move: 1D, pattern: free}
wake: {model: Jensen, parameters: {we: 4e-2}, low_fidelity: {direction_step: 30}}
search:
  time: 1e3
  options:
    samples: [32, 8]
    learning_rate: 5e-2
losses: {}
"""


@pytest.fixture
def typed(write):
    write("rose.csv", "wd,ws,freq\n0,8,1\n")
    return lambda text: read_farm(write("farm.yaml", text))


@pytest.mark.parametrize(("name", "aep_mwh"), [("eight", 111_366.841), ("twenty-four", 345_926.499)])
def test_the_studies_have_the_energy_that_floris_gives_their_grids(name, aep_mwh):
    farm = read_farm(FARMS / f"{name}.yaml")
    given, model = farm.wind.given_conditions, floris.FlorisModel("defaults")
    model.set(
        layout_x=farm.initial.xy_m[:, 0],
        layout_y=farm.initial.xy_m[:, 1],
        wind_directions=given.direction_deg,
        wind_speeds=given.speed_ms,
        turbulence_intensities=given.turbulence,
    )
    model.run()
    assert model.get_farm_power() @ given.weight * 8760 / 1e6 == pytest.approx(aep_mwh, rel=1e-6)
    assert (farm.wind.refine, farm.origin.warnings) == ("linear", ())


def test_horns_rev_reads_as_published(shared):
    farm = read_farm(shared / "inputs/projects/horns-rev-1.yaml")
    assert (farm.count, farm.catalogue.main.rated_power_w, farm.site.crs) == (80, 2e6, "EPSG:32632")
    assert farm.site.boundary.area == pytest.approx(19.613e6, abs=500)
    assert (len(farm.origin.sources), farm.origin.warnings) == (4, ())


def test_keys_left_out_take_their_defaults(load):
    farm = load()
    wind, search = farm.wind, farm.search
    assert (wind.shear, wind.air_density, wind.direction_step_deg, wind.refine) == (0.12, 1.225, 1, "smooth")
    assert (search.method, search.time_s, search.seed) == ("auto", 60, 0)
    assert (farm.wake.model.name, farm.wake.low_fidelity.name, farm.site.spacing) == (
        "gch",
        "jensen",
        Spacing(),
    )
    assert (farm.initial, farm.count) == (None, 8)


def test_values_mean_what_the_person_typed(typed):
    farm = typed(TYPED)
    assert (farm.name, farm.search.time_s, farm.site.boundary.area) == ("no", 1000, 5e5)
    assert (farm.placement.locked, farm.placement.max_move, farm.wake.low_fidelity_step_deg) == (
        {"T2"},
        Length(diameters=1),
        30,
    )
    assert farm.search.options == {"samples": [32, 8], "learning_rate": 0.05}
    assert farm.search.option_lines == {"samples": 13, "learning_rate": 14}
    for model in (farm.wake.model, farm.wake.low_fidelity):
        assert model.wake["wake_velocity_parameters"]["jensen"] == {"we": 0.04}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "  exclusions:",
            "  spaceing: 3D",
            "line 7: .*`spaceing` is unknown. The nearest known key is `spacing`",
        ),
        ("turbine: n", "turbin: n", "line 2: .*nearest known key is `turbine`"),
        ("losses: {}", "spacing: 3D", "line 15: .*belongs under `site`"),
        ("turbine: nrel_5MW", "", "`turbine` is missing"),
        ("rose.csv", "roses.csv", "line 4: .*does not exist. Did you mean rose.csv"),
        ("time: 1e3", "time: soon", "line 11: .*not a duration"),
        ("time: 1e3", "seed: 1.5", "line 11: .*not a whole number"),
        ("time: 1e3", "method: scuot", "line 11: .*Did you mean `scout`"),
        ("rose.csv", "rose.csv\n  shear: 0,12", "line 5: .*not a number"),
        ("rose.csv", "rose.csv\n  air_density: 1225", "line 5: .*less than or equal to 2"),
        ("rose.csv", "rose.csv\n  direction_step: 7", "line 5: .*whole part of 360"),
        ("we:", "ew:", "line 9: jensen has no parameter"),
        ("initial: [[0, 0], [500, 0]]", "turbines: 2", "line 8: `locked` needs an initial layout"),
    ],
)
def test_a_fault_is_reported_at_its_line(typed, old, new, message):
    with pytest.raises(InputError, match=message):
        typed(TYPED.replace(old, new))


def test_a_later_format_is_refused(refusal):
    assert "supported" in refusal(format=2)


@pytest.mark.parametrize(
    "odd", [None, "", "x", -1, 1e308, [], [[]], [None], [[1, 2]], {}, {"x": [1]}], ids=repr
)
def test_an_odd_value_under_any_key_never_gives_another_kind_of_error(load, odd):
    sections = {
        "wind": "file height shear turbulence_intensity direction_step refine columns",
        "site": "boundary exclusions setback spacing crs",
        "layout": "turbines initial locked max_move neighbors pattern",
        "wake": "model parameters low_fidelity",
        "search": "method time seed options",
    }
    changes = [{section: {key: odd}} for section, keys in sections.items() for key in keys.split()]
    for change in [*changes, {"turbine": odd}, {"turbine_types": odd}, {"turbine_types": {"a": odd}}]:
        try:
            assert load(**change).count >= 1
        except InputError as error:
            assert error.file
            assert error.remedy


def test_reading_a_farm_imports_nothing_slow():
    code = (
        "import sys; from windscout.formats.project.farm_file import read_farm; read_farm(sys.argv[1]);"
        "print({'floris', 'torch', 'numba', 'pandas'} & set(sys.modules))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code, FARMS / "eight.yaml"], text=True).strip()
        == "set()"
    )
