"""The shadows of rotors, minute by minute, in compiled code.

With a and e the sun's azimuth and elevation, and (x, y, z) from a place to a hub, a rotor of radius R shades
the place when u = x·sin a + y·cos a > 0 and (x·cos a − y·sin a)² + (u·tan e − z)² ≤ R².
"""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from windscout.wakes.jit import Floats1D, Floats2D, Ints1D, Kernel, Singles1D, Singles3D, Written

Counts1D = Annotated[Any, np.int32, 1]
Counts2D = Annotated[Any, np.int32, 2]
Counts3D = Annotated[Any, np.int32, 3]

COLUMNS, ROWS = 360, 180  # of the patches of the sky, by azimuth and by elevation
COLUMN_RAD, ROW_RAD = 2 * math.pi / COLUMNS, math.pi / 2 / ROWS


class SunMinutes(NamedTuple):
    """The sun in each of the m minutes in which it can cause flicker, in the order of the sky's patches."""

    sine: Singles1D  # (m,), of the azimuth from grid north
    cosine: Singles1D  # (m,)
    slope: Singles1D  # (m,), the tangent of the apparent elevation
    day: Counts1D  # (m,)
    first: Counts1D  # (COLUMNS · ROWS + 1,), the first minute in each patch, column by column


@Kernel
def count_shadows(
    sun: SunMinutes,
    hubs_m: Floats2D,  # (t, 3)
    radius_m: Floats1D,  # (t,)
    reach_m: Floats1D,  # (t,)
    group: Ints1D,  # (t,), rising
    places_m: Floats2D,  # (p, 3)
    last_place: Written[Counts1D],  # (m,), scratch space that starts at −1
    by_day: Written[Counts3D],  # (p, groups, days)
    by_turbine: Written[Counts2D],  # (p, t)
) -> None:
    """Count the minutes of shadow. In `by_day` a minute counts once, for the first group that shades it."""
    for p in range(len(places_m)):
        for t in range(len(hubs_m)):
            x, y = hubs_m[t, 0] - places_m[p, 0], hubs_m[t, 1] - places_m[p, 1]
            z, radius = hubs_m[t, 2] - places_m[p, 2], radius_m[t]
            if not x * x + y * y + z * z <= reach_m[t] * reach_m[t] or z + radius <= 0:
                continue
            # Only the patches of the sky behind the rotor need be looked at.
            nearest = math.sqrt(max(x * x + y * y - radius * radius, 0.0))
            bearing, half = math.atan2(x, y) + 2 * math.pi, math.atan2(radius, nearest)
            low = min(int(math.atan2(max(z - radius, 0.0), math.sqrt(x * x + y * y)) / ROW_RAD), ROWS - 1)
            high = min(int(math.atan2(z + radius, nearest) / ROW_RAD) + 1, ROWS)
            minutes, days = 0, by_day[p, group[t]]
            for column in range(int((bearing - half) / COLUMN_RAD), int((bearing + half) / COLUMN_RAD) + 1):
                patch = column % COLUMNS * ROWS
                for m in range(np.uint32(sun.first[patch + low]), np.uint32(sun.first[patch + high])):
                    along = x * sun.sine[m] + y * sun.cosine[m]
                    across, above = x * sun.cosine[m] - y * sun.sine[m], along * sun.slope[m] - z
                    if across * across + above * above <= radius * radius and along > 0:
                        minutes += 1
                        days[np.uint32(sun.day[m])] += last_place[m] != p
                        last_place[m] = p
            by_turbine[p, t] = minutes


@Kernel
def paint_shadows(
    sun: SunMinutes,
    order: Ints1D,  # (m,), of the minutes by day
    channel: Ints1D,  # (days,)
    radius: float,
    z: float,
    steps: Written[Counts2D],  # (nodes, nodes + 1), scratch space that starts at 0
    minutes: Written[Singles3D],  # (nodes, nodes, channels)
) -> None:
    """Map one rotor's shadow on level ground about it. Lengths are in cells.

    Channel 0 gets the minutes of the year, and each other channel the most minutes of any of its days.
    A shadow is an ellipse. Only its two ends in each row are marked, and a day's marks are then summed.
    """
    nodes = len(minutes)
    middle = nodes // 2
    for i in range(len(order)):
        m = order[i]
        s, c, slope = np.float64(sun.sine[m]), np.float64(sun.cosine[m]), np.float64(sun.slope[m])
        centre, half = middle - z * c / slope, radius * math.sqrt(s * s + (c / slope) * (c / slope))
        per_a = 1 / (c * c + s * s * slope * slope)
        for row in range(max(math.ceil(centre - half), 0), min(math.floor(centre + half) + 1, nodes)):
            y = middle - row
            above = y * c * slope - z
            b = (s * slope * above - y * s * c) * per_a
            root = math.sqrt(max(b * b - (y * y * s * s + above * above - radius * radius) * per_a, 0.0))
            west, east = b - root, b + root
            if z < radius and s > 0:  # the ellipse then reaches to the sunny side of the tower
                east = min(east, y * c / s)
            elif z < radius and s < 0:
                west = max(west, y * c / s)
            first, last = math.ceil(max(middle + west, 0.0)), math.floor(min(middle + east, nodes - 1.0))
            if first <= last:
                steps[row, first] += 1
                steps[row, last + 1] -= 1
        if i + 1 < len(order) and sun.day[order[i + 1]] == sun.day[m]:
            continue
        own = channel[sun.day[m]]
        for row in range(nodes):
            count = 0
            for column in range(nodes + 1):
                count += steps[row, column]
                steps[row, column] = 0
                if count:
                    minutes[row, column, 0] += count
                    minutes[row, column, own] = max(minutes[row, column, own], np.float32(count))
