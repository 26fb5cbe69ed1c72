"""The user's own picture under the live map."""

import io

import numpy as np
import pytest
from PIL import Image

from tests.api.editing.test_site import MARK, SOUTH, WEST, write_picture, write_placed_farm
from tests.server.page.editor import Editor, Server


def red_pixels(page):
    """Return the x and y in the window of all that is red on the map. The key below it has red too."""
    frame = page.locator("#frame").bounding_box()
    red, green, blue = np.asarray(Image.open(io.BytesIO(page.screenshot(clip=frame))).convert("RGB"), int).T
    return np.argwhere((red > 200) & (green < 90) & (blue < 90)) + np.array([frame["x"], frame["y"]])


def test_a_background_shows_in_its_place_until_it_is_switched_off(browser, tmp_path):
    write_picture(tmp_path / "photo.tif", "EPSG:4326", ground=(0, 90, 0), mark=(250, 0, 0))
    with (
        Server(write_placed_farm(tmp_path), "--background", "photo.tif") as server,
        browser.new_context(viewport={"width": 1280, "height": 720}) as context,
    ):
        editor = Editor(context, server)
        editor.page.wait_for_load_state("networkidle")
        expected = editor.pixels(MARK[0] - WEST, MARK[1] - SOUTH)
        assert red_pixels(editor.page).mean(axis=0) == pytest.approx(expected, abs=2)

        editor.page.click("#layers summary")
        assert editor.page.get_by_label("photo.tif").is_checked()
        editor.page.get_by_label("Nothing").check()
        editor.page.click("#layers summary")
        assert not len(red_pixels(editor.page))
        assert not editor.faults
