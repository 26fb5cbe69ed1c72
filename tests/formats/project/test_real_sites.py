"""Other people's sites and layouts. The expected figures were computed without windscout."""

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

from windscout.formats.gis.working_system import ground_area_m2


@pytest.fixture
def inputs(shared):
    return lambda name: str(shared / "inputs" / name)


@pytest.mark.parametrize(
    ("name", "crs", "area_km2", "parts"),
    [
        ("vesterhav-nord.geojson", "EPSG:32632", 60.218, 1),  # 60.211 with geodesics for edges
        ("oregon/CallAreas_OR_Outline_2022_04_22.shp", "EPSG:26910", 4692.75, 2),
        ("hawaii/Boundary.shp", "EPSG:32605", 1.612, 1),
        ("poland/buildable_area.shp", "EPSG:2180", 12.514, 1),
        ("poland/buildable_area_net.shp", "EPSG:2180", 4.178, 2),
    ],
)
def test_boundaries_have_their_geodesic_areas(load, inputs, name, crs, area_km2, parts):
    farm = load(site={"boundary": inputs(f"sites/{name}")})
    assert (farm.site.crs, len(farm.site.outline.shape.geoms), farm.origin.warnings) == (crs, parts, ())
    assert ground_area_m2(farm.site) / 1e6 == pytest.approx(area_km2, abs=6e-4, rel=3e-5)


def test_a_boundary_and_its_exclusions_in_one_layer_are_told_apart_by_name(load, refusal, inputs):
    file = inputs("sites/saucat.kml")
    assert 'where: {Name: "Site Boundary 1"}' in refusal(site={"boundary": file})
    boundary = {"file": file, "where": {"Name": "Site Boundary*"}}
    assert '"Site Exclusion*"' in refusal(site={"boundary": boundary, "exclusions": [file]})
    farm = load(
        site={"boundary": boundary, "exclusions": [{"file": file, "where": {"name": "site exclusion*"}}]}
    )
    area_km2, free = ground_area_m2(farm.site) / 1e6, farm.site.allowed(farm.catalogue.main).shape
    assert area_km2 == pytest.approx(7.856, abs=6e-4)
    assert area_km2 * free.area / farm.site.boundary.area == pytest.approx(6.059, abs=6e-4)
    assert sum(part.area > 1000 for part in free.geoms) == 21
    # Exclusion 41 crosses itself in degrees only.
    assert all(f"Exclusion {number}`" in farm.origin.warnings[0] for number in (12, 18, 31))


def test_houses_roads_and_turbines_of_an_onshore_project_meet(load, inputs):
    exclusions = [
        {"file": inputs("sites/poland/housholds.shp"), "setback": 700},
        {"file": inputs("sites/poland/existing_roads.shp"), "setback": 50},
    ]
    farm = load(
        site={"boundary": inputs("sites/poland/buildable_area.shp"), "exclusions": exclusions},
        layout={"initial": inputs("layouts/poland/YieldAndNoiseOpt.shp")},
    )
    (houses, roads), xy_m, free = (
        farm.site.exclusions,
        farm.initial.xy_m,
        farm.site.allowed(farm.catalogue.main).shape,
    )
    assert (len(houses.shapes), len(roads.shapes), len(free.geoms), farm.origin.warnings) == (81, 11, 8, ())
    assert shapely.length(roads.shapes).sum() == pytest.approx(12_164, abs=1)
    assert free.area / 1e6 == pytest.approx(3.633, rel=3e-3)
    near = {
        name: round(m, 1) for name, m in zip(farm.names, houses.clearance_m(xy_m), strict=True) if m < 700
    }
    assert near == {"Turbine 7": 695.7, "Turbine 9": 693.9}
    assert roads.clearance_m(xy_m).min() == pytest.approx(52.4, abs=0.05)
    assert pdist(xy_m).min() == pytest.approx(580.48, abs=0.005)
    assert farm.wind.north_deg == pytest.approx(1.32, abs=0.01)


@pytest.mark.parametrize(
    ("boundary", "layout", "crs", "count", "spacing_m"),
    [
        ("hawaii/Boundary.shp", "hawaii-my-wind-farm.txt", "EPSG:32605", 14, 102.04),
        ("hawaii/Boundary.shp", "hawaii-my-wind-farm.txt", None, 14, 102.04),
        (
            "vesterhav-nord.geojson",
            "vesterhav-nord-turbines.geojson",
            None,
            21,
            555.58 * 0.99964,
        ),  # UTM's scale
    ],
)
def test_layouts_lie_in_their_sites(load, inputs, boundary, layout, crs, count, spacing_m):
    initial = {"file": inputs(f"layouts/{layout}"), "crs": crs}
    farm = load(site={"boundary": inputs(f"sites/{boundary}")}, layout={"initial": initial})
    assert np.count_nonzero(farm.site.clearance_m(farm.initial.xy_m) > 0) == farm.count == count
    assert pdist(farm.initial.xy_m).min() == pytest.approx(spacing_m, abs=0.01)
