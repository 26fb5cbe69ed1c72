"""What a rival is given, and how it reports. Rivals may run in an environment without windscout."""

import json
import sys
import time
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike


class Case:
    """`python RIVAL.py METHOD CASE.json LOG.jsonl`. The clock starts here, after the imports."""

    def __init__(self) -> None:
        self.method, self._log = sys.argv[1], Path(sys.argv[3])
        self.values = json.loads(Path(sys.argv[2]).read_text())
        self._began = time.monotonic()
        self.report(*np.transpose(self["start"]))

    def __getitem__(self, key: str) -> np.ndarray:
        return np.array(self.values[key])

    def rose(self, step_deg: int) -> tuple[np.ndarray, np.ndarray]:
        """Directions and their shares, for a search at the one speed that stands for all."""
        shares = np.roll(self["importance_by_degree"], step_deg // 2).reshape(-1, step_deg).sum(axis=1)
        return np.arange(0.0, 360, step_deg) - (step_deg + 1) % 2 / 2, shares / shares.sum()

    def report(self, x: ArrayLike, y: ArrayLike) -> None:
        line = {"seconds": time.monotonic() - self._began, "xy": np.column_stack([x, y]).real.tolist()}
        with self._log.open("a") as log:
            log.write(json.dumps(line) + "\n")
