"""Says which kernels a command needs for a farm, and has those that are not in the cache compiled."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from threading import Event

from windscout.api.workers.executors import usable_cores
from windscout.assessment.estimates import REFERENCE_MODELS, Estimator
from windscout.assessment.sections.robustness import other_models
from windscout.economics.cables import routing
from windscout.economics.kernels import trees
from windscout.farm.costs import ENERGY
from windscout.farm.farm import Farm, WakeModel
from windscout.formats.wake.wake_models import named_model
from windscout.limits.binding import limits_of
from windscout.limits.flicker import FlickerLimit
from windscout.limits.kernels import maps, shadows
from windscout.limits.turbulence import TurbulenceLimit
from windscout.progress import COMPILING, Listener, Progress
from windscout.search.kernels import anneal, anneal_within, glide, lattice, losses, modes, rows, weigh
from windscout.search.methods import Method
from windscout.wakes.compiled import unsupported
from windscout.wakes.energy import SERIAL
from windscout.wakes.jit import Kernel
from windscout.wakes.kernels import survey, yawed
from windscout.wakes.models import compiled_model
from windscout.wakes.precompile import Precompilation
from windscout.wakes.stand_ins import nearest_model

# `Precompilation` works from both ends of a list. On two cores, one compiles the wake model and `anneal`, and
# the other `glide`, which is the slowest. The small kernels between them go to whichever is free first.
FREE_SEARCH = (anneal.anneal, losses.tabulate_losses, anneal.best_lattice, glide.glide)
LIMITED_SEARCH = (
    anneal.anneal,
    modes.plan,
    shadows.paint_shadows,
    maps.sum_offset_loads,
    maps.sum_pair_loads,
    anneal_within.anneal_within,
)
PATTERN_SEARCH = {
    "grid": (lattice.climb, lattice.shrink),
    "rows": (rows.seat, rows.slide, lattice.climb, lattice.shrink),
}
_LATER_IMPORTS = ("floris", "windscout.report.figures")  # each takes a second, and most runs end with both


def kernels_to_evaluate(farm: Farm) -> list[Kernel]:
    """List the farm's own kernel or its stand-in's, and then that of its estimates."""
    references = reference_models()
    if unsupported(farm.wake.model, farm.turbines + farm.neighbors.turbines):
        estimating = references["gch"]  # only FLORIS, which is slow, could tell whether estimates need it
    else:
        estimating = Estimator.of(farm, SERIAL, references).farm.wake.model
    cables = routing.KERNELS if farm.site.cabling else ()
    flicker = [shadows.count_shadows] if farm.limits.flicker else []
    return [_kernel_of(farm.wake.model), _kernel_of(estimating), *flicker, *cables]


def kernels_to_cross_check(farm: Farm) -> list[Kernel]:
    """List the kernels of the models that the farm's own is compared with."""
    return [_kernel_of(model) for model in other_models(farm.wake.model, reference_models())]


def kernels_to_optimize(farm: Farm, method: Method) -> list[Kernel]:
    """List the wake models' kernels, with the farm's own first, and then those of the search."""
    kernels, costs = kernels_to_evaluate(farm), farm.finance.costs
    if method.fidelities > 1:
        kernels.append(_kernel_of(farm.wake.low_fidelity))
    if pattern := farm.placement.pattern:
        kernels += PATTERN_SEARCH[pattern.kind]
    if method.runs_as_tasks:
        kernels += FREE_SEARCH
    if limits_of(farm):
        kernels += LIMITED_SEARCH
    has_links = farm.finance.objective != ENERGY and bool(farm.site.cabling or (costs and costs.roads))
    if has_links:
        kernels += [trees.tree_length, anneal.anneal_linked]
    if farm.placement.sizing:
        kernels.append(weigh.weigh)
    if method.runs_as_tasks and (has_links or TurbulenceLimit.of(farm)):
        kernels.append(glide.glide_within)
    return kernels


def kernels_to_edit(farm: Farm) -> list[Kernel]:
    """List the kernels of an evaluation, and those of the live map's estimates."""
    kernels, costs = [*kernels_to_evaluate(farm), survey.survey], farm.finance.costs
    if FlickerLimit.of(farm):
        kernels += [shadows.paint_shadows, maps.sum_offset_loads]
    if TurbulenceLimit.of(farm):
        kernels.append(maps.sum_pair_loads)
    if costs and costs.roads:
        kernels.append(trees.tree_length)
    return kernels


def kernels_to_steer(farm: Farm, with_aep: bool) -> list[Kernel]:
    """List the kernel that yaws, and for an AEP the farm's own too."""
    return [yawed.solve, _kernel_of(farm.wake.model)] if with_aep else [yawed.solve]


def precompiling(
    kernels: Iterable[Kernel], workers: int | None = None, later: Iterable[Kernel] = ()
) -> Precompilation:
    """Return the compilation of some kernels on `workers` cores, or else on all. Entering it starts it."""
    return Precompilation(kernels, workers or usable_cores(), later)


@contextmanager
def awaiting(precompilation: Precompilation, listener: Listener, stop: Event | None = None) -> Iterator[None]:
    """Announce the compilation, and wait for it after the block, which should call no kernel."""
    if precompilation.missing:
        listener(Progress(COMPILING, 0.0))
    yield
    if precompilation.missing:
        for module in _LATER_IMPORTS:
            import_module(module)
    precompilation.wait(listener, stop)


def compile_ahead(kernels: Iterable[Kernel], listener: Listener, workers: int | None = None) -> None:
    """Compile on all cores, where there is nothing else to do in the meantime."""
    with precompiling(kernels, workers) as precompilation, awaiting(precompilation, listener):
        pass


def reference_models() -> dict[str, WakeModel]:
    """Return the models that a farm's own is compared with, by their names."""
    return {name: named_model(name) for name in REFERENCE_MODELS}


def _kernel_of(model: WakeModel) -> Kernel:
    compiled = compiled_model(nearest_model(model))
    assert compiled is not None
    return compiled.kernel
