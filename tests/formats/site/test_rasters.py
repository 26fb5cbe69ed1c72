"""Reading rasters. The figures of real files are those of shared/inputs/terrain/SOURCES.md."""

import math
import pickle
import subprocess
import sys

import netCDF4
import numpy as np
import pytest
import rasterio
from pyproj import Transformer

from tests.kit import FARMS, ROOT
from tests.rasters import box, centres, is_allowed, value_at, warnings_of, words_of, write_raster
from windscout.formats.site import raster_windows

X, Y = centres()
PLANE = 100 + 0.03 * X + 0.04 * Y  # a slope of 5%
PLANE_DEG = math.degrees(math.atan(0.05))
UTM, ORIGIN = "EPSG:32632", np.array([620_000, 6_650_000])
IN_UTM = {"crs": UTM, "boundary": (ORIGIN + np.array(box(0, 0, 2666, 2666))).tolist()}


@pytest.fixture
def real(shared):
    return lambda name: str(shared / "inputs/terrain" / name)


def summary(farm):
    """The count, least, mean and greatest of the elevations that were read, and the known slopes."""
    cells = farm.site.terrain.elevation
    values, slopes = cells.values[np.isfinite(cells.values)].astype(float), cells.slope_deg(cells.windows)
    return (len(values), values.min(), values.mean(), values.max()), slopes[np.isfinite(slopes)].astype(float)


def test_big_butte(load, real):
    with rasterio.open(real("big-butte.tif")) as file:
        boundary = box(*file.bounds)
    farm = load(site={"crs": "EPSG:32612", "boundary": boundary, "elevation": real("big-butte.tif")})
    values, slopes = summary(farm)
    assert values == pytest.approx((245 * 270, 1527, 1646.70, 2301), abs=0.005)
    assert value_at(farm, "elevation_m", (336_000, 4_807_000)) == pytest.approx(2163.81, abs=0.005)
    assert (len(slopes), (slopes > 10).sum()) == (65_124, 15_357)
    assert (slopes.mean(), slopes.max()) == pytest.approx((7.979, 52.462), abs=0.0005)
    assert "245 × 270 cells of 30.924 m, in EPSG:32612" in words_of(farm)
    assert "from 1,527 to 2,301 m" in words_of(farm)
    assert (farm.origin.warnings, farm.site.exclusions) == ((), ())


def test_mackay_is_in_degrees_and_has_a_filler(load, real):
    with rasterio.open(real("mackay-degrees.tif")) as file:
        site = {
            "crs": "EPSG:4326",
            "boundary": box(*(np.add(file.bounds, [0.01, 0.01, -0.01, -0.01])).tolist()),
        }
    assert "set `nodata: 0`" in warnings_of(load(site=site | {"elevation": real("mackay-degrees.tif")}))
    farm = load(site=site | {"elevation": {"file": real("mackay-degrees.tif"), "nodata": 0}})
    values, slopes = summary(farm)
    assert values == pytest.approx((6395, 1733.17, 2258.35, 3627.92), abs=0.005)
    place_m = Transformer.from_crs(4326, farm.site.crs, always_xy=True).transform(-113.6, 43.9)
    assert value_at(farm, "elevation_m", place_m) == pytest.approx(1786.92, abs=0.005)
    assert (len(slopes), slopes.mean(), slopes.max()) == pytest.approx((6067, 10.80, 39.37), abs=0.01)
    assert farm.site.terrain.elevation.grid.size_m == pytest.approx([307.1, 310.9], abs=0.1)
    assert "filler" not in warnings_of(farm)


