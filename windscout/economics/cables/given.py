"""A network that the user brings, with its directions and loads worked out."""

from collections import defaultdict

import numpy as np

from windscout.economics.cables.prices import choose_cables
from windscout.farm.cables import Cabling, GivenLink, Link, Network
from windscout.farm.layout import Layout


def network_as_given(cabling: Cabling, layout: Layout) -> Network:
    """Return `cabling.network` on a layout, in its own order. Its faults are left for the check.

    A link that closes a loop, or leads to no substation, has no load. One that names an unknown end stops
    where its known points do.
    """
    given = cabling.network or ()
    starts = _find_starts(given, [substation.name for substation in cabling.substations])
    behind_mw: dict[str, float] = defaultdict(float)
    behind_mw.update(zip(layout.names, (turbine.rated_mw for turbine in layout.turbines), strict=True))
    load_mw = np.zeros(len(given))
    for number, start in reversed(starts.items()):
        load_mw[number] = round(behind_mw[start], 3)
        behind_mw[_other_end(given[number], start)] += behind_mw[start]

    places = dict(zip(layout.names, map(tuple, layout.xy_m), strict=True))
    places |= {substation.name: substation.xy_m for substation in cabling.substations}
    cheapest, _ = choose_cables(cabling, load_mw)
    links = []
    for number, link in enumerate(given):
        first, second = link.ends
        path = [xy for xy in (places.get(first), *link.bends_m, places.get(second)) if xy is not None]
        if len(path) < 2:
            path = 2 * (path or [cabling.substations[0].xy_m])
        if starts.get(number, first) != first:
            first, second, path = second, first, path[::-1]
        cable = link.cable or cabling.types[cheapest[number]]
        links.append(Link(first, second, cable, float(load_mw[number]), np.array(path)))
    return Network(cabling, tuple(links), is_given=True)


def _find_starts(links: tuple[GivenLink, ...], substations: list[str]) -> dict[int, str]:
    """Return the outer end of each link of the tree by its number, from the substations outwards."""
    links_at = defaultdict(list)
    for number, link in enumerate(links):
        for end in link.ends:
            links_at[end].append(number)
    starts, queue, reached = {}, list(substations), set(substations)
    for node in queue:
        for number in links_at[node]:
            if (start := _other_end(links[number], node)) not in reached:
                starts[number] = start
                reached.add(start)
                queue.append(start)
    return starts


def _other_end(link: GivenLink, end: str) -> str:
    return link.ends[1] if link.ends[0] == end else link.ends[0]
