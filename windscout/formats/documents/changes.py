"""Python values as the keys of a farm file, and as changes to them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from windscout.farm.errors import InputError
from windscout.formats.documents.yaml_file import MOST_LEVELS, Node


def to_node(value: Any, level: int = 0) -> Node:
    """Return a value as if it had been read from YAML. Arrays are lists, and polygons their rings."""
    if level > MOST_LEVELS:
        raise InputError(cause=f"Values nest more than {MOST_LEVELS} deep", remedy="Let none hold itself.")
    if isinstance(value, shapely.Polygon | shapely.MultiPolygon):
        value = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(value))]
        value = value[0] if len(value) == 1 else value
    elif isinstance(value, shapely.Geometry):
        raise InputError(cause=f"A {value.geom_type} is no area", remedy="Give polygons, or a GIS file.")
    if hasattr(value, "shape"):
        value = np.asarray(value).tolist()
    if isinstance(value, Mapping):
        return Node({str(key): to_node(item, level + 1) for key, item in value.items()}, 0)
    if isinstance(value, Iterable) and not isinstance(value, str | os.PathLike):
        return Node([to_node(item, level + 1) for item in value], 0)
    return Node(None if value is None else str(value), 0, bare=True)


def apply_changes(node: Node, changes: Node) -> Node:
    """Merge mappings key by key, remove the keys that are None, and replace every other value."""
    if not isinstance(changes.value, dict):
        return changes
    if node.is_include:
        cause = f"changes cannot reach into the included file {node.value}"
        raise InputError(cause=cause, remedy="Name that file in a farm file, and change the keys there.")
    keys = dict(node.value) if isinstance(node.value, dict) else {}
    for key, change in changes.value.items():
        if change.value is None:
            keys.pop(key, None)
        else:
            keys[key] = apply_changes(keys.get(key, Node(None, 0)), change)
    return replace(node, value=keys, bare=False)
