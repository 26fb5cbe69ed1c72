"""A Dask scheduler on loopback, started with the fixture `dask`."""

import json
import time


def start_scheduler(dask, folder):
    card = folder / "scheduler.json"
    dask("scheduler", "--port", 0, "--scheduler-file", card)
    for _ in range(600):
        if card.exists() and card.read_text().endswith("}"):
            break
        time.sleep(0.1)
    return json.loads(card.read_text())["address"]
