"""Fill the kernels' cache on all cores. Otherwise every test worker would compile all of them."""

from importlib import import_module
from pathlib import Path

import windscout
from windscout.api.kernels import compile_ahead
from windscout.cli.progress import Lines
from windscout.wakes.jit import Kernel


def all_kernels():
    """Find the wake models' kernels, and then those of the limits, the costs and the search."""
    root = Path(windscout.__file__).parent
    for package in ("wakes", "limits", "economics", "search"):
        for file in sorted((root / package / "kernels").glob("[!_]*.py"), reverse=package == "search"):
            module = import_module(f"windscout.{package}.kernels.{file.stem}")
            yield from (value for value in vars(module).values() if isinstance(value, Kernel))


if __name__ == "__main__":
    compile_ahead(all_kernels(), Lines())
