"""What a task of the global search costs on a Dask cluster, and how many workers that keeps busy.

    python benchmarks/cluster.py FARM [--time 30]

It starts a scheduler and one worker on loopback. The cost of coordination is the processor time of this
process, which holds both the client and the scheduler.
"""

import argparse
import pickle
import time
from threading import Event

import numpy as np
from distributed import Client, LocalCluster

import windscout
from windscout.api.workers.cluster import ClusterWorkers
from windscout.legality.start import legal_start
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.moves import warm_up
from windscout.search.core.budget import Budget
from windscout.search.core.objective import Objective
from windscout.search.population.dispatch import evolve
from windscout.search.population.evolution import Evolution
from windscout.search.population.tasks import Task
from windscout.wakes.energy import Energy

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("farm")
    parser.add_argument("--time", type=float, default=30)
    given = parser.parse_args()
    farm = windscout.load(given.farm)
    context = SearchContext.of(Objective(Energy.fastest(farm), legal_start(farm).xy_m))
    warm_up(context)
    done: list[Task] = []
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        workers, evolution = ClusterWorkers(context, client), Evolution.first(context, 0)
        began = time.process_time()
        time.sleep(3)
        idle_share, began = (time.process_time() - began) / 3, time.process_time()
        evolve(
            workers, evolution, Budget(given.time, True, Event()), lambda task, _: task and done.append(task)
        )
        overhead_s = (time.process_time() - began - idle_share * given.time) / len(done)
    task_s, sent = given.time / len(done), np.mean([len(pickle.dumps(task)) for task in done])
    print(
        "| farm | once per worker, kB | task, kB | result, kB | task, ms | coordination, ms | ratio |\n"
        + "|---" * 7
        + "|"
    )
    sizes = " | ".join(
        f"{size / 1e3:,.1f}" for size in (len(pickle.dumps(context)), sent, len(pickle.dumps(evolution.best)))
    )
    print(
        f"| {farm.name} | {sizes} | {1e3 * task_s:.0f} | {1e3 * overhead_s:.1f} | {task_s / overhead_s:.0f} |"
    )