def test_parque_ficticio_has_nodes_from_the_south(load, real):
    boundary = box(262_878, 6_504_714, 264_778, 6_506_614)
    farm = load(site={"boundary": boundary, "elevation": real("parque-ficticio-elevation.grd")})
    values, slopes = summary(farm)
    assert values == pytest.approx((400, 200.15, 433.86, 600), abs=0.005)
    assert value_at(farm, "elevation_m", (263_655, 6_506_601)) == pytest.approx(517.58, abs=0.005)
    assert (len(slopes), slopes.mean(), slopes.max()) == pytest.approx((324, 16.743, 25.888), abs=0.0005)
    assert farm.site.exclusions == ()


def test_borssele_has_no_transform(refusal, real):
    assert "no transform" in refusal(site={"depth": real("borssele-depth.nc")})


def test_horns_slope_is_gdals(load, tmp_path):
    window = [[50.0, 45, 50], [30, 30, 30], [8, 10, 10]]
    farm = load(site={"elevation": write_raster(tmp_path / "a.tif", window, 5, (0, 15))})
    assert value_at(farm, "slope_deg", (7, 7), (2, 7)) == pytest.approx(
        [75.2577, np.nan], abs=1e-4, nan_ok=True
    )


@pytest.mark.parametrize(
    "transform",
    [(100, 0, -500, 0, 100, -500), (-100, 0, 3500, 0, -125, 3500), (80, 60, -1500, 75, -100, 1800)],
    ids=["from-the-south", "from-the-east", "turned"],
)
def test_cells_may_lie_any_way(load, tmp_path, transform):
    column, row = np.meshgrid(np.arange(40) + 0.5, np.arange(40) + 0.5)
    x, y = (a * column + b * row + c for a, b, c in (transform[:3], transform[3:]))
    name = write_raster(tmp_path / "a.tif", 100 + 0.03 * x + 0.04 * y, transform=rasterio.Affine(*transform))
    farm = load(site={"elevation": name})
    assert value_at(farm, "elevation_m", (1234, 1567)) == pytest.approx(199.7, abs=1e-3)
    assert value_at(farm, "slope_deg", (1234, 1567)) == pytest.approx(PLANE_DEG, abs=1e-3)


@pytest.mark.parametrize(
    ("crs", "cell", "shift"),
    [("EPSG:4326", 0.001, 0), ("EPSG:4326", 0.001, -360), ("EPSG:3857", 150, 0), ("EPSG:32633", 80, 0)],
)
def test_another_system_gives_ground_slopes(load, tmp_path, crs, cell, shift):
    move = Transformer.from_crs(UTM, crs, always_xy=True).transform
    corner = np.array(move(*ORIGIN + 1333)) + cell * np.array([-50, 50])
    east, north = move(*centres(100, cell, corner), direction="INVERSE")
    plane = 100 + 0.03 * (east - ORIGIN[0]) + 0.04 * (north - ORIGIN[1])
    name = write_raster(tmp_path / "a.tif", plane, cell, corner + np.array([shift, 0]), crs=crs)
    farm = load(site=IN_UTM | {"elevation": name})
    assert value_at(farm, "elevation_m", ORIGIN + np.array([100, 2500])) == pytest.approx(203, abs=1e-3)
    assert value_at(farm, "slope_deg", ORIGIN + 1000) == pytest.approx(PLANE_DEG, abs=2e-3)
    assert farm.origin.warnings == ()


@pytest.mark.parametrize(("name", "driver"), [("a#b?.asc", "AAIGrid"), ("a.grd", "GS7BG"), ("a.xyz", "XYZ")])
def test_other_formats(load, tmp_path, name, driver):
    farm = load(site={"elevation": write_raster(tmp_path / name, PLANE.astype("float32"), driver=driver)})
    assert value_at(farm, "elevation_m", (1234, 1567)) == pytest.approx(199.7, abs=1e-3)


