"""`windscout edit`: its flags, and the life of its server."""

import time
import webbrowser
from pathlib import Path
from threading import Thread
from typing import Annotated

import typer

from windscout.cli import options
from windscout.cli.console import say
from windscout.cli.options import option
from windscout.cli.progress import show_progress
from windscout.cli.summary_parts import show_warnings

Port = Annotated[
    int, option("--port", "N", "The port, on this machine only. Default: a free one.", min=0, max=65535)
]
NoBrowser = Annotated[bool, option("--no-browser", None, "Only print the address.")]
Out = Annotated[
    Path | None,
    option("--out", "DIR", "For edits and variants. Default: out/<FARM's name>/edit, or RUN/edit-result."),
]
Background = Annotated[
    Path | None, option("--background", "FILE", "A GeoTIFF to show under the map.", readable=False)
]


def edit(
    context: typer.Context,
    farm_or_run: options.FarmOrRun,
    port: Port = 0,
    no_browser: NoBrowser = False,
    out: Out = None,
    background: Background = None,
    as_json: options.Json = False,
) -> None:
    """Move turbines on a live map, and see at once what that costs and what it breaks."""
    from windscout.api.editing.opening import open_workspace
    from windscout.server.serving import listen, serve

    streams, signals = context.obj.streams, context.obj.signals
    with listen(port) as listener:
        with show_progress() as progress:
            workspace, warnings = open_workspace(farm_or_run, out, background, progress)
        with signals.stoppable(workspace.interrupt) as stop, workspace, serve(workspace, listener) as url:
            streams.answer({"url": url, "folder": workspace.folder, "warnings": warnings}, indent=None)
            if not streams.as_json:
                show_warnings(warnings)
                say(url, "Map:")
                say(f"Every edit is kept in {workspace.folder}. Ctrl-C ends the server.")
            if not no_browser:  # a browser that runs in the terminal would never return
                Thread(target=webbrowser.open, args=(url,), daemon=True).start()
            while not stop.is_set():
                time.sleep(0.1)  # on Windows, no signal ends a wait for the event
