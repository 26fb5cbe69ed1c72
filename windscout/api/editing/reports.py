"""A variant's full report. It is made in another process, since drawing would hold up the map's answers."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from threading import Event

_POLL_S = 0.1


def make_report(farm_file: Path, out: Path, stop: Event) -> str | None:
    """Run `windscout evaluate --out`, and return what went wrong, if anything."""
    command = [sys.executable, "-P", "-m", "windscout", "evaluate", "--json", "--workers", "1"]
    command += ["--out", str(out.absolute()), str(farm_file.absolute())]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet) as process:
        while True:
            if stop.is_set():
                process.terminate()
            with suppress(subprocess.TimeoutExpired):
                printed = process.communicate(timeout=_POLL_S)[0]
                break
    if process.returncode == 0:
        return None
    with suppress(ValueError, KeyError):
        return str(json.loads(printed)["error"]["message"])
    return f"`windscout evaluate` ended with the code {process.returncode}."
