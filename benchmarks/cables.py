"""The cable router against the published networks of the IEA 740-10 plants and OptiWindNet, side by side.

    python benchmarks/cables.py [--data DIR] [--turbines 140 1000] [--optiwindnet-python PATH]

DIR holds the files of IEAWindTask37/IEA-Wind-740-10-ROWP; without it only the made-up farms are routed, which
are shaken grids of the same turbine. Cables may run anywhere, on any number of feeders. Times are on the
clock and leave out compilation. OptiWindNet minimises length, and its networks are priced with the same
cables. Its rows need a Python with optiwindnet: the given one, or else this one.
"""

import argparse
import importlib.util
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import windscout
from windscout.economics.cables.check import check_network
from windscout.economics.cables.given import network_as_given
from windscout.economics.cables.routing import KERNELS, route
from windscout.farm.cables import Network
from windscout.farm.farm import Farm

ROOT = Path(__file__).resolve().parents[1]
PEER = ROOT / "benchmarks" / "rivals" / "with_optiwindnet.py"
PLANTS = ("Regular", "Irregular")
SUBSTATION_M = [497620.7, 5730622.0]
CABLES = {3: 206, 5: 287, 7: 406}  # the price of a metre by the turbines of 10 MW that it carries
SPACING_M = 1400.0
EFFORTS = (0.02, 1.0)


def load(site: dict[str, Any], layout: dict[str, Any], **cables: Any) -> Farm:
    types = {
        str(i): {"capacity_mw": 10 * n, "cost_per_m": price} for i, (n, price) in enumerate(CABLES.items())
    }
    wind = {"file": str(ROOT / "wind_roses" / "north.csv")}
    cables = {"substations": [SUBSTATION_M], "types": types, **cables}
    return windscout.load(
        {"turbine": "iea_10MW", "wind": wind, "site": site, "layout": layout, "cables": cables}
    )


def published_plant(folder: Path, name: str) -> Farm:
    plant = str(folder.resolve() / f"ROWP_{name}.yaml")
    return load({"boundary": str(folder.resolve() / "Site.yaml")}, {"initial": plant}, network=plant)


def shaken_grid(count: int) -> Farm:
    side = int(np.ceil(np.sqrt(count)))
    cells = np.argwhere(np.ones((side, side)))[:count] - side // 2 + 0.5
    xy_m = SUBSTATION_M + SPACING_M * (cells + np.random.default_rng(count).uniform(-0.25, 0.25, cells.shape))
    boundary = SUBSTATION_M + SPACING_M * side * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    return load({"boundary": boundary.tolist()}, {"initial": xy_m.tolist()})


def run_peer(python: str, farm: Farm, search_s: float) -> list[dict[str, Any]]:
    job = {
        "xy_m": farm.initial.xy_m.tolist(),
        "substations_m": [SUBSTATION_M],
        "cables": list(CABLES.items()),
    }
    text = json.dumps(job | {"search_s": search_s})
    answer = subprocess.run([python, PEER], input=text, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(answer.stdout)


def compare(farm: Farm, peer_python: str | None) -> Iterator[list[object]]:
    """Yield a row of the table for each router. OptiWindNet's search gets 2 s, or as long as ours took."""

    def describe(network: Network) -> list[object]:
        is_valid = not check_network(network, farm.initial)
        return [f"{network.length_m / 1e3:,.1f}", f"{network.cost / 1e6:,.2f}", "yes" if is_valid else "NO"]

    if farm.site.cabling.network:
        yield ["published", "", *describe(network_as_given(farm.site.cabling, farm.initial))]
    for effort in EFFORTS:
        began = time.perf_counter()
        network = route(farm, farm.initial, effort)
        seconds = time.perf_counter() - began
        yield [f"windscout, effort {effort:g}", f"{seconds:.2f}", *describe(network)]
    for peer in run_peer(peer_python, farm, max(seconds, 2)) if peer_python else []:
        figures = f"{peer['seconds']:.2f}", f"{peer['length_m'] / 1e3:,.1f}", f"{peer['cost'] / 1e6:,.2f}"
        yield [f"OptiWindNet, {peer['name']}", *figures, ""]


def print_row(cells: list[Any]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--turbines", type=int, nargs="*", default=[140, 1000])
    parser.add_argument(
        "--optiwindnet-python", default=importlib.util.find_spec("optiwindnet") and sys.executable
    )
    given = parser.parse_args()
    for kernel in KERNELS:
        kernel.load()
    farms = {name.lower(): published_plant(given.data, name) for name in PLANTS} if given.data else {}
    farms |= {f"{count:,} turbines": shaken_grid(count) for count in given.turbines}
    head = ["layout", "router", "s", "km", "M€", "valid"]
    print_row(head)
    print_row(["---"] * len(head))
    for label, subject in farms.items():
        for row in compare(subject, given.optiwindnet_python):
            print_row([label, *row])
