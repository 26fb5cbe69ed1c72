"""Setbacks round many shapes are drawn coarsely. Distances are shapely's, from the shapes themselves."""

import numpy as np
import shapely

from windscout.farm import area


def test_coarse_arcs_keep_the_whole_setback_and_little_more(monkeypatch):
    monkeypatch.setattr(area, "_MOST_CHORDS", 100)
    corners_m = np.random.default_rng(0).uniform(0, 15, (300, 3, 2)) + 200 * np.arange(300)[:, None, None]
    shapes = [*shapely.polygons(corners_m[:200]), *shapely.linestrings(corners_m[200:])]
    rims = shapely.boundary(area.grown(shapes, 60, near=shapely.box(0, 0, 1e5, 1e5)))
    assert shapely.distance(rims, shapes).min() >= 60 - 1e-6
    assert shapely.get_num_coordinates(rims).mean() < 25
    corners, which = shapely.get_coordinates(rims, return_index=True)
    assert shapely.distance(shapely.points(corners), np.array(shapes)[which]).max() < 60 * 1.08
