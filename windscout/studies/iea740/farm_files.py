"""The benchmark as a farm of windscout's, whose energy is that of the published recipe."""

from pathlib import Path
from typing import Any

import numpy as np
import yaml

from windscout.formats.wake.wake_models import named_model
from windscout.studies.iea740 import recipe
from windscout.studies.iea740.plants import SITE, Published

_CRS = "EPSG:25831"  # which only the repository's README names


def input_files(published: Published) -> dict[str, str | bytes]:
    """Return the files that the farm files name."""
    model = named_model("jensen", {"we": recipe.EXPANSION})
    wake = {"wake": dict(model.wake), "solver": {**model.solver, "turbine_grid_points": 1}}
    return {
        "turbine.csv": _turbine_text(published),
        "rose.csv": _rose_text(published),
        "jensen.yaml": yaml.safe_dump(wake),
        "depth.tif": _depth_bytes(published),
    }


def farm_text(published: Published, data: Path, objective: str, turbines: Any, time_s: float) -> str:
    cables = {name: {"capacity_mw": mw, "cost_per_m": price} for name, (mw, price) in recipe.CABLES.items()}
    keys = {
        "name": "IEA 740-10",
        "objective": objective,
        "turbine": {
            "file": "turbine.csv",
            "rotor_diameter": published.rotor_diameter_m,
            "hub_height": published.hub_height_m,
        },
        "wind": {"file": "rose.csv", "direction_step": "given", "north": "grid", "shear": 0},
        "site": {
            "boundary": str(data.resolve() / SITE),
            "crs": _CRS,
            "spacing": recipe.SPACING_M,
            "depth": "depth.tif",
        },
        "layout": {"turbines": turbines},
        "wake": {"model": "jensen.yaml"},
        "cables": {"substations": [published.substation_m.tolist()], "types": cables},
        "costs": {
            "currency": "EUR",
            "turbine": recipe.TURBINE,
            "foundation": [list(row) for row in recipe.FOUNDATION],
            "turbine_per_year": recipe.TURBINE_PER_YEAR,
            "fixed": recipe.FIXED,
        },
        "finance": {
            "discount_rate_percent": recipe.RATE_PERCENT,
            "years": recipe.YEARS,
            "price_per_mwh": recipe.PRICE_PER_MWH,
        },
        "search": {"time": time_s},
    }
    return yaml.safe_dump(keys, sort_keys=False, default_flow_style=None)


def _turbine_text(published: Published) -> str:
    """Return the curves, which keep their end values down to 1 m/s and to just beyond the last bin."""
    speed_ms = np.union1d([1.0, recipe.SPEEDS_MS[-1] + 0.01], [*published.power_w[0], *published.thrust[0]])
    rows = zip(
        speed_ms,
        np.interp(speed_ms, *published.power_w) / 1e3,
        np.interp(speed_ms, *published.thrust),
        strict=True,
    )
    return "wind_speed,power_kw,thrust_coefficient\n" + "".join(
        f"{u:.9f},{p:.6f},{ct:.9f}\n" for u, p, ct in rows
    )


def _rose_text(published: Published) -> str:
    """Return the rose, in which the time that the recipe's bins leave out is a calm."""
    probability = recipe.probabilities(published)
    rows = [
        (d, u, p)
        for d, by_speed in enumerate(probability)
        for u, p in zip(recipe.SPEEDS_MS, by_speed, strict=True)
    ]
    rows += [(d, 0.0, (1 - probability.sum()) / 360) for d in range(360)]
    return "wind_direction,wind_speed,frequency\n" + "".join(
        f"{d},{u:g},{p:.12f}\n" for d, u, p in sorted(rows)
    )


def _depth_bytes(published: Published) -> bytes:
    """Return the depths as a GeoTIFF, the right way up."""
    import rasterio

    x_m, y_m, (rows, columns) = published.x_m, published.y_m, published.depth_m.shape
    wide_m, high_m = np.ptp(x_m) / (columns - 1), np.ptp(y_m) / (rows - 1)
    transform = rasterio.Affine(wide_m, 0, x_m[0] - wide_m / 2, 0, -high_m, y_m[0] + high_m / 2)
    profile = {"width": columns, "height": rows, "count": 1, "dtype": "float32", "nodata": np.nan}
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff", crs=_CRS, transform=transform, compress="deflate", **profile
        ) as raster:
            raster.write(published.depth_m.astype(np.float32), 1)
        return bytes(memory.read())
