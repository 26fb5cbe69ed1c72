"""The site and its layouts as the shapes of an SVG map, in metres right of and below its top left corner."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.colors import to_hex

from windscout.farm.arrays import Floats, Ints
from windscout.farm.cables import CableType, Link
from windscout.farm.farm import Farm
from windscout.report.changes import Changes
from windscout.report.maps.cables import CableLook, cable_looks, closed_parts, faulty_links
from windscout.report.maps.frame import Frame, frame_of
from windscout.report.maps.ground import allowed_area, describe_unfit, excluded_parts, has_setbacks
from windscout.report.maps.houses import house_size_pt
from windscout.report.maps.kinds import inks_on, type_letters
from windscout.report.maps.turbines import loss_scale, usual_gap_m
from windscout.report.maps.underlay import Underlay, underlays_of
from windscout.report.page.outlines import keep_largest, rings_of, simplify
from windscout.report.view import Panel, locate_breaches


@dataclass(frozen=True, eq=False)
class SiteMap:
    """The last panel is the layout at issue; one before it is where the turbines came from."""

    farm: Farm
    panels: Sequence[Panel]

    @cached_property
    def frame(self) -> Frame:
        return frame_of(self.farm, self.panels)

    @property
    def size_m(self) -> list[float]:
        return self.frame.size_m.round(1).tolist()

    @cached_property
    def gap_m(self) -> float:
        return float(min(self.frame.size_m.max(), *(usual_gap_m(panel.layout) for panel in self.panels)))

    @property
    def radius_m(self) -> float:
        """The radius of a turbine's marker, before any zoom."""
        return round(
            float(np.clip(0.27 * self.gap_m, *self.frame.size_m.max() * np.array([0.003, 0.015]))), 1
        )

    def placed(self, xy_m: Floats) -> list[list[float]]:
        return ((xy_m - [self.frame.low_m[0], self.frame.high_m[1]]) * [1, -1]).round(1).tolist()

    @cached_property
    def ground(self) -> dict[str, str]:
        """The site's SVG paths. `allowed` is empty where no setback applies."""
        site, layout = self.farm.site, self.panels[-1].layout
        parts = excluded_parts(self.farm, self.frame, by_terrain=False)
        unfit = rings_of(list(excluded_parts(self.farm, self.frame, by_terrain=True)))
        allowed = rings_of([allowed_area(self.farm, layout)] if has_setbacks(self.farm) else [])
        if len(unfit):
            unfit, allowed = keep_largest(unfit), keep_largest(allowed)
        points = self.placed(shapely.get_coordinates(parts[shapely.get_dimensions(parts) == 0]))
        return {
            "outline": self.path(rings_of([site.outline.shape])),
            "allowed": self.path(allowed),
            "unfit": self.path(unfit),
            "areas": self.path(rings_of(list(parts))),
            "lines": self.path(parts[shapely.get_dimensions(parts) == 1]),
            "closed": self.path(rings_of(closed_parts(site.cabling, self.frame))),
            "points": "".join(f"M{x} {y}h.01" for x, y in points),
        }

    @property
    def unfit_label(self) -> str:
        return describe_unfit(self.farm)

    @cached_property
    def underlays(self) -> list[Underlay]:
        return underlays_of(self.farm, self.frame)

    @property
    def house_size(self) -> float:
        """Half a house's width, in turbines' radii."""
        return 0.1 * house_size_pt(self.farm, self.frame)

    def houses(self, listed: Ints) -> list[tuple[int, float, float]]:
        """Return the rank and the place of each listed house that is on the map."""
        xy_m = self.farm.site.houses.xy_m[listed]
        ranks = np.flatnonzero(self.frame.holds(xy_m))
        return [(rank, x, y) for rank, (x, y) in zip(ranks.tolist(), self.placed(xy_m[ranks]), strict=True)]

    def breached(self, panel: Panel) -> dict[str, list[list[float]]]:
        """Return the places of a panel's breaches, by the glyph that marks them."""
        return {
            f"{state}-{what}": self.placed(xy_m)
            for state, breaches in (("waived", panel.waived), ("broken", panel.breaches))
            for what, xy_m in zip(
                ("turbine", "house"), locate_breaches(self.farm, panel.layout, breaches), strict=True
            )
        }

    @cached_property
    def turbines(self) -> list[list[dict[str, Any]]]:
        """Each turbine's name, place, colour, letter and row, by panel. Dropped ones have the last rows."""
        scale, changes = loss_scale(self.panels), self.changes
        row_of = {j: i for i, j in changes.origins.items()}
        row_of |= {j: len(changes.after) + rank for rank, j in enumerate(changes.dropped)}

        def colours(panel: Panel) -> list[str]:
            if not scale:
                return ["#f08a3c"] * len(panel.layout)
            return [to_hex(tuple(rgba)) for rgba in scale.to_rgba(np.asarray(_losses(panel)))]

        return [
            [
                {
                    "name": panel.layout.names[i],
                    "x": x,
                    "y": y,
                    "colour": colour,
                    "ink": inks_on([colour])[0],
                    "letter": self.letters.get(panel.layout.turbines[i].name),
                    "row": i if panel is self.panels[-1] else row_of[i],
                }
                for i, ((x, y), colour) in enumerate(
                    zip(self.placed(panel.layout.xy_m), colours(panel), strict=True)
                )
            ]
            for panel in self.panels
        ]

    @cached_property
    def changes(self) -> Changes:
        return Changes(self.panels[0].layout, self.panels[-1].layout)

    @cached_property
    def letters(self) -> dict[str, str]:
        return type_letters(self.panels)

    @cached_property
    def cable_looks(self) -> dict[CableType, CableLook]:
        return cable_looks(self.panels)

    @property
    def cable_scale(self) -> float:
        """The pixels for each point of a cable's width, which are fewer where the turbines are small."""
        return round(min(1.7, 0.4 + 150 * self.radius_m / float(self.frame.size_m.max())), 2)

    def cables(self, panel: Panel) -> list[tuple[CableLook, str]]:
        """Return the look and the SVG path of each type of cable in a panel."""
        links = panel.network.links if panel.network else ()
        paths = [
            (look, self._links_path([link for link in links if link.cable == cable]))
            for cable, look in self.cable_looks.items()
        ]
        return [(look, path) for look, path in paths if path]

    def faults_path(self, panel: Panel) -> str:
        return self._links_path(faulty_links(panel))

    @property
    def substations(self) -> list[list[float]]:
        return self.placed(self.farm.site.cabling.substations_m) if self.farm.site.cabling else []

    def _links_path(self, links: Sequence[Link]) -> str:
        return "".join("M" + " ".join(f"{x} {y}" for x, y in self.placed(link.path_m)) for link in links)

    @property
    def layers_path(self) -> str:
        return "".join(self.path(shapely.linestrings(layer.lines_m)) for layer in self.panels[-1].layers)

    @property
    def loss_key(self) -> dict[str, Any]:
        scale = loss_scale(self.panels)
        low, high = scale.get_clim() if scale else (0, 0)
        colours = ",".join(map(to_hex, colormaps["YlOrRd"](np.linspace(0, 1, 7))))
        return {"low": low, "high": high, "colours": colours}

    @property
    def scale_bar_m(self) -> float:
        quarter_m = self.frame.size_m[0] / 4
        power = 10 ** np.floor(np.log10(quarter_m))
        return float(max(step * power for step in (1, 2, 5) if step * power <= quarter_m))

    def path(self, lines: Any) -> str:
        xy_m, line = shapely.get_coordinates(simplify(lines, self.frame), return_index=True)
        marks = np.where(np.diff(line, prepend=-1), "M", " ").tolist()
        return "".join(f"{mark}{x} {y}" for mark, (x, y) in zip(marks, self.placed(xy_m), strict=True))


def _losses(panel: Panel) -> Any:
    return np.zeros(len(panel.layout)) if panel.wake_loss_percent is None else panel.wake_loss_percent
