"""The global search's tasks on a Dask cluster. Workers get all they need in one message, and need no disk."""

import hashlib
import logging
import pickle
import warnings
from functools import lru_cache
from importlib.metadata import version
from typing import Any

from windscout.farm.errors import InputError
from windscout.search.annealing.context import SearchContext
from windscout.search.patterns.stages import warm_up
from windscout.search.population.tasks import Candidate, Task, run_task

_WAIT_S = 20


@lru_cache(maxsize=2)
def _unpack(parcel: bytes) -> SearchContext:
    return pickle.loads(parcel)  # from this run's client, by the same channel as Dask's own tasks


def _run(parcel: bytes, task: Task) -> Candidate | None:
    return run_task(_unpack(parcel), task)


def _warm_up(parcel: bytes) -> None:
    warm_up(_unpack(parcel))


def _version() -> str:
    return version("windscout")


def connect(address: str) -> Any:
    """Connect to a scheduler that has a worker with this release of windscout."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            cause="--scheduler needs Dask", remedy='Install the extra: pip install ".[cluster]".'
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # what matters is told as an error of ours
    try:
        client = Client(address, timeout=_WAIT_S / 2, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Start one with `dask scheduler`, and give its address as tcp://HOST:8786."
        raise InputError(cause=f"No Dask scheduler answers at {address!r} ({error})", remedy=remedy) from None
    remedy = f"Install windscout {_version()} on each machine, and start `dask worker {address}` there."
    try:
        client.wait_for_workers(1, timeout=_WAIT_S)
        theirs = set(client.run(_version).values())
    except Exception as error:  # whatever a worker without windscout raises
        client.close()
        raise InputError(
            cause=f"The scheduler at {address} has no usable worker ({error})", remedy=remedy
        ) from None
    if theirs != {_version()}:
        client.close()
        raise InputError(cause=f"The workers run windscout {', '.join(sorted(theirs))}", remedy=remedy)
    return client


class ClusterWorkers:
    """Tasks of a lost worker run again on another. A lost scheduler raises OSError."""

    def __init__(self, context: SearchContext, client: Any) -> None:
        self.context, self._client = context, client
        self._running: set[Any] = set()
        parcel = pickle.dumps(context)
        self._key = hashlib.sha256(parcel).hexdigest()[:16]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # As a task and not scattered, so that the scheduler can make it again when its holders die.
            self._parcel = client.submit(bytes, parcel, key=f"context-{self._key}")
        client.run(_warm_up, parcel, on_error="ignore")

    def submit(self, task: Task) -> Any:
        try:
            future = self._client.submit(_run, self._parcel, task, pure=False, priority=-task.number)
        except Exception as error:
            raise _lost(error) from error
        self._running.add(future)
        return future

    def result(self, ticket: Any, timeout_s: float) -> Candidate | None:
        try:
            found: Candidate | None = ticket.result(timeout_s)
        except (TimeoutError, InputError):
            raise
        except Exception as error:
            raise _lost(error) from error
        self._running.discard(ticket)
        return found

    def abandon(self) -> None:
        self._running.clear()  # Dask cancels the futures that no one holds


def _lost(error: Exception) -> OSError:
    return OSError(f"The Dask cluster failed ({error!r}); --resume goes on from the last checkpoint")
