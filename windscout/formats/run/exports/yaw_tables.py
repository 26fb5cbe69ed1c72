"""Format a yaw table as JSON rows, and as the CSV that a controller takes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from windscout.formats.tables.spreadsheets import as_text, csv_text
from windscout.steering.yaw_table import YawTable


def entries(table: YawTable) -> list[dict[str, Any]]:
    return [
        {
            "direction": float(table.direction_deg[row]),
            "speed": float(table.speed_ms[column]),
            "yaw_degrees": table.yaw_deg[row, column].tolist(),
            "baseline_mw": float(table.power_w[row, column, 0] / 1e6),
            "steered_mw": float(table.power_w[row, column, 1] / 1e6),
        }
        for row, column in np.ndindex(table.yaw_deg.shape[:2])
    ]


def table_csv(names: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> str:
    """Return a CSV with a row for each direction and speed, and a column of degrees for each turbine."""
    cells = (
        [f"{value:g}" for value in (row["direction"], row["speed"], *row["yaw_degrees"])] for row in rows
    )
    return csv_text(["wind_direction", "wind_speed", *map(as_text, names)], cells)
