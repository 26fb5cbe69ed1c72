"""What the live map shows of a site, and of the user's own picture."""

import io
import json

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from PIL import Image

from tests.editing_kit import editing
from tests.kit import write_farm
from tests.rasters import box, centres, write_raster
from windscout.farm.errors import InputError

WEST, SOUTH = 500_000, 5_970_000
MARK = (WEST + 2000, SOUTH + 700)


def write_placed_farm(folder, **site):
    site = {"crs": "EPSG:25832", "boundary": box(WEST, SOUTH, WEST + 2666, SOUTH + 2666)} | site
    return write_farm(folder, site=site, layout={"turbines": None, "initial": [[WEST + 100, SOUTH + 100]]})


def write_picture(path, crs, ground, mark, dtype="uint8", palette=None, **keys):
    """Write a plain picture of 3 km about MARK, with a spot of 40 m there in another colour."""
    to_file = pyproj.Transformer.from_crs("EPSG:25832", crs, always_xy=True)
    west, south, east, north = to_file.transform_bounds(*np.subtract(MARK, 1500), *np.add(MARK, 1500))
    transform = rasterio.Affine((east - west) / 600, 0, west, 0, (south - north) / 500, north)
    column, row = np.meshgrid(np.arange(600) + 0.5, np.arange(500) + 0.5)
    xy = to_file.transform(west + transform.a * column, north + transform.e * row, direction="INVERSE")
    is_spot = np.hypot(xy[0] - MARK[0], xy[1] - MARK[1]) < 40
    values = np.where(is_spot, np.reshape(mark, (-1, 1, 1)), np.reshape(ground, (-1, 1, 1))).astype(dtype)
    with rasterio.open(path, "w", "GTiff", 600, 500, len(values), crs, transform, dtype, **keys) as file:
        file.write(values)
        if palette:
            file.write_colormap(1, palette)
    return path


@pytest.mark.parametrize(
    ("crs", "keys", "colour"),
    [
        ("EPSG:25832", {"ground": (0, 90, 0), "mark": (250, 0, 0)}, (250, 0, 0)),
        ("EPSG:4326", {"ground": (9, 9, 9, 0), "mark": (0, 0, 250, 255)}, (0, 0, 250)),
        ("EPSG:32633", {"ground": 0, "mark": 1, "palette": {0: (0, 0, 0), 1: (250, 120, 0)}}, (250, 120, 0)),
        ("EPSG:3857", {"ground": -3.5, "mark": 12.0, "dtype": "float32"}, (255, 255, 255)),
    ],
)
def test_a_background_lies_where_proj_puts_it(tmp_path, crs, keys, colour):
    picture = write_picture(tmp_path / "photo.tif", crs, **keys)
    with editing(write_placed_farm(tmp_path), picture) as (answers, _):
        (west, south, east, north) = answers.site()["underlays"][0]["bounds"]
        pixels = np.asarray(Image.open(io.BytesIO(answers.underlay_png("background"))))
    row, column = np.argwhere((pixels == (*colour, 255)).all(axis=2)).mean(axis=0) + 0.5
    at = west + column / pixels.shape[1] * (east - west), north - row / len(pixels) * (north - south)
    assert at == pytest.approx(MARK, abs=3) and pixels[0, 0, 3] == 0


def test_a_background_that_cannot_be_shown_is_refused_at_the_start(tmp_path):
    (tmp_path / "text.tif").write_text("no picture")
    whole = write_picture(tmp_path / "whole.tif", "EPSG:25832", 0, 1).read_bytes()
    (tmp_path / "cut.tif").write_bytes(whole[:5000])
    write_raster(tmp_path / "far.tif", np.zeros((9, 9), "uint8"), crs="EPSG:25832")
    for name, words in {
        "text": "not a GeoTIFF",
        "cut": "damaged",
        "far": "nothing of",
        "gone": "be read",
    }.items():
        opened = editing(write_placed_farm(tmp_path), tmp_path / f"{name}.tif")
        with opened as (answers, draft), pytest.raises(InputError, match=words):
            answers.warm_up(draft)


def test_a_place_has_its_degrees_and_its_depth(tmp_path):
    corner = (WEST - 500, SOUTH + 3500)
    depth = write_raster(tmp_path / "depth.tif", 20 + (centres(corner=corner)[0] - WEST) / 100, corner=corner)
    with editing(write_placed_farm(tmp_path, depth=depth)) as (answers, _):
        found = answers.locate(*MARK)
        degrees = pyproj.Transformer.from_crs("EPSG:25832", "EPSG:4326", always_xy=True).transform(*MARK)
        assert (found["longitude"], found["latitude"], found["depth_m"]) == pytest.approx((*degrees, 40))
        assert answers.locate(0, 0)["depth_m"] is None and answers.underlay_png("depth_m").startswith(
            b"\x89PNG"
        )


def test_a_site_of_many_vertices_stays_small_and_keeps_its_shape(tmp_path):
    angle = np.linspace(0, 2 * np.pi, 50_000, endpoint=False)
    outline = 1333 + (2500 + 20 * np.sin(90 * angle))[:, None] * np.column_stack(
        [np.cos(angle), np.sin(angle)]
    )
    np.savetxt(tmp_path / "edge.csv", outline, "%.3f", ",", header="x,y", comments="")
    (tmp_path / "wood.csv").write_text("x,y\n0,0\n90,0\n90,90\n0,0\n")
    site = {"boundary": "edge.csv", "exclusions": [{"file": "wood.csv", "name": "Wood", "setback": "1D"}]}
    with editing(write_farm(tmp_path, site=site)) as (answers, _):
        keys = answers.site()
    assert len(json.dumps(keys, allow_nan=False)) < 200_000
    assert shapely.Polygon(keys["boundary"][0]).symmetric_difference(shapely.Polygon(outline)).area < 2500
    assert [(each["name"], each["setback"], len(each["rings"])) for each in keys["exclusions"]] == [
        ("Wood", "1D", 1)
    ]
    assert sum(keys["rose"]["frequency"]) == pytest.approx(1)
