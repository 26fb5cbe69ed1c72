"""A small farm with cables and costs, and the published plants of the IEA 740-10 site."""

import yaml

from tests.kit import write_farm

XY = [[400, 400], [1200, 450], [2000, 400], [450, 1300], [1300, 2200]]
SUBSTATION = [1300, 1300]
CABLES = {
    "substations": [SUBSTATION],
    "types": {
        "thin": {"capacity_mw": 5, "cost_per_m": 100, "ohm_per_km": 0.4},
        "=thick": {"capacity_mw": 15, "cost_per_m": 180, "ohm_per_km": 0.15},
    },
    "voltage_kv": 20,
    "feeder_cost": 90_000,
}
COSTS = {
    "currency": "EUR",
    "turbine": 6e6,
    "foundation": 5e5,
    "turbine_per_year": 2e5,
    "fixed": 4e6,
    "per_mwh": 3,
    "roads": {"cost_per_m": 100, "entry": [0, 0]},
}
FINANCE = {"discount_rate_percent": 6, "years": 20, "price_per_mwh": 70}
# A valid network for XY, which is not the cheapest.
LINKS = "from,to,cable\nT1,T2,=thick\nS1,T2,=thick\nT3,S1,=thick\nT4,S1,=thick\nT5,S1,=thick\n"


def write_priced_farm(folder, cables=(), layout=(), links=None, **sections):
    if links:
        (folder / "links.csv").write_text(links)
        cables = {"network": "links.csv", **dict(cables)}
    keys = {"wind": {"direction_step": 30}, "costs": COSTS, "finance": FINANCE} | sections
    layout = {"turbines": None, "initial": XY, **dict(layout)}
    return write_farm(folder, cables=CABLES | dict(cables), layout=layout, **keys)


def write_published_farm(folder, shared, plant):
    """The plant Regular or Irregular with its own network, at the prices of the benchmark."""
    data = shared / "inputs/projects/rowp-740"
    plant_file = str(data / f"ROWP_{plant}.yaml")
    types = zip((95, 240, 500), (30, 50, 70), (206, 287, 406), (0.25, 0.1, 0.05), strict=True)
    keys = {
        "turbine": str(data / "IEA37_10MW_turbine.yaml"),
        "wind": {"file": str(data / "Wind_Resource.yaml"), "direction_step": 2},
        "wake": {"model": "jensen"},
        "site": {"boundary": str(data / "Site.yaml"), "crs": "EPSG:25831", "depth": str(data / "depth.tif")},
        "layout": {"initial": plant_file},
        "cables": {
            "substations": [[497620.7, 5730622]],
            "types": {
                str(name): {"capacity_mw": mw, "cost_per_m": price, "ohm_per_km": ohm}
                for name, mw, price, ohm in types
            },
            "voltage_kv": 66,
            "network": plant_file,
        },
        "costs": {
            "turbine": 33e6,
            "foundation": [[15, 5.3e6], [45, 7.7e6]],
            "turbine_per_year": 1.25e6,
            "fixed": 600e6,
        },
        "finance": {"discount_rate_percent": 5, "years": 25, "price_per_mwh": 110},
    }
    (folder / "farm.yaml").write_text(yaml.safe_dump(keys))
    return folder / "farm.yaml"
