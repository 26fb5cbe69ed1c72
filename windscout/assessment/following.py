"""Estimates of a layout's energy and cables, from those that were measured on a layout much like it."""

from dataclasses import replace

import numpy as np

from windscout.assessment.verification import EngineCheck, Verification
from windscout.economics.cables.given import network_as_given
from windscout.farm.cables import Cabling, GivenLink, Network
from windscout.farm.climate.wind import HOURS_PER_YEAR
from windscout.farm.layout import Layout, LayoutBatch
from windscout.wakes.survey import Survey

_ESTIMATE = EngineCheck("table", "none", None, "Energy is an estimate, from the pair table.")


def match_turbines(before: Layout, after: Layout) -> dict[int, int]:
    """Return which turbine of `before` each one of `after` is: by its name, or if renamed by its place."""
    by_name, names = {name: j for j, name in enumerate(before.names)}, set(after.names)
    by_place = {tuple(xy): j for j, xy in enumerate(before.xy_m.tolist()) if before.names[j] not in names}
    matched = {}
    for i, (name, xy) in enumerate(zip(after.names, after.xy_m.tolist(), strict=True)):
        if (j := by_name[name] if name in by_name else by_place.pop(tuple(xy), None)) is not None:
            matched[i] = j
    return matched


def follow_energy(survey: Survey, layout: Layout, known: tuple[Layout, Verification] | None) -> Verification:
    """Return the pair table's energy, corrected by what the table missed on a layout that is known."""
    mwh = survey.by_turbine_mwh(layout)
    squared_mw2h = mwh[2].sum() ** 2 / HOURS_PER_YEAR  # as if the power were steady
    if known:
        before, exact = known
        run_mwh = exact.by_turbine_mwh[0]
        exact_mwh = np.array([exact.no_wake_mwh[0], run_mwh + exact.mode_loss_mwh[0], run_mwh])
        table_mwh = survey.by_turbine_mwh(before)
        # A turbine that is new, or of another type, takes the error of the whole farm.
        factors = np.tile(_ratio(exact_mwh.sum(axis=1), table_mwh.sum(axis=1))[:, None], len(layout))
        pairs = [
            (i, j)
            for i, j in match_turbines(before, layout).items()
            if layout.turbines[i] is before.turbines[j]
        ]
        now, then = np.array(pairs, int).reshape(-1, 2).T
        factors[:, now] = _ratio(exact_mwh, table_mwh)[:, then]
        mwh *= factors
        if exact.squared_mw2h is not None and run_mwh.sum() > 0:
            squared_mw2h = exact.squared_mw2h[0] * (mwh[2].sum() / run_mwh.sum()) ** 2
    no_wake_mwh, normal_mwh, aep_mwh = mwh[:, None]
    batch = LayoutBatch.of(layout.turbines, layout.xy_m[None])
    verification = Verification(batch, aep_mwh, no_wake_mwh, normal_mwh - aep_mwh, None, _ESTIMATE)
    return replace(verification, squared_mw2h=np.array([squared_mw2h]))


def follow_network(cabling: Cabling, layout: Layout, before: Layout, network: Network) -> Network:
    """Return a network with its ends moved along. It need not be valid.

    A cable runs on past a turbine that is gone, and a new turbine joins the nearest node.
    """
    now = {before.names[j]: layout.names[i] for i, j in match_turbines(before, layout).items()}
    now |= {substation.name: substation.name for substation in cabling.substations}
    inwards = {link.start: link for link in network.links}
    links = []
    for link in inwards.values():
        end, steps = link.end, 0
        while end not in now and end in inwards and steps < len(inwards):
            end, steps = inwards[end].end, steps + 1
        if link.start in now and end in now:
            bends_m = () if steps else tuple((x, y) for x, y in link.path_m[1:-1].tolist())
            links.append(GivenLink((now[link.start], now[end]), link.cable, bends_m))
    names = np.array([*layout.names, *(substation.name for substation in cabling.substations)])
    nodes_m = np.vstack([layout.xy_m, cabling.substations_m])
    is_joined = np.isin(names, [link.ends[0] for link in links]) | (np.arange(len(names)) >= len(layout))
    for i in np.flatnonzero(~is_joined).tolist():
        distance_m = np.where(is_joined, np.linalg.norm(nodes_m - nodes_m[i], axis=1), np.inf)
        links.append(GivenLink((str(names[i]), str(names[distance_m.argmin()]))))
        is_joined[i] = True
    followed = network_as_given(replace(cabling, network=tuple(links)), layout)
    return replace(followed, cabling=cabling, is_given=False)


def _ratio(exact_mwh: np.ndarray, table_mwh: np.ndarray) -> np.ndarray:
    return np.divide(exact_mwh, table_mwh, out=np.ones_like(exact_mwh), where=table_mwh > 0)