def test_an_esri_grid_is_read_as_people_save_it_and_no_word_becomes_zero(load, refusal, write):
    text = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 2000\nNODATA_value -9999\n1.5 2.5\n3.5 4.5\n"
    for saved in ("\ufeff" + text.replace("\n", "\r\n"), "\n" + text.upper(), text.replace(".", ",")):
        farm = load(site={"elevation": write("a.asc", saved).name})
        assert value_at(farm, "elevation_m", (2000, 1000)) == pytest.approx(4)
    for cell, message in (("NA", "line 8: `na` is not a number"), ("", "calls for 4 numbers, and 3 follow")):
        assert message in refusal(site={"elevation": write("a.asc", text.replace("3.5", cell)).name})


def test_a_netcdf_grid_along_latitude_and_longitude(load, tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        for name, first, unit in (("lat", 59.5, "degrees_north"), ("lon", 10.5, "degrees_east")):
            file.createDimension(name, 100)
            axis = file.createVariable(name, "f8", (name,))
            axis[:], axis.units = first + np.arange(100) / 100, unit
        file.createVariable("z", "f4", ("lat", "lon"))[:] = -np.arange(100)[:, None] + np.zeros(100)
    _, latitude = Transformer.from_crs(UTM, 4326, always_xy=True).transform(*ORIGIN)
    farm = load(site=IN_UTM | {"depth": "a.nc"})
    assert value_at(farm, "depth_m", ORIGIN) == pytest.approx(100 * (latitude - 59.5), abs=1e-3)


def test_scale_offset_and_unit_are_applied(load, tmp_path):
    stored = np.round((PLANE - 50) * 10).astype("int16")
    name = write_raster(tmp_path / "a.tif", stored, scales=[0.1], offsets=[50])
    in_feet = write_raster(tmp_path / "b.tif", PLANE, units=["ft"])
    for keys, factor in ((name, 1), ({"file": name, "unit": "feet"}, 0.3048), (in_feet, 0.3048)):
        farm = load(site={"elevation": keys})
        assert value_at(farm, "elevation_m", (1234, 1567)) == pytest.approx(199.7 * factor, abs=1e-3)


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_side_files_place_a_raster(load, refusal, tmp_path, write):
    name = write_raster(tmp_path / "a.tif", PLANE, transform=rasterio.Affine.identity())
    assert "no transform" in refusal(site={"elevation": name})
    write("a.tfw", f"100\n0\n0\n-100\n{ORIGIN[0] - 450}\n{ORIGIN[1] + 3450}\n")
    write("a.prj", rasterio.CRS.from_user_input(UTM).to_wkt())
    write(
        "a.tif.aux.xml", '<PAMDataset><PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand></PAMDataset>'
    )
    farm = load(site=IN_UTM | {"elevation": name})
    assert value_at(farm, "elevation_m", ORIGIN + 1000) == pytest.approx(340, abs=1e-3)
    assert {"a.tif", "a.tfw", "a.prj", "a.tif.aux.xml"} <= {path.name for path in farm.origin.sources}


@pytest.mark.parametrize(("sign", "words"), [(1, "taken for depths"), (-1, "taken for elevations")])
def test_depth_is_positive_down_whatever_the_land_beside_the_site(load, tmp_path, sign, words):
    depth = np.where(X > 700, -200 - 0.01 * Y, 20 + 0.01 * Y)
    site = {"boundary": box(0, 0, 500, 2666), "depth": write_raster(tmp_path / "a.tif", sign * depth)}
    farm = load(site=site)
    assert value_at(farm, "depth_m", (200, 1000)) == pytest.approx(30)
    assert words in words_of(farm)


@pytest.mark.parametrize("how", ["declared", "named", "impossible", "masked"])
def test_land_without_data_is_excluded_and_never_zero(load, tmp_path, how):
    is_gap, filler = (abs(X - 1000) < 200) & (abs(Y - 1000) < 200), -9999 if how == "impossible" else 0
    name = write_raster(
        tmp_path / "a.tif", np.where(is_gap, filler, PLANE), nodata=0 if how == "declared" else None
    )
    if how == "masked":
        with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True), rasterio.open(tmp_path / name, "r+") as file:
            file.write_mask(~is_gap)
    farm = load(site={"elevation": {"file": name, "nodata": 0} if how == "named" else name})
    assert is_allowed(farm, (799, 1000), (801, 1000)) == [True, False]
    assert "0.16 km² of the site" in warnings_of(farm)
    beside, within = value_at(farm, "elevation_m", (799, 1000), (801, 1000))
    assert beside == pytest.approx(162.5)
    assert np.isnan(within)
    assert farm.site.terrain.elevation_m(np.array([801.0, 1000])) == pytest.approx(162.5, abs=3)


