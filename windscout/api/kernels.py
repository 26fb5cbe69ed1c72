"""Says which kernels a command needs for a farm, and has those that are not in the cache compiled."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from threading import Event

from windscout.api.workers.executors import usable_cores
from windscout.assessment.estimates import REFERENCE_MODELS, Estimator
from windscout.assessment.sections.robustness import other_models
from windscout.farm.farm import Farm, WakeModel
from windscout.formats.wake.wake_models import named_model
from windscout.progress import COMPILING, Listener, Progress
from windscout.search.kernels import anneal, lattice, losses, rows
from windscout.search.methods import Method
from windscout.wakes.compiled import unsupported
from windscout.wakes.energy import SERIAL
from windscout.wakes.jit import Kernel
from windscout.wakes.models import compiled_model
from windscout.wakes.precompile import Precompilation
from windscout.wakes.stand_ins import nearest_model

# `Precompilation` works from both ends of a list, so the slowest of these comes last.
FREE_SEARCH = (losses.tabulate_losses, anneal.best_lattice, anneal.anneal)
PATTERN_SEARCH = {"grid": (lattice.climb, lattice.shrink)}
PATTERN_SEARCH["rows"] = (rows.seat, rows.slide, *PATTERN_SEARCH["grid"])
_LATER_IMPORTS = ("floris", "windscout.report.figures")  # each takes a second, and most runs end with both


def kernels_to_evaluate(farm: Farm, cross_check: bool) -> list[Kernel]:
    """List the farm's own kernel or its stand-in's, and then those of the models that it is compared with."""
    references = {name: named_model(name) for name in REFERENCE_MODELS}
    models = [farm.wake.model]
    if unsupported(farm.wake.model, farm.turbines + farm.neighbors.turbines):
        models.append(references["gch"])  # only FLORIS, which is slow, could tell whether estimates need it
    else:
        models.append(Estimator.of(farm, SERIAL, references).farm.wake.model)
    if cross_check:
        models += other_models(farm.wake.model, references)
    return list(dict.fromkeys(map(_kernel_of, models)))


def kernels_to_optimize(farm: Farm, method: Method, cross_check: bool) -> list[Kernel]:
    """List the wake models' kernels, with the farm's own first, and then those of the search."""
    kernels = kernels_to_evaluate(farm, cross_check)
    if method.fidelities > 1:
        kernels.append(_kernel_of(farm.wake.low_fidelity))
    if pattern := farm.placement.pattern:
        kernels += PATTERN_SEARCH[pattern.kind]
    if method.runs_as_tasks:
        kernels += FREE_SEARCH
    return list(dict.fromkeys(kernels))


@contextmanager
def compiling(
    kernels: Iterable[Kernel], listener: Listener, workers: int | None = None, stop: Event | None = None
) -> Iterator[None]:
    """Compile in other processes while the block runs, and wait after it. The block should call no kernel."""
    with Precompilation(kernels, workers or usable_cores()) as precompilation:
        if precompilation.missing:
            listener(Progress(COMPILING, 0.0))
        yield
        if precompilation.missing:
            for module in _LATER_IMPORTS:
                import_module(module)
        precompilation.wait(listener, stop)


def compile_ahead(
    kernels: Iterable[Kernel], listener: Listener, workers: int | None = None, stop: Event | None = None
) -> None:
    """Compile on all cores, where there is nothing else to do in the meantime."""
    with compiling(kernels, listener, workers, stop):
        pass


def _kernel_of(model: WakeModel) -> Kernel:
    compiled = compiled_model(nearest_model(model))
    assert compiled is not None
    return compiled.kernel
