"""The published files: the turbine, the wind, the depths, and two plants with their cables."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.errors import InputError
from windscout.formats.documents.entries import Entry
from windscout.formats.documents.netcdf import read_netcdf
from windscout.formats.files.reading import FileSpec, Reading

TURBINE, WIND, SITE, DEPTHS = "IEA37_10MW_turbine.yaml", "Wind_Resource.yaml", "Site.yaml", "Bathymetry.nc"
PLANTS = {"regular": "ROWP_Regular.yaml", "irregular": "ROWP_Irregular.yaml"}
_NO_DEPTH_M = 70  # the file's filler, which it does not declare


@dataclass(frozen=True, eq=False)
class Plant:
    xy_m: Floats  # (n, 2)
    edges: Ints  # (n, 3): two nodes, of which −1 is the substation, and the number of the cable's type


@dataclass(frozen=True, eq=False)
class Published:
    rotor_diameter_m: float
    hub_height_m: float
    power_w: Floats  # (2, rows): the speeds, and the values
    thrust: Floats  # likewise
    sectors: Floats  # (4, sectors): direction, frequency, and Weibull's A and k
    x_m: Floats  # of the depths' columns, rising
    y_m: Floats  # of their rows, falling
    depth_m: Floats  # NaN where it is unknown
    substation_m: Floats  # (2,)
    plants: dict[str, Plant]


def read_published(data: Path) -> Published:
    """Read the folder of the repository IEAWindTask37/IEA-Wind-740-10-ROWP. Raises InputError."""
    for name in (TURBINE, WIND, SITE, DEPTHS, *PLANTS.values()):
        if not (data / name).is_file():
            remedy = "Give the folder of IEAWindTask37/IEA-Wind-740-10-ROWP, version 0.1."
            raise InputError(data, cause=f"holds no {name}", remedy=remedy)
    reading = Reading()
    turbine, wind = (Entry.read(FileSpec(data / name), reading) for name in (TURBINE, WIND))
    plants = {name: Entry.read(FileSpec(data / file), reading) for name, file in PLANTS.items()}
    power, thrust, wind = (
        turbine["performance"]["power_curve"],
        turbine["performance"]["Ct_curve"],
        wind["wind_resource"],
    )
    by_sector = (wind[key]["data"] for key in ("sector_probability", "weibull_a", "weibull_k"))
    depths = read_netcdf(FileSpec(data / DEPTHS), reading)
    depth_m = np.asarray(depths["depth"]["data"], float)[::-1]  # its rows run the other way than its y does
    return Published(
        rotor_diameter_m=turbine["rotor_diameter"].number(),
        hub_height_m=turbine["hub_height"].number(),
        power_w=np.array([power["power_wind_speeds"].numbers(), power["power_values"].numbers()]),
        thrust=np.array([thrust["Ct_wind_speeds"].numbers(), thrust["Ct_values"].numbers()]),
        sectors=np.array([each.numbers() for each in (wind["wind_direction"], *by_sector)]),
        x_m=np.asarray(depths["x"]),
        y_m=np.asarray(depths["y"]),
        depth_m=np.where(depth_m == _NO_DEPTH_M, np.nan, depth_m),
        substation_m=_places_m(plants["regular"]["electrical_substations"])[0],
        plants={name: _read_plant(plant) for name, plant in plants.items()},
    )


def _read_plant(plant: Entry) -> Plant:
    edges = plant["electrical_collection_array"]["edges"].numbers().astype(np.int64)
    return Plant(_places_m(plant["layouts"]["initial_layout"]), edges)


def _places_m(owner: Entry) -> Floats:
    return np.column_stack([owner["coordinates"][axis].numbers() for axis in "xy"])
