import floris
import numpy as np
import pytest
import shapely

import windscout

BOUNDARY = [[-200, -200], [1500, -200], [1500, 900], [-200, 900]]
XY = np.array([[0, 0], [630, 40], [1200, 600]])
RNG = np.random.default_rng(0)
DIRECTIONS, SPEEDS = np.arange(0.0, 360, 30), np.array([2.0, 6, 10, 14])
WINDS = {
    "rose": {
        "wind_data": floris.WindRose(
            DIRECTIONS, SPEEDS, RNG.uniform(0.04, 0.1, (12, 4)), RNG.integers(0, 4, (12, 4)) * 1.0
        )
    },
    "ti-rose": {
        "wind_data": floris.WindTIRose(DIRECTIONS, SPEEDS, np.array([0.03, 0.15]), RNG.random((12, 4, 2)))
    },
    "series": {"wind_data": floris.TimeSeries(*RNG.uniform([0, 0.5, 0.03], [360, 27, 0.2], (800, 3)).T)},
    "plain": {
        "wind_directions": [270, -90, 60],
        "wind_speeds": [8, 8, 9],
        "turbulence_intensities": [0.06] * 3,
    },
}


def model(wind="plain", **settings):
    fmodel = floris.FlorisModel("defaults")
    fmodel.set(layout_x=XY[:, 0], layout_y=XY[:, 1], **WINDS[wind])
    fmodel.set(**settings)
    return fmodel


def floris_mwh(fmodel):
    fmodel.run()
    return fmodel.get_farm_AEP() / 1e6


@pytest.mark.parametrize("wind", WINDS)
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"reference_wind_height": 50, "wind_shear": 0.2, "air_density": 1.1},
        {"turbine_type": ["iea_10MW", "nrel_5MW", "iea_10MW"], "reference_wind_height": 100},
        {"wind_veer": 10},
    ],
    ids=str,
)
def test_the_energy_is_the_models_own(wind, settings):
    fmodel = model(wind, **settings)
    farm = windscout.from_floris(fmodel, boundary=BOUNDARY)
    assert windscout.aep(farm, XY) == pytest.approx(floris_mwh(fmodel), rel=2e-5)


def test_the_published_mixed_farm_has_its_known_powers(shared):
    fmodel = floris.FlorisModel(shared / "inputs/projects/floris-v4-gch_multiple_turbine_types.yaml")
    farm = windscout.from_floris(fmodel, boundary=BOUNDARY)
    sizes = [(kind.rotor_diameter_m, kind.hub_height_m, round(kind.rated_power_w)) for kind in farm.turbines]
    assert sizes == [(125.88, 90, 5e6), (198, 119, 1e7)]
    assert windscout.aep(farm, farm.initial.xy_m) / 8.76 == pytest.approx(1753.95 + 2548.59, abs=0.05)


@pytest.mark.parametrize("wind", ["ti-rose", "series"])
def test_a_search_leaves_the_model_alone_and_reports_what_it_would_give(wind, tmp_path):
    fmodel = model(wind)
    before_mwh, before = floris_mwh(fmodel), repr(fmodel.core.as_dict())
    result = windscout.optimize(windscout.from_floris(fmodel, boundary=BOUNDARY), evaluations=60, workers=1)
    result.save(tmp_path)
    assert (fmodel.get_farm_AEP() / 1e6, repr(fmodel.core.as_dict())) == (before_mwh, before)
    fmodel.set(layout_x=result.xy[:, 0], layout_y=result.xy[:, 1])
    assert (result.initial_aep_mwh, result.aep_mwh) == pytest.approx(
        (before_mwh, floris_mwh(fmodel)), rel=1e-4
    )


def test_directions_are_refined_only_when_asked():
    farms = [
        windscout.from_floris(model("rose"), boundary=BOUNDARY, **more)
        for more in ({}, {"direction_step": 1})
    ]
    assert [len(np.unique(farm.wind.conditions.direction_deg)) for farm in farms] == [12, 360]


def test_areas_may_be_arrays_polygons_circles_or_files(tmp_path):
    (tmp_path / "site.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in BOUNDARY))
    fmodel, hole = model(), shapely.box(100, 100, 200, 200)
    for boundary in (np.array(BOUNDARY), shapely.Polygon(BOUNDARY), tmp_path / "site.csv"):
        site = windscout.from_floris(fmodel, boundary=boundary, exclusions=[hole], spacing=300).site
        assert site.boundary.equals(shapely.Polygon(BOUNDARY))
        assert (site.exclusions[0].shapes[0].equals(hole), site.spacing.along.metres) == (True, 300)
    holed = shapely.Polygon(BOUNDARY).difference(hole)
    assert windscout.from_floris(fmodel, boundary=holed).site.boundary.equals(holed)
    assert (
        windscout.from_floris(fmodel, boundary={"center": (0, 0), "radius": 2e3}).site.boundary.radius_m
        == 2e3
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"yaw_angles": np.full((3, 3), 10.0)}, "yaw_angles"),
        ({"disable_turbines": np.eye(3, dtype=bool)}, "switched off"),
        ({"power_setpoints": np.full((3, 3), 1e6)}, "derated"),
        (
            {
                "heterogeneous_inflow_config": {
                    "x": [0, 9, 0],
                    "y": [0, 0, 9],
                    "speed_multipliers": np.ones((3, 3)),
                }
            },
            "heterogeneous inflow",
        ),
        (
            {"turbine_type": ["iea_15MW_multi_dim_cp_ct"], "reference_wind_height": 150},
            "several power tables",
        ),
        ({"wind_speeds": [8, np.nan, 9]}, "NaN"),
    ],
)
def test_what_cannot_be_followed_is_refused_by_name(settings, message):
    with pytest.raises(windscout.InputError, match=message):
        windscout.from_floris(model(**settings), boundary=BOUNDARY)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"spacing": 2}, "^a spacing of 2 m.*`2D`"),
        ({"boundary": [[0, 0], [900, 900]]}, "^the outline encloses no area"),
        ({"direction_step": 7}, "^in `direction_step`"),
        ({"fmodel": "gch.yaml"}, "Give a FlorisModel"),
        ({"fmodel": floris.FlorisModel("defaults")}, "no wind conditions"),
    ],
)
def test_a_faulty_argument_is_refused(arguments, message):
    with pytest.raises(windscout.InputError, match=message):
        windscout.from_floris(**{"fmodel": model(), "boundary": BOUNDARY} | arguments)