def test_land_beyond_the_raster_is_excluded_and_takes_the_nearest_elevation(load, tmp_path):
    farm = load(site={"elevation": write_raster(tmp_path / "a.tif", PLANE[:, :25])})
    assert is_allowed(farm, (1999, 50), (2001, 50)) == [True, False]
    terrain = pickle.loads(pickle.dumps(farm.site.terrain))
    assert terrain.elevation_m(np.array([[[9e5, 1000], [-9e5, -9e5]]]))[0] == pytest.approx([198.5, 68.5])


def test_only_the_window_of_the_site_and_its_houses_is_read(load, refusal, tmp_path, monkeypatch):
    name = write_raster(tmp_path / "a.tif", np.add(*centres(600)).astype("float32") / 100)
    assert load(site={"elevation": name}).site.terrain.elevation.values.size < 60**2
    farm = load(site={"elevation": name, "houses": [[20_000, 500]]})
    assert farm.site.terrain.elevation.values.size < 60 * 240
    assert farm.site.terrain.elevation_m(farm.site.houses.xy_m) == pytest.approx([205])
    assert "no elevation at the house" in refusal(site={"elevation": name, "houses": [[-900, 500]]})
    monkeypatch.setattr(raster_windows, "MOST_CELLS", 1000)
    assert "more than the limit of 1,000" in refusal(site={"elevation": name})


def test_a_raster_that_misses_the_site_is_refused(refusal, tmp_path):
    far = write_raster(tmp_path / "a.tif", PLANE, corner=(50_000, 0))
    empty = write_raster(tmp_path / "b.tif", np.where(X < 3000, np.nan, PLANE))
    for name in (far, empty):
        assert "has no data on the site" in refusal(site={"elevation": name})
        assert "`crs`" in refusal(site={"elevation": name})
    assert "`site.crs`" in refusal(site={"elevation": {"file": far, "crs": "EPSG:4326"}})


def test_what_is_no_raster_of_values_is_refused(refusal, tmp_path, write):
    name = write_raster(tmp_path / "a.tif", PLANE)
    source = f"<SimpleSource><SourceFilename>{tmp_path / name}</SourceFilename></SimpleSource>"
    link = (
        f'<VRTDataset rasterXSize="40" rasterYSize="40"><VRTRasterBand>{source}</VRTRasterBand></VRTDataset>'
    )
    for file, content, message in (
        ("v.tif", link, "not a kind of raster"),
        ("v.xyz", link, "damaged"),
        ("cut.tif", (tmp_path / name).read_bytes()[:3000], "cut short"),
    ):
        assert message in refusal(site={"elevation": write(file, content).name})
    assert "does not exist" in refusal(site={"elevation": "none.tif"})
    assert "not a unit of elevation" in refusal(site={"elevation": {"file": name, "unit": "m/s"}})
    with rasterio.open(tmp_path / name, "r+") as file:
        file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=str(tmp_path / "v.tif"))
    assert "links are not followed" in refusal(site={"elevation": name})


def test_a_farm_without_rasters_or_houses_imports_neither_rasterio_nor_pvlib():
    code = f"import sys, windscout; farm = windscout.load({str(FARMS / 'eight.yaml')!r})"
    code += (
        "; windscout.evaluate(farm, [(0, 0)]); sys.exit('rasterio' in sys.modules or 'pvlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0
