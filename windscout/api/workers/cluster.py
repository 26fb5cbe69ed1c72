"""The global search's tasks on a Dask cluster. Workers get all they need in one message, and need no disk."""

import logging
import pickle
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from windscout.farm.errors import InputError
from windscout.search.annealing.context import SearchContext
from windscout.search.population.tasks import Candidate, Work
from windscout.search.run import warm_up
from windscout.search.sizing.contexts import Contexts

_WAIT_S = 20
_FETCH_S = 3.0  # for a result that is ready, unless its worker has just died
_LOOK_EVERY_S = 1.0  # for workers that have joined or left
_PACKAGES = {"windscout": "windscout", "floris": "FLORIS"}  # whose releases decide a task's result


@lru_cache(maxsize=2)
def _unpack(parcel: bytes) -> SearchContext | Contexts:
    return pickle.loads(parcel)  # from this run's client, by the same channel as Dask's own tasks


def _run(parcel: bytes, task: Work) -> Candidate | None:
    return task.run(_unpack(parcel))


def _warm_up(parcel: bytes) -> None:
    warm_up(_unpack(parcel))


def _own_releases() -> str:
    return " and ".join(f"{label} {version(package)}" for package, label in _PACKAGES.items())


def _ask_releases(client: Any, addresses: list[str]) -> dict[str, str]:
    """Return what each of these workers has installed. One that does not answer is left out."""
    found: dict[str, list[str]] = {address: [] for address in addresses}
    for package, label in _PACKAGES.items():
        # The function is Python's own, so that a worker with any windscout, or none, can run it.
        for address, answer in client.run(version, package, workers=addresses, on_error="return").items():
            if isinstance(answer, str):
                found[address].append(f"{label} {answer}")
            elif isinstance(answer, PackageNotFoundError):
                found[address].append(f"no {label}")
    return {address: " and ".join(words) for address, words in found.items() if len(words) == len(_PACKAGES)}


def connect(address: str) -> Any:
    """Connect to a scheduler whose workers have the same windscout and FLORIS as this machine."""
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
    remedy = f"Install {_own_releases()} on each machine, and start `dask worker {address}` there."
    try:
        client.wait_for_workers(1, timeout=_WAIT_S)
        theirs = set(_ask_releases(client, list(client.nthreads())).values())
    except Exception as error:  # Dask's errors have no common class
        client.close()
        raise InputError(
            cause=f"The scheduler at {address} has no usable worker ({error})", remedy=remedy
        ) from None
    if others := theirs - {_own_releases()}:
        client.close()
        raise InputError(cause=f"There are workers with {'; '.join(sorted(others))}", remedy=remedy)
    return client


@dataclass(eq=False)
class _Ticket:
    task: Work
    future: Any = None  # None until there is a worker for it
    addresses: frozenset[str] = frozenset()  # of the workers that may run it


class ClusterWorkers:
    """Tasks go only to workers with our releases, and those of a lost worker run again on another.

    A lost scheduler raises OSError.
    """

    def __init__(self, context: SearchContext | Contexts, client: Any) -> None:
        self.context, self._client = context, client
        self._running: set[_Ticket] = set()
        self._usable: frozenset[str] = frozenset()
        self._unused: dict[str, str] = {}  # each address with its releases
        self._parcel = pickle.dumps(context)
        self._holders: frozenset[str] = frozenset()  # the workers to which the parcel was sent
        self._look_for_workers()
        if self._usable:
            client.run(_warm_up, self._parcel, workers=sorted(self._usable), on_error="ignore")

    def submit(self, task: Work) -> _Ticket:
        ticket = _Ticket(task)
        try:
            self._send(ticket)
        except Exception as error:
            raise _lost(error) from error
        self._running.add(ticket)
        return ticket

    def result(self, ticket: _Ticket, timeout_s: float) -> Candidate | None:
        try:
            if time.monotonic() - self._looked_at_s >= _LOOK_EVERY_S:
                self._look_for_workers()
            if ticket.future is None:
                time.sleep(timeout_s)
                raise TimeoutError
            # Only the wait is short: a timeout that strikes as a result is fetched can break Dask's client.
            ticket.future.exception(timeout_s)
            found: Candidate | None = ticket.future.result(_FETCH_S)
        except (TimeoutError, InputError):
            raise
        except Exception as error:
            raise _lost(error) from error
        self._running.discard(ticket)
        return found

    def abandon(self) -> None:
        self._running.clear()  # Dask cancels the futures that no one holds

    def list_unused(self) -> list[str]:
        """Return a warning for each other pair of releases that workers joined with."""
        with suppress(Exception):  # the search is over, and must not be lost with the scheduler
            self._look_for_workers()
        notes = []
        for releases in dict.fromkeys(self._unused.values()):
            addresses = [address for address, theirs in self._unused.items() if theirs == releases]
            notes.append(
                f"Dask workers with {releases} were not used, since this machine has {_own_releases()}: "
                f"{', '.join(addresses)}. Install the same on them."
            )
        return notes

    def _send(self, ticket: _Ticket) -> None:
        ticket.addresses, ticket.future = self._usable, None
        if self._usable:  # to Dask, an empty list would mean any worker
            task, workers = ticket.task, sorted(self._usable)
            ticket.future = self._client.submit(
                _run, self._sent, task, pure=False, priority=-task.number, workers=workers
            )

    def _send_parcel(self) -> None:
        self._holders = self._usable
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # As a task and not scattered, so that the scheduler can make it again when a holder dies.
            self._sent = self._client.submit(bytes, self._parcel, pure=False, workers=sorted(self._usable))

    def _look_for_workers(self) -> None:
        """Check the workers that have joined, and send anew the tasks whose workers have all left."""
        present = set(self._client.nthreads())
        self._usable &= present
        if joined := sorted(present - self._usable - set(self._unused)):
            for address, releases in _ask_releases(self._client, joined).items():
                if releases == _own_releases():
                    self._usable |= {address}
                else:
                    self._unused[address] = releases
        is_parcel_lost = bool(self._usable) and not self._holders & self._usable
        if is_parcel_lost:
            self._send_parcel()
        for ticket in self._running:
            if is_parcel_lost or not ticket.addresses & self._usable:
                self._send(ticket)
        self._looked_at_s = time.monotonic()


def _lost(error: Exception) -> OSError:
    return OSError(f"The Dask cluster failed ({error!r}); --resume goes on from the last checkpoint")
