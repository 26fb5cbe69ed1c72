"""A row of three turbines that have a quiet mode, with two houses beside it."""

from functools import cache
from pathlib import Path

import floris
import numpy as np
import yaml

from tests.kit import floris_power_w, write_farm

ROW = [(1000, 500), (1000, 1100), (1000, 1700)]
MODES = [("normal", "quiet"), ("quiet", "off"), ("normal", "normal")]
NIGHT_SHARE = 9 / 24


@cache
def floris_turbine(mode):
    """FLORIS's nrel_5MW; when quiet, with four fifths of its power and seven tenths of its thrust."""
    path = Path(floris.__file__).parent / "turbine_library" / "nrel_5MW.yaml"
    keys = yaml.safe_load(path.read_text("utf-8"))
    if mode == "quiet":
        table = keys["power_thrust_table"]
        table["power"] = [0.8 * kw for kw in table["power"]]
        table["thrust_coefficient"] = [0.7 * ct for ct in table["thrust_coefficient"]]
    return keys | {"turbine_type": mode}


def write_layout(path, xy=ROW, modes=MODES, prefix="T"):
    rows = [f"{prefix}{i + 1},{x},{y},{','.join(modes[i])}" for i, (x, y) in enumerate(xy)]
    path.write_text("\n".join(["name,x,y,mode_day,mode_night", *rows]))
    return path


def write_curtailed_farm(folder, modes=MODES, noise=(), limits=(), site=(), layout=(), **sections):
    table = floris_turbine("quiet")["power_thrust_table"]
    rows = zip(table["wind_speed"], table["power"], table["thrust_coefficient"], strict=True)
    lines = ["wind_speed,power_kw,thrust_coefficient", *(",".join(map(str, row)) for row in rows)]
    (folder / "quiet.csv").write_text("\n".join(lines))
    (folder / "houses.csv").write_text("name,x,y\nMill,1500,1100\nManor,-900,2400\n")
    write_layout(folder / "start.csv", modes=modes)
    quiet = {"file": "quiet.csv", "sound_power": 101}
    return write_farm(
        folder,
        turbine={"file": "nrel_5MW", "sound_power": 106, "modes": {"quiet": quiet}},
        wind={"direction_step": 10},
        site={"houses": "houses.csv", **dict(site)},
        layout={"turbines": 3, "initial": "start.csv", **dict(layout)},
        limits={"noise": {"night_hours": 24 * NIGHT_SHARE, **dict(noise)}, **dict(limits)},
        **sections,
    )


def floris_mwh(wind, xy, modes):
    """Each turbine's yearly energy, from FLORIS on the day's farm and on the night's."""
    mwh = np.zeros(len(xy))
    for period, share in enumerate((1 - NIGHT_SHARE, NIGHT_SHARE)):
        if running := [i for i, mode in enumerate(modes) if mode[period] != "off"]:
            types = [floris_turbine(modes[i][period]) for i in running]
            flow = (wind.direction_deg, wind.speed_ms, wind.turbulence)
            power_w = floris_power_w(np.array(xy, float)[running], *flow, types, reference_wind_height=90)
            mwh[running] += share * wind.weight @ power_w * 8760 / 1e6
    return mwh
