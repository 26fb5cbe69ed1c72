"""Results with cables, costs and variants, put together from evaluated layouts without a search."""

from dataclasses import replace

import numpy as np

import windscout
from tests.kit import optimize, study, write_farm
from windscout.api.evaluate import evaluate_layout
from windscout.economics.cables.given import network_as_given
from windscout.farm.cables import GivenLink
from windscout.farm.layout import Layout
from windscout.progress import silent

CURRENCY, THICK, STATION = "<b>$x^", "<i>$y^", "</script>$S"
STATION_M = (1333, 150)
# Three columns from south to north, each on a feeder of its own.
PLACES_M = {f"{'ABC'[i % 3]}{i // 3 + 1}": (577 + 756 * (i % 3), 577 + 600 * (i // 3)) for i in range(12)}
CLOSED_M = [[1550, 1300], [1850, 1300], [1850, 1600], [1550, 1600]]


def load(folder, names=("A1", "B1", "C1", "A2"), **keys):
    """The study's site, with prices and a choice of two types. Without `names` it has no initial layout."""
    rows = [f"{name},{PLACES_M[name][0]},{PLACES_M[name][1]}" for name in names]
    (folder / "start.csv").write_text("\n".join(["name,x,y", *rows]))
    sections = {
        "objective": "lcoe",
        "turbine_types": {"small": "nrel_5MW", "big": "iea_10MW"},
        "layout": {
            "turbines": {"min": 3, "max": 12},
            "initial": "start.csv" if names else None,
            "types": ["small", "big"],
        },
        "wake": {"model": "jensen"},
        "cables": {
            "substations": [{"name": STATION, "x": STATION_M[0], "y": STATION_M[1], "max_feeders": 3}],
            "types": {
                "thin": {"capacity_mw": 10, "cost_per_m": 100, "ohm_per_km": 0.25},
                THICK: {"capacity_mw": 40, "cost_per_m": 200, "ohm_per_km": 0.1},
            },
            "voltage_kv": 33,
            "exclusions": [CLOSED_M],
        },
        "costs": {
            "currency": CURRENCY,
            "turbine": {"nrel_5MW": 6e6, "small": 6e6, "big": 13e6},
            "turbine_per_year": 2e5,
            "fixed": 8e6,
        },
        "finance": {"discount_rate_percent": 6, "years": 20, "price_per_mwh": 80},
        "uncertainty": {"energy_percent": 5, "interannual_percent": 6},
    }
    return windscout.load(write_farm(folder, **(sections | keys)))


def layout_of(farm, names, turbine="small"):
    turbines = (farm.catalogue.named[turbine],) * len(names)
    return Layout(tuple(names), turbines, np.array([PLACES_M[name] for name in names], float))


def network_of(farm, layout, **ends):
    """Each turbine hangs on the next one south of it, unless `ends` names another."""
    links = []
    for name in layout.names:
        south = [other for other in layout.names if other[0] == name[0] and other < name]
        links.append(GivenLink((name, ends.get(name, max(south, default=STATION)))))
    return replace(network_as_given(replace(farm.site.cabling, network=tuple(links)), layout), is_given=False)


def evaluated(farm, layout, **ends):
    return evaluate_layout(farm, layout, [], "auto", 1, silent, network=network_of(farm, layout, **ends))


def searched(farm, initial, best, others=()):
    """What a search would give that went from one layout to another, and tried some others."""
    before, after = evaluated(farm, initial).best, evaluated(farm, best)
    variants = [after.best, *(evaluated(farm, layout).best for layout in others)]
    variants.sort(key=lambda each: (each.layout.turbines[-1].name, len(each.layout)))
    run = optimize(study(), evaluations=60, baseline=False, cross_check=False)._run
    parts = {
        "best": after.best,
        "found": after.best,
        "screening": after.screening,
        "sections": after.sections,
    }
    return replace(run, farm=farm, initial=before, start=before, variants=tuple(variants), **parts)
