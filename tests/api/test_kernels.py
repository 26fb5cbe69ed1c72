import pytest

import windscout
from tests import kit
from windscout.api import steer, steerer
from windscout.api.kernels import kernels_to_cross_check, kernels_to_optimize
from windscout.cli.progress import Lines
from windscout.progress import COMPILING, Progress
from windscout.search.kernels import anneal, glide, lattice
from windscout.search.methods import METHODS
from windscout.wakes.jit import Kernel
from windscout.wakes.kernels import gch, jensen


@pytest.fixture
def called(monkeypatch):
    """The kernels that have run so far."""
    kernels, run = set(), Kernel._run

    def note_and_run(kernel, *arguments):
        kernels.add(kernel)
        return run(kernel, *arguments)

    monkeypatch.setattr(Kernel, "_run", note_and_run)
    return kernels


@pytest.mark.parametrize(("pattern", "model"), [(None, "gch"), ("rows", "jensen")])
def test_a_run_calls_no_kernel_that_was_not_compiled_ahead(tmp_path, called, pattern, model):
    sections = {"layout": {"pattern": pattern}, "wake": {"model": model}, "wind": {"direction_step": 30}}
    farm = windscout.load(kit.write_farm(tmp_path, **sections))
    kit.optimize(farm, evaluations=40_000, baseline=False)
    assert {anneal.anneal, glide.glide} <= called
    assert called <= {*kernels_to_optimize(farm, METHODS["auto"]), *kernels_to_cross_check(farm)}


def test_a_yaw_table_calls_just_the_kernels_that_were_compiled_ahead(tmp_path, monkeypatch, called):
    ahead = set()
    monkeypatch.setattr(steerer, "compile_ahead", lambda kernels, _: ahead.update(kernels))
    farm = windscout.load(kit.write_farm(tmp_path, layout={"turbines": 2, "initial": [[0, 500], [630, 560]]}))
    steer.steer_table(farm, None, steer.YawObjective(5.0, 0.0, 25.0, 0.0), 90, [8.0], tmp_path / "out")
    assert called == ahead and len(ahead) == 2


def test_only_the_kernels_of_the_farm_and_the_method_are_compiled():
    assert set(kernels_to_optimize(kit.study(), METHODS["slsqp"])) == {gch.solve}
    assert set(kernels_to_optimize(kit.study(), METHODS["mf-scout"])) == {gch.solve, jensen.solve}
    assert lattice.climb not in kernels_to_optimize(kit.study(), METHODS["auto"])


def test_a_log_names_the_compilation_once_and_then_its_progress(capsys):
    show = Lines(clock=iter([0, 1, 11]).__next__)
    for fraction in (0.0, 0.1, 0.6):
        show(Progress(COMPILING, fraction))
    assert capsys.readouterr().err.splitlines() == [COMPILING, "  60% done"]
