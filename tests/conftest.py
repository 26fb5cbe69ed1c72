import inspect
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

# The tests run side by side, so threads within a library would only wait for each other.
os.environ.update(dict.fromkeys(("NUMEXPR_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"))

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's data files, which lies beside the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the third-party data in ../shared is absent")
    return folder


@pytest.fixture(scope="session", autouse=True)
def quick():
    """Shorten what would take most of the time in every run. cli/test_shipped.py runs without this."""
    from windscout.assessment import verify
    from windscout.report import figures
    from windscout.report.maps import flow

    # For each model, FLORIS reads the source of the whole call stack, only to resolve relative paths.
    caller = [SimpleNamespace(filename=inspect.getfile(verify))] * 2
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("floris.type_dec.inspect", SimpleNamespace(stack=lambda: caller))
        patch.setitem(verify.EFFORTS, "auto", verify.Effort(all_s=1.0, sample_s=0.1))
        patch.setattr(flow, "FIELD_POINTS", 4000)
        patch.setattr(figures, "DPI", 60)
        yield
